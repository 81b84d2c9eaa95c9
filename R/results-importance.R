#' The importance of each attribute
#'
#' An attribute's range is the utility of its best level less that of its worst, and its importance
#' is its share of all the ranges. That depends on the levels in the study: a wider range of prices
#' makes price more important. With interactions, the other attributes are at their first levels, or
#' if numeric in the middle of their ranges. Where tastes vary, the ranges are those of the mean
#' utilities.
#'
#' @inheritParams willingness_to_pay
#'
#' @return A data frame with a row for each attribute and the columns `attribute`, `estimate`,
#'   `std_error`, `lower`, `upper` and `range`, which `plot()` draws. Errors and intervals come from
#'   4,096 draws of the coefficients. As a range is never negative, an interval above zero is no
#'   test that the attribute matters; [anova()][anova.pair_fit] gives one.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' truth <- list(price = c(0, -0.6, -1.2), brand = c(0, 0.9))
#' answers <- simulate(d, 1, 1, truth, n_respondents = 200, response = "choice")
#' attribute_importance(fit_pairs(d, answers))
#' @export
attribute_importance <- function(fit, level = 0.95, cluster = NULL, respondent = NULL) {
  fit <- with_errors(fit, cluster)
  warn_of_separation(fit)
  model <- fit$model
  attributes <- names(model$attributes)
  base <- first_levels(model)
  for (name in setdiff(names(model$numeric), c(names(model$nested), lapply(model$nested, names)))) {
    base <- at_number(base, name, mean(range(model$numeric[[name]])), model)
  }
  coded <- lapply(attributes, function(name) {
    regressors(model, varied(base, name, compared_levels(name, model), model))
  })
  table <- by_segment(fit, respondent, function(segment) {
    weights <- lapply(coded, over_coefficients, segment)
    ranges <- function(coefficients) {
      vapply(weights, function(levels) diff(range(levels %*% coefficients)), 0)
    }
    shares <- simulation_method(segment, function(at) proportions(ranges(at)), level)
    c(list(attribute = attributes), shares, list(range = ranges(segment$coefficients)))
  })
  intervals <- describe_intervals(fit, level)
  notes <- c(
    paste0("Shares of the summed ranges of utility over the study's levels, with ", intervals, "."),
    if (length(model$interactions) > 0) "Other attributes are at their first levels, or mid-range.",
    if (tastes_vary(fit)) "The ranges are those of the mean part-worths.",
    describe_respondent(fit, respondent)
  )
  interval_table(table, notes, paste("Share of the summed ranges of utility, with", intervals))
}
