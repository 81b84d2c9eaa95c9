//! What each block of a design tells about means and loadings: the variance of its score.
//!
//! A block's patterns are listed if they are few, which is exact but for the draws, and costs
//! O(patterns·draws·parameters). Otherwise respondents are simulated, each with draws of their own.
//!
//! ```
//! # use pairblock_core::{model::tastes::*, panel::information::Blocks, *};
//! let (questions, class) = (vec![vec![(0, [2.0])]; 3], Class::two_level(1, vec![3]).unwrap());
//! let tastes = Tastes::new(1, vec![(0, Shape::Normal)], &[]).unwrap();
//! let blocks = Blocks::new(&questions, &class, &tastes, 1);
//! // With next to no loading, each pair tells 2² / 4 about the mean.
//! assert!((blocks.information(&[0.0, 1e-3], 0, 1, &Control::new(1)).unwrap()[0][(0, 0)] - 3.0).abs() < 1e-3);
//! ```

use super::centre::bank;
use super::normals::Normals;
use super::patterns::{self, Group};
use super::sums::{Detail, Panel, Rule};
use crate::family::Questions;
use crate::model::question::Question;
use crate::model::tastes::Tastes;
use crate::util::lanes::WIDTH;
use crate::{Class, Control, Matrix, Result, Rng};

const MOST_LISTED: f64 = 8192.0;

/// The products of patterns and draws that all listed blocks may take, over all draws.
const LISTING_WORK: f64 = 2e8;

/// The packs of a simulated respondent. With fewer, the noise in a score passes for information.
const OWN_PACKS: usize = 32;

pub struct Blocks<'a, const R: usize> {
    pub questions: &'a [Question<R>],
    pub class: &'a Class,
    pub tastes: &'a Tastes,
    pub shared: Normals,
    /// What is asked then depends on the answers, so respondents are always simulated.
    pub is_dual: bool,
}

pub fn is_sampled(rank: usize, class: &Class) -> bool {
    patterns::count(rank, class.largest_block()) > MOST_LISTED
}

impl<'a, const R: usize> Blocks<'a, R> {
    /// `draws` is how often the information will be asked for.
    pub fn new(
        questions: &'a [Question<R>],
        class: &'a Class,
        tastes: &'a Tastes,
        draws: usize,
    ) -> Self {
        let counts = class.block_sizes().iter().map(|&size| patterns::count(R, size));
        let listed: f64 = counts.filter(|&count| count <= MOST_LISTED).sum();
        let packs = (LISTING_WORK / (listed * (draws * WIDTH) as f64)).clamp(64.0, 512.0) as usize;
        let shared = Normals::even(tastes.sources, 1 << packs.ilog2(), 1);
        Self { questions, class, tastes, shared, is_dual: false }
    }

    /// One respondent's information in each block. The blocks that are not listed share `samples`.
    pub fn information(
        &self,
        parameters: &[f64],
        samples: usize,
        seed: u64,
        control: &Control,
    ) -> Result<Vec<Matrix>> {
        let (&Self { questions, class, tastes, .. }, mut rng) = (self, Rng::new(seed));
        let samples = (samples / class.blocks()).max(1);
        let own = (self.is_dual || is_sampled(R, class)).then(|| bank(tastes, OWN_PACKS, samples));
        let of_block = |block: usize| {
            let rows: Vec<usize> = class.rows(block).collect();
            let Some(own) = own
                .as_ref()
                .filter(|_| self.is_dual || patterns::count(R, rows.len()) > MOST_LISTED)
            else {
                let groups = &[Group::listed(questions, rows, tastes.size())];
                let panel = Panel { questions: Questions::logit(questions), groups, tastes };
                return Ok(panel
                    .sums(parameters, Rule::shared(&self.shared), Detail::default(), control)?
                    .outer);
            };
            let respondents = tastes.sample(parameters, samples, &mut rng);
            let (asked, cases, groups) = match self.is_dual {
                true => patterns::of_dual_responses(
                    &questions[class.rows(block)],
                    &respondents,
                    &mut rng,
                ),
                false => (
                    questions.to_vec(),
                    vec![],
                    vec![Group::sampled(questions, rows, &respondents, &mut rng)],
                ),
            };
            let questions = Questions { cases: &cases, ..Questions::logit(&asked) };
            let panel = Panel { questions, groups: &groups, tastes };
            let centres = panel.centres(parameters, &[], control)?;
            let rule = Rule { bank: own, packs: OWN_PACKS, centres: Some(&centres) };
            Ok(panel.sums(parameters, rule, Detail::default(), control)?.outer)
        };
        (0..class.blocks()).map(of_block).collect()
    }
}
