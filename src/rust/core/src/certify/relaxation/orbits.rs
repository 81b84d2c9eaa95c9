//! Bounds a part with too many pairs to list, by symmetry. It must be neutral and categorical, with no
//! condition but `n_varying`.
//!
//! In an orthonormal coding, the trace that a pair adds to a term depends only on which attributes
//! differ, and a term is best off with its trace spread evenly. Attributes with the same levels and
//! partners can trade places, so only the number that differ in each such group matters.

use super::part::Part;
use super::{PartBound, CLOSE_ENOUGH};
use crate::{Class, Coding, Control, Criterion, Matrix};

/// Terms that symmetry makes alike.
struct Kind {
    /// One group for a main effect, and two for an interaction.
    groups: Vec<usize>,
    count: f64,
    columns: f64,
    /// With G the products of the coding's centred columns: the mean log of its eigenvalues, and the sum
    /// of their inverse roots.
    log_scale: f64,
    root_trace: f64,
}

pub fn bound(
    part: &Part,
    class: &Class,
    criterion: Criterion,
    work: f64,
    control: &Control,
) -> Option<PartBound> {
    is_symmetric(part, criterion).then_some(())?;
    let groups = groups(part, class);
    let kinds = kinds(part, class, &groups);
    let orbits = groups.iter().map(|group| (group.len() + 1) as f64).product::<f64>();
    let steps =
        (work / (4.0 * (orbits + 20.0) * (kinds.len() + groups.len()) as f64)).min(5000.0) as usize;
    if steps < 200 || orbits > 1e6 {
        return None;
    }
    let orbits = allowed_orbits(part, &groups, orbits as usize);
    let probabilities = if part.model.has_block_effects() { 1.0 } else { 0.25 };
    let traces = Matrix::from_fn(kinds.len(), orbits.len(), |i, j| {
        probabilities * trace(&kinds[i], &groups, class, &orbits[j])
    });
    let (mut weights, mut best) =
        (Matrix::from_element(orbits.len(), 1, (orbits.len() as f64).recip()), None::<PartBound>);
    for _ in (0..steps).take_while(|_| !control.is_cancelled()) {
        let totals = &traces * &weights;
        let shares = shares_of_error(part, &kinds, &totals, criterion);
        let (error, slopes) = (
            shares.iter().sum::<f64>(),
            Matrix::from_vec(kinds.len(), 1, shares).component_div(&totals),
        );
        let gains = traces.tr_mul(&slopes);
        let (surplus, divisor) = (gains.max(), error * error);
        let bound = PartBound {
            parameters: part.columns.len(),
            surpluses: vec![surplus],
            prices: Default::default(),
            divisor,
        };
        best = best
            .filter(|best| best.surpluses[0] / best.divisor <= surplus / divisor)
            .or(Some(bound));
        if surplus < error * (1.0 + CLOSE_ENOUGH / 10.0) {
            break;
        }
        weights.component_mul_assign(&gains.map(f64::sqrt));
        weights /= weights.sum();
    }
    best
}

fn is_symmetric(part: &Part, criterion: Criterion) -> bool {
    let stated = part.model.specification();
    // Dummy codes of an interaction hold main effects too, which only a determinant forgives.
    let is_separable = stated.coding == Coding::Effects || stated.interactions.is_empty();
    part.model.is_neutral()
        && stated.interactions.iter().all(|own| own.len() == 2)
        && part.conditions.is_empty()
        && stated.omitted.is_empty()
        && stated.nested.is_empty()
        && part.restrictions.varying_among.is_empty()
        && part.attributes.iter().all(|&k| stated.values(k).is_none())
        && stated.coding != Coding::Simplex
        && (criterion == Criterion::D || criterion == Criterion::A && is_separable)
}

/// Of all `count` orbits, those that `n_varying` allows: how many attributes differ in each group.
fn allowed_orbits(part: &Part, groups: &[Vec<usize>], count: usize) -> Vec<Vec<usize>> {
    let differing = |mut number: usize| -> Vec<usize> {
        let digit = |group: &Vec<usize>| {
            let count = number % (group.len() + 1);
            number /= group.len() + 1;
            count
        };
        groups.iter().map(digit).collect()
    };
    let wanted = &part.restrictions.n_varying;
    let is_allowed =
        |counts: &Vec<usize>| wanted.is_empty() || wanted.contains(&counts.iter().sum());
    (0..count).map(differing).filter(is_allowed).collect()
}

/// Each kind's share of the error, from its total trace. Over that trace, the share is its slope.
fn shares_of_error(part: &Part, kinds: &[Kind], totals: &Matrix, criterion: Criterion) -> Vec<f64> {
    let (size, all) = (part.columns.len() as f64, part.model.parameters() as f64);
    let each = kinds.iter().zip(totals.iter());
    if criterion != Criterion::D {
        return each
            .map(|(kind, total)| kind.count * kind.root_trace.powi(2) / total / all)
            .collect();
    }
    let logs = each.map(|(kind, total)| {
        kind.count * kind.columns * ((total / kind.columns).ln() + kind.log_scale)
    });
    let error = (-logs.sum::<f64>() / size).exp();
    kinds.iter().map(|kind| error * kind.count * kind.columns / size).collect()
}

fn interact(part: &Part, a: usize, b: usize) -> bool {
    part.model.specification().interactions.iter().any(|two| *two == [a, b] || *two == [b, a])
}

fn groups(part: &Part, class: &Class) -> Vec<Vec<usize>> {
    let mut partners = vec![vec![false; class.attributes()]; class.attributes()];
    for two in &part.model.specification().interactions {
        (partners[two[0]][two[1]], partners[two[1]][two[0]]) = (true, true);
    }
    let are_alike = |a: usize, b: usize| {
        class.levels()[a] == class.levels()[b]
            && part.attributes.iter().all(|&k| k == a || k == b || partners[a][k] == partners[b][k])
    };
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for &k in &part.attributes {
        match groups.iter_mut().find(|group| are_alike(group[0], k)) {
            Some(group) => group.push(k),
            None => groups.push(vec![k]),
        }
    }
    groups
}

fn kinds(part: &Part, class: &Class, groups: &[Vec<usize>]) -> Vec<Kind> {
    let main = |at: usize| {
        let levels = class.levels()[groups[at][0]] as f64;
        // G has the eigenvalue 1, but for one that is v in effects coding and 1/v in dummy coding.
        let odd = if part.model.specification().coding == Coding::Effects {
            levels
        } else {
            levels.recip()
        };
        let (count, columns) = (groups[at].len() as f64, levels - 1.0);
        Kind {
            groups: vec![at],
            count,
            columns,
            log_scale: odd.ln() / columns,
            root_trace: levels - 2.0 + odd.sqrt().recip(),
        }
    };
    let interaction = |(g, h): (usize, usize)| {
        let (a, b) = (main(g), main(h));
        Kind {
            groups: vec![g, h],
            count: if g == h { a.count * (a.count - 1.0) / 2.0 } else { a.count * b.count },
            columns: a.columns * b.columns,
            log_scale: a.log_scale + b.log_scale,
            root_trace: a.root_trace * b.root_trace,
        }
    };
    let twos = (0..groups.len()).flat_map(|g| (0..=g).map(move |h| (g, h)));
    let twos = twos.filter(|&(g, h)| interact(part, groups[g][0], groups[h][groups[h].len() - 1]));
    (0..groups.len()).map(main).chain(twos.map(interaction)).collect()
}

/// The mean trace that a pair adds to a term of this kind, when so many differ in each group. Two
/// levels' orthonormal codes have the product 1 - 1/v if they are the same, and else 1 less.
fn trace(kind: &Kind, groups: &[Vec<usize>], class: &Class, differing: &[usize]) -> f64 {
    let share = |g: usize| differing[g] as f64 / groups[g].len() as f64;
    let length = |g: usize| 1.0 - (class.levels()[groups[g][0]] as f64).recip();
    match kind.groups[..] {
        [g, h] => {
            let second = if g == h {
                (differing[g] as f64 - 1.0) / (groups[g].len() - 1) as f64
            } else {
                share(h)
            };
            2.0 * (share(g) * length(h) + share(h) * length(g) - share(g) * second)
        }
        _ => 2.0 * share(kind.groups[0]),
    }
}
