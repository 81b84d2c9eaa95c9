# Quasi-random draws from normal distributions. They are always the same, and leave R's own random
# numbers alone.

standard_normals <- function(count, dimensions) {
  unwrap(rs_normal_points(list(count = as.integer(count), dimensions = as.integer(dimensions))))
}

# A row for each draw. Sources are ordered as the variables are, so that a small change of the
# covariance moves each draw a little.
normal_draws <- function(count, mean, covariance, normals = NULL) {
  root <- ordered_root(covariance)
  normals <- normals %||% standard_normals(count, nrow(root))
  draws <- normals[, seq_len(nrow(root)), drop = FALSE] %*% root + rep(mean, each = count)
  `colnames<-`(draws, names(mean))
}

# A Cholesky factor that tolerates zero variances, with a row for each source that is needed.
ordered_root <- function(covariance) {
  root <- matrix(0, 0, ncol(covariance))
  rest <- covariance
  for (k in seq_len(ncol(covariance))) {
    if (rest[k, k] > 1e-12 * covariance[k, k]) {
      root <- rbind(root, rest[k, ] / sqrt(rest[k, k]))
      rest <- rest - tcrossprod(root[nrow(root), ])
    }
  }
  root
}

# The least eigenvalue of the correlations of what varies: 1 if they are 0, and 0 if one variable
# follows from the others.
least_independence <- function(covariance) {
  varies <- diag(covariance) > 0
  if (!any(varies)) {
    return(1)
  }
  min(eigen(stats::cov2cor(covariance[varies, varies, drop = FALSE]), TRUE, TRUE)$values)
}
