# The design that profiles stand for. `model` is TRUE to keep the other tool's. A finished study
# may be past the limits of a design.
imported_design <- function(profiles, block_sizes, attributes, model, is_study = FALSE) {
  check_limit(length(profiles$first), if (is_study) "answers" else "pairs")
  keeps_third <- all(isTRUE(model), is.list(profiles$third))
  if (isTRUE(model) && !is.null(profiles$doubt)) profiles$doubt()
  rows <- c(profiles$first, profiles$second, unlist(profiles$holdouts))
  sheet <- sheet_rows(profiles$sheet, rows)
  check_limit(length(sheet$columns), "attributes")
  n_pairs <- length(profiles$first)
  numbers <- if (is_study && is.null(attributes)) Filter(length, lapply(sheet$columns, continuous))
  # A continuous attribute's levels are its extremes.
  sheet$columns[names(numbers)] <- lapply(numbers, \(x) rep_len(range(x), length(x)))
  if (is.null(attributes)) {
    in_order <- c(
      rbind(seq_len(n_pairs), n_pairs + seq_len(n_pairs)), seq_along(rows)[-seq_len(2 * n_pairs)]
    )
    # A pair that many respondents saw is no slip in one cell.
    viewers <- if (is_study) {
      rep(tabulate(profiles$shown$block) / profiles$block_sizes, profiles$block_sizes)
    }
    attributes <- found_attributes(sheet, in_order, rep_len(viewers %||% 1, length(rows)))
    profiles$source$guessed_order <- guessed_orders(sheet$columns, attributes) %||%
      profiles$source$guessed_order
  }
  attributes <- check_attributes(attributes)
  columns <- matched_columns(sheet, attributes)
  levels <- unname(Map(level_numbers, columns, names(attributes), attributes, list(sheet)))
  levels[names(attributes) %in% names(numbers)] <- list(integer(length(rows)))
  part <- function(start, count) do.call(cbind, lapply(levels, `[`, start + seq_len(count)))
  pairs <- list(
    block_sizes = imported_block_sizes(profiles, block_sizes),
    first = part(0, n_pairs), second = part(n_pairs, n_pairs)
  )
  n_holdouts <- length(profiles$holdouts$first)
  holdouts <- if (n_holdouts > 0) {
    list(first = part(2 * n_pairs, n_holdouts), second = part(2 * n_pairs + n_holdouts, n_holdouts))
  }
  source <- check_source(profiles$source, pairs$block_sizes)
  if (keeps_third) profiles$third <- third_labels(profiles$third, columns, attributes)
  if (any(length(numbers) > 0, n_pairs > most_of("pairs"))) {
    return(with_record_model(new_record(attributes, pairs, numbers, source), profiles, model))
  }
  d <- new_pair_design(attributes, pairs, "imported", source = source, holdouts = holdouts)
  d <- with_model(d, imported_model(d, profiles, model))
  warn_if_singular(d)
  d
}

warn_if_singular <- function(d) {
  if (!has_many_items(d) && !unwrap(rs_is_estimable(for_rust(d)))) {
    warn("singular", score(d, design_model(d))$problem)
  }
}

# The numbers of a column that has more of them than an attribute has levels; else `NULL`.
continuous <- function(column) {
  if (!is.factor(column) && length(coded_values(column)$firsts) > most_of("levels")) {
    numbers <- if (is.numeric(column)) as.double(column) else as_numbers(text_cells(column))
    if (is_utility(numbers)) numbers
  }
}

with_record_model <- function(d, profiles, model) {
  d <- with_model(d, imported_model(d, profiles, model))
  continuous <- continuous_attributes(d)
  if (length(continuous) > 0) {
    inform("continuous", "Taking ", quoted(continuous), " as continuous, with a slope each.")
    d$model <- with_continuous(design_model(d), d)
  }
  d
}

imported_model <- function(d, profiles, model) {
  if (isTRUE(model)) {
    return(if (is.null(profiles$model)) third_model(profiles$third) else profiles$model(d))
  }
  if (!is.null(profiles$third) && !inherits(model, "pair_model")) {
    what <- third_answers[[if (is.list(profiles$third)) "status_quo" else profiles$third]][["noun"]]
    if (!is.null(profiles$doubt)) what <- "an opt-out or a status quo"
    inform("third", "Set aside the third alternative, ", what, ". `model = TRUE` keeps it.")
  }
  if (!isFALSE(model)) model
}

# The status quo under the attributes' own names and labels. A value that is none of them is a level
# of its own.
third_labels <- function(third, columns, attributes) {
  labels <- Map(third_label_of, third[names(columns)], columns, attributes)
  names(labels) <- names(attributes)
  own <- Filter(function(label) inherits(label, "AsIs"), labels)
  if (length(own) > 0) {
    inform(
      "third", listed(paste(names(own), "=", vapply(own, quoted, "")), 30), " occurs only in the ",
      "status quo. Unless the attribute is numeric, the status quo's constant takes up its worth."
    )
  }
  labels
}

third_label_of <- function(cell, column, labels) {
  if (is_blank_cell(cell) && !cell %in% labels) {
    cell <- if (anyNA(label_numbers(labels))) "none" else "0"
  }
  is_number <- holds_level_numbers(column, labels)
  at <- if (is_number) match(code_text(cell), seq_along(labels)) else label_places(cell, labels)
  # A level number must not pass for a label that it happens to match.
  if (is_number && cell %in% setdiff(labels, 0)) cell <- paste("level", cell)
  if (is.na(at)) I(cell) else labels[at]
}

found_attributes <- function(sheet, in_order, times) {
  found <- Map(function(column, name) {
    labels <- found_levels(column[in_order])
    if (length(labels) > most_of(if (length(sheet$columns) == 1) "items" else "levels")) {
      abort(
        "limit", quoted(name), " has ", length(labels), " different values, which is more levels ",
        "than pairblock takes. If it is no attribute, list those that are in `columns =`. ",
        "`read_study()` takes continuous attributes whose cells are all plain numbers."
      )
    }
    if (!is.factor(column)) check_strays(column, name, times)
    labels
  }, sheet$columns, names(sheet$columns))
  in_context("design", paste0("In ", sheet$source, ":"), check_attributes(found))
}

# The attributes whose levels stand in an order that nobody chose.
guessed_orders <- function(columns, found) {
  is_guessed <- !vapply(columns, is.factor, NA) & vapply(found, \(x) anyNA(as_numbers(x)), NA)
  if (any(is_guessed)) {
    firsts <- paste(names(found), "=", vapply(found, `[`, "", 1))[is_guessed]
    inform(
      "level_order", "Levels stand as they first appear, so the first are ",
      listed(shortened(firsts, 40)),
      ". That sets the signs of the effects; `attributes` gives another order."
    )
    names(found)[is_guessed]
  }
}

matched_columns <- function(sheet, attributes) {
  present <- names(sheet$columns)
  at <- match(names(attributes), present)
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
check_strays <- function(column, name, times) {
  found <- coded_values(column)
  shown <- c(tapply(group_sums(times, found$at), text_cells(found$distinct), sum))
  # One side of a table may have "4 km" where the other has 4.
  numbers <- as_numbers(gsub("^\\p{Sc} ?| ?[\\p{L}\\p{Sc}%]+$", "", names(shown), perl = TRUE))
  is_twin <- numbers %in% intersect(
    numbers[duplicated(numbers, incomparables = NA)], as_numbers(names(shown))
  )
  if (any(is_twin)) {
    abort(
      c("stray_level", "design"), quoted(names(shown)[is_twin]), " in ", quoted(name),
      " may be one ",
      "number. Write them alike, or list the levels in `attributes`."
    )
  }
  is_word <- is.na(numbers)
  if (sum(shown[is_word]) == 1 && sum(!is_word) >= 2 && all(shown[!is_word] > 1)) {
    abort(
      c("stray_level", "design"), quoted(names(shown)[is_word]), " occurs once among the numbers ",
      "of ", quoted(name), ". Mend it, or list the levels in `attributes`."
    )
  }
  if (any(shown == 1) && isTRUE(stats::median(shown[shown > 1]) >= 4)) {
    warn(
      "stray_level", quoted(names(shown)[shown == 1]), " occurs only once in ", quoted(name),
      ". If it is a slip, mend it; give `attributes` to have the labels checked."
    )
  }
}

label_places <- function(cells, labels) {
  places <- spelled_places(cells, labels)
  if (anyNA(places) && !anyNA(as_numbers(labels))) {
    # A spreadsheet may have written 2.5 as 2,50.
    places <- match(as_numbers(chartr(",", ".", cells)), as_numbers(labels))
  }
  places
}

# Cells that are all labels but for a slip must not be taken for level numbers.
holds_level_numbers <- function(column, labels) {
  cells <- text_cells(coded_values(column)$distinct)
  (anyNA(label_places(cells, labels)) || isTRUE(attr(column, "level_numbers"))) &&
    all(code_text(cells) %in% seq_along(labels))
}

level_numbers <- function(column, name, labels, sheet) {
  found <- coded_values(column)
  cells <- text_cells(found$distinct)
  is_numbered <- holds_level_numbers(
    structure(cells, level_numbers = attr(column, "level_numbers")), labels
  )
  numbers <- if (is_numbered) as.integer(code_text(cells)) else label_places(cells, labels)
  refuse_rows(sheet, if (anyNA(numbers)) is.na(numbers)[found$at], function(at) {
    paste0(quoted(name), " is ", quoted(cells[found$at[at]]), ", not one of ", quoted(labels))
  })
  numbers[found$at]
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
