//! One column of a text file, as it is read. Its cells are held as places among the distinct ones, or if
//! those are very many and all plain numbers, as the numbers.

use foldhash::HashMap;

/// More than there can be items, so such a column holds no labels.
const MANY_VALUES: usize = 8192;

#[derive(Clone, Debug, PartialEq)]
pub enum Cells {
    /// Places count from 1.
    Texts { values: Vec<String>, places: Vec<i32> },
    /// A blank is not a number.
    Numbers { numbers: Vec<f64>, has_points: bool },
}

#[derive(Clone, Default)]
pub struct Column {
    known: HashMap<Box<str>, i32>,
    places: Vec<i32>,
    /// Once the values are many, all cells so far.
    numbers: Vec<f64>,
    spelling: Spelling,
    is_text: bool,
}

impl Column {
    #[inline]
    pub fn push(&mut self, cell: &str) {
        if !self.numbers.is_empty() {
            let number = self.spelling.number(cell);
            return self.numbers.push(number);
        }
        match self.known.get(cell) {
            Some(&place) => self.places.push(place),
            None => self.push_new(cell),
        }
    }

    #[cold]
    fn push_new(&mut self, cell: &str) {
        self.places.push(self.known.len() as i32 + 1);
        self.known.insert(cell.into(), self.known.len() as i32 + 1);
        if self.known.len() == MANY_VALUES && !self.is_text {
            let mut values = vec![0.0; MANY_VALUES + 1];
            for (cell, &place) in &self.known {
                values[place as usize] = self.spelling.number(cell);
            }
            if self.spelling.is_plain() {
                self.numbers = self.places.drain(..).map(|place| values[place as usize]).collect();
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
        self.known.into_iter().for_each(|(cell, place)| values[place as usize - 1] = cell.into());
        Cells::Texts { values, places: self.places }
    }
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
    fn number(&mut self, cell: &str) -> f64 {
        if cell.is_empty() || cell == "NA" {
            return f64::NAN;
        }
        let bytes = cell.strip_prefix('-').unwrap_or(cell).as_bytes();
        let digits = |bytes: &[u8]| bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let whole = digits(bytes);
        let decimals = bytes[whole..].strip_prefix(b".").map(digits);
        let end = whole + decimals.map_or(0, |count| count + 1);
        let has_exponent = bytes[end..].starts_with(b"e-") || bytes[end..].starts_with(b"e+");
        let is_plain = (whole == 1 || ((2..=15).contains(&whole) && bytes[0] != b'0'))
            && decimals != Some(0)
            && (end == bytes.len() || has_exponent);
        let Some(number) = cell.parse().ok().filter(|_| is_plain) else {
            self.has_other_text = true;
            return f64::NAN;
        };
        if !has_exponent {
            self.decimals |= 1 << decimals.unwrap_or(0).min(31);
        }
        if let Some(count) = decimals {
            self.has_last_zero |= count > 1 && bytes[end - 1] == b'0';
            self.has_lone_zero |= count == 1 && bytes[end - 1] == b'0';
            self.has_clear_point |= count != 3 || whole > 3 || bytes[0] == b'0';
        }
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
