# A reading says what every column and every alternative of a table was taken for. Profiles and
# answers are both decoded from it, so they cannot disagree. Its layout is
#
# * `alternatives`: the table's labels for them;
# * `rows`: the row of each question (down) and alternative (across);
# * `sources`: the column of each variable (down) and alternative (across), and the one of the
#   `attributes` that each variable is, or is a dummy of.
#
# In a finished reading the alternatives stand in their places: first, second and any `third`. Each
# column is then one of the `keys`, the `choice`, the `sources`, the `others` that stay with the
# answers, or is `left_out` for a reason. A study has the place `chosen` in each question, and
# says where the third was `offered` if that was not always.

# `known` holds the levels that the user gave, if any.
table_reading <- function(sheet, is_wide, known = NULL, choice = NULL) {
  keys <- key_names(sheet, !is.null(choice))
  if (is_wide) keys <- keys[names(keys) != "alternative"]
  numbers <- row_numbers(sheet, keys)
  reading <- c(
    (if (is_wide) wide_layout else long_layout)(sheet, keys, choice, numbers),
    list(keys = keys, choice = choice, numbers = numbers, left_out = character())
  )
  reading$is_listed <- !is.null(reading$attributes)
  reading$attributes <- reading$attributes %||% own_names(rownames(reading$sources), sheet)
  reading$cells <- variable_cells(sheet, reading)
  if (!reading$is_listed) reading <- without_extras(reading, sheet)
  if (!is.null(choice)) reading <- without_unasked(reading, sheet)
  reading <- with_places(reading, sheet)
  refuse_absent(sheet, reading$rows, reading$alternatives, may_lack = seq_len(3) == 3)
  reading <- without_idle(reading, sheet, known)
  reading <- with_third(with_profiles(reading, sheet, known), sheet)
  if (!is.null(choice)) {
    decode <- if (is.null(sheet$given$rating)) with_answers else with_ratings
    reading <- with_offers(decode(reading, sheet), sheet)
  }
  if (is.null(reading$third) && (3 %in% reading$chosen || length(sheet$given$codes) == 3)) {
    is_tie <- (stated_third(sheet) %||% reading$said_third %||% NA) %in% "ties"
    reading$third <- if (is_tie) "ties" else "neither"
  }
  with_other_columns(reading, sheet)
}

# A column must not keep the name of a role that the user gave to another.
own_names <- function(names, sheet) {
  is_taken <- tolower(names) %in% intersect(names(sheet$given), column_roles())
  replace(names, is_taken, paste0("their_", names[is_taken]))
}

# For each variable, its text in each question (down) and alternative (across).
variable_cells <- function(sheet, reading) {
  cells <- lapply(seq_len(nrow(reading$sources)), function(variable) {
    # One variable at a time, or a large table would be held twice.
    used <- unique(stats::na.omit(reading$sources[variable, ]))
    text <- lapply(stats::setNames(nm = used), column_text, sheet = sheet)
    sides <- lapply(seq_along(reading$alternatives), function(side) {
      column <- text[[reading$sources[variable, side]]] %||% NA_character_
      column[reading$rows[, side]]
    })
    cells <- do.call(cbind, sides)
    if (!all(nzchar(cells))) cells[!nzchar(cells)] <- NA
    if (reading$is_listed) cells <- with_lacking_side(cells, is.na(reading$sources[variable, 1:2]))
    # An alternative that only some questions offer is the same in all.
    for (side in which(is.na(colSums(reading$rows)))) {
      is_absent <- is.na(reading$rows[, side])
      cells[is_absent, side] <- cells[which.min(is_absent), side]
    }
    cells
  })
  stats::setNames(cells, rownames(reading$sources))
}

# A side that lacks an attribute has 0 of a number, and otherwise a level of its own.
with_lacking_side <- function(cells, is_lacking) {
  if (any(is_lacking)) {
    shown <- stats::na.omit(unique(cells[, which(!is_lacking)]))
    cells[, which(is_lacking)] <- if (anyNA(label_numbers(shown))) "none" else same_unit_zero(shown)
  }
  cells
}

same_unit_zero <- function(labels) {
  if (anyNA(as_numbers(labels))) sub("[0-9.]+", "0", labels[1]) else "0"
}

# With a reason the variables' columns are left out; without, they may stay with the answers.
without_variables <- function(reading, is_dropped, why = NULL) {
  names <- unique(stats::na.omit(c(reading$sources[is_dropped, ])))
  if (!is.null(why)) reading$left_out[names] <- why
  reading$sources <- reading$sources[!is_dropped, , drop = FALSE]
  reading$attributes <- reading$attributes[!is_dropped]
  reading$cells <- reading$cells[!is_dropped]
  reading
}

without_extras <- function(reading, sheet) {
  if (!reading$is_wide) {
    if (!is.null(reading$choice)) {
      reading <- without_variables(reading, !vapply(reading$cells, differs, NA))
      marks <- chosen_marks(sheet, reading$choice)[reading$rows]
      is_answer <- vapply(reading$cells, repeats_the_answer, NA, marks)
      reading <- without_variables(reading, is_answer, "the answer in another form")
    }
    counts_rows <- function(column) {
      length(column) > 8 && all(diff(as_numbers(code_text(utils::head(column, 100)))) %in% 1)
    }
    is_counter <- vapply(sheet$columns[names(reading$cells)], counts_rows, NA)
    reading <- without_variables(reading, is_counter, "counting the rows")
  }
  names <- tolower(names(reading$cells))
  # Side by side, ratings may as well be a product's stars.
  is_extra <- grepl(extra_names, names) & !(reading$is_wide & names %in% c("rating", "prob"))
  is_answered <- !is.null(reading$choice) || isTRUE(sheet$has_extras)
  without_variables(reading, is_extra & is_answered, "a tool's key or another answer")
}

# A rank, say, has one value for all that were chosen and for no other. In a few questions an
# attribute may do so by chance.
repeats_the_answer <- function(cells, marks) {
  chosen <- which(as.logical(marks))
  length(chosen) >= 20 && length(unique(cells[utils::head(chosen, 100)])) == 1 &&
    length(unique(cells[chosen])) == 1 && !cells[chosen[1]] %in% cells[marks %in% FALSE]
}

# A question that a respondent never reached has neither profiles nor an answer.
without_unasked <- function(reading, sheet) {
  rows <- reading$rows
  is_blank <- !is.na(rows)
  for (cells in reading$cells) if (any(is_blank)) is_blank <- is_blank & is_blank_cell(cells)
  is_unasked <- rowSums(is_blank) > 1
  for (column in sheet$columns[reading$choice]) {
    answers <- matrix(code_text(column)[rows[is_unasked, ]], ncol = ncol(rows))
    is_unasked[is_unasked] <- rowSums(answers != "0", na.rm = TRUE) == 0
  }
  if (any(is_unasked) && !all(is_unasked)) {
    reading$rows <- rows[!is_unasked, , drop = FALSE]
    reading$cells <- lapply(reading$cells, function(cells) cells[!is_unasked, , drop = FALSE])
    reading$unasked <- rows[is_unasked, 1]
  }
  reading
}

# Variables that do not tell the two designed alternatives apart, such as a third one's constant.
without_idle <- function(reading, sheet, known) {
  is_lone <- (is.na(reading$sources[, 1]) | is.na(reading$sources[, 2])) & !reading$is_listed
  is_idle <- vapply(reading$cells, is_fixed, NA, sides = 1:2)
  if (any(is_lone & !is_idle)) refuse_uneven_sides(sheet, c(reading$sources))
  # One value beside blanks may be a feature and its lack.
  has_gaps <- vapply(
    reading$cells, \(cells) anyNA(cells) && anyNA(cells[, 1:2]) && !all(is.na(cells[, 1:2])), NA
  )
  has_levels <- vapply(sheet$columns[reading$sources[, 1]], nlevels, 0L) > 1 &
    vapply(reading$cells, is_fixed, NA)
  is_known <- loosely(reading$attributes) %in% loosely(names(known)) |
    length(known) == length(is_idle)
  is_idle <- is_lone | (is_idle & !has_gaps & !has_levels & !is_known)
  reading <- without_variables(reading, is_idle, "the same throughout")
  if (!reading$is_wide && !reading$is_listed && !is.null(reading$choice)) {
    is_common <- !vapply(reading$cells, differs, NA, sides = 1:2)
    reading <- without_variables(reading, is_common)
  }
  if (length(reading$cells) == 0) abort("design", sheet$source, " has no attributes.")
  reading
}

# Whether some `sides` of the cells have one value, beside any blanks. The first rows mostly tell.
is_fixed <- function(cells, sides = seq_len(ncol(cells))) {
  has_one <- function(rows) length(setdiff(cells[rows, sides], NA)) < 2
  has_one(seq_len(min(nrow(cells), 100))) && has_one(TRUE)
}

with_other_columns <- function(reading, sheet) {
  taken <- c(
    reading$keys, reading$choice, stated_extras(sheet), reading$sources, names(reading$left_out)
  )
  rest <- setdiff(names(sheet$columns), taken)
  # An answer has no room for what differs between its alternatives.
  is_lost <- vapply(sheet$columns[rest], function(column) {
    !reading$is_wide && differs(matrix(plain_cells(column)[reading$rows[, 1:2]], ncol = 2))
  }, NA)
  is_lost <- is_lost | (reading$is_listed && is.null(reading$choice))
  reading$left_out[rest[is_lost]] <- "not in `columns`"
  reading$others <- rest[!is_lost]
  reading
}
