use pairblock_core::io::delimited::read_rows;

#[test]
fn rows_know_their_line_whatever_the_line_ending() {
    for ending in ["\n", "\r\n", "\r"] {
        let text = ["a,b", "", "1, \"x y\"", "\"two", "lines\",2", "", "3,4"].join(ending);
        let rows = read_rows(&text, b',', usize::MAX).unwrap();
        assert_eq!(rows.lines, [1, 3, 4, 7]);
        assert_eq!([2, 3].map(|at| &rows.values[rows.cells[at] as usize - 1]), ["1", "x y"]);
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
