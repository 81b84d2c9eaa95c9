//! The entry point for a round of the sampler.

use extendr_api::prelude::*;
use pairblock_core::posterior::{sample, Prior, Round, Sample, State, Tuning};
use pairblock_core::Result;

use crate::convert::Fields;
use crate::guard::guard;
use crate::job::start;
use crate::value::{record, Value};

fn prior(given: &Fields) -> Result<Prior> {
    Ok(Prior {
        signs: given.numbers("signs")?,
        price: given.optional("price", Fields::indices)?.map(|price| price[0]),
        centres: given.numbers("centres")?,
        mean_root: given.matrix("mean_root")?,
        start: given.numbers("start")?,
        varying: given.indices("varying")?,
        blocks: given.counts("blocks")?,
        groups: given.counts("groups")?,
        taste_root: given.matrix("taste_root")?,
    })
}

fn round(given: &Fields) -> Result<Round> {
    let state = |own: Fields| -> Result<State> {
        let (step, time) = (own.number("step")?, own.number("time")?);
        let tuning = Tuning { scales: own.numbers("scales")?, step, time };
        Ok(State { positions: own.matrix("positions")?, tuning })
    };
    Ok(Round {
        start: given.optional("state", Fields::fields)?.map(state).transpose()?,
        seed: given.seed()?,
        windows: given.counts("windows")?,
        draws: given.count("draws")?,
        thinning: given.count("thinning")?,
        own_draws: given.count("own_draws")?,
    })
}

fn sample_to_r(sample: Sample) -> Value {
    let State { positions, tuning: Tuning { scales, step, time } } = sample.state;
    // R has no single precision, and doubles would take twice the memory.
    let bytes = sample.own_draws.iter().flat_map(|draw| draw.to_le_bytes());
    record!(
        draws = sample.draws,
        own_means = sample.own_means,
        own_draws = Value::Bytes(bytes.collect()),
        state = record!(positions = positions, scales = scales, step = step, time = time)
    )
}

#[extendr]
fn rs_start_sampler(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        // SAFETY: only the job keeps it.
        let (mut table, factors) = (unsafe { arguments.table() }?, arguments.factors()?);
        table.spell_out();
        let family = arguments.family(&table)?;
        let prior = prior(&arguments.fields("prior")?)?;
        let round = round(&arguments.fields("round")?)?;
        start(&arguments, move |control| {
            sample((&table, &*family), (&prior, &factors), round, control).map(sample_to_r)
        })
    })
}

extendr_module! {
    mod sampling;
    fn rs_start_sampler;
}
