//! Fuzzes the readers far faster than R can. Set `PAIRBLOCK_FUZZ_CASES` for a longer run.

use pairblock_core::io::delimited::read_rows;
use pairblock_core::io::json::Document;
use pairblock_core::Rng;
use serde_json::Value;

const VERSION_1: &str = include_str!("../../../../tests/testthat/fixtures/version-1.json");
const STORED: &str = include_str!("../../../../tests/testthat/fixtures/version-2.json");
const TABLE: &str =
    "Design\tChoice situation\talt1.x\talt2.x\tBlock\r\n1\t1\t\"0\"\t1\t1\r\n1\t2\t1\t0\t1\n||||\n";

fn damaged_copies(text: &str) -> impl Iterator<Item = Vec<u8>> + '_ {
    let cases =
        std::env::var("PAIRBLOCK_FUZZ_CASES").map_or(100_000, |count| count.parse().unwrap());
    let mut rng = Rng::new(1);
    (0..cases).map(move |_| {
        let mut bytes = text.as_bytes().to_vec();
        for _ in 0..=rng.below(3) {
            let (at, from) = (rng.below(bytes.len() - 12), rng.below(bytes.len() - 12));
            let piece = match rng.below(4) {
                0 => vec![],
                1 => vec![rng.bits() as u8],
                2 => vec![b"0123456789\"[]\r\n\t"[rng.below(16)]],
                _ => bytes[from..from + rng.below(12)].to_vec(),
            };
            bytes.splice(at..at + rng.below(8), piece);
        }
        bytes
    })
}

/// Whether `new` says all that `old` does. A single `n_varying` has become a set.
fn holds_all_of(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(key, old)| key == "version" || holds_all_of(&new[key], old))
        }
        (Value::Array(new), Value::Null) => new.is_empty(),
        (Value::Array(new), Value::Number(_)) => new[..] == [old.clone()],
        _ => new == old,
    }
}

#[test]
fn earlier_versions_lose_nothing() {
    for old in [VERSION_1, STORED] {
        let new = Document::from_json(old.as_bytes()).unwrap().to_json().unwrap();
        assert!(holds_all_of(&new.parse().unwrap(), &old.parse().unwrap()));
    }
}

#[test]
fn damaged_json_is_refused_or_round_trips() {
    let mut accepted = 0;
    for document in damaged_copies(STORED).filter_map(|bytes| Document::from_json(&bytes).ok()) {
        assert_eq!(Document::from_json(document.to_json().unwrap().as_bytes()).unwrap(), document);
        if let Ok(design) = document.design() {
            assert_eq!(Document::blocks_of(&design), document.blocks);
            accepted += 1;
        }
    }
    assert!(accepted > 100);
}

#[test]
fn damaged_tables_are_refused_or_keep_their_rows_in_order() {
    let texts = damaged_copies(TABLE).filter_map(|bytes| String::from_utf8(bytes).ok());
    let mut accepted = 0;
    for rows in texts.filter_map(|text| read_rows(&text, b'\t', usize::MAX).ok()) {
        assert_eq!(rows.widths.iter().sum::<usize>(), rows.cells.len());
        assert!(rows.lines.windows(2).all(|lines| lines[0] < lines[1]));
        accepted += 1;
    }
    assert!(accepted > 100);
}
