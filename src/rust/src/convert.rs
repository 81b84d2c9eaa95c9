//! Between R lists and the core's types. R checks and coerces first; this only refuses.

use extendr_api::prelude::*;
use pairblock_core::attributes::{attribute_number, Attribute};
use pairblock_core::{
    Class, Design, Error, ErrorKind, MainEffects, Model, Problem, Request, Restrictions, Result,
    Specification,
};

use crate::value::{record, Value};

/// A named R list.
pub struct Fields(List);

fn malformed(name: &str) -> Error {
    ErrorKind::InvalidDesign.because(format!("`{name}` is missing or of the wrong type."))
}

impl Fields {
    pub fn new(list: &Robj) -> Result<Self> {
        list.as_list().map(Self).ok_or_else(|| malformed("list"))
    }

    /// `None` for `NULL`.
    pub fn optional<T>(&self, name: &str, read: fn(&Self, &str) -> Result<T>) -> Result<Option<T>> {
        self.get(name).ok().filter(|value| !value.is_null()).map(|_| read(self, name)).transpose()
    }

    pub fn get(&self, name: &str) -> Result<Robj> {
        self.0
            .iter()
            .find(|(key, _)| *key == name)
            .map(|(_, value)| value)
            .ok_or_else(|| malformed(name))
    }

    fn read<T>(&self, name: &str, read: impl FnOnce(&Robj) -> Option<T>) -> Result<T> {
        read(&self.get(name)?).ok_or_else(|| malformed(name))
    }

    pub fn fields(&self, name: &str) -> Result<Self> {
        Self::new(&self.get(name)?)
    }

    /// Each element of a list, read with its name.
    pub fn each<T>(&self, name: &str, read: impl Fn(&str, &Robj) -> Result<T>) -> Result<Vec<T>> {
        self.fields(name)?.0.iter().map(|(key, value)| read(key, &value)).collect()
    }

    pub fn integers(&self, name: &str) -> Result<Vec<i32>> {
        self.read(name, Robj::as_integer_vector)
    }

    pub fn integer(&self, name: &str) -> Result<i32> {
        self.read(name, Robj::as_integer)
    }

    pub fn counts(&self, name: &str) -> Result<Vec<usize>> {
        self.integers(name)?
            .into_iter()
            .map(|count| count.try_into().map_err(|_| malformed(name)))
            .collect()
    }

    pub fn count(&self, name: &str) -> Result<usize> {
        self.integer(name)?.try_into().map_err(|_| malformed(name))
    }

    /// R's positions, which count from 1.
    pub fn indices(&self, name: &str) -> Result<Vec<usize>> {
        self.counts(name)?
            .into_iter()
            .map(|position| position.checked_sub(1).ok_or_else(|| malformed(name)))
            .collect()
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        self.read(name, Robj::as_real)
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        self.read(name, Robj::as_bool)
    }

    pub fn flags(&self, name: &str) -> Result<Vec<bool>> {
        self.read(name, |value| {
            Some(value.as_logical_slice()?.iter().map(Rbool::is_true).collect())
        })
    }

    pub fn text(&self, name: &str) -> Result<String> {
        self.read(name, |value| value.as_str().map(str::to_owned))
    }

    pub fn texts(&self, name: &str) -> Result<Vec<String>> {
        texts(&self.get(name)?)
    }

    pub fn seed(&self) -> Result<u64> {
        Ok(i64::from(self.integer("seed")?) as u64)
    }

    pub fn class(&self) -> Result<Class> {
        Class::new(self.levels()?, self.counts("block_sizes")?)
    }

    pub fn levels(&self) -> Result<Vec<usize>> {
        self.each("attributes", |_, labels| Ok(labels.len()))
    }

    pub fn model(&self) -> Result<Model> {
        let (stated, attributes) = (self.fields("model")?, self.attributes()?);
        let slope = |name: &str, values: &Robj| {
            let values = values.as_real_vector().ok_or_else(|| malformed("numeric"))?;
            Ok((attribute_number(&attributes, name)?, values))
        };
        let specification = Specification {
            coding: stated.text("coding")?.parse()?,
            numeric: stated.each("numeric", slope)?,
            ..Specification::new(stated.text("response")?.parse()?)
        };
        Model::new(&self.levels()?, specification)
    }

    pub fn main_effects(&self) -> Result<MainEffects> {
        let (class, model) = (self.class()?, self.model()?);
        model.check_size(&class)?;
        model.main_effects(&class).ok_or_else(|| malformed("model"))
    }

    pub fn design(&self) -> Result<Design> {
        let (class, first, second) = (self.class()?, self.get("first")?, self.get("second")?);
        let sides = first
            .as_integer_slice()
            .zip(second.as_integer_slice())
            .ok_or_else(|| malformed("first"))?;
        Design::from_level_numbers(&class, |row, attribute| {
            let at = attribute * class.pairs() + row;
            Some([(*sides.0.get(at)?).into(), (*sides.1.get(at)?).into()])
        })
    }

    pub fn attributes(&self) -> Result<Vec<Attribute>> {
        self.each("attributes", |name, labels| {
            Ok(Attribute { name: name.into(), levels: texts(labels)? })
        })
    }

    /// The restrictions as a design stores them.
    pub fn named_restrictions(&self) -> Result<Restrictions<String>> {
        let stored = self.fields("restrictions")?;
        let combination = |_: &str, value: &Robj| {
            let entries = value.as_list().unwrap_or_default().iter();
            entries.map(|(name, label)| Ok((name.to_owned(), texts(&label)?.concat()))).collect()
        };
        Ok(Restrictions {
            allow_repeats: stored.flag("allow_repeats")?,
            n_varying: stored.optional("n_varying", Self::count)?,
            exclude: stored.each("exclude", combination)?,
            ordered: stored.texts("ordered")?,
            ..Default::default()
        })
    }

    pub fn restrictions(&self) -> Result<Restrictions> {
        self.named_restrictions()?.numbered(&self.attributes()?)
    }

    /// The problem, seed and effort; the rest takes its defaults.
    pub fn request(&self) -> Result<Request> {
        let (class, model) = (self.class()?, self.model()?);
        let (criterion, restrictions) = (self.text("criterion")?.parse()?, self.restrictions()?);
        let request = Request::new(Problem::new(class, model, criterion, restrictions)?);
        Ok(Request { seed: self.seed()?, effort: self.number("effort")?, ..request })
    }
}

pub fn texts(value: &Robj) -> Result<Vec<String>> {
    value.as_string_vector().ok_or_else(|| malformed("text"))
}

/// A column of a table, from a field of its rows.
pub fn column<Row, T>(rows: &[Row], field: impl Fn(&Row) -> T) -> Vec<T> {
    rows.iter().map(field).collect()
}

/// The block sizes, and the level numbers of each side as a matrix.
pub fn design_to_r(design: &Design) -> Value {
    let class = design.class();
    let side = |side: usize| {
        Value::integer_matrix(class.pairs(), class.attributes(), |row, k| {
            design.row(row)[k].levels()[side] as i32 + 1
        })
    };
    record!(block_sizes = class.block_sizes().to_vec(), first = side(0), second = side(1))
}
