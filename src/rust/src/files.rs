//! Entry points for the contents of files. R does the reading, decoding and writing.

use extendr_api::prelude::*;
use pairblock_core::io::delimited::read_rows;
use pairblock_core::io::json::{Document, Shuffle};
use pairblock_core::{ErrorKind, Result};

use crate::convert::{column, design_to_r, integers, or_null, Fields};
use crate::guard::guard;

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
        Ok(list!(cells = rows.cells, widths = integers(rows.widths), lines = integers(rows.lines))
            .into())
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
        Ok(document.to_json()?.into())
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
        let Document { attributes, restrictions: rules, .. } = &document;
        let combination = |entries: &Vec<(String, String)>| {
            named_list(entries.iter().map(|(name, label)| (name, std::slice::from_ref(label))))
        };
        let restrictions = list!(
            allow_repeats = rules.allow_repeats,
            n_varying = or_null(rules.n_varying.map(|count| count as i32)),
            exclude = List::from_values(column(&rules.exclude, combination)),
            ordered = strings(&rules.ordered)
        );
        let shuffle = |record: Shuffle| {
            list!(seed = record.seed, source_pair = record.source_pair, swapped = record.swapped)
        };
        Ok(list!(
            attributes = named_list(
                attributes.iter().map(|attribute| (&attribute.name, &attribute.levels[..]))
            ),
            pairs = pairs,
            method = strings(&[document.method]),
            criterion = strings(&[document.criterion]),
            seed = or_null(document.seed),
            restrictions = restrictions,
            unrestricted_value = or_null(document.unrestricted_value),
            shuffle = or_null(document.shuffle.map(shuffle))
        )
        .into())
    })
}

/// R strings cannot hold NUL. It becomes another control character, which R then refuses.
fn storable(text: &str) -> String {
    text.replace('\0', "\u{1}")
}

fn strings(values: &[String]) -> Robj {
    column(values, |value| storable(value)).into()
}

fn named_list<'a>(entries: impl Iterator<Item = (&'a String, &'a [String])>) -> List {
    List::from_pairs(
        entries.map(|(name, values)| (storable(name), strings(values))).collect::<Vec<_>>(),
    )
}

extendr_module! {
    mod files;
    fn rs_read_rows;
    fn rs_to_json;
    fn rs_from_json;
}
