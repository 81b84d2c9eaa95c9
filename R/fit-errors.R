# The uncertainty of estimates, and of whatever is worked out from them.

# The sandwich over respondents, with the usual factor G / (G - 1). `scores` has a row for each.
clustered_covariance <- function(bread, scores) {
  if (nrow(scores) > 1) crossprod(scores %*% bread) * nrow(scores) / (nrow(scores) - 1)
}

# Central differences, with a row for each value of `f`. Each step is a small part of the
# estimate's own standard error, so units do not matter. One that is held fixed has no derivative.
jacobian <- function(f, at, errors) {
  n_values <- length(f(at))
  derivative <- function(k) {
    step <- 1e-4 * min(errors[[k]], max(abs(at[[k]]), 1e-3 * errors[[k]]))
    if (!isTRUE(step > 0)) {
      return(numeric(n_values))
    }
    (f(replace(at, k, at[[k]] + step)) - f(replace(at, k, at[[k]] - step))) / (2 * step)
  }
  matrix(vapply(seq_along(at), derivative, numeric(n_values)), n_values)
}

# A standard deviation that ended at zero has no error of its own, and is taken as known.
known_where_missing <- function(covariance) {
  replace(covariance, is.na(covariance), 0)
}

refuse_inestimable <- function(names) {
  abort(
    c("inestimable", "responses"), "These answers cannot estimate ", quoted(names),
    ". Check that every block was answered."
  )
}

# The fit with the standard errors that `cluster` asks for.
with_errors <- function(fit, cluster) {
  if (check_flag(cluster, "cluster")) {
    kept_part(fit, "residuals")
    if (is.null(fit$clustered)) abort("responses", "Clustering needs at least two respondents.")
    if (fit$n_respondents < 20) {
      warn(
        "cluster", "With ", counted(fit$n_respondents, "respondent"),
        ", clustered errors are rough and tend to be too small."
      )
    }
    fit$vcov[] <- fit$clustered
    if (fit$response == "rating") fit$df.residual <- fit$n_respondents - 1
  }
  fit
}

kept_part <- function(fit, name) {
  fit[[name]] %||% abort(
    "argument", "This fit was saved without its single answers. Run `fit_pairs()` again."
  )
}

interval <- function(fit, estimates, errors, level) {
  tails <- (1 + c(-1, 1) * check_positive(level, "level", below = 1)) / 2
  limits <- estimates + outer(errors, stats::qt(tails, fit$df.residual))
  colnames(limits) <- paste(as_labels(signif(100 * tails, 6)), "%")
  limits
}
