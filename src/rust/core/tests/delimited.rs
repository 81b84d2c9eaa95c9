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
