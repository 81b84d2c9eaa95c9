# A sheet is a table from a data frame or a file, with what its error messages need: its `columns`,
# the number of each of its `rows` as the user sees it, its `source`, and the `kind` of error. It
# may have `row_names`, the value `labels` of its columns, and the `files` that its rows are from.

frame_sheet <- function(x, kind, source) {
  row_names <- if (is.matrix(x)) rownames(x) else attr(x, "row.names")
  n_rows <- if (is.matrix(x)) nrow(x) else length(row_names)
  columns <- if (is.matrix(x)) matrix_columns(x) else as.list(x)
  is_plain <- vapply(columns, function(column) is.atomic(column) && length(column) == n_rows, NA)
  if (!all(is_plain) || length(columns) == 0 || is.null(names(columns))) {
    abort(kind, source, " must have named columns with one value a row.")
  }
  names(columns) <- trimmed(as_utf8(names(columns)))
  labels <- Filter(length, lapply(columns, value_labels))
  columns <- lapply(columns, without_missing_codes)
  rows <- seq_len(n_rows)
  if (is.na(Position(Negate(anyNA), columns))) rows <- which(!Reduce(`&`, lapply(columns, is.na)))
  if (length(rows) < n_rows) columns <- lapply(columns, `[`, rows)
  sheet <- new_sheet(columns, rows, source, kind)
  c(sheet, list(
    row_names = if (is.character(row_names)) row_names[rows], is_matrix = is.matrix(x),
    labels = labels
  ))
}

matrix_columns <- function(x) {
  columns <- lapply(seq_len(ncol(x)), function(at) unname(x[, at]))
  if (ncol(x) > 0) names(columns) <- colnames(x) %||% default_names(ncol(x))
  columns
}

new_sheet <- function(columns, rows, source, kind, delimiter = NULL) {
  names <- names(columns)
  if (anyNA(names) || !all(validUTF8(names))) abort(kind, source, " has an unreadable column name.")
  # A survey may use a name twice, which matters only if that column is needed.
  if (anyDuplicated(names) && kind != "responses") {
    abort(kind, source, " has more than one column named ", quoted(names[duplicated(names)]), ".")
  }
  if (length(rows) == 0) abort(kind, source, " has no rows.")
  list(columns = columns, rows = rows, source = source, kind = kind, delimiter = delimiter)
}

sheet_rows <- function(sheet, kept) {
  if (identical(kept, seq_along(sheet$rows))) {
    return(sheet)
  }
  for (at in seq_along(sheet$columns)) {
    column <- sheet$columns[[at]]
    sheet$columns[[at]] <- structure(column[kept], level_numbers = attr(column, "level_numbers"))
  }
  sheet$rows <- sheet$rows[kept]
  sheet$files <- sheet$files[kept]
  sheet
}

# A number for each distinct combination of the columns' values, in the order of appearance.
row_ids <- function(columns) {
  first_come(row_keys(columns))
}

first_come <- function(keys) {
  coded_values(keys)$at
}

# `duplicated()`, or nothing if no key is.
repeats <- function(keys) {
  if (length(coded_values(keys)$firsts) < length(keys)) duplicated(keys)
}

# What `row_ids()` gives, but in no order and with gaps.
row_keys <- function(columns) {
  keys <- most <- 1L
  for (column in Filter(length, columns)) {
    ends <- if (is.integer(column) && !is.object(column)) quick_range(column)
    if (isTRUE(ends[1] > 0 & ends[2] <= length(column))) {
      own <- as.vector(column)
      size <- ends[2]
    } else {
      coded <- coded_values(column)
      own <- coded$at
      size <- length(coded$firsts)
    }
    # Integers are hashed much faster than doubles.
    if (as.double(most) * size >= 2^31) {
      keys <- as.double(first_come(keys))
      most <- max(keys)
    }
    keys <- if (identical(keys, 1L)) own else if (size == 1) keys else (keys - 1L) * size + own
    most <- most * size
  }
  keys
}

# For each item, how many of its group have come so far. `group` is from `row_ids()`.
turns <- function(group) {
  replace(group, order(group), sequence(tabulate(group)))
}

# The position of each named column whatever its case, or `NA`.
column_at <- function(sheet, names) {
  present <- tolower(names(sheet$columns))
  twice <- if (anyDuplicated(present)) intersect(names, present[duplicated(present)])
  if (length(twice) > 0) {
    abort(sheet$kind, sheet$source, " has more than one column named ", quoted(twice), ".")
  }
  match(names, present)
}

required_column <- function(sheet, name) {
  at <- column_at(sheet, name)
  if (is.na(at)) {
    abort(
      sheet$kind, sheet$source, " has no `", name, "` column. Its columns are ",
      quoted(names(sheet$columns), 12), "."
    )
  }
  sheet$columns[[at]]
}

# Stops at the first bad item. `rows` gives each item's row, and `problem` describes one item.
refuse_rows <- function(sheet, is_bad, problem, rows = seq_along(is_bad)) {
  if (any(as.logical(is_bad), na.rm = TRUE)) {
    bad <- which(as.logical(is_bad))
    first <- bad[which.min(rows[bad])]
    others <- length(unique(rows[bad])) - 1
    source <- sheet$files[rows[first]] %||% sheet$source
    abort(
      sheet$kind, "Row ", sheet$rows[rows[first]], " of ", source, ": ", problem(first), ".",
      if (others > 0) paste0(" The same kind of fault is in ", counted(others, "more row"), ".")
    )
  }
}

# Integers, unless `below` allows larger ones and there are some.
whole_numbers <- function(sheet, name, least = 1, below = 2^31) {
  column <- required_column(sheet, name)
  ends <- if (is.integer(column) && is.null(attributes(column))) quick_range(column)
  if (isTRUE(ends[1] >= least & ends[2] < below)) {
    return(column)
  }
  found <- coded_values(column)
  cells <- plain_cells(found$distinct)
  numbers <- if (is.numeric(cells)) cells else as_numbers(sub(",0{1,2}$", "", cells, perl = TRUE))
  is_whole <- is.finite(numbers) & numbers >= least & numbers < below
  if (!is.integer(numbers)) is_whole <- is_whole & numbers == round(numbers)
  refuse_rows(sheet, if (!all(is_whole)) !is_whole[found$at], function(at) {
    paste0("`", name, "` is ", described(cells[found$at[at]]), ", not a whole number from ", least)
  })
  (if (all(numbers < 2^31)) as.integer(numbers) else numbers)[found$at]
}

# Numbers with a decimal point or a decimal comma. `rows` gives each cell's row.
decimal_numbers <- function(sheet, cells, rows, what) {
  refuse <- function(is_bad, why) {
    refuse_rows(sheet, is_bad, rows = rows, function(at) paste(what, described(cells[at]), why))
  }
  numbers <- if (is.numeric(cells)) cells else as_numbers(chartr(",\u2212", ".-", cells))
  refuse(!is.finite(numbers) | abs(numbers) > 1e100, "is not a number")
  if (!is.numeric(cells)) {
    has_comma <- grepl(",", cells, fixed = TRUE)
    if (any(has_comma) && any(grepl(".", cells, fixed = TRUE))) {
      refuse(has_comma, "has a comma where others have a decimal point. Use one of the two")
    }
    may_be_thousands <- all(grepl("^[-+]?[1-9][0-9]{0,2},[0-9]{3}$", cells[has_comma]))
    if (may_be_thousands) {
      refuse(has_comma, "may hold a decimal comma or a thousands separator. Write it without")
    }
  }
  numbers
}

# The text of a sheet's column. That of a file is trimmed already.
column_text <- function(sheet, name) {
  column <- sheet$columns[[name]]
  if (is.null(sheet$delimiter) || is.numeric(column)) text_cells(column) else as.character(column)
}

# A file's column as numbers if nothing is lost by that, so that "007" stays text.
typed <- function(sheet, column) {
  if (is.null(sheet$delimiter) || is.numeric(column)) {
    return(if (is.character(column)) plain_cells(column) else column)
  }
  by_distinct(column, function(cells) {
    cells <- as.character(cells)
    # Our forms leave a cell empty where there is no answer, so there "NA" is one.
    cells[if (isTRUE(sheet$is_from_form)) cells %in% "" else is_blank_cell(cells)] <- NA
    pattern <- "^-?(0|[1-9][0-9]{0,14})(\\.[0-9]+)?([eE][-+]?[0-9]+)?$"
    are_numbers <- function(cells) all(grepl(pattern, cells, perl = TRUE) | is.na(cells))
    if (!are_numbers(utils::head(cells, 100)) || !are_numbers(cells)) {
      return(cells)
    }
    numbers <- utils::type.convert(cells, as.is = TRUE)
    is_lossless <- !anyDuplicated(numbers, incomparables = NA)
    if (is_lossless) numbers else cells
  })
}
