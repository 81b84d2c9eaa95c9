# Least squares with an effect for each respondent.

less_group_means <- function(x, group) {
  x - (rowsum(x, group) / tabulate(group))[group, , drop = FALSE]
}

# As `choice_study()`, with the differences as the one alternative.
rating_study <- function(differences, answers) {
  study <- choice_study(list(differences), answers, position = FALSE)
  # A respondent's lean is to a side as it was shown.
  c(study[names(study) != "chosen"], list(rating = answers$value, shown = 1 - 2 * answers$swapped))
}

centred_differences <- function(study) {
  differences <- study$alternatives[[1]][study$question, , drop = FALSE]
  less_group_means(differences * study$shown, study$respondent)
}

fit_ratings <- function(study) {
  n_answers <- length(study$rating)
  check_limit(as.double(n_answers) * ncol(study$alternatives[[1]]), "entries")
  centred <- centred_differences(study)
  ratings <- less_group_means(matrix(study$rating * study$shown), study$respondent)
  fit <- stats::lm.fit(centred, drop(ratings))
  if (anyNA(fit$coefficients)) refuse_inestimable(names(which(is.na(fit$coefficients))))
  df <- n_answers - length(study$ids) - ncol(centred)
  if (df < 1) {
    abort("responses", "There are too few ratings to estimate their error. Add respondents.")
  }
  squares <- sum(fit$residuals^2)
  unscaled <- chol2inv(qr.R(fit$qr))
  list(
    coefficients = fit$coefficients,
    vcov = squares / df * unscaled,
    sigma = sqrt(squares / df),
    df.residual = df,
    n_answers = n_answers,
    log_likelihood = -n_answers / 2 * (log(2 * pi * squares / n_answers) + 1),
    n_parameters = n_answers - df + 1,
    fitted.values = study$rating - unname(fit$residuals) * study$shown,
    residuals = unname(fit$residuals) * study$shown,
    clustered = clustered_covariance(unscaled, rowsum(centred * fit$residuals, study$respondent))
  )
}
