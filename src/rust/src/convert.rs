//! Reads the fields of R lists. R checks and coerces first; this only refuses.

use extendr_api::prelude::*;
use extendr_api::AsTypedSlice;
use pairblock_core::{Error, ErrorKind, Matrix, Result};

/// A named R list.
#[derive(Clone)]
pub struct Fields(List);

pub fn malformed(name: &str) -> Error {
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

    /// R's own vector, without a copy.
    pub fn integer_slice(&self, name: &str) -> Result<&[i32]> {
        self.read(name, Robj::as_integer_slice)
    }

    pub fn number_slice(&self, name: &str) -> Result<&[f64]> {
        self.read(name, |value| value.as_typed_slice())
    }

    fn counted_from(&self, name: &str, first: i32) -> Result<Vec<usize>> {
        let given = self.integer_slice(name)?;
        let are_valid = given.iter().all(|&own| own >= first);
        are_valid
            .then(|| given.iter().map(|own| (own - first) as usize).collect())
            .ok_or_else(|| malformed(name))
    }

    pub fn counts(&self, name: &str) -> Result<Vec<usize>> {
        self.counted_from(name, 0)
    }

    pub fn count(&self, name: &str) -> Result<usize> {
        self.integer(name)?.try_into().map_err(|_| malformed(name))
    }

    /// R's positions, which count from 1.
    pub fn indices(&self, name: &str) -> Result<Vec<usize>> {
        self.counted_from(name, 1)
    }

    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        self.read(name, Robj::as_real_vector)
    }

    pub fn matrix(&self, name: &str) -> Result<Matrix> {
        self.read(name, matrix_of)
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        self.read(name, Robj::as_real)
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        self.read(name, Robj::as_bool)
    }

    pub fn flags(&self, name: &str) -> Result<Vec<bool>> {
        flags_of(&self.get(name)?)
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
}

pub fn texts(value: &Robj) -> Result<Vec<String>> {
    value.as_string_vector().ok_or_else(|| malformed("text"))
}

pub fn matrix_of(value: &Robj) -> Option<Matrix> {
    let (entries, rows) = (value.as_real_slice()?, value.nrows());
    Some(Matrix::from_column_slice(rows, entries.len().checked_div(rows)?, entries))
}

pub fn flags_of(value: &Robj) -> Result<Vec<bool>> {
    let flags = value.as_logical_slice().ok_or_else(|| malformed("flags"))?;
    Ok(flags.iter().map(Rbool::is_true).collect())
}

/// A column of a table, from a field of its rows.
pub fn column<Row, T>(rows: &[Row], field: impl Fn(&Row) -> T) -> Vec<T> {
    rows.iter().map(field).collect()
}
