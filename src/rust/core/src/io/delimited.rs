//! Splits delimited text into trimmed cells, keeping each row's line number for error messages.

use std::collections::HashMap;

use crate::{limits, ErrorKind, Result};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rows {
    /// The distinct cells. A table repeats a few many times, so each is held once.
    pub values: Vec<String>,
    /// Row after row, each cell's place among the values, counted from 1.
    pub cells: Vec<i32>,
    pub widths: Vec<usize>,
    /// The line on which each row starts, from 1.
    pub lines: Vec<usize>,
}

/// Reads up to `most_rows` rows. Rows may differ in width; empty lines are not rows.
pub fn read_rows(text: &str, delimiter: u8, most_rows: usize) -> Result<Rows> {
    let bytes = text.as_bytes();
    limits::FILE_CELLS
        .check(bytes.iter().filter(|&&byte| byte == delimiter || byte == b'\n').count())?;
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(bytes);
    let (mut rows, mut record) = (Rows::default(), csv::StringRecord::new());
    let (mut counted, mut line, mut places) = (0, 1, HashMap::<String, i32>::new());
    while rows.widths.len() < most_rows {
        let before = reader.position().byte() as usize;
        if !reader
            .read_record(&mut record)
            .map_err(|cause| ErrorKind::File.because(cause.to_string()))?
        {
            break;
        }
        let start =
            before + bytes[before..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
        line += (counted..start)
            .filter(|&at| {
                bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
            })
            .count();
        counted = start;
        // A stray quotation mark would swallow the rows after it without a word.
        let spans_lines = record.iter().any(|cell| cell.contains(['\n', '\r']));
        let raw = &bytes[start..reader.position().byte() as usize];
        ErrorKind::File.unless(!spans_lines || is_well_quoted(raw, delimiter), || {
            format!("Row {line} opens a quotation mark that runs on into the next rows. Close or remove it.")
        })?;
        for cell in record.iter().map(trimmed) {
            let place = places.get(cell).copied().unwrap_or_else(|| {
                rows.values.push(cell.to_owned());
                places.insert(cell.to_owned(), rows.values.len() as i32);
                rows.values.len() as i32
            });
            rows.cells.push(place);
        }
        rows.widths.push(record.len());
        rows.lines.push(line);
    }
    Ok(rows)
}

/// Whether each cell that opens with a quotation mark also ends with one.
fn is_well_quoted(row: &[u8], delimiter: u8) -> bool {
    let ends_cell = |byte: u8| byte == delimiter || b"\r\n".contains(&byte);
    let (mut is_quoted, mut is_open, mut is_start) = (false, false, true);
    for &byte in row {
        is_quoted |= is_start && byte == b'"';
        is_start = !is_open && ends_cell(byte);
        if is_quoted && byte == b'"' {
            is_open = !is_open;
        } else if is_start {
            is_quoted = false;
        } else if is_quoted && !is_open && byte != b' ' {
            return false;
        }
    }
    !is_open
}

/// A space before a quotation mark keeps the reader from seeing it as one.
fn trimmed(cell: &str) -> &str {
    let unquoted = cell.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| cell.starts_with(' ')).unwrap_or(cell).trim()
}
