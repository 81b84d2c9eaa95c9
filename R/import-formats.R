# The one road from any input to profiles: a sheet, the one format that fits it, and its reader.

# Each format with the `evidence` that it needs. `header` looks at the names alone, and so can find
# the header row of a file; `cells` looks further.
design_formats <- function() {
  wide <- function(way, evidence) {
    list(
      name = "a table with a row for each pair", evidence = evidence,
      header = function(names) way %in% wide_ways(names),
      read = function(sheet, ...) wide_profiles(sheet, way)
    )
  }
  list(
    idefix = list(
      name = "an idefix design", evidence = "rows named like `set1.alt1`",
      cells = function(sheet) !is.null(idefix_row_names(sheet)),
      read = \(sheet, ...) idefix_profiles(sheet)
    ),
    cbctools = list(
      name = "a cbcTools design", evidence = "`profileID`, `qID` and `altID`",
      header = is_cbctools, read = function(sheet, ...) cbctools_profiles(sheet)
    ),
    sawtooth = list(
      name = "a Sawtooth design, in level numbers", evidence = "`Task` and `Concept`",
      header = is_sawtooth, read = function(sheet, ...) sawtooth_profiles(sheet)
    ),
    long = list(
      name = "a table with a row for each alternative",
      evidence = "`alternative` with `question` or `pair`",
      header = function(names) has_long_keys(names) && !is_sawtooth(names) && !is_cbctools(names),
      read = function(sheet, ...) long_profiles(sheet)
    ),
    numbered = wide("numbered", "columns like `alt1.price` and `alt2.price`"),
    named = wide("named", "columns like `car.time` and `bus.time`"),
    suffixed = wide("suffixed", "columns like `price_1` and `price_2`"),
    level_pairs = list(
      name = "a table of level pairs", evidence = "cells like \"(1,2)\"",
      cells = has_level_pairs, read = function(sheet, ...) level_pair_profiles(sheet)
    ),
    differences = list(
      name = "a matrix of differences in effects coding", evidence = "differences from -2 to 2",
      cells = has_differences, read = difference_profiles
    )
  )
}

is_design_header <- function(names) {
  has_header <- function(format) !is.null(format$header) && format$header(names)
  any(vapply(design_formats(), has_header, NA)) ||
    all(c("pair", "question") %in% names(key_positions(names)))
}

# `kind` is that of the errors. A file's cells lose the guards that spreadsheets need.
input_sheet <- function(x, name, kind, columns, encoding, is_header = is_design_header) {
  if (length(columns) > 0) is_header <- function(names) all(unlist(columns) %in% names)
  sheet <- object_sheet(x, kind) %||% as_sheet(x, kind, name, is_header, encoding)
  if (!is.null(sheet$delimiter)) {
    names(sheet$columns) <- without_formula_guard(names(sheet$columns))
    for (at in seq_along(sheet$columns)) {
      sheet$columns[[at]] <- by_distinct(sheet$columns[[at]], function(cells) {
        cells <- without_formula_guard(cells)
        if (sheet$delimiter == ";") with_decimal_points(cells) else cells
      })
    }
  }
  with_named_columns(sheet, columns)
}

# A spreadsheet that separates by semicolons writes 2.5 as 2,5.
with_decimal_points <- function(cells) {
  if (all(grepl("^-?[0-9]+(,[0-9]+)?$", cells))) chartr(",", ".", cells) else cells
}

sheet_format <- function(sheet, formats = design_formats()) {
  fits <- function(format) (format$cells %||% \(sheet) format$header(names(sheet$columns)))(sheet)
  found <- names(Filter(fits, formats))
  # Cells that can be nothing else outweigh names such as Time1 and Time2, or A1 and A2.
  decisive <- c(
    "idefix", "level_pairs",
    if (isTRUE(sheet$is_matrix) || identical(names(sheet$columns), default_names(2))) "differences"
  )
  if (any(decisive %in% found)) found <- intersect(decisive, found)[1]
  if (length(found) > 1) found <- setdiff(found, "differences")
  if (length(found) != 1) {
    evidence <- vapply(if (length(found) == 0) formats else formats[found], `[[`, "", "evidence")
    abort(
      if (is.null(sheet$delimiter) || length(found) > 0) "design" else "file", sheet$source,
      if (length(found) == 0) " has none of these: " else " can be read in two ways, by ",
      paste(evidence, collapse = "; "), ". Its columns are ", quoted(names(sheet$columns), 12),
      ". Say which is which in `columns =`."
    )
  }
  inform("format", "Reading ", sheet$source, " as ", formats[[found]]$name, ".")
  formats[[found]]
}
