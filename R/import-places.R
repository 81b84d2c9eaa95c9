# Which two of a table's alternatives are the designed ones, and what a third one is.

# The reading with its alternatives in their places. `standing` keeps their order in the table, and
# `codes` the labels by which a long table knows them.
with_places <- function(reading, sheet) {
  labels <- reading$alternatives
  if (length(labels) > 3) {
    abort(
      sheet$kind, sheet$source, " has ", length(labels), " alternatives: ", quoted(labels),
      ". pairblock takes two, and perhaps an opt-out or a fixed status quo."
    )
  }
  standing <- side_numbers(labels)
  if (anyNA(standing)) {
    positions <- matrix(match(reading$sources, names(sheet$columns)), ncol = length(labels))
    standing <- order(order(apply(positions, 2, min, Inf, na.rm = TRUE)))
  }
  third <- if (length(labels) == 3) fixed_alternative(reading, sheet)
  if (anyNA(third)) {
    return(with_moving_third(reading, sheet))
  }
  order <- c(setdiff(seq_along(labels), third), third)
  reading[c("alternatives", "standing")] <- list(labels[order], standing[order])
  for (part in c("rows", "sources")) reading[[part]] <- reading[[part]][, order, drop = FALSE]
  if (is.unsorted(order)) {
    reading$cells <- lapply(reading$cells, function(cells) cells[, order, drop = FALSE])
  }
  if (!reading$is_wide) reading$codes <- reading$alternatives
  reading
}

# The alternative that never changes: an empty one if there is a choice, or else the last.
fixed_alternative <- function(reading, sheet) {
  if (isTRUE(stated_third(sheet) != "status_quo") && isTRUE(reading$is_placed)) {
    return(3L)
  }
  sides <- if (isTRUE(reading$is_placed)) 3L else 3:1
  sides <- Filter(function(side) length(changing_variables(reading, side)) == 0, sides)
  is_empty <- function(side) all(vapply(reading$cells, \(cells) is_void(cells[1, side]), NA))
  c(Filter(is_empty, sides), sides, NA)[1]
}

# In a long study, a column that only the third alternative has, such as age times its constant, is
# no part of its profile.
changing_variables <- function(reading, side) {
  may_be_other <- !reading$is_wide && !reading$is_listed && !is.null(reading$choice)
  changes <- function(cells) {
    length(unique(code_text(unique(cells[, side])))) > 1 &&
      (!may_be_other || differs(cells[, -side, drop = FALSE]))
  }
  names(Filter(changes, reading$cells))
}

# A long table may show its fixed profile at another place in each question.
with_moving_third <- function(reading, sheet) {
  n_questions <- nrow(reading$rows)
  profiles <- matrix(row_ids(lapply(reading$cells, c)), n_questions)
  fixed <- Filter(function(id) all(rowSums(profiles == id) == 1), unique(profiles[1, ]))
  if (reading$is_wide || isTRUE(reading$is_placed) || length(fixed) != 1) {
    abort(
      sheet$kind, sheet$source, " has a third alternative that changes from question to question, ",
      "in ", quoted(changing_variables(reading, 3)), ". pairblock takes two, and perhaps an ",
      "opt-out or a fixed status quo. If those are no attributes, list the rest in `columns =`."
    )
  }
  order <- rbind(c(2, 3, 1), c(1, 3, 2), 1:3)[max.col(profiles == fixed, "first"), , drop = FALSE]
  placed <- function(cells) matrix(cells[cbind(c(row(order)), c(order))], n_questions)
  reading[c("rows", "cells")] <- list(placed(reading$rows), lapply(reading$cells, placed))
  c(reading, list(is_moving = TRUE))
}

stated_third <- function(sheet) {
  kind <- names(sheet$given$codes)[3]
  if (isTRUE(kind %in% names(third_answers))) kind
}

# The reading with the kind of its `third` alternative. An opt-out shows nothing, or is marked.
with_third <- function(reading, sheet) {
  if (length(reading$alternatives) < 3) {
    return(reading)
  }
  shows_nothing <- function(cells) {
    cell <- cells[1, 3]
    is_word <- is_third_word(cell) || tolower(cell) %in% c("-", ".", "n/a")
    attr(cells, "is_void") %||% (is_void(cell) || (is_word && !cell %in% cells[, 1:2]))
  }
  is_opt_out <- all(vapply(reading$profiles, shows_nothing, NA)) ||
    any(tolower(names(reading$left_out)) %in% c("neither", "no_choice"))
  is_tie <- third_kind(reading$alternatives[3]) %in% "ties"
  is_kind <- c(ties = is_tie, neither = is_opt_out, status_quo = TRUE)
  reading$third <- stated_third(sheet) %||% names(which.max(is_kind))
  # dcreate has no empty alternative, so its users write an opt-out as the first of every level.
  is_all_ones <- all(vapply(reading$cells, function(cells) code_text(cells[1, 3]) %in% "1", NA))
  if (is.null(stated_third(sheet)) && is_all_ones && "choice_set" %in% tolower(reading$keys)) {
    codes <- reading$alternatives
    offers <- lapply(c("neither", "status_quo"), function(kind) {
      list(codes = stats::setNames(codes, c("", "", kind)))
    })
    why <- paste0(
      "Alternative ", codes[3], " of ", sheet$source, " has level 1 of every attribute, which is ",
      "how dcreate writes both an opt-out and a status quo."
    )
    reading$doubt <- function() refuse_with_offers(sheet, why, offers)
  }
  reading
}
