# The design that profiles stand for. `model` is TRUE to keep the other tool's.
imported_design <- function(profiles, block_sizes, attributes, model) {
  check_limit(length(profiles$first), "pairs")
  keeps_third <- isTRUE(model) && is.list(profiles$third)
  rows <- c(profiles$first, profiles$second, unlist(profiles$holdouts))
  sheet <- sheet_rows(profiles$sheet, rows)
  check_limit(length(sheet$columns), "attributes")
  n_pairs <- length(profiles$first)
  if (is.null(attributes)) {
    sheet <- without_constants(sheet)
    in_order <- c(
      rbind(seq_len(n_pairs), n_pairs + seq_len(n_pairs)), seq_along(rows)[-seq_len(2 * n_pairs)]
    )
    attributes <- found_attributes(sheet, in_order, if (keeps_third) profiles$third)
  }
  attributes <- check_attributes(attributes)
  columns <- matched_columns(sheet, attributes)
  levels <- unname(Map(level_numbers, columns, names(attributes), attributes, list(sheet)))
  part <- function(start, count) do.call(cbind, lapply(levels, `[`, start + seq_len(count)))
  pairs <- list(
    block_sizes = imported_block_sizes(profiles, block_sizes),
    first = part(0, n_pairs), second = part(n_pairs, n_pairs)
  )
  n_holdouts <- length(profiles$holdouts$first)
  holdouts <- if (n_holdouts > 0) {
    list(first = part(2 * n_pairs, n_holdouts), second = part(2 * n_pairs + n_holdouts, n_holdouts))
  }
  d <- new_pair_design(
    attributes, pairs, "imported", source = check_source(profiles$source, pairs$block_sizes),
    holdouts = holdouts
  )
  if (keeps_third) profiles$third <- third_labels(profiles$third, columns, attributes)
  d <- with_model(d, imported_model(d, profiles, model))
  if (!unwrap(rs_is_estimable(for_rust(d)))) warn("singular", score(d, design_model(d))$problem)
  d
}

imported_model <- function(d, profiles, model) {
  if (isTRUE(model)) {
    return(if (is.null(profiles$model)) third_model(profiles$third) else profiles$model(d))
  }
  if (!is.null(profiles$third) && !inherits(model, "pair_model")) {
    what <- if (is.list(profiles$third)) "a status quo" else "an opt-out"
    inform("third", "Set aside the third alternative, ", what, ". `model = TRUE` keeps it.")
  }
  if (!isFALSE(model)) model
}

# The status quo under the attributes' own names and labels.
third_labels <- function(third, columns, attributes) {
  label <- function(cell, column, labels) {
    is_number <- isTRUE(attr(column, "level_numbers")) || !isTRUE(cell %in% labels)
    if (is_number && isTRUE(cell %in% seq_along(labels))) labels[as.integer(cell)] else cell
  }
  stats::setNames(Map(label, third[names(columns)], columns, attributes), names(attributes))
}

without_constants <- function(sheet) {
  is_constant <- function(column) {
    if (is.factor(column)) nlevels(column) < 2 else length(unique(column)) < 2
  }
  set_aside(sheet, names(Filter(is_constant, sheet$columns)), "which never changes")
}

# `third` adds the levels that only a status quo has.
found_attributes <- function(sheet, in_order, third) {
  if (length(sheet$columns) == 0) abort("design", sheet$source, " has no attributes.")
  found <- Map(function(column, name) {
    labels <- found_levels(column[in_order], third[[name]])
    if (length(labels) > design_limits()$most[design_limits()$key == "levels"]) {
      abort(
        "limit", quoted(name), " has ", length(labels), " different values, which is more levels ",
        "than pairblock takes. If it is no attribute, list those that are in `columns =`. For ",
        "continuous attributes, fit the table with mlogit."
      )
    }
    if (!is.factor(column)) warn_of_strays(column, name)
    labels
  }, sheet$columns, names(sheet$columns))
  is_guessed <- !vapply(sheet$columns, is.factor, NA) & vapply(found, \(x) anyNA(as_numbers(x)), NA)
  if (any(is_guessed)) {
    firsts <- paste(names(found), "=", vapply(found, `[`, "", 1))[is_guessed]
    inform(
      "level_order", "Levels stand as they first appear, so the first are ",
      listed(shortened(firsts, 40)),
      ". That sets the signs of the effects; `attributes` gives another order."
    )
  }
  in_context("design", paste0("In ", sheet$source, ":"), check_attributes(found))
}

matched_columns <- function(sheet, attributes) {
  present <- names(sheet$columns)
  at <- match(names(attributes), present)
  # Spreadsheets change the case, read.csv() turns spaces into dots, and Sawtooth adds "Att 1 - ".
  loosely <- function(names) {
    gsub("^att[ .][0-9]+[ .-]+|[[:punct:] ]", "", tolower(names), useBytes = TRUE)
  }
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
  distinct <- unique(column)
  shown <- c(tapply(tabulate(match(column, distinct)), text_cells(distinct), sum))
  numbers <- as_numbers(names(shown))
  is_twin <- numbers %in% numbers[duplicated(numbers, incomparables = NA)]
  if (any(is_twin)) {
    warn(
      "stray_level", quoted(names(shown)[is_twin]), " in ", quoted(name), " are taken as ",
      "different levels. If they are one number, give `attributes`."
    )
  }
  if (any(shown == 1) && isTRUE(stats::median(shown[shown > 1]) >= 4)) {
    warn(
      "stray_level", quoted(names(shown)[shown == 1]), " occurs only once in ", quoted(name),
      ". If it is a slip, mend it; give `attributes` to have the labels checked."
    )
  }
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
