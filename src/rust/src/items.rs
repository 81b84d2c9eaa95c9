//! Entry points for items, whose designs are graphs.

use extendr_api::prelude::*;
use pairblock_core::model::graph::Graph;
use pairblock_core::search::items::next::Wave;
use pairblock_core::search::items::Request;
use pairblock_core::Result;

use crate::convert::{column, Fields};
use crate::guard::guard;
use crate::job::start;
use crate::value::{record, Value};

impl Fields {
    fn graph(&self) -> Result<Graph> {
        let sides = self.indices("first")?.into_iter().zip(self.indices("second")?);
        let block_sizes = self.optional("block_sizes", Self::counts)?.unwrap_or_default();
        Ok(Graph {
            items: self.count("items")?,
            edges: sides.map(|(a, b)| [a, b]).collect(),
            block_sizes,
        })
    }
}

#[extendr]
fn rs_start_item_design(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let class = arguments.class()?;
        let request = Request {
            items: class.levels()[0],
            block_sizes: class.block_sizes().to_vec(),
            worths: arguments.optional("worths", Fields::numbers)?,
            seed: arguments.seed()?,
            effort: arguments.number("effort")?,
        };
        start(&arguments, move |control| {
            let (graph, method) = request.run(control)?;
            Ok(graph_to_r(&graph, method))
        })
    })
}

#[extendr]
fn rs_start_next_pairs(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let (earlier, beliefs) =
            (arguments.graph()?, arguments.optional("beliefs", Fields::matrix)?);
        let wave = Wave {
            earlier: earlier.edges.into_iter().zip(arguments.numbers("count")?).collect(),
            beliefs: beliefs.map(|own| own.row_iter().map(|row| [row[0], row[1]]).collect()),
            stretch: arguments.number("stretch")?,
            ridge: arguments.number("ridge")?,
            importance: arguments.numbers("importance")?,
            block_sizes: earlier.block_sizes,
            answers: arguments.number("answers")?,
            allow_repeats: arguments.flag("allow_repeats")?,
            seed: arguments.seed()?,
            effort: arguments.number("effort")?,
        };
        start(&arguments, move |control| Ok(graph_to_r(&wave.run(control)?, "next")))
    })
}

fn graph_to_r(graph: &Graph, method: &str) -> Value {
    let side = |side: usize| column(&graph.edges, |edge| edge[side] + 1);
    record!(first = side(0), second = side(1), method = method)
}

// `NULL` if some worth cannot be estimated.
#[extendr]
fn rs_start_item_score(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let (graph, weights) = (arguments.graph()?, arguments.numbers("weights")?);
        let has_block_effects = arguments.flag("has_block_effects")?;
        start(&arguments, move |control| {
            Ok(graph.score(&weights, has_block_effects, control)?.map(|score| {
                record!(
                    log_trees = score.log_trees,
                    variances = score.variances,
                    against_first = score.against_first
                )
            }))
        })
    })
}

#[extendr]
fn rs_vital_blocks(arguments: Robj) -> Robj {
    guard(|| Ok(column(&Fields::new(&arguments)?.graph()?.vital_blocks(), |block| block + 1)))
}

#[extendr]
fn rs_strong_groups(arguments: Robj) -> Robj {
    guard(|| Ok(Fields::new(&arguments)?.graph()?.strong_groups()))
}

extendr_module! {
    mod items;
    fn rs_start_item_design;
    fn rs_start_next_pairs;
    fn rs_start_item_score;
    fn rs_vital_blocks;
    fn rs_strong_groups;
}
