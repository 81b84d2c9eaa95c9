# The priors of a bound model: `priors`, and for uncertain ones the covariance `sd` or the `draws`.
with_priors <- function(model, stated) {
  terms <- model_terms(model)
  if (!is.null(stated[["pilot"]])) stated <- matched_pilot(stated, model, terms$names)
  model$priors <- check_partworths(stated[["priors"]] %||% list(), model, "priors")
  if (!is.null(stated[["draws"]])) {
    model$draws <- check_draws(stated[["draws"]], terms$names)
    if (!is.null(stated[["priors"]]) && !isTRUE(all.equal(model$priors, colMeans(model$draws)))) {
      abort("argument", "`draws` are the whole prior. Leave `priors` out.")
    }
    model$priors <- colMeans(model$draws)
  } else if (!is.null(stated[["sd"]])) {
    model["sd"] <- list(check_covariance(stated[["sd"]], model, terms))
  }
  model["taste_sd"] <- list(check_covariance(stated[["taste_sd"]], model, terms, "taste_sd"))
  if (is_uncertain(model) || !is.null(model$taste_sd)) {
    unwrap(rs_check_priors(model_for_rust(model)))
  }
  model
}

is_zero <- function(values) {
  values <- unlist(values)
  length(values) == 0 || (is.numeric(values) && all(values %in% 0))
}

is_uncertain <- function(model) {
  !is_zero(model[["sd"]]) || !is.null(model[["draws"]])
}

has_priors <- function(model) {
  is_uncertain(model) || !is_zero(model[["priors"]])
}

# A matrix with a column for each coefficient, matched by name if its columns have names.
check_by_coefficient <- function(values, names, argument) {
  if (is.data.frame(values)) values <- as.matrix(values)
  if (!is.matrix(values) || !is_utility(values) || ncol(values) != length(names) ||
        nrow(values) == 0) {
    wanted <- paste("a matrix of numbers with a column for each of", quoted(names))
    abort_argument(
      argument, wanted, if (is.matrix(values)) paste(dim(values), collapse = " by ") else values
    )
  }
  positions <- stats::setNames(seq_along(names), colnames(values))
  order <- check_coefficients(positions, names, argument)
  list(
    order = order,
    matrix = matrix(as.double(values[, order]), nrow(values), dimnames = list(NULL, names))
  )
}

check_draws <- function(draws, names) {
  check_limit(NROW(draws), "draws")
  check_by_coefficient(draws, names, "draws")$matrix
}

# `NULL` if nothing is uncertain.
check_covariance <- function(sd, model, terms, argument = "sd") {
  names <- terms$names
  if (is_zero(sd)) {
    return(NULL)
  }
  check_limit(length(names), "uncertain_parameters")
  if (is.matrix(sd)) {
    found <- check_by_coefficient(sd, names, argument)
    if (nrow(sd) != ncol(sd)) abort_argument(argument, "a square covariance matrix", nrow(sd))
    covariance <- found$matrix[found$order, , drop = FALSE]
  } else if (is.list(sd)) {
    refuse_many_items(model, paste0("A list given as `", argument, "`"))
    convert <- function(values, name) {
      term_covariance(check_deviations(values, argument), name, model, terms, argument)
    }
    parts <- by_term(sd, terms, argument, convert, function(size) matrix(0, size, size))
    covariance <- matrix(0, length(names), length(names))
    at <- in_groups(seq_along(names), lengths(terms$columns))
    for (term in seq_along(at)) covariance[at[[term]], at[[term]]] <- parts[[term]]
  } else {
    check_deviations(sd, argument)
    if (length(sd) == 1 && is.null(names(sd))) sd <- rep(sd, length(names))
    covariance <- diag(check_coefficients(sd, names, argument)^2, length(names))
  }
  # The square of a tiny deviation is zero.
  if (!isTRUE(all(covariance == 0))) structure(covariance, dimnames = list(names, names))
}

check_deviations <- function(sd, argument) {
  if (!is_utility(sd) || any(sd < 0)) abort_argument(argument, "numbers of at least 0", sd)
  sd
}

# The levels' utilities vary independently, and the coefficients are linear in them.
term_covariance <- function(sd, name, model, terms, argument) {
  contrast <- terms$contrasts[[name]]
  if (is.null(contrast) || is_slope(contrast)) {
    sd <- check_coefficients(sd, terms$columns[[name]], paste0(argument, "$", name))
    return(diag(sd^2, length(sd)))
  }
  rows <- stated_levels(sd, name, model, argument)
  sd <- in_level_order(sd, name, model$attributes[[name]][rows])
  map <- qr.solve(cbind(1, contrast[rows, , drop = FALSE]), diag(sd, length(sd)))
  # A level that does not vary must give a variance of exactly 0.
  tcrossprod(zapsmall(map, 13)[-1, , drop = FALSE])
}
