# The change in the regressors from an attribute's first level to each of its others.
level_steps <- function(name, fit, model) {
  labels <- model$attributes[[name]]
  numbers <- seq_along(labels)[seq_along(labels) > name %in% names(model$nested)]
  values <- model$numeric[[name]]
  if (!is.null(values)) {
    numbers <- numbers[c(which.min(values[numbers]), which.max(values[numbers]))]
  }
  coded <- regressors(model, new_profiles(profiles_varying(name, numbers, model)))
  gains <- matrix(0, length(numbers) - 1, length(fit$coefficients))
  gains[, seq_len(ncol(coded))] <- sweep(coded[-1, , drop = FALSE], 2, coded[1, ])
  if (!is.null(values)) {
    return(list(attribute = name, level = "per unit", gains = gains / diff(values[numbers])))
  }
  list(
    attribute = rep(name, nrow(gains)), level = labels[numbers[-1]], gains = gains,
    base = paste(name, "=", labels[numbers[1]])
  )
}

# Profiles with `name` at the levels `numbers`, and all else at the first level that nesting allows.
profiles_varying <- function(name, numbers, model) {
  levels <- lapply(model$attributes, function(labels) rep(1L, length(numbers)))
  levels[[name]] <- numbers
  for (parent in names(model$nested[[name]])) {
    levels[[parent]][] <- min(match(model$nested[[name]][[1]], model$attributes[[parent]]))
  }
  for (nested in setdiff(names(model$nested), name)) {
    parent <- names(model$nested[[nested]])
    applies <- model$attributes[[parent]][levels[[parent]]] %in% model$nested[[nested]][[1]]
    levels[[nested]] <- 1L + applies
  }
  do.call(cbind, unname(levels))
}
