//! The Kronecker product, generalised. The attributes are split into h groups, each with a design
//! of its own on 1/h of the pairs. These are shown h times, with signs from a Hadamard matrix that
//! cancel every product between groups. If the parts meet the trace bound, so does the whole.
//!
//! It takes a class and a solver for the parts, and costs those and O(pairs · attributes).
//!
//! ```
//! # use pairblock_core::{construct::compose::*, example::*, *};
//! let class = problem(&[3; 4], &[3; 4]).class;
//! let mut solve = |part: MainEffects| {
//!     Ok(Some(request(part.levels(), part.block_sizes()).run(&Control::new(1))?.design))
//! };
//! let design = Lift::options(&class)[0].build(&class, &mut solve, &mut Rng::new(1)).unwrap();
//! assert!((d_value(&design.unwrap()) - 12.0).abs() < 1e-9);
//! ```

use std::collections::BTreeMap;

use super::Solver;
use crate::repeats::{repeats, unavoidable_repeats};
use crate::util::arithmetic::{divisors, gcd_of};
use crate::{Design, Hadamard, MainEffects, Result, Rng};

/// How many cells may be written in trying orders of rows.
const REORDERED_CELLS: usize = 100_000;

pub struct Lift {
    copies: usize,
    /// How many blocks of a part make up one block of the whole.
    cuts: usize,
    groups: Vec<Vec<usize>>,
    parts: Vec<MainEffects>,
}

impl Lift {
    /// The ways to lift a class, the most promising first.
    pub fn options(class: &MainEffects) -> Vec<Self> {
        let by_size = class.blocks_by_size();
        let (common_size, common_count) =
            (gcd_of(by_size.keys().copied()), gcd_of(by_size.values().map(Vec::len)));
        let mut options = Vec::new();
        // A cut block must still be able to balance every attribute.
        let is_balanced = |cuts: usize| {
            by_size
                .keys()
                .map(|size| size / cuts)
                .all(|size| size > 2 && (size % 2 == 0 || !class.levels().contains(&2)))
        };
        for cuts in divisors(common_size).filter(|&cuts| cuts == 1 || is_balanced(cuts)).take(4) {
            let orders =
                divisors(common_count * cuts).filter(|&copies| copies > 1 && copies % cuts == 0);
            let orders: Vec<usize> = orders.filter(|&copies| Hadamard::is_built(copies)).collect();
            // More copies than attributes only shrink the parts, so the first such order is enough.
            let useful = orders
                .iter()
                .position(|&copies| copies >= class.attributes())
                .map_or(orders.len(), |at| at + 1);
            options.extend(
                orders[..useful]
                    .iter()
                    .rev()
                    .take(2)
                    .filter_map(|&copies| Self::new(class, copies, cuts)),
            );
        }
        options.sort_by_key(|lift| (lift.parts[0].parameters(), lift.cuts));
        options
    }

    fn new(class: &MainEffects, copies: usize, cuts: usize) -> Option<Self> {
        let levels = class.levels();
        let mut by_levels: Vec<usize> = (0..levels.len()).collect();
        by_levels.sort_by_key(|&attribute| std::cmp::Reverse(levels[attribute]));
        let mut groups: Vec<Vec<usize>> = vec![vec![]; copies.min(levels.len())];
        for attribute in by_levels {
            groups
                .iter_mut()
                .min_by_key(|group| group.iter().map(|&k| levels[k] - 1).sum::<usize>())?
                .push(attribute);
        }
        let sizes: Vec<usize> = class
            .blocks_by_size()
            .iter()
            .flat_map(|(size, blocks)| vec![size / cuts; blocks.len() * cuts / copies])
            .collect();
        let part = |group: &Vec<usize>| {
            class.part(group.iter().map(|&k| levels[k]).collect(), sizes.clone()).ok()
        };
        let parts = groups
            .iter()
            .map(|group| part(group).filter(MainEffects::is_estimable))
            .collect::<Option<_>>()?;
        Some(Self { copies, cuts, groups, parts })
    }

    /// How many different parts must be solved.
    pub fn distinct_parts(&self) -> usize {
        self.parts.iter().map(|part| part.levels()).collect::<std::collections::BTreeSet<_>>().len()
    }

    pub fn build(
        &self,
        class: &MainEffects,
        solve: Solver,
        rng: &mut Rng,
    ) -> Result<Option<Design>> {
        let mut solved: BTreeMap<&[usize], Design> = BTreeMap::new();
        for part in &self.parts {
            if !solved.contains_key(part.levels()) {
                let Some(solution) = solve(part.clone())? else { return Ok(None) };
                solved.insert(part.levels(), solution);
            }
        }
        let parts: Vec<&Design> = self.parts.iter().map(|part| &solved[part.levels()]).collect();
        let (signs, places) = (Hadamard::new(self.copies)?, self.places(class));
        // Any order of a group's rows within a block gives the same C, but not the same repeats.
        let mut best: Option<(usize, Design)> = None;
        for _ in 0..(REORDERED_CELLS / (class.pairs() * class.attributes())).clamp(1, 50) {
            let design = self.join(class, &parts, &signs, &places, rng);
            let count = repeats(&design);
            best = best.filter(|(fewest, _)| *fewest <= count).or(Some((count, design)));
            if count <= unavoidable_repeats(class) {
                break;
            }
        }
        Ok(best.map(|(_, design)| design))
    }

    fn join(
        &self,
        class: &MainEffects,
        parts: &[&Design],
        signs: &Hadamard,
        places: &[usize],
        rng: &mut Rng,
    ) -> Design {
        let mut design = Design::blank(class);
        for (column, (group, part)) in self.groups.iter().zip(parts).enumerate() {
            let (shape, pairs) = (part.class(), part.class().pairs());
            let mut order: Vec<usize> = (0..pairs).collect();
            (0..shape.blocks()).for_each(|block| rng.shuffle(&mut order[shape.rows(block)]));
            for (at, &row) in places.iter().enumerate() {
                for (&attribute, cell) in group.iter().zip(part.row(order[at % pairs])) {
                    design.row_mut(row)[attribute] = cell.signed(signs.entry(at / pairs, column));
                }
            }
        }
        design
    }

    /// The row of the whole that each row of each copy goes to.
    fn places(&self, class: &MainEffects) -> Vec<usize> {
        let rows_by_size: Vec<Vec<usize>> = class
            .blocks_by_size()
            .values()
            .map(|blocks| blocks.iter().flat_map(|&block| class.rows(block)).collect())
            .collect();
        let share = |copy: usize, rows: &Vec<usize>| {
            rows[rows.len() / self.copies * copy..][..rows.len() / self.copies].to_vec()
        };
        (0..self.copies)
            .flat_map(|copy| rows_by_size.iter().flat_map(move |rows| share(copy, rows)))
            .collect()
    }
}
