#' Marginal means and average marginal component effects
#'
#' These are the usual results of a conjoint experiment. `marginal_means()` gives the probability
#' that a profile with a level is chosen (Leeper, Hobolt and Tilley 2020). `marginal_effects()`
#' gives what each level adds to that probability against its attribute's first (Hainmueller,
#' Hopkins and Yamamoto 2014). For ratings, both are in points in favour of the profile.
#'
#' The profile's other attributes and its rival are drawn evenly from the profiles that the design
#' allows. An effect is averaged over those that are allowed with both of its levels, and is `NA` if
#' there are none. A nested attribute's levels are compared with its first that applies.
#'
#' If the pairs of an imported study were drawn at random, the figures need no model of utility.
#' They are then shares of wins and least squares, as in cregg, with errors clustered by respondent
#' and any `weights` of the fit. Two levels that never met in such a study, where 10 meetings were
#' to be expected, count as excluded. Any other design chose its pairs, as by avoiding overlap, so
#' its shares of wins would mislead. Its figures come from the fit, and hold as far as its model
#' does. The note under the table says which it was.
#'
#' @param fit A fit from [fit_pairs()].
#' @param by The name of a column about the respondents, for the results of each of its groups.
#'   Where a model is needed, each group gets its own, with any `random` but no `covariates` or
#'   `classes`.
#' @inheritParams compare_groups
#' @param level The coverage of the intervals.
#' @param differences Whether to give each later group's difference from the first, with a
#'   `p_value`.
#'
#' @return A data frame with a row for each level and the columns `attribute`, `level`, `estimate`,
#'   `std_error`, `lower` and `upper`, after any `group`. `plot()` draws it.
#' @examples
#' d <- pair_design(list(size = c("S", "M", "L"), brand = c("own", "named")), 6, n_blocks = 2)
#' answers <- simulate(d, 1, 1, list(brand = c(0, 1)), 100, response = "choice")
#' answers$mode <- ifelse(answers$id <= 50, "online", "paper")
#' fit <- fit_pairs(d, answers)
#' marginal_means(fit, by = "mode", differences = TRUE)
#' plot(marginal_effects(fit))
#' @export
marginal_means <- function(fit, by = NULL, level = 0.95, respondents = NULL, differences = FALSE) {
  marginal_table(check_fit(fit), by, respondents, level, differences, is_effect = FALSE)
}

#' @rdname marginal_means
#' @export
marginal_effects <- function(fit, by = NULL, level = 0.95, respondents = NULL,
                             differences = FALSE) {
  marginal_table(check_fit(fit), by, respondents, level, differences, is_effect = TRUE)
}

marginal_table <- function(fit, by, respondents, level, differences, is_effect) {
  d <- kept_part(fit, "design")
  if (check_flag(differences, "differences") && is.null(by)) {
    abort("argument", "`differences` needs the groups of `by`.")
  }
  names <- setdiff(names(d$attributes), continuous_attributes(d))
  if (length(names) == 0) abort("argument", "Continuous attributes have no levels to compare.")
  shown <- shown_levels(fit, names)
  is_random <- was_randomised(fit, shown)
  of_answers <- if (is_random) {
    observed_margins(fit, shown, is_effect, level)
  } else {
    modelled_margins(fit, names, is_effect, level)
  }
  keys <- level_keys(d$attributes[names])
  groups <- if (!is.null(by)) respondent_groups(fit, by, respondents)[fit$table$respondent]
  parts <- if (!is.null(by)) Map(of_answers, split(seq_along(groups), groups), levels(groups))
  if (differences) parts <- lapply(parts[-1], group_differences, parts[[1]], level)
  table <- if (is.null(by)) new_table(keys, of_answers()) else grouped_table(
    lapply(parts, \(own) c(keys, own))
  )
  axis <- paste0(
    marginal_measure(fit, is_effect), if (differences) paste(", less that of", levels(groups)[1]),
    ", with ",
    describe_intervals(if (is_random) list(errors = "clustered") else fit, level)
  )
  source <- c(
    "The design chose its pairs, so this is the fit's average over evenly drawn ones.",
    "The pairs were drawn at random, so no model is used."
  )[1 + is_random]
  has_half <- all(
    !is_effect, !differences, fit$response == "choice", is.null(third_name(fit$model))
  )
  structure(interval_table(table, c(sentence(axis), source), axis), reference = if (has_half) 0.5)
}

marginal_measure <- function(fit, is_effect) {
  what <- c(choice = "probability of winning", rating = "rating in favour")[[fit$response]]
  if (is_effect) paste("Change in the", what, "against the first level") else capitalised(what)
}

# Groups are independent, so their variances add, and so do the reaches of their intervals.
group_differences <- function(own, first, level) {
  gaps <- own$estimate - first$estimate
  errors <- sqrt(own$std_error^2 + first$std_error^2)
  limits <- difference_limits(own, first)
  sizes <- abs(gaps) / (limits$upper - gaps) * stats::qnorm((1 + level) / 2)
  p_values <- ifelse(errors > 0, 2 * stats::pnorm(-sizes), NA)
  c(list(estimate = gaps, std_error = errors), limits, list(p_value = p_values))
}
