# The AIC and BIC, which must count the same things in every fit that they compare.

#' @importFrom stats AIC
#' @export
AIC.pair_fit <- function(object, ..., k = 2) {
  on_one_footing(NextMethod(), list(object, ...), function(fit) k)
}

#' @importFrom stats BIC
#' @export
BIC.pair_fit <- function(object, ...) {
  on_one_footing(NextMethod(), list(object, ...), function(fit) log(fit$n_answers))
}

# R's `table` of a criterion, whose `penalty` for a parameter is a function of the fit.
on_one_footing <- function(table, fits, penalty) {
  if (length(fits) == 1 || !all(vapply(fits, inherits, NA, "pair_fit"))) {
    return(table)
  }
  fits <- lapply(fits, check_fit)
  if (length(unique(lapply(fits, likelihood_kind))) > 1 && any(vapply(fits, is_rating_fit, NA))) {
    warn("criteria", "The fits have different kinds of likelihood, so these do not compare.")
  } else if (is_rating_fit(fits[[1]]) && !all(vapply(fits, is_least_squares, NA))) {
    inform("criteria", "To compare, all are by plain maximum likelihood; see `?pair_fit`.")
    parts <- lapply(fits, comparable_part)
    table$df <- of_fits(parts, "n_parameters")
    table[[2]] <- vapply(fits, penalty, 0) * table$df - 2 * of_fits(parts, "log_likelihood")
  }
  table
}
