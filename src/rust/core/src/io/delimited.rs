//! Splits delimited text into trimmed cells, keeping each row's line number for error messages.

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
    let bytes = text.as_bytes();
    limits::FILE_CELLS
        .check(bytes.iter().filter(|&&byte| byte == delimiter || byte == b'\n').count())?;
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(bytes);
    let (mut rows, mut record) = (Rows::default(), csv::StringRecord::new());
    let (mut counted, mut line) = (0, 1);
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
        let swallows_rows = |cell: &str| {
            cell.contains(['\n', '\r'])
                && cell.matches(char::from(delimiter)).count() + 1 >= record.len().max(2)
        };
        ErrorKind::File.unless(!record.iter().any(swallows_rows), || {
            format!("Row {line} opens a quotation mark that runs on into the next rows. Close or remove it.")
        })?;
        rows.cells.extend(record.iter().map(|cell| trimmed(cell).to_owned()));
        rows.widths.push(record.len());
        rows.lines.push(line);
    }
    Ok(rows)
}

/// A space before a quotation mark keeps the reader from seeing it as one.
fn trimmed(cell: &str) -> &str {
    let unquoted = cell.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| cell.starts_with(' ')).unwrap_or(cell).trim()
}
