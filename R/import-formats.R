# The one road from any input to profiles: a sheet, the one format that fits it, and its reader.

# Each format with the `evidence` that it needs. `header` looks at the names alone, and so can find
# the header row of a file; `cells` looks further.
design_formats <- function() {
  list(
    idefix = list(
      name = "an idefix design", evidence = "rows named like `set1.alt1`",
      cells = function(sheet) !is.null(idefix_row_names(sheet)),
      read = idefix_profiles
    ),
    cbctools = list(
      name = "a cbcTools design", evidence = "`profileID`, `qID` and `altID`",
      header = is_cbctools, read = cbctools_profiles
    ),
    sawtooth = list(
      name = "a Sawtooth design, in level numbers", evidence = "`Task` and `Concept`",
      header = is_sawtooth, read = sawtooth_profiles
    ),
    long = list(
      name = layout_name(FALSE), evidence = "`alternative` with `question` or `pair`",
      header = function(names) has_long_keys(names) && !is_sawtooth(names) && !is_cbctools(names),
      read = function(sheet, known) decoded_profiles(sheet, reported_reading(sheet, FALSE, known))
    ),
    wide = list(
      name = layout_name(TRUE), evidence = "columns like `alt1.price`, `car.time` or `price_1`",
      header = function(names) length(wide_ways(names)) > 0, read = wide_profiles
    ),
    level_pairs = list(
      name = "a table of level pairs", evidence = "cells like \"(1,2)\"",
      cells = has_level_pairs, read = level_pair_profiles
    ),
    differences = list(
      name = "a matrix of differences in effects coding", evidence = "differences from -2 to 2",
      cells = has_differences, read = difference_profiles
    )
  )
}

layout_name <- function(is_wide) {
  paste("a table with a row for each", if (is_wide) "pair" else "alternative")
}

is_design_header <- function(names) {
  has_header <- function(format) !is.null(format$header) && format$header(names)
  any(vapply(design_formats(), has_header, NA)) ||
    all(c("pair", "question") %in% names(key_positions(names)))
}

# `kind` is that of the errors. A file's cells lose the guards that spreadsheets need.
input_sheet <- function(x, name, kind, columns, encoding, is_header = is_design_header) {
  named <- named_columns(columns)
  if (length(named) > 0) is_header <- function(names) all(named %in% names)
  text <- list(encoding = encoding, decimal = columns$decimal, keeps_codes = TRUE)
  sheet <- object_sheet(x, kind) %||% as_sheet(x, kind, name, is_header, text)
  if (!is.null(sheet$delimiter)) {
    names(sheet$columns) <- without_formula_guard(names(sheet$columns))
    sheet <- sheet_without_guards(sheet)
  }
  with_named_columns(without_totals(sheet), columns)
}

# A last row that holds the sums of the columns above it.
without_totals <- function(sheet) {
  last <- length(sheet$rows)
  cells <- vapply(sheet$columns, function(column) code_text(column[last]), "")
  is_sum <- function(column) {
    numbers <- as_numbers(code_text(column))
    isTRUE(all.equal(numbers[last], sum(numbers[-last], na.rm = TRUE))) && last > 4
  }
  is_called <- grepl("^(grand )?(totals?|sum):?$", tolower(cells))
  is_number <- is_number_text(cells)
  is_total <- any(is_number) && !all(is_number) && all(is_called | is_number | is.na(cells)) &&
    mean(vapply(sheet$columns[is_number], is_sum, NA)) > 0.5
  if (!is_total) {
    return(sheet)
  }
  inform("totals", "Left out row ", sheet$rows[last], ", which holds totals.")
  replace(sheet_rows(sheet, -last), "row_names", list(sheet$row_names[-last]))
}

sheet_format <- function(sheet) {
  formats <- design_formats()
  fits <- function(format) (format$cells %||% \(sheet) format$header(sheet$header))(sheet)
  found <- if (is.null(sheet$given$first)) names(Filter(fits, formats)) else "wide"
  # Cells that can be nothing else outweigh names such as Time1 and Time2, or A1 and A2.
  has_plain_names <- identical(sheet$header, default_names(length(sheet$header))) ||
    all(is_weak_way(wide_ways(sheet$header)))
  decisive <- c(
    "idefix", "level_pairs", if (isTRUE(sheet$is_matrix) || has_plain_names) "differences"
  )
  if (any(decisive %in% found)) found <- intersect(decisive, found)[1]
  if (length(found) > 1) found <- setdiff(found, "differences")
  if (length(found) != 1) {
    evidence <- vapply(if (length(found) == 0) formats else formats[found], `[[`, "", "evidence")
    abort(
      if (is.null(sheet$delimiter) || length(found) > 0) "design" else "file", sheet$source,
      if (length(found) == 0) " has none of these: " else " can be read in two ways, by ",
      paste(evidence, collapse = "; "), ". Its columns are ", quoted(names(sheet$columns), 12),
      ". Say which is which in `columns =`: the `question` and the `alternative`, or the `first` ",
      "and `second` of a row for each pair."
    )
  }
  inform("format", "Reading ", sheet$source, " as ", formats[[found]]$name, ".")
  formats[[found]]
}
