# Where the standard deviations and correlations of tastes stand among a fit's coefficients.

sd_names <- function(tastes) {
  varying <- tastes$varying
  both <- outer(varying, varying, \(row, column) paste0("cor.", row, ":", column, recycle0 = TRUE))
  list(sd = paste0("sd.", varying), correlation = both[are_linked(tastes)])
}

# For each two that vary, above the diagonal, whether they have a correlation.
are_linked <- function(tastes) {
  both <- outer(tastes$blocks, tastes$blocks, `==`)
  both & row(both) < col(both)
}

taste_correlations <- function(fit, at) {
  correlations <- diag(0.5, length(fit$tastes$varying))
  correlations[are_linked(fit$tastes)] <- at[fit$roles == "correlation"]
  correlations <- correlations + t(correlations)
  for (pool in fit$tastes$pools) correlations[pool$at, pool$at] <- pool$correlations
  correlations
}

# Rows of `deviations` from the mean coefficients, with what they add to an opt-out's constant.
carried_along <- function(deviations, fit) {
  carried <- fit$tastes$carried
  if (!is.null(carried)) {
    added <- deviations[, seq_along(carried$weights), drop = FALSE] %*% carried$weights
    deviations[, carried$constant] <- deviations[, carried$constant] + added
  }
  deviations
}
