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
  if (any(vapply(fits, \(fit) inherits(fit, "pair_fit") && is_weighted(fit), NA))) {
    abort("argument", "A fit with weights has a pseudo-likelihood, and so no AIC or BIC.")
  }
  if (length(fits) == 1 || !all(vapply(fits, inherits, NA, "pair_fit"))) {
    return(table)
  }
  fits <- lapply(fits, check_fit)
  are_of_kind <- function(kind) vapply(fits, function(fit) inherits(fit$kind, kind), NA)
  if (!any(are_of_kind("rating"))) {
    return(table)
  }
  if (length(unique(lapply(fits, likelihood_kind))) > 1) {
    abort("argument", "The fits have different kinds of likelihood, so these do not compare.")
  }
  if (!all(are_of_kind("rating_alike"))) {
    inform("criteria", "To compare, all are by plain maximum likelihood; see `?pair_fit`.")
    parts <- lapply(fits, comparable_part)
    table$df <- of_fits(parts, "n_parameters")
    table[[2]] <- vapply(fits, penalty, 0) * table$df - 2 * of_fits(parts, "log_likelihood")
  }
  table
}
