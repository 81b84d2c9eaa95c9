//! Sets of four sequences whose autocorrelations cancel. The sources are cited in `data/`.

pub(super) type Quadruple = [Vec<i8>; 4];

const WILLIAMSON: &str = include_str!("../../../data/williamson.txt");
const TURYN_TYPE: &str = include_str!("../../../data/turyn-type.txt");
const DIFFERENCE_FAMILIES: &str = include_str!("../../../data/difference-families.txt");

fn look_up(table: &str, length: usize) -> Option<Quadruple> {
    let line =
        table.lines().find(|line| !line.starts_with('#') && line.find(' ') == Some(length))?;
    let parse = |text: &str| text.bytes().map(|sign| if sign == b'+' { 1 } else { -1 }).collect();
    line.split(' ').map(parse).collect::<Vec<Vec<i8>>>().try_into().ok()
}

pub(super) fn williamson(length: usize) -> Option<Quadruple> {
    look_up(WILLIAMSON, length)
}

/// Each sequence is -1 on one set of the family.
pub(super) fn difference_family(length: usize) -> Option<Quadruple> {
    let start = format!("{length} | ");
    let mut fields =
        DIFFERENCE_FAMILIES.lines().find_map(|line| line.strip_prefix(&start))?.split('|');
    let multiplier: usize = fields.next()?.trim().parse().ok()?;
    let sequence = |members: &str| {
        let mut signs = vec![1; length];
        for mut member in members.split_whitespace().filter_map(|text| text.parse::<usize>().ok()) {
            while signs[member] > 0 {
                signs[member] = -1;
                member = member * multiplier % length;
            }
        }
        signs
    };
    fields.map(sequence).collect::<Vec<Vec<i8>>>().try_into().ok()
}

/// T-sequences: entries 0 and ±1, with exactly one of the four nonzero at each place.
pub(super) fn t_sequences(length: usize) -> Option<Quadruple> {
    from_golay_pair(length).or_else(|| from_turyn_type(length))
}

/// Length 1 or 2^a + 1: a single 1, then half the sum and half the difference of a Golay pair.
fn from_golay_pair(length: usize) -> Option<Quadruple> {
    let (mut a, mut b) = if length == 1 { (vec![], vec![]) } else { (vec![1], vec![1]) };
    while a.len() + 1 < length {
        (a, b) = ([&a[..], &b].concat(), [a, b.iter().map(|sign| -sign).collect()].concat());
    }
    let (sum, difference) = halves(&a, &b);
    (a.len() + 1 == length).then(|| {
        [
            placed(&[1], 0, length),
            placed(&sum, 1, length),
            placed(&difference, 1, length),
            vec![0; length],
        ]
    })
}

/// Length 3n - 1, from Turyn-type sequences of length n (Kharaghani and Tayfeh-Rezaie 2005).
fn from_turyn_type(length: usize) -> Option<Quadruple> {
    let n = (length % 3 == 2).then_some((length + 1) / 3)?;
    let [x, y, z, w] = look_up(TURYN_TYPE, n)?;
    let (sum, difference) = halves(&x, &y);
    let parts = [(z, 0), (w, n), (sum, 2 * n - 1), (difference, 2 * n - 1)];
    Some(parts.map(|(part, start)| placed(&part, start, length)))
}

fn halves(a: &[i8], b: &[i8]) -> (Vec<i8>, Vec<i8>) {
    a.iter().zip(b).map(|(a, b)| ((a + b) / 2, (a - b) / 2)).unzip()
}

fn placed(part: &[i8], start: usize, length: usize) -> Vec<i8> {
    let mut sequence = vec![0; length];
    sequence[start..start + part.len()].copy_from_slice(part);
    sequence
}
