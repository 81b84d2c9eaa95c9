# Ratings as numbers: least squares where raters agree, and REML in the core where they differ.

less_group_means <- function(x, group) {
  x - (rowsum(x, group) / tabulate(group))[group, , drop = FALSE]
}

# Fits that earlier releases saved have no plan.
has_own_bias <- function(plan) {
  (plan$position %||% "each") == "each"
}

# Columns with a row for each answer, for the sides as they were shown and less any side bias of
# each respondent's own.
as_shown <- function(columns, study, plan) {
  columns <- as.matrix(columns) * study$shown
  if (has_own_bias(plan)) less_group_means(columns, study$respondent) else columns
}

asked_differences <- function(study) {
  check_limit(as.double(length(study$question)) * ncol(study$alternatives[[1]]), "entries")
  study$alternatives[[1]][study$question, , drop = FALSE]
}

# `own` has each respondent's coefficients in a row.
with_rating_residuals <- function(fit, study, plan, own) {
  expected <- rowSums(asked_differences(study) * own[study$respondent, , drop = FALSE])
  residuals <- c(as_shown(study$rating - expected, study, plan)) * study$shown
  replace(fit, c("fitted.values", "residuals"), list(study$rating - residuals, residuals))
}

normal_log_likelihood <- function(squares, count) {
  -count / 2 * (log(2 * pi * squares / count) + 1)
}

# nolint start: object_name_linter.

#' @export
estimated.rating_alike <- function(plan, study) {
  n_answers <- length(study$rating)
  centred <- as_shown(asked_differences(study), study, plan)
  roots <- sqrt(study$weights[study$respondent] %||% 1)
  fit <- stats::lm.fit(centred * roots, drop(as_shown(study$rating, study, plan)) * roots)
  if (anyNA(fit$coefficients)) refuse_inestimable(names(which(is.na(fit$coefficients))))
  n_contrasts <- n_answers - length(study$ids) * has_own_bias(plan)
  df <- n_contrasts - ncol(centred)
  if (df < 1) {
    abort("responses", "There are too few ratings to estimate their error. Add respondents.")
  }
  squares <- sum(fit$residuals^2)
  unscaled <- chol2inv(qr.R(fit$qr))
  residuals <- unname(fit$residuals) / roots * study$shown
  scores <- rowsum(centred * roots * fit$residuals, study$respondent)
  estimates <- list(
    coefficients = fit$coefficients, vcov = squares / df * unscaled, sigma = sqrt(squares / df),
    df.residual = df, n_answers = n_answers,
    log_likelihood = normal_log_likelihood(squares, n_answers), n_parameters = n_answers - df + 1,
    fitted.values = study$rating - residuals, residuals = residuals,
    clustered = clustered_covariance(unscaled, scores), scores = scores / (squares / df),
    # Fits of raters who differ take the contrasts as their data.
    comparable = list(
      log_likelihood = normal_log_likelihood(squares, n_contrasts), n_parameters = ncol(centred) + 1
    )
  )
  named_estimates(estimates, list(utility = regressor_names(study)))
}

#' @export
estimated.rating_tastes <- function(plan, study) {
  found <- run_graded_fit(
    study, plan, study$rating * study$shown, study$shown,
    has_own_bias = has_own_bias(plan), is_restricted = !isFALSE(plan$is_restricted)
  )
  core <- found$fit
  means <- seq_along(found$units)
  last <- length(core$coefficients)
  in_points <- function(at) c(at[means], at[-c(means, last)] * exp(at[last]))
  fit <- mixed_fit(found, plan, study, rescaled = in_points)
  fit[c("sigma", "df.residual")] <- list(exp(core$coefficients[last]), length(study$ids) - 1)
  fit$satterthwaite <- variance_moves(found$slopes, core$vcov[-means, -means], fit$vcov)
  with_rating_residuals(fit, study, plan, found$respondents)
}

#' @export
answer_scores.rating_alike <- function(fit) {
  study <- fit$study
  centred <- as_shown(asked_differences(study), study, fit$plan)
  own_effects <- has_own_bias(fit$plan) / tabulate(study$respondent)[study$respondent]
  list(
    scores = centred * fit$residuals * study$shown,
    leverages = own_effects + rowSums((centred %*% fit$vcov) * centred) / fit$sigma^2
  )
}

#' @export
nested_tests.rating_alike <- function(fits) {
  if (any(vapply(fits, tastes_vary, NA))) {
    return(nested_tests.rating(fits))
  }
  extra <- c(NA, diff(of_fits(fits, "n_parameters")))
  df <- replace(abs(extra), extra == 0, NA)
  residual <- of_fits(fits, "df.residual")
  squares <- of_fits(fits, "sigma")^2 * residual
  statistics <- c(NA, abs(diff(squares))) / df / (squares / residual)[which.min(residual)]
  p_values <- stats::pf(statistics, df, min(residual), lower.tail = FALSE)
  list(Res.Df = residual, RSS = squares, Df = extra, F = statistics, `Pr(>F)` = p_values)
}

#' @export
nested_tests.rating <- function(fits) nested_tests.pair_kind(lapply(fits, comparable_part))

#' @export
kind_tables.rating_alike <- function(fit, level) {
  clustered <- if (is.null(fit$errors) && !is.null(fit$clustered)) {
    list(clustered = coefficient_table(suppressWarnings(with_clustered_errors(fit))))
  }
  c(clustered, NextMethod())
}

#' @export
fit_measures.rating <- function(fit) {
  c(fit["sigma"], if (inherits(fit$kind, "alike")) fit["df.residual"])
}

#' @export
answer_words.rating <- function(fit) {
  is_alike <- inherits(fit$kind, "alike")
  own <- has_own_bias(fit$plan)
  whose <- if (is.na(fit$n_respondents)) "block" else "respondent"
  df <- if (is_alike) paste("on", (fit$unclustered %||% fit)$df.residual, "df")
  words <- list(
    noun = "regression", mixed = "linear mixed model", method = "maximum likelihood",
    title = paste0("Least squares", if (own) paste(" with", whose, "effects")),
    prose = paste0("a linear model", if (own) paste0(" that has an effect for each ", whose, ",")),
    errors = "came from the inverse of the Hessian",
    outcome = paste(", with a residual SD of", signif(fit$sigma, 3)),
    sentences = if (own && !is_alike) "Each respondent had a fixed effect for their side bias.",
    lines = c(
      paste(c("Residual standard deviation", signif(fit$sigma, 4), df), collapse = " "),
      if (!is.null(fit$study)) describe_scale(fit$scale)
    )
  )
  utils::modifyList(words, switch(fit$kind$people,
    alike = list(method = "least squares", errors = "were those of least squares"),
    tastes = list(
      method = "restricted maximum likelihood (REML)",
      errors = "had Satterthwaite's degrees of freedom",
      measures = sprintf("Restricted log-likelihood %.2f", fit$log_likelihood)
    ),
    list()
  ))
}

# nolint end

# What holds the `log_likelihood` and `n_parameters` by which a fit compares with other kinds.
# Restricted likelihoods do not compare across different means, so those are fitted again without.
comparable_part <- function(fit) {
  if (!inherits(fit$kind, "rating_tastes")) {
    return(fit$comparable %||% fit)
  }
  estimated(c(fit$plan, is_restricted = FALSE), fit$study)
}

# Satterthwaite's method needs how unsure the covariance of the means is. These are its changes
# along independent errors of the variances, each in the shape of `vcov`.
variance_moves <- function(slopes, covariance, vcov) {
  root <- ordered_root(covariance)
  means <- seq_len(nrow(slopes[[1]]))
  lapply(asplit(root, 1), function(weights) {
    move <- array(0, dim(vcov))
    move[means, means] <- Reduce(`+`, Map(`*`, slopes, weights))
    move
  })
}
