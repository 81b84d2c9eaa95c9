//! Entry points for the contents of files. R does the reading, decoding and writing.

use extendr_api::prelude::*;
use pairblock_core::io::delimited::read_rows;
use pairblock_core::io::json::{Document, Shuffle};
use pairblock_core::{ErrorKind, Result};

use crate::convert::{design_to_r, Fields};
use crate::guard::guard;
use crate::value::{record, Value};

fn utf8(bytes: &Robj) -> Result<&str> {
    let text = bytes.as_raw_slice().and_then(|bytes| std::str::from_utf8(bytes).ok());
    text.filter(|text| !text.contains('\0'))
        .ok_or_else(|| ErrorKind::File.because("The file is not text."))
}

#[extendr]
fn rs_read_rows(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let delimiter = arguments.text("delimiter")?.bytes().next().unwrap_or(b',');
        let rows =
            read_rows(utf8(&arguments.get("bytes")?)?, delimiter, arguments.count("most_rows")?)?;
        Ok(record!(cells = rows.cells, widths = rows.widths, lines = rows.lines))
    })
}

#[extendr]
fn rs_to_json(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let stored = arguments.fields("stored")?;
        let document = Document {
            attributes: stored.attributes()?,
            method: stored.text("method")?,
            criterion: stored.text("criterion")?,
            seed: stored.optional("seed", Fields::integer)?,
            restrictions: stored.named_restrictions()?,
            unrestricted_value: stored.optional("unrestricted_value", Fields::number)?,
            shuffle: stored
                .optional("shuffle", Fields::fields)?
                .as_ref()
                .map(shuffle_from_r)
                .transpose()?,
            blocks: Document::blocks_of(&arguments.design()?),
        };
        document.to_json()
    })
}

fn shuffle_from_r(record: &Fields) -> Result<Shuffle> {
    Ok(Shuffle {
        seed: record.integer("seed")?,
        source_pair: record.integers("source_pair")?,
        swapped: record.flags("swapped")?,
    })
}

#[extendr]
fn rs_from_json(bytes: Robj) -> Robj {
    guard(|| {
        let document = Document::from_json(utf8(&bytes)?.as_bytes())?;
        let pairs = design_to_r(&document.design()?);
        let Document { attributes, restrictions: rules, .. } = document;
        let combination = |levels: Vec<(String, String)>| {
            Value::named(levels.into_iter().map(|(name, label)| (name, label.into())))
        };
        let restrictions = record!(
            allow_repeats = rules.allow_repeats,
            n_varying = rules.n_varying,
            exclude = Value::list(rules.exclude.into_iter().map(combination)),
            ordered = rules.ordered
        );
        let shuffle = |Shuffle { seed, source_pair, swapped }| {
            record!(seed = seed, source_pair = source_pair, swapped = swapped)
        };
        Ok(record!(
            attributes =
                Value::named(attributes.into_iter().map(|each| (each.name, each.levels.into()))),
            pairs = pairs,
            method = document.method,
            criterion = document.criterion,
            seed = document.seed,
            restrictions = restrictions,
            unrestricted_value = document.unrestricted_value,
            shuffle = document.shuffle.map(shuffle)
        ))
    })
}

extendr_module! {
    mod files;
    fn rs_read_rows;
    fn rs_to_json;
    fn rs_from_json;
}
