//! Splits delimited text into trimmed cells, keeping each row's line number for error messages.

use foldhash::HashMap;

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
    // The reader counts lines by their feeds, which the files of old Macs lack.
    if text.contains('\r') && !text.contains('\n') {
        return read_rows(&text.replace('\r', "\n"), delimiter, most_rows);
    }
    let bytes = text.as_bytes();
    let ends = |chunk: &[u8]| {
        chunk.iter().map(|&byte| u8::from(byte == delimiter || byte == b'\n')).sum::<u8>() as usize
    };
    limits::FILE_CELLS.check(bytes.chunks(192).map(ends).sum())?;
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(bytes);
    let (mut rows, mut record) = (Rows::default(), csv::StringRecord::new());
    let mut places = HashMap::<String, i32>::default();
    while rows.widths.len() < most_rows {
        let (before, line) = (reader.position().byte() as usize, reader.position().line() as usize);
        if !reader
            .read_record(&mut record)
            .map_err(|cause| ErrorKind::File.because(cause.to_string()))?
        {
            break;
        }
        let start =
            before + bytes[before..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
        let line = line + bytes[before..start].iter().filter(|&&byte| byte == b'\n').count();
        // A stray quotation mark would swallow the rows after it without a word.
        let spans_lines = record.as_slice().bytes().any(|byte| byte == b'\n' || byte == b'\r');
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
    let is_plain = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
    if is_plain(cell.as_bytes().first()) && is_plain(cell.as_bytes().last()) {
        return cell;
    }
    let unquoted = || cell.trim().strip_prefix('"')?.strip_suffix('"');
    cell.starts_with(' ').then(unquoted).flatten().unwrap_or(cell).trim()
}
