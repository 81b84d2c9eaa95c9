//! Which block each pair goes into: no judge sees a pair twice, each sees the items evenly, and none is
//! needed to connect them. Pairs change places at O(1) a try.

use std::collections::{BinaryHeap, HashSet};

use crate::model::graph::{unordered, Edge, Graph, Links};
use crate::util::arithmetic::least_sum_of_squares;
use crate::{Control, Result, Rng};

/// Past this, a few items and blocks share their count, which only makes them look less even.
const MOST_COUNTS: usize = 8_000_009;

/// The pairs in the order of the blocks. The copies of each go to the blocks with the most room.
pub fn dealt(edges: Vec<Edge>, block_sizes: &[usize]) -> Vec<Edge> {
    let mut edges: Vec<Edge> = edges.into_iter().map(unordered).collect();
    edges.sort_unstable();
    let mut rooms: BinaryHeap<(usize, usize)> = block_sizes.iter().copied().zip(0..).collect();
    let (mut blocks, mut served) = (vec![vec![]; block_sizes.len()], vec![]);
    for (at, &edge) in edges.iter().enumerate() {
        if rooms.is_empty() || (at > 0 && edges[at - 1] != edge) {
            rooms.extend(served.drain(..));
        }
        let (room, block) = rooms.pop().expect("the pairs fill the blocks");
        blocks[block].push(edge);
        served.extend((room > 1).then_some((room - 1, block)));
    }
    blocks.concat()
}

pub fn spread(graph: &mut Graph, rng: &mut Rng, control: &Control) -> Result<()> {
    let (items, pairs) = (graph.items, graph.edges.len());
    let least: usize =
        graph.block_sizes.iter().map(|size| least_sum_of_squares(2 * size, items)).sum();
    let mut deal = Deal::new(graph);
    for turn in 0..(1000 * pairs).min(8_000_000) {
        if deal.squares <= least as i64 {
            break;
        }
        let row = turn % pairs;
        if row == 0 {
            control.check()?;
        }
        let (rows, before) = ([row, rng.below(pairs)], deal.squares);
        if deal.is_crowded(row) {
            deal.exchange_if(rows, |deal| deal.squares <= before);
        }
    }
    deal.spare_each_judge(rng, control)
}

struct Deal<'a> {
    graph: &'a mut Graph,
    blocks: Vec<usize>,
    /// How often each block shows each item, and the sum of the squares of that.
    counts: Vec<i32>,
    squares: i64,
    shown: HashSet<(usize, Edge)>,
}

impl<'a> Deal<'a> {
    fn new(graph: &'a mut Graph) -> Self {
        let sizes = graph.block_sizes.iter().enumerate();
        let blocks: Vec<usize> = sizes.flat_map(|(block, &size)| vec![block; size]).collect();
        let shown = blocks
            .iter()
            .zip(&graph.edges)
            .map(|(&block, &edge)| (block, unordered(edge)))
            .collect();
        let counts = vec![0; (graph.block_sizes.len() * graph.items).min(MOST_COUNTS)];
        let mut deal = Self { graph, blocks, counts, squares: 0, shown };
        (0..deal.blocks.len()).for_each(|row| deal.count(row, 1));
        deal
    }

    fn places(&self, row: usize) -> [usize; 2] {
        self.graph.edges[row].map(|item| (self.blocks[row] * self.graph.items + item) % MOST_COUNTS)
    }

    fn count(&mut self, row: usize, change: i32) {
        for place in self.places(row) {
            self.squares += i64::from(2 * self.counts[place] * change + 1);
            self.counts[place] += change;
        }
    }

    fn is_crowded(&self, row: usize) -> bool {
        let fair = (2 * self.graph.block_sizes[self.blocks[row]] / self.graph.items).max(1);
        self.places(row).iter().any(|&place| self.counts[place] as usize > fair)
    }

    fn exchange(&mut self, rows: [usize; 2]) {
        rows.iter().for_each(|&row| self.count(row, -1));
        self.graph.edges.swap(rows[0], rows[1]);
        rows.iter().for_each(|&row| self.count(row, 1));
    }

    /// Exchanges two pairs, unless the result is not good or shows a judge a pair twice.
    fn exchange_if(&mut self, rows: [usize; 2], is_good: impl FnOnce(&Self) -> bool) {
        let keys =
            |deal: &Self| rows.map(|row| (deal.blocks[row], unordered(deal.graph.edges[row])));
        let old = keys(self);
        self.exchange(rows);
        if is_good(self) && keys(self).iter().all(|key| !self.shown.contains(key)) {
            for (old, new) in old.iter().zip(keys(self)) {
                self.shown.remove(old);
                self.shown.insert(new);
            }
        } else {
            self.exchange(rows);
        }
    }

    /// Hands on the pairs with which a judge alone joins groups of items, while that leaves no more groups.
    fn spare_each_judge(&mut self, rng: &mut Rng, control: &Control) -> Result<()> {
        let pairs = self.blocks.len();
        let without = |graph: &Graph, block: usize| {
            let blocks = graph.blocks();
            Links::new(graph.items)
                .with(&blocks[..block].concat())
                .with(&blocks[block + 1..].concat())
        };
        let has_room =
            self.graph.block_sizes.iter().all(|size| pairs - size + 1 >= self.graph.items);
        let mut tries = if has_room { (20_000_000 / pairs).min(200 * pairs) } else { 0 };
        while tries > 0 {
            let vital = self.graph.vital_blocks();
            if vital.is_empty() {
                break;
            }
            tries = tries.saturating_sub(4);
            for &block in vital.iter().take(tries) {
                control.check()?;
                tries -= 1;
                let mut links = without(self.graph, block);
                let joins = |&row: &usize| {
                    let [a, b] = self.graph.edges[row];
                    self.blocks[row] == block && links.group(a) != links.group(b)
                };
                let joining: Vec<usize> = (0..pairs).filter(joins).collect();
                let Some(&row) = joining.get(rng.below(joining.len())) else { continue };
                let rows = [row, rng.below(pairs)];
                let both = rows.map(|row| self.blocks[row]);
                let groups = |deal: &Self| {
                    both.iter().map(|&block| without(deal.graph, block).groups).sum::<usize>()
                };
                let before = groups(self);
                self.exchange_if(rows, |deal| groups(deal) <= before);
            }
        }
        Ok(())
    }
}
