//! The errors of a design where tastes vary, for one respondent in each block.

use super::estimability::Estimability;
use super::prior::Draws;
use super::question::Survey;
use crate::panel::information::{is_sampled, Blocks};
use crate::{Control, Design, Matrix, Model, Result, Rng};

/// The most draws from the priors, where patterns are listed and where they are sampled.
const MOST_DRAWS: [usize; 2] = [256, 16];

/// The respondents to simulate: for one draw, and at least for each of several.
const SAMPLES: [usize; 2] = [32_000, 4000];

/// A sample is taken in so many parts, whose spread gives its error.
const PARTS: usize = 8;

pub struct Errors {
    pub estimability: Estimability,
    pub d_error: f64,
    pub covariance: Matrix,
    pub draws: usize,
    pub sampling_error: Option<f64>,
}

impl Model {
    /// The information of each block, at each of several sets of coefficients. That of raters comes
    /// as one sum, as σ ties the blocks together.
    fn parts(
        &self,
        design: &Design,
        at: &[Vec<f64>],
        samples: usize,
        control: &Control,
    ) -> Result<Vec<Vec<Matrix>>> {
        fn of_rank<const R: usize>(
            model: &Model,
            design: &Design,
            at: &[Vec<f64>],
            samples: usize,
            control: &Control,
        ) -> Result<Vec<Vec<Matrix>>> {
            let (questions, tastes) = (
                Survey::<R>::new(model, design, false).questions,
                model.tastes().expect("tastes vary"),
            );
            let (blocks, alone) = (
                Blocks {
                    is_dual: model.is_dual(),
                    ..Blocks::new(&questions, design.class(), tastes, at.len())
                },
                control.for_subtask(),
            );
            let part = |part: usize, _: &dyn Fn() -> bool| {
                let control = if at.len() == 1 { control } else { &alone };
                blocks.information(&model.with_sds(&at[part]), samples, part as u64, control)
            };
            let parts = control.batch(at.len(), true, part, |_| false);
            control.check().and_then(|()| parts.into_iter().collect())
        }
        if let Some(raters) = self.raters() {
            return Ok(vec![vec![raters.information(self, design)]]);
        }
        match self.rank() {
            1 => of_rank::<1>(self, design, at, samples, control),
            _ => of_rank::<2>(self, design, at, samples, control),
        }
    }

    /// One respondent's information in each block, at the prior's mean. Tastes must vary. That of raters
    /// has a last row and column for σ.
    pub fn information_by_block(&self, design: &Design, control: &Control) -> Result<Vec<Matrix>> {
        if let Some(raters) = self.raters() {
            return Ok(raters.by_block(self, design).collect());
        }
        Ok(self.parts(design, &[self.prior.mean()], 2 * SAMPLES[0], control)?.concat())
    }
}

/// The errors cover what can be estimated.
pub fn errors(model: &Model, design: &Design, draws: &Draws, control: &Control) -> Result<Errors> {
    let is_sampled =
        model.is_dual() || (model.raters().is_none() && is_sampled(model.rank(), design.class()));
    let draws = draws.run(MOST_DRAWS[usize::from(is_sampled)], &mut Rng::new(1));
    let (count, parts) = (draws.count(), if is_sampled { PARTS } else { 1 });
    let at: Vec<Vec<f64>> = (0..count * parts).map(|at| draws.pack::<f64>(at / parts).0).collect();
    let found = model.parts(design, &at, (SAMPLES[0] / count).max(SAMPLES[1]) / parts, control)?;
    let earlier = model.earlier_among(model.estimated());
    let totals: Vec<Matrix> =
        found.iter().map(|blocks| blocks.iter().sum::<Matrix>() + &earlier).collect();
    let estimability = Estimability::from_information(&totals.iter().sum());
    let (basis, size) = (&estimability.basis, model.estimated());
    let (mut d_error, mut variance, mut covariance) = (0.0, 0.0, Matrix::zeros(size, size));
    for parts in totals.chunks(parts) {
        let parts: Vec<Matrix> =
            parts.iter().map(|part| part.select_rows(basis).select_columns(basis)).collect();
        let Some(factor) = (parts.iter().sum::<Matrix>() / parts.len() as f64).cholesky() else {
            d_error = f64::INFINITY;
            continue;
        };
        let error = (-factor.ln_determinant() / basis.len() as f64).exp() / count as f64;
        let inverse = factor.inverse();
        // To the first order, a part moves the logarithm of the error by this.
        let shifts = parts.iter().map(|part| inverse.dot(part) / basis.len() as f64 - 1.0);
        variance += error * error * shifts.map(|shift| shift * shift).sum::<f64>()
            / (PARTS * (PARTS - 1)) as f64;
        d_error += error;
        for (at, entry) in inverse.iter().enumerate() {
            covariance[(basis[at % basis.len()], basis[at / basis.len()])] += entry / count as f64;
        }
    }
    let sampling_error = is_sampled.then(|| variance.sqrt() / d_error);
    Ok(Errors { estimability, d_error, covariance, draws: count, sampling_error })
}
