# What a fit makes of its own answers, in their order and on their sides.

# The `fitted` values and the `residuals`, unless the fit came with them.
fitted_answers <- function(fit) {
  if (!is.null(fit[["residuals"]])) {
    return(list(fitted = fit$fitted.values, residuals = fit$residuals))
  }
  table <- kept_part(fit, "table")
  if (!inherits(fit$kind, "rating")) {
    fitted <- outcome_predictor(fit, table, for_slopes = FALSE)(fit$coefficients)
    return(list(fitted = fitted, residuals = 1 - fitted))
  }
  own <- fit$respondents$means
  expected <- if (is.null(own)) {
    answer_predictor(fit, is_share = FALSE)(fit$coefficients)
  } else {
    rowSums(answer_differences(table)[, colnames(own), drop = FALSE] * own[table$respondent, ])
  }
  residuals <- c(as_shown(first_outcomes(table) - expected, table, fit$plan)) * table$shown
  list(fitted = first_outcomes(table) - residuals, residuals = residuals)
}

# A function from the fit's coefficients to the mean difference of utilities in each answer, or to
# the probability of its first alternative.
answer_predictor <- function(fit, is_share, for_slopes = FALSE) {
  table <- kept_part(fit, "table")
  if (is_share) {
    table$outcome <- as.double(sequence(table$n_alternatives) == 1)
    return(outcome_predictor(fit, table, for_slopes))
  }
  function(at) {
    coefficients <- mean_coefficients(fit, at, 0 * table$factors$usual)
    utility_differences(multiplied(table, factor_logs(fit, at)), coefficients)
  }
}

# The same for the probability of each outcome of a `table`, averaged over tastes and classes. Its
# regressors hold each respondent's own covariates already.
outcome_predictor <- function(fit, table, for_slopes) {
  whole <- by_regressors(fit)
  sample <- taste_sampler(
    whole$segment, if (table$regressors$n_rows > 2000) 1024 else 8192, for_slopes
  )
  function(at) {
    own <- multiplied(table, factor_logs(fit, at))
    shares <- class_probabilities(fit, at, table$membership %||% matrix(1))
    shares <- shares[if (nrow(shares) > 1) table$respondent else 1, , drop = FALSE]
    Reduce(`+`, lapply(seq_along(whole$maps), function(class) {
      draws <- sample(whole$maps[[class]](at))
      shares[, class] * outcome_probabilities(fit$plan, own, draws, at[fit$roles == "threshold"])
    }))
  }
}
