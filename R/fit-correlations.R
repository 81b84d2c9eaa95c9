# Where the standard deviations and correlations of tastes stand among a fit's coefficients.

sd_names <- function(tastes) {
  varying <- tastes$varying
  both <- if (length(tastes$linked) > 0) {
    outer(varying, varying, function(row, column) paste0("cor.", row, ":", column))
  }
  list(sd = paste0("sd.", varying), correlation = both[are_linked(tastes)])
}

# For each two that vary, above the diagonal, whether they have a correlation.
are_linked <- function(tastes) {
  is_linked <- tastes$varying %in% tastes$linked
  both <- tcrossprod(is_linked) == 1
  both & row(both) < col(both)
}

taste_correlations <- function(fit, at) {
  correlations <- diag(0.5, length(fit$tastes$varying))
  correlations[are_linked(fit$tastes)] <- at[fit$roles == "correlation"]
  correlations + t(correlations)
}
