#' The importance of each attribute
#'
#' An attribute's range is the utility of its best level less that of its worst, and its importance
#' is its share of all the ranges. That depends on the levels in the study: a wider range of prices
#' makes price more important. With interactions, the other attributes are at their first levels, or
#' if numeric in the middle of their ranges. Each person has ranges and shares of their own,
#' which are averaged over the sample's covariates and tastes. So an attribute on which people
#' disagree is important, although its mean part-worths may be equal. Latent classes get a set of
#' rows each.
#'
#' @inheritParams willingness_to_pay
#'
#' @return A data frame with a row for each attribute and the columns `attribute`, `estimate`,
#'   `std_error`, `lower`, `upper` and `range`, which `plot()` draws. Intervals are by the delta
#'   method, and start at 0 where the attribute may not matter to anyone.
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
  people <- sample_people(fit, check_respondent(respondent, fit))
  table <- class_table(lapply(seq_along(class_shares(fit)), function(class) {
    c(list(attribute = attributes), importance_columns(fit, people, class, coded, level))
  }))
  intervals <- describe_intervals(fit, level)
  notes <- c(
    paste0("Shares of the summed ranges of utility over the study's levels, with ", intervals, "."),
    if (length(model$interactions) > 0) "Other attributes are at their first levels, or mid-range.",
    if (tastes_vary(fit)) "Each respondent's own shares are averaged.",
    describe_respondent(fit, respondent)
  )
  interval_table(table, notes, paste("Share of the summed ranges of utility, with", intervals))
}

# `coded` has the regressors of each attribute's levels.
importance_columns <- function(fit, people, class, coded, level) {
  ranges_of <- function(drawn) {
    do.call(cbind, lapply(coded, function(levels) {
      utilities <- tcrossprod(drawn$draws, levels)
      row_maxima(utilities) + row_maxima(-utilities)
    }))
  }
  means_of <- function(drawn) {
    ranges <- ranges_of(drawn)
    mean_over(drawn, cbind(proportions(ranges, 1), ranges))
  }
  means <- means_of(population(fit, people, classes = class)(fit$coefficients))
  smooth <- population(fit, people, smooth_sampler, 1024, class)
  both <- function_columns(fit, \(at) means_of(smooth(at)), level, means)
  shares <- lapply(both, `[`, seq_along(coded))
  ranges <- lapply(both, `[`, -seq_along(coded))
  # The best and the worst level were picked from the data, which Scheffe's limit allows for.
  limits <- sqrt(stats::qchisq(level, vapply(coded, nrow, 0) - 1))
  shares$lower <- pmax(shares$lower, 0) * (ranges$estimate > limits * ranges$std_error)
  c(replace(shares, "upper", list(pmin(shares$upper, 1))), list(range = ranges$estimate))
}
