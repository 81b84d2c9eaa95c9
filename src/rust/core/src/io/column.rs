//! One column of a text file, as it is read. Its cells are held as places among the distinct ones, or if
//! those are very many and all plain numbers, as the numbers.

use foldhash::HashMap;

/// More than there can be items, so such a column holds no labels.
const MANY_VALUES: usize = 8192;

/// Doubles hold these powers of ten exactly.
const POWERS: [f64; 19] = {
    let (mut powers, mut at) = ([1.0; 19], 1);
    while at < powers.len() {
        powers[at] = 10_u64.pow(at as u32) as f64;
        at += 1;
    }
    powers
};

#[derive(Clone, Debug, PartialEq)]
pub enum Cells {
    /// Places count from 1.
    Texts { values: Vec<String>, places: Vec<i32> },
    /// A blank is not a number.
    Numbers { numbers: Vec<f64>, has_points: bool },
}

#[derive(Clone, Default)]
pub struct Column {
    known: HashMap<Box<[u8]>, i32>,
    /// The same for short cells, which are found much faster as numbers.
    short: HashMap<(u64, u64), i32>,
    places: Vec<i32>,
    /// Once the values are many, all cells so far.
    numbers: Vec<f64>,
    spelling: Spelling,
    is_text: bool,
}

impl Column {
    pub fn with_room(rows: usize) -> Self {
        Self { places: Vec::with_capacity(rows), ..Self::default() }
    }

    #[inline(always)]
    pub fn push(&mut self, cell: &[u8]) {
        if !self.numbers.is_empty() {
            let number = self.spelling.number(cell);
            return self.numbers.push(number);
        }
        let place = match packed(cell) {
            Some(key) => self.short.get(&key),
            None => self.known.get(cell),
        };
        match place {
            Some(&place) => self.places.push(place),
            None => self.push_new(cell),
        }
    }

    #[cold]
    fn push_new(&mut self, cell: &[u8]) {
        self.places.push(self.known.len() as i32 + 1);
        self.short.extend(packed(cell).zip(self.places.last().copied()));
        self.known.insert(cell.into(), self.known.len() as i32 + 1);
        if self.known.len() == MANY_VALUES && !self.is_text {
            let mut values = vec![0.0; MANY_VALUES + 1];
            for (cell, &place) in &self.known {
                values[place as usize] = self.spelling.number(cell);
            }
            if self.spelling.is_plain() {
                let places = std::mem::take(&mut self.places);
                self.numbers.reserve(places.capacity());
                self.numbers.extend(places.into_iter().map(|place| values[place as usize]));
            }
        }
    }

    /// Whether it took its cells for numbers, and later ones showed that to be wrong.
    pub fn has_lost_text(&self) -> bool {
        !self.numbers.is_empty() && !self.spelling.is_plain()
    }

    pub fn start_again(&mut self) {
        *self = Self { is_text: self.has_lost_text(), ..Self::default() };
    }

    pub fn into_cells(self) -> Cells {
        if !self.numbers.is_empty() {
            return Cells::Numbers {
                numbers: self.numbers,
                has_points: self.spelling.has_points(),
            };
        }
        let mut values = vec![String::new(); self.known.len()];
        for (cell, place) in self.known {
            values[place as usize - 1] = String::from_utf8_lossy(&cell).into_owned();
        }
        Cells::Texts { values, places: self.places }
    }
}

/// A cell of up to 15 bytes with its length, from reads that may overlap.
#[inline(always)]
fn packed(cell: &[u8]) -> Option<(u64, u64)> {
    let (size, half) = (cell.len(), |at: usize| {
        Some(u64::from(u32::from_le_bytes(cell[at..at + 4].try_into().ok()?)))
    });
    let (first, last) = match size {
        1..=3 => (u64::from(u32::from_le_bytes([cell[0], cell[size / 2], cell[size - 1], 0])), 0),
        4..=7 => (half(0)? << 32 | half(size - 4)?, 0),
        8..=15 => (half(0)? << 32 | half(4)?, half(size - 4)? << 32 | half(size - 8)?),
        _ => return None,
    };
    Some((first, last & !0xff | size as u64))
}

/// How the numbers so far were written.
#[derive(Clone, Default)]
struct Spelling {
    has_other_text: bool,
    /// A bit for each count of decimals.
    decimals: u32,
    /// As in 1.50, and as in 1.0.
    has_last_zero: bool,
    has_lone_zero: bool,
    /// A point that cannot mark thousands.
    has_clear_point: bool,
}

impl Spelling {
    #[inline(always)]
    fn number(&mut self, cell: &[u8]) -> f64 {
        let is_negative = cell.first() == Some(&b'-');
        let bytes = &cell[usize::from(is_negative)..];
        let mut digits = 0_u64;
        let mut read = |bytes: &[u8]| {
            let own = bytes.iter().take_while(|byte| byte.is_ascii_digit());
            own.map(|byte| digits = digits.wrapping_mul(10).wrapping_add(u64::from(byte - b'0')))
                .count()
        };
        let whole = read(bytes);
        let decimals = bytes[whole..].strip_prefix(b".").map(read);
        let (count, end) = (decimals.unwrap_or(0), whole + decimals.map_or(0, |count| count + 1));
        let has_exponent = bytes[end..].starts_with(b"e-") || bytes[end..].starts_with(b"e+");
        let is_plain = (whole == 1 || ((2..=15).contains(&whole) && bytes[0] != b'0'))
            && decimals != Some(0)
            && (end == bytes.len() || has_exponent);
        let number = match is_plain {
            // Both are exact, so their quotient is rightly rounded.
            true if !has_exponent && whole + count <= POWERS.len() && digits < 1 << 53 => {
                let size = digits as i64 as f64 / POWERS[count];
                Some(f64::from_bits(size.to_bits() | u64::from(is_negative) << 63))
            }
            true => std::str::from_utf8(cell).ok().and_then(|text| text.parse().ok()),
            false => None,
        };
        let Some(number) = number else {
            self.has_other_text |= !cell.is_empty() && cell != b"NA";
            return f64::NAN;
        };
        if !has_exponent {
            self.decimals |= 1 << count.min(31);
        }
        let has_zero = bytes[end - 1] == b'0';
        self.has_last_zero |= (count > 1) & has_zero;
        self.has_lone_zero |= (count == 1) & has_zero;
        self.has_clear_point |= (count > 0) & ((count != 3) | (whole > 3) | (bytes[0] == b'0'));
        number
    }

    fn has_points(&self) -> bool {
        self.decimals > 1
    }

    /// Whether each number has one reading and one spelling, unlike the ids 12.1 and 12.10.
    fn is_plain(&self) -> bool {
        let may_have_twins = self.has_last_zero || (self.has_lone_zero && self.decimals & 1 == 1);
        !self.has_other_text
            && (self.has_clear_point || !self.has_points())
            && (self.decimals.count_ones() == 1 || !may_have_twins)
    }
}
