# Choices, which the core fits by the logit.

# nolint start: object_name_linter.

#' @export
estimated.choice_alike <- function(plan, study) {
  fit <- fit_in_core(study, list(is_penalised = !is.null(plan$penalty)))$fit
  fit$problems <- convergence_problem(fit)
  named_estimates(fit, list(utility = regressor_names(study)))
}

#' @export
answer_scores.choice_alike <- function(fit) {
  study <- kept_part(fit, "study")
  probabilities <- choice_probabilities(study$alternatives, fit$coefficients, study$offered)
  shares <- split(probabilities, col(probabilities))
  expected <- Reduce(`+`, Map(`*`, study$alternatives, shares))
  centred <- lapply(study$alternatives, `-`, expected)
  of_side <- function(coded, share) share * rowSums((coded %*% fit$vcov) * coded)
  leverages <- Reduce(`+`, Map(of_side, centred, shares)) / (rowSums(probabilities > 0) - 1)
  rows <- study$question + nrow(probabilities) * (study$chosen - 1)
  list(
    scores = do.call(rbind, centred)[rows, , drop = FALSE], leverages = leverages[study$question]
  )
}

#' @export
answer_probabilities.choice <- function(fit, utilities) logit_probabilities(utilities)

#' @export
fit_measures.choice <- function(fit) {
  study <- fit$study
  has_third <- study$offered[study$question] %||% rep(
    !is.null(third_name(fit$model)), fit$n_answers
  )
  at_random <- -sum(log(2 + has_third) * (study$weights[study$respondent] %||% 1))
  list(mcfadden_r2 = 1 - fit$log_likelihood / at_random)
}

#' @export
answer_words.choice <- function(fit) {
  third <- third_called(fit$model, "noun")
  list(
    noun = "logit", title = if (is.null(third)) "Bradley-Terry logit" else "Logit",
    prose = "a conditional logit",
    method = paste(if (is.null(fit$plan$penalty)) "maximum" else "Firth's penalised", "likelihood"),
    sentences = if (isTRUE(fit$plan$halves_ties)) "A tie counted as half a win for each item.",
    errors = paste(
      "came from the inverse of the", if (is.null(fit$tastes$price)) "Hessian" else "information"
    ),
    measures = sprintf(
      "McFadden's R-squared %.3f against equal chances", fit_measures(fit)$mcfadden_r2
    )
  )
}

# nolint end

# What the core `found`, and in `fit` the parts that every kind has. `kind` holds further arguments.
fit_in_core <- function(study, kind = NULL) {
  in_core <- without_absent_thirds(study)
  found <- run_fit(rs_start_fit, c(in_core, kind), study)
  made <- found$chances[cbind(study$question, in_core$chosen)]
  found$fit[c("fitted.values", "residuals")] <- list(made, 1 - made)
  found
}

# For the core, a question of two has its second alternative last, and again in the middle. A middle
# one that equals the last is not on offer, as a real third differs by its constant.
without_absent_thirds <- function(study) {
  if (!is.null(study$offered)) {
    study$alternatives[[3]][!study$offered, ] <- study$alternatives[[2]][!study$offered, ]
    study$chosen[!study$offered[study$question] & study$chosen == 2] <- 3L
  }
  study
}
