# A user's table as `new_profiles()`. Numeric attributes may lie between the design's levels.
table_profiles <- function(table, model, argument = "newdata") {
  names <- names(model$attributes)
  absent <- setdiff(names, names(table))
  if (length(absent) > 0) abort("argument", "`", argument, "` has no column ", quoted(absent), ".")
  cells <- unname(Map(profile_cells, table[names], names, list(model), argument))
  part <- function(name) do.call(cbind, lapply(cells, `[[`, name))
  check_nesting(part("levels"), model, paste0("`", argument, "`"))
  new_profiles(part("levels"), part("numbers"))
}

profile_cells <- function(column, name, model, argument) {
  if (!is.atomic(column) || is.matrix(column)) abort_argument(name, "a plain column", column)
  cells <- as_labels(column)
  levels <- match(cells, model$attributes[[name]])
  levels[is.na(levels) & cells %in% model$status_quo[[name]]] <- 0L
  numbers <- numeric(length(cells))
  if (name %in% names(model$numeric)) {
    numbers <- by_distinct(cells, \(cells) vapply(cells, in_same_unit, 0, name, model))
    is_free <- (is.na(levels) | is.numeric(column)) & is.finite(numbers) &
      !(levels %in% 1 & name %in% names(model$nested))
    seen <- range(model$numeric[[name]], numbers[levels %in% 0])
    if (any(numbers[is_free] < seen[1] | numbers[is_free] > seen[2])) {
      warn("extrapolation", quoted(name), " is outside the range that respondents saw.")
    }
    levels[is_free] <- 0L
  }
  if (anyNA(levels)) {
    abort(
      "argument", "In `", argument, "`, ", quoted(name), " is ",
      quoted(unique(cells[is.na(levels)])), ", not one of ", quoted(model$attributes[[name]]), "."
    )
  }
  list(levels = levels, numbers = numbers)
}
