#' Take in a design from elsewhere
#'
#' Makes a `pair_design` of a design that you already have, so that it can be scored, drawn, blocked
#' and fielded. Ties (the same level on both sides) are allowed. `x` may be:
#'
#' * A difference matrix with a row per pair. For two-level attributes its entries are 1 or 2 for
#'   levels (1,2), -1 or -2 for (2,1), and 0 for a tie. For more levels give `attributes`, and use
#'   effects coding. A tie does not say which level is shown, so it becomes the first.
#' * A long data frame with `alternative` (1 or 2), `pair` or `question`, perhaps `block`, and a
#'   column per attribute. Sawtooth's `version`, `task` and `concept` will do as well.
#' * A wide data frame with columns such as `alt1.price` and `alt2.price` (as from Ngene) or
#'   `price_1` and `price_2` (or A and B), or the result of [level_pairs()].
#' * A design from support.CEs, idefix or cbcTools with two alternatives. A no-choice alternative is
#'   left out. In a cbcTools design without blocks, each respondent is a block.
#' * A file name, for [read_design()].
#'
#' Without `attributes`, the levels of a factor keep their order, numbers are sorted, and other
#' labels stand in the order in which they first appear.
#'
#' @param x The design; see Details.
#' @param block_sizes The number of pairs in each block, taken in order, if `x` has no blocks. One
#'   size is repeated to fit. By default all pairs form one block.
#' @param attributes The attributes and their levels, as in [pair_design()]. Columns are matched by
#'   name whatever its case, or else by position. Cells hold labels or, failing that, level
#'   numbers; those of Sawtooth, idefix and [level_pairs()] are level numbers.
#' @param model A [pair_model()] for the design to keep.
#'
#' @return A `pair_design` with the pairs alone: no restrictions or record of a shuffle, unless `x`
#'   is one already and is left as it is. If it cannot estimate every effect, there is a warning.
#' @seealso [block_design()] to choose the blocks too.
#' @examples
#' as_pair_design(hadamard(8)[, 2:5], block_sizes = c(4, 4))
#'
#' pairs <- data.frame(
#'   alt1.size = c("S", "M", "L", "M", "L", "S"), alt1.brand = c("a", "a", "a", "b", "b", "b"),
#'   alt2.size = c("M", "L", "S", "S", "M", "L"), alt2.brand = c("b", "b", "a", "a", "a", "a")
#' )
#' design_efficiency(as_pair_design(pairs))
#' @export
as_pair_design <- function(x, block_sizes = NULL, attributes = NULL, model = NULL) {
  check_required("x")
  if (inherits(x, "pair_design")) {
    d <- check_design(x, "x")
    if (is.null(block_sizes) && is.null(attributes)) {
      return(with_model(d, model))
    }
    if (is.null(attributes)) model <- model %||% d$model
    x <- long_table(d)
    if (!is.null(block_sizes)) x[c("block", "question")] <- NULL
  }
  if (is.character(x) && length(x) == 1) {
    return(read_design(x, block_sizes, attributes, model))
  }
  imported_design(object_profiles(x, attributes), block_sizes, attributes, model)
}

object_profiles <- function(x, attributes) {
  x <- peer_table(x) %||% x
  if (is.data.frame(x)) {
    sheet <- frame_sheet(x, "design", "`x`")
    if (is_design_header(names(x)) || !all(vapply(x, is.numeric, NA))) {
      return(sheet_profiles(sheet))
    }
    x <- as.matrix(x)
  }
  if (!is.matrix(x) || !is.numeric(x) || length(x) == 0) {
    abort_argument("x", "a difference matrix, a data frame or another package's design", x)
  }
  difference_profiles(x, attributes)
}

#' @rdname write_design
#' @export
read_design <- function(file, block_sizes = NULL, attributes = NULL, model = NULL) {
  check_required("file")
  if (tolower(tools::file_ext(check_string(file, "file"))) == "json") {
    return(as_pair_design(read_json_design(file), block_sizes, attributes, model))
  }
  hint <- "`alternative`, or columns such as `alt1.price` and `alt2.price`"
  sheet <- read_sheet(file, "design", is_design_header, hint)
  names(sheet$columns) <- without_formula_guard(names(sheet$columns))
  sheet$columns <- lapply(sheet$columns, without_formula_guard)
  if (sheet$delimiter == ";") sheet$columns <- lapply(sheet$columns, with_decimal_points)
  imported_design(sheet_profiles(sheet), block_sizes, attributes, model)
}

# A spreadsheet that separates by semicolons writes 2.5 as 2,5.
with_decimal_points <- function(cells) {
  if (all(grepl("^-?[0-9]+(,[0-9]+)?$", unique(cells)))) chartr(",", ".", cells) else cells
}
