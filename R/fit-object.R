# What every kind of fit holds, and how its parts are found.

# Fits that were saved before there were models hold only their contrasts.
fitted_model <- function(fit) {
  slopes <- lapply(Filter(is_slope, fit$contrasts), as.vector)
  fit$model %||% plain_model(fit$attributes, fit$response, fit$coding, slopes)
}

check_fit <- function(fit) {
  if (missing(fit)) abort("argument", "`fit` is required.")
  if (!inherits(fit, "pair_fit")) abort_argument("fit", "a fit from `fit_pairs()`", fit)
  fit
}

# One number from each of several fits.
of_fits <- function(fits, name) {
  vapply(fits, function(fit) as.double(fit[[name]]), 0)
}

# The coefficients of one respondent's utility. Fits that were saved before there were models may
# have a lean beside their model's terms.
utility_names <- function(fit) {
  if (is.null(fit$model)) names(fit$coefficients) else model_terms(fit$model)$names
}

# The covariance of the utility's coefficients between respondents, at the given estimates. For a
# lognormal coefficient, `of_logs` gives that of its logarithm. `NULL` unless tastes vary.
taste_covariance <- function(fit, coefficients = fit$coefficients, of_logs = FALSE,
                             names = utility_names(fit)) {
  varying <- fit$tastes$varying
  if (is.null(varying)) {
    return(NULL)
  }
  spreads <- utils::tail(coefficients, count_spreads(fit))
  sds <- spreads[seq_along(varying)]
  is_log <- of_logs & fit$tastes$signs != 0
  sds[is_log] <- sqrt(log1p((sds / coefficients[varying])[is_log]^2))
  correlations <- diag(0.5, length(varying))
  if (fit$tastes$correlated) correlations[upper.tri(correlations)] <- spreads[-seq_along(varying)]
  covariance <- matrix(0, length(names), length(names), dimnames = list(names, names))
  covariance[varying, varying] <- (correlations + t(correlations)) * tcrossprod(sds)
  covariance
}

spread_names <- function(tastes) {
  varying <- tastes$varying
  both <- outer(varying, varying, function(row, column) paste0("cor.", row, ":", column))
  c(paste0("sd.", varying), if (tastes$correlated) both[upper.tri(both)])
}

count_spreads <- function(fit) {
  if (is.null(fit$tastes)) 0 else length(spread_names(fit$tastes))
}
