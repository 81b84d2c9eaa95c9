# A bound model's `taste_sd` is the covariance of the coefficients between respondents, or `NULL`.

# The standard deviations that are not zero, under their names as parameters.
taste_sds <- function(model) {
  sds <- if (!is.null(model$taste_sd)) sqrt(diag(model$taste_sd))
  if (!is.null(sds)) stats::setNames(sds, paste0("sd.", colnames(model$taste_sd)))[sds > 0]
}

# The coefficients' `names`, and then those of the standard deviations.
estimated_names <- function(model, names = model_terms(model)$names) {
  make.unique(c(names, names(taste_sds(model))))
}

describe_sampling <- function(error) {
  paste0("from a sample of patterns of answers, to about ", signif(200 * error, 1), "%")
}

are_correlated <- function(covariance) {
  !is.null(covariance) && any(covariance[upper.tri(covariance)] != 0)
}
