# Least squares with an effect for each respondent.

less_group_means <- function(x, group) {
  x - (rowsum(x, group) / tabulate(group))[group, , drop = FALSE]
}

fit_ratings <- function(differences, answers) {
  n_answers <- length(answers$value)
  check_limit(as.double(n_answers) * ncol(differences), "entries")
  respondent <- match(answers$id, unique(answers$id))
  # A respondent's lean is to a side as it was shown.
  shown <- 1 - 2 * answers$swapped
  centred <- less_group_means(differences[answers$pair, , drop = FALSE] * shown, respondent)
  fit <- stats::lm.fit(centred, drop(less_group_means(matrix(answers$value * shown), respondent)))
  if (anyNA(fit$coefficients)) refuse_inestimable(names(which(is.na(fit$coefficients))))
  df <- n_answers - max(respondent) - ncol(differences)
  if (df < 1) {
    abort("responses", "There are too few ratings to estimate their error. Add respondents.")
  }
  squares <- sum(fit$residuals^2)
  list(
    coefficients = fit$coefficients,
    vcov = squares / df * chol2inv(qr.R(fit$qr)),
    sigma = sqrt(squares / df),
    df.residual = df,
    n_answers = n_answers,
    log_likelihood = -n_answers / 2 * (log(2 * pi * squares / n_answers) + 1),
    n_parameters = n_answers - df + 1,
    fitted.values = answers$value - unname(fit$residuals) * shown,
    residuals = unname(fit$residuals) * shown,
    clustered = clustered_covariance(
      chol2inv(qr.R(fit$qr)), rowsum(centred * fit$residuals, respondent)
    )
  )
}
