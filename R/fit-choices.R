# What is particular to fits of choices.

# nolint start: object_name_linter.

#' @export
answer_scores.choice_alike <- function(fit) {
  table <- fit$table
  sides <- c(1, if (any(table$n_alternatives == 3)) 3)
  utilities <- lapply(sides, utility_differences, table = table, coefficients = fit$coefficients)
  utilities <- do.call(cbind, c(utilities, 0))
  probabilities <- logit_probabilities(replace(utilities, is.na(utilities), -Inf))
  x <- lapply(sides, function(side) known_where_missing(answer_differences(table, side)))
  over_sides <- function(part) Reduce(`+`, lapply(seq_along(sides), part))
  expected <- over_sides(function(at) x[[at]] * probabilities[, at])
  outcomes <- function(at) {
    table$outcome[first_rows(table) + pmin(sides[at], table$n_alternatives) - 1]
  }
  squares <- function(x) rowSums((x %*% fit$vcov) * x)
  # A dual response that is not taken has a forced choice too.
  is_forced <- group_sums(table$outcome, row_answers(table)) > 1
  forced <- x[[1]] * is_forced * stats::plogis(utilities[, 1])
  list(
    scores = over_sides(function(at) x[[at]] * outcomes(at)) - expected - forced,
    leverages = function() {
      (over_sides(function(at) probabilities[, at] * squares(x[[at]])) - squares(expected)) /
        (table$n_alternatives - 1)
    }
  )
}

#' @export
answer_probabilities.choice <- function(fit, utilities) logit_probabilities(utilities)

#' @export
fit_measures.choice <- function(fit) {
  table <- fit$table
  weights <- answer_weights(table) * (table$weights[table$respondent] %||% 1)
  at_random <- -if (is.null(table)) fit$n_answers * log(2 + length(third_name(fit$model))) else sum(
    weights * log(table$n_alternatives)
  )
  if (is_dual(fit$model)) {
    forced <- group_sums(table$outcome, row_answers(table)) - 1
    at_random <- at_random - log(2) * sum(weights * forced)
  }
  list(mcfadden_r2 = 1 - fit$log_likelihood / at_random)
}

#' @export
answer_words.choice <- function(fit) {
  third <- third_called(fit$model, "noun")
  list(
    noun = "logit", title = if (is.null(third)) "Bradley-Terry logit" else "Logit",
    prose = "a conditional logit",
    method = likelihood_words(fit),
    sentences = if (isTRUE(fit$plan$halves_ties)) "A tie counted as half a win for each side.",
    errors = paste(
      "came from the inverse of the", if (is.null(fit$tastes$price)) "Hessian" else "information"
    ),
    measures = sprintf(
      "McFadden's R-squared %.3f against equal probabilities", fit_measures(fit)$mcfadden_r2
    )
  )
}

# nolint end
