//! A design whose slopes can be tested: the search also weighs the model with free levels.

use super::request::{Curvature, Tradeoff};
use crate::model::score::d_error;
use crate::search::evaluate::general::Twin;
use crate::search::multistart::Finalist;
use crate::{Control, ErrorKind, Model, Request, Result};

/// The default tries these weights in turn, until the slopes keep this share of their precision.
const WEIGHTS: [f64; 4] = [0.25, 0.18, 0.1, 0.04];
const LEAST_KEPT: f64 = 0.905;

impl Request {
    /// The twin that the search is to weigh, if any.
    pub(super) fn twin(&self) -> Result<Option<Model>> {
        let twin = self.problem.by_levels().filter(|_| self.curvature != Curvature::Weight(0.0));
        match twin.as_ref().map(|twin| twin.require_estimable(&self.problem.class)) {
            Some(Err(_)) if self.curvature == Curvature::IfPossible => Ok(None),
            Some(Err(cause)) => Err(cause
                .kind
                .because(format!("With `curvature` each level is a parameter. {cause}"))),
            _ => Ok(twin),
        }
    }

    /// The design that trades some of the precision of `for_slopes` for that of the twin.
    pub(super) fn compound_design(
        &self,
        for_slopes: Finalist,
        control: &Control,
    ) -> Result<(Finalist, Option<Tradeoff>)> {
        let Some(twin) = self.twin()? else { return Ok((for_slopes, None)) };
        let (weights, most_error) = match &self.curvature {
            Curvature::Weight(weight) => (std::slice::from_ref(weight), f64::INFINITY),
            Curvature::IfPossible => (&WEIGHTS[..], for_slopes.error / LEAST_KEPT),
        };
        let mut best = None;
        for &weight in weights {
            let twin = Twin { model: twin.clone(), share: weight, most_error };
            let found =
                self.search(std::slice::from_ref(&for_slopes.design), Some(&twin), control)?;
            let Some(found) = found.filter(|found| found.error.is_finite()) else { break };
            let is_cheap = found.error <= most_error;
            best = Some((found, weight));
            if is_cheap {
                break;
            }
        }
        let Some((found, weight)) = best else {
            ErrorKind::Restriction.unless(self.curvature == Curvature::IfPossible, || {
                "No design was found that can estimate each level of the numeric attributes. Use `curvature = 0`, more pairs or fewer restrictions.".into()
            })?;
            return Ok((for_slopes, None));
        };
        let (slopes_value, levels_value) =
            (for_slopes.error.min(found.error).recip(), d_error(&twin, &for_slopes.design).recip());
        Ok((found, Some(Tradeoff { weight, slopes_value, levels_value })))
    }
}
