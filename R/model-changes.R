# Changes from one profile to another, as regressors. Each has its `attribute`, `level` and `term`
# to name it by, its `gains` in utility, and the `slopes` of the attribute that measures it, in the
# profile that it leads to. Gains and slopes are matrices with a row for each change.

check_numeric_attribute <- function(name, argument, model) {
  if (is.null(name) || !check_string(name, argument) %in% names(model$numeric)) {
    abort_argument(argument, "an attribute that `numeric` gives a slope", name)
  }
  name <- check_string(name, argument)
  if (name %in% c(names(model$nested), lapply(model$nested, names))) {
    abort(
      "argument", quoted(name), " does not apply to every profile, or decides what else does, so ",
      "it is no common measure. Compare profiles with `predict()`."
    )
  }
  if (length(model$attributes) < 2 || all(slopes_at(first_levels(model), name, model) == 0)) {
    abort("argument", "The model needs a slope for ", quoted(name), ", and another attribute.")
  }
  name
}

# All attributes at their first levels, as far as nesting allows.
first_levels <- function(model) {
  new_profiles(profiles_varying(names(model$attributes)[1], 1L, model))
}

profile_rows <- function(profiles, rows) {
  lapply(profiles, function(part) part[rows, , drop = FALSE])
}

# The profiles with numeric attributes set to a number.
at_number <- function(profiles, names, number, model) {
  at <- match(names, names(model$attributes))
  profiles$levels[, at] <- 0L
  profiles$numbers[, at] <- number
  profiles
}

slopes_at <- function(profiles, name, model) {
  regressors(model, at_number(profiles, name, 1, model)) -
    regressors(model, at_number(profiles, name, 0, model))
}

# Whether utility is in proportion to `per`, as that of a health state is to its years.
is_proportional <- function(model, per) {
  widths <- lengths(model_terms(model)$columns)[seq_along(model$attributes)]
  length(model$interactions) > 0 && all(widths[names(model$attributes) != per] == 0) &&
    all(vapply(model$interactions, function(names) per %in% names, NA))
}

# From each attribute's first level to its others, or by one unit, with all else as in `base`. The
# third alternative comes last.
level_changes <- function(model, per, base = first_levels(model)) {
  steps <- lapply(setdiff(names(model$attributes), per), level_steps, model, per, base)
  if (!is.null(third_name(model)) && !has_ties(model) && !is_proportional(model, per)) {
    steps <- c(steps, list(third_step(model, per, base)))
  }
  of_steps <- function(join, part) do.call(join, lapply(steps, `[[`, part))
  c(
    sapply(c("attribute", "level", "term", "base"), of_steps, join = c, simplify = FALSE),
    sapply(c("gains", "slopes"), of_steps, join = rbind, simplify = FALSE)
  )
}

# The levels of an attribute that results speak of; of a numeric one, its extremes.
compared_levels <- function(name, model) {
  numbers <- seq_along(model$attributes[[name]])
  numbers <- numbers[numbers > name %in% names(model$nested)]
  values <- model$numeric[[name]][numbers]
  if (is.null(values)) numbers else numbers[c(which.min(values), which.max(values))]
}

# `base` with one attribute at each of the levels `numbers`.
varied <- function(base, name, numbers, model) {
  levels <- profiles_varying(name, numbers, model, base$levels)
  new_profiles(levels, base$numbers[rep(1, length(numbers)), , drop = FALSE])
}

level_steps <- function(name, model, per, base) {
  numbers <- compared_levels(name, model)
  profiles <- varied(base, name, numbers, model)
  # Where utility is in proportion, a change is told per unit, against the slope at its start.
  is_per_unit <- is_proportional(model, per)
  coded <- if (is_per_unit) slopes_at(profiles, per, model) else regressors(model, profiles)
  gains <- sweep(coded[-1, , drop = FALSE], 2, coded[1, ])
  values <- model$numeric[[name]]
  measured <- if (is_per_unit || !is.null(values)) rep(1, nrow(gains)) else -1
  slopes <- slopes_at(profile_rows(profiles, measured), per, model)
  if (!is.null(values)) {
    gains <- gains / diff(values[numbers])
    return(list(attribute = name, level = "per unit", term = name, gains = gains, slopes = slopes))
  }
  labels <- model$attributes[[name]][numbers]
  list(
    attribute = rep(name, nrow(gains)), level = labels[-1], term = paste0(name, "_", labels[-1]),
    gains = gains, slopes = slopes, base = paste(name, "=", labels[1])
  )
}

# An opt-out is measured against `base` with its numbers at zero, and a status quo against its
# double among the designed alternatives. So neither depends on the coding.
third_step <- function(model, per, base) {
  name <- third_name(model)
  if (is.null(model$status_quo)) {
    rival <- at_number(base, setdiff(names(model$numeric), names(model$nested)), 0, model)
    own <- 0
    against <- "against the starting profile, with numeric attributes at 0"
  } else {
    rival <- status_quo_profile(model)
    own <- regressors(model, rival)
    is_own <- rival$levels == 0 & !names(model$attributes) %in% names(model$numeric)
    rival$levels[is_own] <- 1L
    against <- "against the same profile as a new alternative"
  }
  gains <- own - regressors(model, rival)
  gains[, constant_name(model)] <- 1
  list(
    attribute = name, level = "constant", term = name, gains = gains,
    slopes = slopes_at(rival, per, model), base = paste0("and for ", name, " ", against)
  )
}

constant_name <- function(model) {
  names <- model_terms(model)$names
  names[length(names) - model$position]
}

# From `base` to each row of the table `to`, which need name only what changes.
whole_changes <- function(to, from, model, per) {
  base <- starting_profile(from, model)
  is_from_status_quo <- identical(from, "status_quo")
  profiles <- completed_profiles(
    to, "to", model, if (is_from_status_quo) model$status_quo else as.list(from)
  )
  is_unplaced <- colSums(profiles$levels == 0) > 0 &
    !names(model$attributes) %in% names(model$numeric)
  if (is_from_status_quo && any(is_unplaced)) {
    abort(
      "argument", "Only the status quo has its level of ",
      quoted(names(model$attributes)[is_unplaced]), ", so `to` must give one of the design's."
    )
  }
  start <- regressors(model, base)
  start[, constant_name(model)[is_from_status_quo]] <- 1
  count <- nrow(profiles$levels)
  is_per_unit <- is_proportional(model, per)
  slopes <- slopes_at(if (is_per_unit) profile_rows(base, rep(1, count)) else profiles, per, model)
  cells <- Map(paste, names(to), "=", lapply(to, as_labels))
  list(
    attribute = rep("profile", count), level = do.call(paste, c(unname(cells), sep = ", ")),
    gains = if (is_per_unit) {
      slopes_at(profiles, per, model)
    } else {
      sweep(regressors(model, profiles), 2, start)
    },
    slopes = slopes
  )
}

starting_profile <- function(from, model) {
  if (!identical(from, "status_quo")) {
    return(completed_profiles(from, "from", model))
  }
  if (is.null(model$status_quo)) {
    abort("argument", "`from` is the status quo, but the model has none.")
  }
  status_quo_profile(model)
}

# Attributes that `table` leaves out are as in `others`, or else at their first levels.
completed_profiles <- function(table, argument, model, others = list()) {
  is_table <- is.list(table) && length(unique(lengths(table))) == 1 && length(table[[1]]) > 0
  if (!is.null(table) && (!is_table || (argument == "from" && length(table[[1]]) > 1))) {
    wanted <- if (argument == "from") "a list with one profile's levels" else "a table of profiles"
    abort_argument(argument, wanted, table)
  }
  check_named(names(table) %||% if (!is.null(table)) "", model$attributes, argument)
  columns <- Map(`[`, model$attributes, first_levels(model)$levels)
  columns[names(others)] <- others
  columns[names(table)] <- table
  table_profiles(lapply(columns, rep, length.out = max(lengths(columns))), model, argument)
}

# Profiles with `name` at the levels `numbers`, and all else as in `base` where nesting allows.
profiles_varying <- function(name, numbers, model, base = rep(1L, length(model$attributes))) {
  levels <- stats::setNames(lapply(base, rep, length(numbers)), names(model$attributes))
  levels[[name]] <- numbers
  for (parent in names(model$nested[[name]])[any(numbers > 1)]) {
    applying <- match(model$nested[[name]][[1]], model$attributes[[parent]])
    levels[[parent]][!levels[[parent]] %in% applying] <- min(applying)
  }
  for (nested in setdiff(names(model$nested), name[any(numbers > 1)])) {
    parent <- names(model$nested[[nested]])
    applies <- model$attributes[[parent]][levels[[parent]]] %in% model$nested[[nested]][[1]]
    levels[[nested]] <- ifelse(applies, replace(levels[[nested]], levels[[nested]] == 1, 2L), 1L)
  }
  do.call(cbind, unname(levels))
}
