# The cumulative model, for ordered grades and for the probit of choices, which are two grades.

# Those that were used and their mirror images, from the second alternative's end.
symmetric_grades <- function(ratings) {
  grades <- sort(unique(c(ratings, -ratings)))
  if (length(grades) > 21 || length(grades) < 2) {
    abort(
      "responses", "`ordinal` needs 2 to 21 grades, and these ratings have ", length(grades), "."
    )
  }
  grades
}

# nolint start: object_name_linter.

#' @export
estimated.cumulative <- function(plan, study) {
  values <- study$rating %||% (1.5 - study$chosen)
  grades <- symmetric_grades(values)
  found <- run_graded_fit(
    study, plan, match(values, grades) - 1, 1,
    grades = length(grades), link = plan$link
  )
  made <- unsplit(in_groups(c(found$chances), tabulate(study$respondent)), study$respondent)
  found$fit[c("fitted.values", "residuals")] <- list(made, 1 - made)
  inner <- as_labels(grades[grades >= 0])
  cuts <- paste0("threshold.", utils::head(inner, -1), "|", inner[-1], recycle0 = TRUE)
  if (!is.null(plan$random)) {
    return(mixed_fit(found, plan, study, more = list(threshold = cuts)))
  }
  found$fit$problems <- convergence_problem(found$fit)
  named_estimates(found$fit, list(utility = regressor_names(study), threshold = cuts))
}

#' @export
answer_probabilities.probit <- function(fit, utilities) {
  if (ncol(utilities) != 2) {
    abort(
      "argument", "The probit gives the shares of two alternatives, not of ", ncol(utilities), "."
    )
  }
  stats::pnorm(utilities - utilities[, 2:1, drop = FALSE])
}

#' @export
fit_measures.grade <- function(fit) list()

#' @export
answer_words.probit <- function(fit) {
  own <- list(noun = "probit", title = "Thurstone probit", prose = "a probit (Thurstone's model)")
  utils::modifyList(NextMethod(), own)
}

#' @export
answer_words.grade <- function(fit) {
  noun <- paste("cumulative", fit$plan$link)
  list(
    noun = noun, title = capitalised(noun), prose = paste("a", noun), method = "maximum likelihood",
    errors = "came from the inverse of the Hessian",
    measures = sub("\\.$", "", describe_scale(fit$scale)),
    sentences = "The thresholds between grades were symmetric about zero."
  )
}

# nolint end
