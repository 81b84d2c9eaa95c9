# The cumulative model, for ordered grades and for the probit of choices, which are two grades.

threshold_names <- function(grades) {
  inner <- if (length(grades) > 2) as_labels(grades[grades >= 0])
  paste0("threshold.", utils::head(inner, -1), "|", inner[-1], recycle0 = TRUE)
}

# nolint start: object_name_linter.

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
    noun = noun, title = capitalised(noun), prose = paste("a", noun),
    method = likelihood_words(fit),
    errors = "came from the inverse of the Hessian",
    measures = sub("\\.$", "", describe_scale(fit$rating_scale)),
    sentences = "The thresholds between grades were symmetric about zero."
  )
}

# nolint end
