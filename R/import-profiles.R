# Profiles are what every importer gives: a `sheet` whose columns are the attributes, the rows of
# the `first` and `second` alternative of each pair in it, and the `block_sizes` if it has any.
imported_design <- function(profiles, block_sizes, attributes, model) {
  sheet <- profiles$sheet
  check_limit(length(profiles$first), "pairs")
  check_limit(length(sheet$columns), "attributes")
  in_order <- as.vector(rbind(profiles$first, profiles$second))
  attributes <- if (is.null(attributes)) {
    typed_in <- Filter(Negate(is.factor), sheet$columns)
    Map(warn_of_strays, typed_in, names(typed_in))
    found <- lapply(sheet$columns, function(column) found_levels(column[in_order]))
    in_context("design", paste0("In ", sheet$source, ":"), check_attributes(found))
  } else {
    check_attributes(attributes)
  }
  columns <- matched_columns(sheet, attributes)
  levels <- do.call(
    cbind, unname(Map(level_numbers, columns, names(attributes), attributes, list(sheet)))
  )
  pairs <- list(
    block_sizes = imported_block_sizes(profiles, block_sizes),
    first = levels[profiles$first, , drop = FALSE],
    second = levels[profiles$second, , drop = FALSE]
  )
  d <- with_model(new_pair_design(attributes, pairs, "imported"), model)
  if (!unwrap(rs_is_estimable(for_rust(d)))) warn("singular", score(d, design_model(d))$problem)
  d
}

found_levels <- function(column) {
  if (is.factor(column)) {
    return(plain_cells(levels(column)))
  }
  labels <- setdiff(text_cells(column), c(NA, ""))
  numbers <- as_numbers(chartr(",", ".", labels))
  if (anyNA(numbers)) labels else labels[order(numbers)]
}

matched_columns <- function(sheet, attributes) {
  present <- names(sheet$columns)
  at <- match(names(attributes), present)
  # Spreadsheets change the case, and read.csv() turns spaces into dots.
  loosely <- function(names) gsub("[[:punct:] ]", "", tolower(names), useBytes = TRUE)
  if (anyNA(at)) at <- match(loosely(names(attributes)), loosely(present))
  if (all(is.na(at)) && length(at) == length(present)) {
    inform("columns", "Taking ", quoted(present), " as ", quoted(names(attributes)), ".")
    at <- seq_along(attributes)
  }
  if (anyNA(at) || anyDuplicated(at)) {
    abort(
      "design", "`attributes` names ", quoted(names(attributes)), ", but ", sheet$source, " has ",
      quoted(present), "."
    )
  }
  if (length(at) < length(present)) {
    inform("columns", "Left out ", quoted(present[-at]), ", which `attributes` does not name.")
  }
  sheet$columns[at]
}

# A slip in one cell would otherwise pass as a level of its own.
warn_of_strays <- function(column, name) {
  shown <- table(text_cells(column))
  if (any(shown == 1) && isTRUE(stats::median(shown[shown > 1]) >= 4)) {
    warn(
      "stray_level", quoted(names(shown)[shown == 1]), " occurs only once in ", quoted(name),
      ". If it is a slip, mend it; give `attributes` to have the labels checked."
    )
  }
}

# For sources that always give level numbers, which labels such as 3, 2, 1 must not be taken for.
as_level_numbers <- function(column) {
  structure(column, level_numbers = TRUE)
}

level_numbers <- function(column, name, labels, sheet) {
  cells <- text_cells(column)
  numbers <- match(cells, labels)
  if (anyNA(numbers) && !anyNA(as_numbers(labels))) {
    # A spreadsheet may have written 2.5 as 2,50.
    numbers <- match(as_numbers(chartr(",", ".", cells)), as_numbers(labels))
  }
  # Cells that are all labels but for a slip must not be taken for level numbers.
  may_be_numbers <- anyNA(numbers) || isTRUE(attr(column, "level_numbers"))
  if (may_be_numbers && all(cells %in% seq_along(labels))) numbers <- as.integer(cells)
  refuse_rows(sheet, is.na(numbers), function(at) {
    paste0(quoted(name), " is ", quoted(cells[at]), ", not one of ", quoted(labels))
  })
  numbers
}

imported_block_sizes <- function(profiles, block_sizes) {
  own <- profiles$block_sizes %||% length(profiles$first)
  if (is.null(block_sizes)) {
    return(own)
  }
  block_sizes <- check_cut(block_sizes, sum(own))
  if (length(own) > 1 && !identical(own, block_sizes)) {
    abort(
      "argument", profiles$sheet$source, " has blocks of ", listed(own), " already. Leave ",
      "`block_sizes` out, or use `block_design()` to choose new blocks."
    )
  }
  block_sizes
}
