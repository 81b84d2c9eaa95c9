//! Splits delimited text into trimmed cells, keeping each row's line number for error messages.

use std::borrow::Cow;

use super::column::{Cells, Column};
use crate::{limits, ErrorKind, Result};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rows {
    /// Row after row.
    pub cells: Vec<String>,
    pub widths: Vec<usize>,
    /// The line on which each row starts, from 1.
    pub lines: Vec<usize>,
}

/// Reads up to `most_rows` rows. Rows may differ in width; empty lines are not rows.
pub fn read_rows(text: &str, delimiter: u8, most_rows: usize) -> Result<Rows> {
    let mut rows = Rows::default();
    each_row(&with_feeds(text), delimiter, |record, line| {
        rows.cells
            .extend(record.iter().map(|cell| String::from_utf8_lossy(trimmed(cell)).into_owned()));
        rows.widths.push(record.len());
        rows.lines.push(line);
        Ok(rows.widths.len() < most_rows)
    })?;
    Ok(rows)
}

/// The rows after the first `skipped` that are not blank, as `width` columns, with the line of each
/// row. One more column holds a row's first cell beyond those, up to the last row that has one.
pub fn read_columns(
    text: &str,
    delimiter: u8,
    skipped: usize,
    width: usize,
) -> Result<(Vec<Cells>, Vec<i32>)> {
    let text = with_feeds(text);
    let ends = |chunk: &[u8]| {
        chunk.iter().map(|&byte| u8::from(byte == delimiter || byte == b'\n')).sum::<u8>() as usize
    };
    let cells = text.as_bytes().chunks(192).map(ends).sum();
    limits::FILE_CELLS.check(cells)?;
    let fill = |columns: &mut [Column]| {
        let (mut lines, mut seen, mut strays) = (vec![], 0, 0);
        each_row(&text, delimiter, |record, line| {
            seen += 1;
            let mut cells = record.iter().map(trimmed);
            if seen > skipped && cells.clone().any(|cell| !cell.is_empty()) {
                for column in &mut columns[..width] {
                    column.push(cells.next().unwrap_or_default());
                }
                if let Some(stray) = cells.find(|cell| !cell.is_empty()) {
                    (strays..lines.len()).for_each(|_| columns[width].push(b""));
                    columns[width].push(stray);
                    strays = lines.len() + 1;
                }
                lines.push(line as i32);
            }
            limits::FILE_CELLS.check(lines.len() * width).map(|()| true)
        })
        .map(|()| lines)
    };
    let mut columns = Vec::from_iter((0..width).map(|_| Column::with_room(cells / width + 1)));
    columns.push(Column::default());
    let mut lines = fill(&mut columns)?;
    if columns.iter().any(Column::has_lost_text) {
        columns.iter_mut().for_each(Column::start_again);
        lines = fill(&mut columns)?;
    }
    Ok((columns.into_iter().map(Column::into_cells).collect(), lines))
}

/// The reader counts lines by their feeds, which the files of old Macs lack.
fn with_feeds(text: &str) -> Cow<'_, str> {
    match text.contains('\n') {
        true => text.into(),
        false => text.replace('\r', "\n").into(),
    }
}

/// Gives `take` each row with its line, for as long as that wants more.
fn each_row(
    text: &str,
    delimiter: u8,
    mut take: impl FnMut(&csv::ByteRecord, usize) -> Result<bool>,
) -> Result<()> {
    let (bytes, mut record, mut last) = (text.as_bytes(), csv::ByteRecord::new(), 0);
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(bytes);
    loop {
        let (before, line) = (reader.position().byte() as usize, reader.position().line() as usize);
        let read = reader.read_byte_record(&mut record);
        if !read.map_err(|cause| ErrorKind::File.because(cause.to_string()))? {
            return Ok(());
        }
        let start =
            before + bytes[before..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
        let line = line + bytes[before..start].iter().filter(|&&byte| byte == b'\n').count();
        // A lone return ends a row too.
        let line = line.max(last + 1);
        last = line;
        // A stray quotation mark would swallow the rows after it without a word.
        let end = reader.position().byte() as usize;
        let raw = &bytes[start..end];
        let may_be_quoted =
            raw.len() > record.as_slice().len() + record.len() || end == bytes.len();
        let is_break = |found: bool, &byte: &u8| found | (byte == b'\n') | (byte == b'\r');
        let spans_lines = may_be_quoted && record.as_slice().iter().fold(false, is_break);
        ErrorKind::File.unless(!spans_lines || is_well_quoted(raw, delimiter), || {
            format!("Row {line} opens a quotation mark that runs on into the next rows. Close or remove it.")
        })?;
        if !take(&record, line)? {
            return Ok(());
        }
    }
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

#[inline(always)]
fn trimmed(cell: &[u8]) -> &[u8] {
    let is_plain = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
    match is_plain(cell.first()) && is_plain(cell.last()) {
        true => cell,
        false => std::str::from_utf8(cell).map_or(cell, |cell| unpadded(cell).as_bytes()),
    }
}

/// A space before a quotation mark keeps the reader from seeing it as one.
fn unpadded(cell: &str) -> &str {
    let unquoted = || cell.trim().strip_prefix('"')?.strip_suffix('"');
    cell.starts_with(' ').then(unquoted).flatten().unwrap_or(cell).trim()
}
