use pairblock_core::io::column::Cells;
use pairblock_core::io::delimited::{read_columns, read_rows};

#[test]
fn rows_know_their_line_whatever_the_line_ending() {
    for ending in ["\n", "\r\n", "\r"] {
        let text = ["a,b", "", "1, \"x y\"", "\"two", "lines\",2", "", "3,4"].join(ending);
        let rows = read_rows(&text, b',', usize::MAX).unwrap();
        assert_eq!(rows.lines, [1, 3, 4, 7]);
        assert_eq!(rows.cells[2..4], ["1", "x y"]);
    }
}

#[test]
fn an_open_quotation_mark_does_not_swallow_rows() {
    let error = read_rows("id,note\n1,\"oops\n2,b\n3,c\n", b',', usize::MAX).unwrap_err();
    assert!(error.message.starts_with("Row 2 "), "{error}");
}

#[test]
fn free_text_may_hold_delimiters_and_lines_but_two_stray_marks_may_not() {
    let rows = read_rows("id,note\n1,\"a, \"\"b\"\",\nc\"\n2,d\n", b',', usize::MAX).unwrap();
    assert_eq!(rows.widths, [2, 2, 2]);
    assert!(read_rows("id,note\n1,\"oops\n2,\"again\n3,c\n", b',', usize::MAX).is_err());
}

#[test]
fn a_long_column_becomes_numbers_only_if_nothing_is_lost() {
    let read = |cell: fn(usize) -> String, last: &str| {
        let text: String = (1..=9000).map(|row| cell(row) + "\n").collect();
        read_columns(&format!("x\n{text}{last}\n"), b';', 1, 1).unwrap().0.remove(0)
    };
    let Cells::Numbers { numbers, has_points: true } = read(|row| format!("{row}.5"), "NA") else {
        panic!("they are numbers")
    };
    assert!(numbers[0] == 1.5 && numbers[8999] == 9000.5 && numbers[9000].is_nan());
    for last in ["007", "n/a", "1.50", "1,5", "1234567890123456"] {
        let Cells::Texts { values, places } = read(|row| format!("{row}.5"), last) else {
            panic!("{last} is lost")
        };
        assert_eq!((&values[0][..], &values[9000][..], places[9000]), ("1.5", last, 9001));
    }
    let thousands = read(|row| format!("{}.{:03}", 1 + row / 1000, row % 1000), "12.000");
    assert!(matches!(thousands, Cells::Texts { .. }));
}

#[test]
fn numbers_are_read_as_the_standard_library_reads_them() {
    let mut rng = pairblock_core::Rng::new(1);
    let cell = |at: usize| {
        let number = (rng.share() - 0.5) * 10_f64.powi(at as i32 % 12 - 3);
        if at % 7 == 0 {
            format!("{number:e}").replace('e', "e+").replace("+-", "-")
        } else {
            format!("{number:.*}1", 1 + at % 17)
        }
    };
    let cells: Vec<String> = (0..30_000).map(cell).collect();
    let Cells::Numbers { numbers, .. } =
        read_columns(&cells.join("\n"), b',', 0, 1).unwrap().0.remove(0)
    else {
        panic!("they are numbers")
    };
    assert!(cells.iter().zip(numbers).all(|(cell, number)| cell.parse() == Ok(number)));
}

#[test]
fn cells_that_differ_in_one_letter_or_in_length_stay_apart() {
    let changed = |size: usize| {
        (0..=size).map(move |at| (0..size).map(move |k| if k == at { 'b' } else { 'a' }))
    };
    let cells: Vec<String> = (1..20).flat_map(changed).map(String::from_iter).collect();
    let text = [cells.join("\n"), cells.join("\n")].join("\n");
    let places = (1..=cells.len() as i32).cycle().take(2 * cells.len()).collect();
    assert_eq!(
        read_columns(&text, b',', 0, 1).unwrap().0[0],
        Cells::Texts { values: cells, places }
    );
}

#[test]
fn cells_beyond_the_header_keep_their_rows() {
    let Cells::Texts { values, places } =
        read_columns("1\n2,,x\n\n3\n4,y\n5\n", b',', 0, 1).unwrap().0.remove(1)
    else {
        panic!("they are text")
    };
    assert_eq!(
        Vec::from_iter(places.iter().map(|&at| &values[at as usize - 1])),
        ["", "x", "", "y"]
    );
}
