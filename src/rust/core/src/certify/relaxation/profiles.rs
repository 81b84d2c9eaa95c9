//! Every profile of a [`Part`], with its regressors as the first and as the second alternative.

use super::part::Part;
use crate::{Cell, Class, Matrix, Rng};

/// The numbers of the first and the second profile.
pub type Pair = [usize; 2];

pub struct Profiles<'a> {
    pub part: &'a Part<'a>,
    pub class: &'a Class,
    /// Each profile's level of each of the part's attributes. The order is random, so that any run of
    /// profiles is a fair sample.
    levels: Vec<Vec<u16>>,
    /// A row for each profile. With `is_centred`, a last column marks the first side.
    pub sides: [Matrix; 2],
    pub third: Option<Matrix>,
    /// Whether block effects take the mean difference away. Where pairs may be turned, it is zero.
    pub is_centred: bool,
}

impl<'a> Profiles<'a> {
    /// Before any is ruled out.
    pub fn count(part: &Part, class: &Class) -> f64 {
        part.attributes.iter().map(|&k| class.levels()[k] as f64).product()
    }

    /// `scales` multiplies each of the model's columns.
    pub fn new(part: &'a Part<'a>, class: &'a Class, scales: &[f64]) -> Self {
        let (mut pair, mut levels, mut rows) =
            (vec![Cell::default(); class.attributes()], Vec::new(), Vec::new());
        let is_centred = part.model.has_block_effects() && part.is_sided();
        let own = |regressors: &[f64], marker: f64| -> Vec<f64> {
            part.columns
                .iter()
                .map(|&j| regressors[j] * scales[j])
                .chain(is_centred.then_some(marker))
                .collect()
        };
        for mut number in Rng::new(1).permutation(Self::count(part, class) as usize) {
            for &k in &part.attributes {
                let count = class.levels()[k];
                (pair[k], number) = (Cell::new(number % count, number % count), number / count);
            }
            if part
                .conditions
                .iter()
                .all(|condition| condition.is_sided() || condition.holds(&pair))
            {
                levels.push(part.attributes.iter().map(|&k| pair[k].first).collect());
                let alternatives = part.model.alternatives(&pair);
                rows.push([own(&alternatives[0], 1.0), own(&alternatives[1], 0.0)]);
            }
        }
        let width = part.columns.len() + usize::from(is_centred);
        let sides = [0, 1].map(|side| Matrix::from_fn(rows.len(), width, |i, j| rows[i][side][j]));
        let third =
            part.model.third_regressors().map(|third| Matrix::from_vec(1, width, own(&third, 0.0)));
        Self { part, class, levels, sides, third, is_centred }
    }

    pub fn listed(&self) -> usize {
        self.levels.len()
    }

    pub fn width(&self) -> usize {
        self.sides[0].ncols()
    }

    /// Each pair's share of what earlier answers tell. With those, a part is the whole model.
    pub fn earlier(&self) -> Matrix {
        self.part.model.earlier_among(self.width()) / self.class.pairs() as f64
    }

    pub fn levels(&self, profile: usize) -> &[u16] {
        &self.levels[profile]
    }

    /// The pairs of a design that obeys the part's conditions.
    pub fn numbers<'b>(&self, pairs: impl Iterator<Item = &'b [Cell]>) -> Option<Vec<Pair>> {
        let numbers: std::collections::BTreeMap<&[u16], usize> =
            self.levels.iter().enumerate().map(|(number, levels)| (&levels[..], number)).collect();
        let number = |pair: &[Cell], side: usize| {
            let levels: Vec<u16> =
                self.part.attributes.iter().map(|&k| pair[k].levels()[side] as u16).collect();
            numbers.get(&levels[..]).copied()
        };
        pairs.map(|pair| Some(self.ordered([number(pair, 0)?, number(pair, 1)?]))).collect()
    }

    /// Every allowed pair, if there are at most so many candidates.
    pub fn all_pairs(&self, most: usize) -> Option<Vec<Pair>> {
        let (count, is_sided) = (self.listed(), self.part.is_sided());
        let mut cells = vec![Cell::default(); self.class.attributes()];
        let pairs =
            (0..count).flat_map(|i| (if is_sided { 0 } else { i }..count).map(move |j| [i, j]));
        let candidates = if is_sided { count * count } else { count * (count + 1) / 2 };
        (candidates <= most).then(|| pairs.filter(|&pair| self.allows(pair, &mut cells)).collect())
    }

    fn ordered(&self, [i, j]: Pair) -> Pair {
        if j < i && !self.part.is_sided() {
            [j, i]
        } else {
            [i, j]
        }
    }

    /// `cells` is scratch space, a cell for every attribute.
    pub fn allows(&self, [i, j]: Pair, cells: &mut [Cell]) -> bool {
        for ((&k, &first), &second) in
            self.part.attributes.iter().zip(&self.levels[i]).zip(&self.levels[j])
        {
            cells[k] = Cell { first, second };
        }
        self.part.allows(cells)
    }
}
