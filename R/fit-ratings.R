# What is particular to fits of ratings as numbers.

less_group_means <- function(x, group, weights = rep(1, length(group))) {
  x - (rowsum(x * weights, group) / c(rowsum(weights, group)))[group, , drop = FALSE]
}

# Columns with a row for each answer, for the sides as they were shown and less any side bias of
# each respondent's own.
as_shown <- function(columns, table, plan) {
  columns <- as.matrix(columns) * table$shown
  if (!has_own_bias(plan)) {
    return(columns)
  }
  less_group_means(columns, table$respondent, answer_weights(table))
}

# The fit with `sigma` and its degrees of freedom. `roles` are those of the core's parameters.
add_noise <- function(fit, core, table, roles) {
  fit$sigma <- core$sigma %||% (1 / sqrt(fit$coefficients[roles == "noise"]))
  fit$df.residual <- length(table$ids) - 1
  if (is_reml(fit)) {
    means <- roles == "utility"
    fit$satterthwaite <- variance_moves(core$covariance_slopes, fit$vcov[!means, !means], fit$vcov)
  }
  n_terms <- sum(roles != "noise") - count_anchors(fit$plan, table)
  if (inherits(fit$kind, "alike")) as_least_squares(fit, table, n_terms) else fit
}

# Least squares divides the residuals' squares by their degrees of freedom. Its likelihood is that
# of `lm()`, which counts each rater's side bias; `comparable` is that of the contrasts, as in other
# fits.
as_least_squares <- function(fit, table, n_terms) {
  contrasts <- c(rowsum(table_counts(table), table$respondent)) - has_own_bias(fit$plan)
  squares <- fit$sigma^2 * sum(contrasts * (table$weights %||% 1))
  df <- sum(contrasts) - n_terms
  inflation <- squares / df / fit$sigma^2
  fit$vcov <- fit$vcov * inflation
  if (!is.null(fit$scores)) fit$scores <- fit$scores / inflation
  if (!is.null(fit$sparse_scores)) fit$sparse_scores$value <- fit$sparse_scores$value / inflation
  fit$comparable <- list(log_likelihood = fit$log_likelihood, n_parameters = n_terms + 1)
  replace(fit, c("sigma", "df.residual", "log_likelihood", "n_parameters"), list(
    sqrt(squares / df), df, normal_log_likelihood(squares, fit$n_answers), fit$n_answers - df + 1
  ))
}

# From the core's parameters to points of the rating scale. REML has standard deviations in units of
# sigma, and the logarithm of that as its `noise`. Other fits have all utilities times the
# precision.
noise_step <- function(fit) {
  own <- fit$roles %in% c("sd", if (!is_reml(fit)) "utility")
  function(at, noise) replace(at, own, at[own] * if (is_reml(fit)) exp(noise) else 1 / noise)
}

normal_log_likelihood <- function(squares, count) {
  -count / 2 * (log(2 * pi * squares / count) + 1)
}

# nolint start: object_name_linter.

#' @export
answer_scores.rating_alike <- function(fit) {
  table <- fit$table
  centred <- as_shown(answer_differences(table), table, fit$plan)
  own_effects <- has_own_bias(fit$plan) / tabulate(table$respondent)[table$respondent]
  list(
    scores = centred *
      drop(as_shown(first_outcomes(table), table, fit$plan) - centred %*% fit$coefficients),
    leverages = function() own_effects + rowSums((centred %*% fit$vcov) * centred) / fit$sigma^2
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
fit_measures.rating <- function(fit) {
  c(fit["sigma"], if (inherits(fit$kind, "alike")) fit["df.residual"])
}

#' @export
answer_words.rating <- function(fit) {
  is_alike <- inherits(fit$kind, "alike")
  own <- has_own_bias(fit$plan)
  whose <- if (is_tally(fit)) "block" else "respondent"
  df <- if (is_alike) paste("on", (fit$unclustered %||% fit)$df.residual, "df")
  words <- list(
    noun = "regression", mixed = paste0(if (is_reml(fit)) "linear ", "mixed model"),
    method = "maximum likelihood",
    title = paste0("Least squares", if (own) paste(" with", whose, "effects")),
    prose = paste0("a linear model", if (own) paste0(" that has an effect for each ", whose, ",")),
    errors = "came from the inverse of the Hessian",
    outcome = paste(", with a residual SD of", signif(fit$sigma, 3)),
    sentences = if (own && !is_alike) "Each respondent had a fixed effect for their side bias.",
    lines = c(
      paste(c("Residual standard deviation", signif(fit$sigma, 4), df), collapse = " "),
      if (!is.null(fit$table)) describe_scale(fit$rating_scale)
    )
  )
  if (is_alike) words[c("method", "errors")] <- list("least squares", "were those of least squares")
  if (is_reml(fit)) {
    words[c("method", "errors", "measures")] <- list(
      "restricted maximum likelihood (REML)", "had Satterthwaite's degrees of freedom",
      sprintf("Restricted log-likelihood %.2f", fit$log_likelihood)
    )
  }
  words
}

# nolint end

is_reml <- function(fit) {
  inherits(fit$kind, "rating_tastes") && is.null(fit$tastes$draws) && !is_bayesian(fit)
}

# What holds the `log_likelihood` and `n_parameters` by which a fit compares with other kinds.
# Restricted likelihoods do not compare across different means, so those are fitted again without.
comparable_part <- function(fit) {
  if (!is_reml(fit)) {
    return(fit$comparable %||% fit)
  }
  core <- fit_in_core(c(fit$plan, is_restricted = FALSE), fit$table)
  list(log_likelihood = core$log_likelihood, n_parameters = fit$n_parameters)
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
