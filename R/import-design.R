#' Take in a design from elsewhere
#'
#' Makes a `pair_design` of a design that you already have, so that it can be scored, drawn, blocked
#' and fielded. A file, a data frame and a matrix are all read alike. Messages say what each column
#' was taken for and what was left out, and show the first question, which you should check against
#' the survey. If no reading fits, the input is refused. If two do, the refusal gives the `columns`
#' that choose each. The formats are told apart as follows.
#'
#' * A table with a row per alternative (pairblock, support.CEs, Stata's dcreate) is known by
#'   `alternative` or `alt`, with `question`, `pair`, `task` or `choice_set`, and perhaps `block`.
#' * A table with a row per pair (pairblock, Ngene, spdesign, SurveyEngine) is known by columns such
#'   as `alt1.price`, `a1_price`, `price_1`, `price_A`, `left_price`, `car.time` or `time.car`.
#' * Sawtooth is known by `Task` and `Concept`. Its version 0 gives holdout questions. Level 0 on
#'   both sides means "not shown": it becomes an overlap (the same level on both sides), and
#'   questionnaires leave that row out.
#' * cbcTools is known by `profileID`, `qID` and `altID`, and idefix by rows named like `set1.alt1`.
#' * The table of [level_pairs()] is known by cells such as `"(1,2)"`.
#' * A matrix of differences in effects coding (see [design_matrices]) is known by holding only
#'   numbers from -2 to 2, some of them negative.
#'
#' The objects of support.CEs, idefix, cbcTools and spdesign are taken as they are. In a matrix of
#' differences, 1 or 2 stands for levels (1,2), -1 or -2 for (2,1), and 0 for an overlap, which is
#' shown at the first level. For more levels give `attributes`.
#'
#' Without `attributes`, the levels of a factor keep their order, numbers are sorted, and other
#' labels stand in the order in which they first appear, which `source$guessed_order` records. The
#' value labels of Stata and SPSS are the levels, in the order of their codes.
#'
#' Columns of 0 and 1 (or in effects coding) that start alike and are never 1 together, such as
#' `seat_bench` and `seat_sofa`, are the dummies of one attribute. One level has no column, and
#' `attributes` can name it. Otherwise it gets the missing number (1 for `seat2` and `seat3`), or
#' else the label `"other"`.
#'
#' Alternatives may have any numbers or letters. If there are three, the one that never changes
#' counts as the third, wherever it stands. It is an opt-out if its cells are blank or 0, and
#' otherwise a status quo, which may have levels of its own. dcreate writes both kinds as level 1 of
#' every attribute, so `model = TRUE` then asks for `codes`.
#'
#' Blocks are numbered from 1, and the design keeps any other names that they had, so that answers
#' may use those. Where a table lists each respondent's questions, as cbcTools does, respondents who
#' saw the same pairs share a block, and the design records the order and sides that each saw.
#' Answers are then matched by `id`.
#'
#' @section Stating the reading:
#' `columns` is a list with any of these entries. The message that names the attributes gives the
#' whole reading in this form, so you can copy it and change a part.
#'
#' | Entry | What it gives |
#' |---|---|
#' | `id`, `block`, `pair`, `question`, `alternative` | the name of that column |
#' | `attributes` | the only columns to take as attributes, in a table with a row per alternative |
#' | `first`, `second` | each side's columns, in a table with a row per pair |
#' | `codes` | the table's codes for the first, the second and any third alternative |
#' | `blank` | the label of the level that blank cells stand for |
#'
#' Names in `attributes` or `first` name the attributes, as in `first = c(price = "left_price")`.
#' Columns that are given the same name are the dummies of one attribute, as in
#' `c("fare", seat = "bench", seat = "sofa")`, and each other column is an attribute of its own. The
#' third of the `codes` may be named `neither`, `status_quo` or `ties`, as in
#' `codes = c(2, 3, neither = 1)`. `NA` in `first` or `second` says that the side lacks an
#' attribute, as in `first = c(toll = NA), second = "toll_2"`. It then has 0, or else the level
#' `"none"`.
#'
#' @param x The design; see Details.
#' @param block_sizes The number of pairs in each block, taken in order, if `x` has no blocks. One
#'   size is repeated to fit. By default all pairs form one block.
#' @param attributes The attributes and their levels, as in [pair_design()]. Columns are matched by
#'   name whatever its case, or else by position. Cells hold labels or, failing that, level
#'   numbers; those of Sawtooth, idefix and [level_pairs()] are level numbers.
#' @param model A [pair_model()] for the design to keep. `TRUE` keeps the other tool's: its opt-out
#'   or status quo and, from Ngene, spdesign, idefix and cbcTools, its coding, numeric attributes
#'   and constants, and any priors that the input holds. [d_error()] then agrees with theirs, except
#'   that Ngene leaves constants out by default, and cbcTools its opt-out and interactions. A model
#'   that cannot be kept is refused. Ngene's uniform priors become `draws`, and its random
#'   parameters give their means.
#' @param columns A list that says which column is which; see "Stating the reading" in
#'   [as_pair_design()].
#' @param encoding The code page of a text file, such as `"CP1251"`. By default it is detected, and
#'   a message names any that is not Unicode.
#' @return A `pair_design`. It has no restrictions and no record of a shuffle, unless `x` is already
#'   a `pair_design` and is left as it is. If it cannot estimate every effect, there is a warning.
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
  sheet <- input_sheet(x, "x", "design", columns, encoding)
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
