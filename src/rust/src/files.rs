//! Entry points for the contents of files. R does the reading and writing.

use encoding_rs::Encoding;
use extendr_api::prelude::*;
use pairblock_core::io::column::Cells;
use pairblock_core::io::delimited::{read_columns, read_rows};
use pairblock_core::io::json::{Document, Shuffle};
use pairblock_core::{ErrorKind, Result};
use unicode_normalization::UnicodeNormalization;

use crate::convert::{column, malformed, texts, Fields};
use crate::guard::guard;
use crate::problem::{design_to_r, restrictions_to_r};
use crate::value::{record, Element, Value};
use serde_json::Value as Json;

fn utf8(bytes: &Robj) -> Result<&str> {
    let text = bytes.as_raw_slice().and_then(|bytes| std::str::from_utf8(bytes).ok());
    text.filter(|text| !text.contains('\0'))
        .ok_or_else(|| ErrorKind::File.because("The file is not text, or needs its `encoding`."))
}

// The name of the encoding, and the text in UTF-8 unless the bytes are that already.
#[extendr]
fn rs_decoded(bytes: Robj) -> Robj {
    guard(|| {
        let bytes = bytes.as_raw_slice().unwrap_or_default();
        // Weighing all code pages takes long, and a byte-order mark or valid UTF-8 wins anyway.
        let is_marked = Encoding::for_bom(bytes).is_some();
        if !is_marked && Encoding::utf8_valid_up_to(bytes) == bytes.len() {
            return Ok(record!(encoding = "UTF-8"));
        }
        let mut detector = chardetng::EncodingDetector::new();
        detector.feed(if is_marked { &[] } else { bytes }, true);
        let (text, encoding, _) = detector.guess(None, true).decode(bytes);
        Ok(record!(encoding = encoding.name(), bytes = Value::Bytes(text.into_owned().into())))
    })
}

impl Fields {
    fn delimiter(&self) -> Result<u8> {
        Ok(self.text("delimiter")?.bytes().next().unwrap_or(b','))
    }
}

#[extendr]
fn rs_read_rows(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let (bytes, most_rows) = (arguments.get("bytes")?, arguments.count("most_rows")?);
        let rows = read_rows(utf8(&bytes)?, arguments.delimiter()?, most_rows)?;
        Ok(record!(cells = rows.cells, widths = rows.widths, lines = rows.lines))
    })
}

#[extendr]
fn rs_read_columns(arguments: Robj) -> Robj {
    guard(|| {
        let arguments = Fields::new(&arguments)?;
        let (bytes, delimiter) = (arguments.get("bytes")?, arguments.delimiter()?);
        let (skipped, width) = (arguments.count("skipped")?, arguments.count("width")?);
        let (columns, lines) = read_columns(utf8(&bytes)?, delimiter, skipped, width)?;
        let to_r = |cells: Cells| match cells {
            Cells::Texts { values, places } => {
                record!(distinct = values, at = Value::Integers(places))
            }
            Cells::Numbers { numbers, has_points } => {
                let numbers = numbers.into_iter().map(|own| (!own.is_nan()).then_some(own));
                record!(numbers = f64::vector(numbers), has_points = has_points)
            }
        };
        Ok(record!(
            columns = Value::list(columns.into_iter().map(to_r)),
            lines = Value::Integers(lines)
        ))
    })
}

// Each text in lower case and in a Unicode form in which equal letters are equal bytes.
#[extendr]
fn rs_folded(arguments: Robj) -> Robj {
    guard(|| {
        let texts = Fields::new(&arguments)?.texts("texts")?;
        Ok(column(&texts, |text| text.nfkc().collect::<String>().to_lowercase()))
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
            model: json_from_r(&stored.get("model")?)?,
            source: json_from_r(&stored.get("source")?)?,
            holdouts: json_from_r(&stored.get("holdouts")?)?,
            curvature: json_from_r(&stored.get("curvature")?)?,
            blocks: Document::blocks_of(&arguments.design()?),
        };
        document.to_json()
    })
}

/// A named list is an object, any other list an array, and so is a vector of numbers.
fn json_from_r(value: &Robj) -> Result<Json> {
    Ok(match value.rtype() {
        Rtype::Null => Json::Null,
        Rtype::Logicals => value.as_bool().ok_or_else(|| malformed("model"))?.into(),
        Rtype::Doubles => value.as_real_slice().unwrap_or_default().into(),
        Rtype::Strings => texts(value)?.concat().into(),
        _ => {
            let list = value.as_list().ok_or_else(|| malformed("model"))?;
            if list.has_names() {
                let entry =
                    |(name, value): (&str, Robj)| Ok((name.to_owned(), json_from_r(&value)?));
                Json::Object(list.iter().map(entry).collect::<Result<_>>()?)
            } else {
                Json::Array(list.values().map(|value| json_from_r(&value)).collect::<Result<_>>()?)
            }
        }
    })
}

fn json_to_r(json: Json) -> Value {
    match json {
        Json::Null => Value::Null,
        Json::Bool(flag) => flag.into(),
        Json::Number(number) => number.as_f64().into(),
        Json::String(text) => text.into(),
        Json::Array(entries) => {
            match entries.iter().map(Json::as_f64).collect::<Option<Vec<f64>>>() {
                Some(numbers) if !numbers.is_empty() => numbers.into(),
                _ => Value::list(entries.into_iter().map(json_to_r)),
            }
        }
        Json::Object(entries) => {
            Value::named(entries.into_iter().map(|(name, json)| (name, json_to_r(json))))
        }
    }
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
        let Document { attributes, restrictions, .. } = document;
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
            restrictions = restrictions_to_r(restrictions),
            unrestricted_value = document.unrestricted_value,
            shuffle = document.shuffle.map(shuffle),
            model = json_to_r(document.model),
            source = json_to_r(document.source),
            holdouts = json_to_r(document.holdouts),
            curvature = json_to_r(document.curvature)
        ))
    })
}

extendr_module! {
    mod files;
    fn rs_decoded;
    fn rs_read_rows;
    fn rs_read_columns;
    fn rs_folded;
    fn rs_to_json;
    fn rs_from_json;
}
