#' Import a design from another source
#'
#' Turns a design that you already have into a `pair_design`, so that it can be scored, plotted,
#' split into blocks and fielded. Files, data frames and matrices are all read in the same way.
#' Messages say how each column was interpreted and what was left out. They also show the first
#' question, which you should check against the survey. If the input fits no known layout, there is
#' an error. If it can be read in two ways, the error shows the value of `columns` that selects each
#' way. The formats are recognised as follows.
#'
#' * A table with a row per alternative (pairblock, support.CEs, Stata's dcreate) has a column
#'   `alternative` or `alt`, a column `question`, `pair`, `task` or `choice_set`, and perhaps a
#'   column `block`.
#' * A table with a row per pair (pairblock, Ngene, spdesign, SurveyEngine) has columns such as
#'   `alt1.price`, `a1_price`, `price_1`, `price_A`, `left_price`, `car.time` or `time.car`.
#' * A Sawtooth table has the columns `Task` and `Concept`. The questions of its version 0 become
#'   holdout questions. Level 0 on both sides means "not shown": it becomes an overlap (the same
#'   level on both sides), and questionnaires leave that row out.
#' * A cbcTools table has the columns `profileID`, `qID` and `altID`. An idefix table has row names
#'   such as `set1.alt1`.
#' * The table of [level_pairs()] has cells such as `"(1,2)"`.
#' * A matrix of differences in effects coding (see [design_matrices]) holds only numbers from -2 to
#'   2, some of which are negative.
#'
#' You can pass objects from support.CEs, idefix, cbcTools and spdesign directly. In a matrix of
#' differences, 1 or 2 stands for the levels (1,2), -1 or -2 for (2,1), and 0 for an overlap, which
#' is shown at the first level. If an attribute has more than two levels, give `attributes`.
#'
#' Without `attributes`, the levels of a factor keep their order and numbers are sorted. Other
#' labels are put in the order in which they first appear, and `source$guessed_order` records that
#' this order is a guess. The value labels of Stata and SPSS become the levels, in the order of
#' their codes.
#'
#' Labels that differ only in letter case, spaces or Unicode form are one level, in their commonest
#' spelling, unless `attributes` has both. A text file has one decimal mark, and may have marks
#' between thousands. Any column that only one mark can read tells which it is. Failing that, 1.200
#' is a decimal in a file with commas and 1,200 in one with semicolons, and any other such number
#' needs `decimal`.
#'
#' Columns of 0 and 1 (or in effects coding) are read as the dummies of one attribute if their names
#' start alike and they are never 1 together, as with `seat_bench` and `seat_sofa`. One level of
#' that attribute has no column, and you can name it in `attributes`. Otherwise it is labelled with
#' the missing number (1 for `seat2` and `seat3`), or with `"other"` if there is no such number.
#'
#' Alternatives may be labelled with any numbers or letters. If there are three, the one that never
#' changes counts as the third, whatever its position. It is an opt-out if its cells are blank or 0.
#' Otherwise it is a status quo, which may have levels of its own. dcreate writes both kinds as
#' level 1 of every attribute, so with `model = TRUE` you are asked to say which it is in `codes`.
#'
#' Blocks are numbered from 1. The design also keeps their original names, so the answers may use
#' those names. Some tables, such as those of cbcTools, list each respondent's questions.
#' Respondents who saw the same pairs then share a block, the design records the order and sides
#' that each of them saw, and answers are matched by `id`.
#'
#' @section Stating the reading:
#' A *reading* says what each column of the table means. To state it yourself, give `columns` as a
#' list with any of the entries below. The message that names the attributes shows the whole reading
#' in this form, so you can copy it and change a part.
#'
#' | Entry | What it gives |
#' |---|---|
#' | `id`, `block`, `pair`, `question`, `alternative` | the name of that column |
#' | `attributes` | the only columns to take as attributes, in a table with a row per alternative |
#' | `first`, `second` | each side's columns, in a table with a row per pair |
#' | `codes` | the table's codes for the first, the second and any third alternative |
#' | `blank` | the label of the level that blank cells stand for |
#' | `decimal` | the decimal mark of a text file, `"."` or `","` |
#'
#' Names that you give in `attributes` or `first` become the names of the attributes, as in
#' `first = c(price = "left_price")`. Columns that are given the same name are the dummies of one
#' attribute, as in `c("fare", seat = "bench", seat = "sofa")`, and every other column is an
#' attribute of its own. The third of the `codes` may be named `neither`, `status_quo` or `ties`, as
#' in `codes = c(2, 3, neither = 1)`. `NA` in `first` or `second` says that the side lacks an
#' attribute, as in `first = c(toll = NA), second = "toll_2"`. That side then gets the value 0 if
#' the attribute's levels are numbers, and otherwise the level `"none"`.
#'
#' @param x The design; see Details.
#' @param block_sizes The number of pairs in each block, if `x` has no blocks. The pairs are taken
#'   in order, and a single size is repeated as often as needed. By default all pairs form one
#'   block.
#' @param attributes The attributes and their levels, as in [pair_design()]. Columns are matched by
#'   name, ignoring case, or else by position. Cells are read as labels or, failing that, as level
#'   numbers. The cells of Sawtooth, idefix and [level_pairs()] are read as level numbers.
#' @param model A [pair_model()] for the design to keep. `TRUE` keeps the model of the tool that
#'   made the design. That means its opt-out or status quo and, for Ngene, spdesign, idefix and
#'   cbcTools, also its coding, numeric attributes, constants and any priors that the input holds.
#'   [d_error()] then agrees with the tool's own D-error, except that Ngene leaves out constants by
#'   default, and cbcTools leaves out its opt-out and interactions. If the model cannot be kept,
#'   there is an error. Ngene's uniform priors become `draws`, and only the means of its random
#'   parameters are kept.
#' @param columns A list that says which column is which; see "Stating the reading" in
#'   [as_pair_design()].
#' @param encoding The encoding of a text file, such as `"CP1251"`. By default it is detected, and a
#'   message names it if it is not Unicode.
#' @return A `pair_design`. It has no restrictions and no record of a shuffle, unless `x` is already
#'   a `pair_design` and is returned unchanged. There is a warning if the design cannot estimate
#'   every effect.
#' @seealso [read_study()] for tables that also hold the answers, and [block_design()] to choose the
#'   blocks too.
#' @examples
#' as_pair_design(hadamard(8)[, 2:5], block_sizes = c(4, 4))
#'
#' pairs <- data.frame(
#'   alt1.size = c("S", "M", "L", "M", "L", "S"), alt1.brand = c("a", "a", "a", "b", "b", "b"),
#'   alt2.size = c("M", "L", "S", "S", "M", "L"), alt2.brand = c("b", "b", "a", "a", "a", "a")
#' )
#' design_efficiency(as_pair_design(pairs))
#' @export
as_pair_design <- function(x, block_sizes = NULL, attributes = NULL, model = NULL, columns = NULL,
                           encoding = NULL) {
  check_required("x")
  if (is.character(x) && length(x) == 1 &&
        tolower(tools::file_ext(check_string(x, "x"))) == "json") {
    x <- read_json_design(x)
  }
  if (inherits(x, "pair_design")) {
    return(restated(check_design(x, "x"), block_sizes, attributes, if (!is.logical(model)) model))
  }
  columns <- check_columns(columns, setdiff(column_roles(), "choice"))
  sheet <- without_codes(input_sheet(x, "x", "design", columns, encoding))
  if (is_study_header(sheet$header) && !is_cbctools(sheet$header)) {
    abort("design", sheet$source, " holds respondents and their answers. Use `read_study()`.")
  }
  if (!is.null(attributes)) attributes <- check_attributes(attributes)
  profiles <- sheet_format(sheet)$read(sheet, attributes)
  # A large table would otherwise stay in memory beside its profiles.
  rm(sheet)
  d <- imported_design(profiles, block_sizes, attributes, model)
  inform_of_question(d, 1, profiles$sheet$rows[profiles$first[1]])
  d
}

# One of our own designs in other blocks or under other names.
restated <- function(d, block_sizes, attributes, model) {
  if (is.null(block_sizes) && is.null(attributes)) {
    return(with_model(d, model))
  }
  table <- alternatives_table(d)
  if (!is.null(block_sizes)) table[c("block", "question")] <- NULL
  profiles <- made_profiles(
    frame_sheet(table, "design", "`x`"), list(attributes = names(d$attributes)), NULL
  )
  profiles$source <- d$source
  if (!is.null(block_sizes)) profiles$source[c("blocks", "orders")] <- NULL
  if (!is.null(attributes)) profiles$source$guessed_order <- NULL
  restated <- imported_design(
    profiles, block_sizes, attributes, model %||% if (is.null(attributes)) d$model
  )
  if (identical(restated$attributes, d$attributes)) restated["holdouts"] <- d["holdouts"]
  restated
}

#' @rdname write_design
#' @export
read_design <- function(file, block_sizes = NULL, attributes = NULL, model = NULL, columns = NULL,
                        encoding = NULL) {
  check_required("file")
  as_pair_design(check_string(file, "file"), block_sizes, attributes, model, columns, encoding)
}
