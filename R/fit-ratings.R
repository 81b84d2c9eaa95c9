# Least squares with an effect for each respondent.

less_group_means <- function(x, group) {
  x - (rowsum(x, group) / tabulate(group))[group, , drop = FALSE]
}

centred_differences <- function(study) {
  differences <- study$alternatives[[1]][study$question, , drop = FALSE]
  less_group_means(differences * study$shown, study$respondent)
}

# nolint start: object_name_linter.

#' @export
estimated.rating_alike <- function(plan, study) {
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
  estimates <- list(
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
  named_estimates(estimates, list(utility = regressor_names(study)))
}

#' @export
answer_scores.rating_alike <- function(fit) {
  centred <- centred_differences(fit$study)
  own_effects <- 1 / tabulate(fit$study$respondent)[fit$study$respondent]
  list(
    scores = centred * fit$residuals * fit$study$shown,
    leverages = own_effects + rowSums((centred %*% fit$vcov) * centred) / fit$sigma^2
  )
}

#' @export
nested_tests.rating_alike <- function(fits, extra) {
  df <- replace(abs(extra), extra == 0, NA)
  residual <- of_fits(fits, "df.residual")
  squares <- of_fits(fits, "sigma")^2 * residual
  statistics <- c(NA, abs(diff(squares))) / df / (squares / residual)[which.min(residual)]
  p_values <- stats::pf(statistics, df, min(residual), lower.tail = FALSE)
  list(Res.Df = residual, RSS = squares, Df = extra, F = statistics, `Pr(>F)` = p_values)
}

#' @export
kind_tables.rating_alike <- function(fit, level) {
  if (is.null(fit$errors) && !is.null(fit$clustered)) {
    list(clustered = coefficient_table(suppressWarnings(with_clustered_errors(fit))))
  }
}

#' @export
fit_measures.rating <- function(fit) {
  fit[c("sigma", "df.residual")]
}

#' @export
answer_words.rating <- function(fit) {
  df <- (fit$unclustered %||% fit)$df.residual
  list(
    title = "Least squares with respondent effects", method = "least squares",
    prose = "a linear model that has an effect for each respondent,",
    errors = "were those of least squares",
    outcome = paste(", with a residual SD of", signif(fit$sigma, 3)),
    lines = c(
      paste("Residual standard deviation", signif(fit$sigma, 4), "on", df, "df"),
      if (!is.null(fit$study)) describe_scale(fit$scale)
    )
  )
}

# nolint end
