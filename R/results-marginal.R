#' Marginal means and average marginal component effects
#'
#' These are the usual results of a conjoint experiment, and need no model of utility.
#' `marginal_means()` gives each level's share of wins among the profiles that showed it (Leeper,
#' Hobolt and Tilley 2020). `marginal_effects()` gives what each level adds to that probability
#' against its attribute's first, by least squares on all attributes (Hainmueller, Hopkins and
#' Yamamoto 2014). For ratings, both are in points in favour of the profile.
#'
#' Errors are clustered by respondent, and any `weights` of the fit are used. Both results average
#' over the pairs that were shown. If the design excluded profiles or was built for priors, that is
#' not the even average over all profiles, and there is a warning. A design in which levels seldom
#' overlap also gives larger figures than one drawn at random.
#'
#' @param fit A fit from [fit_pairs()], which supplies the answers.
#' @param by The name of a column about the respondents, for the results of each of its groups.
#' @inheritParams compare_groups
#' @param level The coverage of the intervals.
#'
#' @return A data frame with a row for each level and the columns `attribute`, `level`, `estimate`,
#'   `std_error`, `lower` and `upper`, after any `group`. `plot()` draws it.
#' @examples
#' d <- pair_design(list(size = c("S", "M", "L"), brand = c("own", "named")), 6, n_blocks = 2)
#' fit <- fit_pairs(d, simulate(d, 1, 1, list(brand = c(0, 1)), 100, response = "choice"))
#' marginal_means(fit)
#' plot(marginal_effects(fit))
#' @export
marginal_means <- function(fit, by = NULL, level = 0.95, respondents = NULL) {
  of_group <- function(levels, ...) {
    parts <- lapply(levels, function(own) clustered_line(indicators(own), ...))
    do.call(Map, c(list(c), unname(parts)))
  }
  what <- c("Share of wins", "Mean rating in favour")
  marginal_table(check_fit(fit), by, respondents, level, of_group, what[1], what[2])
}

#' @rdname marginal_means
#' @export
marginal_effects <- function(fit, by = NULL, level = 0.95, respondents = NULL) {
  of_group <- function(levels, ...) {
    x <- lapply(levels, function(own) indicators(own)[, -1, drop = FALSE])
    found <- clustered_line(cbind(1, do.call(cbind, x)), ...)
    is_first <- sequence(vapply(levels, nlevels, 0)) == 1
    lapply(found, function(values) replace(numeric(length(is_first)), !is_first, values[-1]))
  }
  what <- paste("Change in the", c("probability of winning", "rating"), "against the first level")
  marginal_table(check_fit(fit), by, respondents, level, of_group, what[1], what[2])
}

indicators <- function(levels) {
  check_limit(as.double(length(levels)) * nlevels(levels), "entries")
  diag(nlevels(levels))[levels, , drop = FALSE]
}

# Weighted least squares, with errors clustered by respondent. What it cannot estimate is `NA`.
clustered_line <- function(x, outcome, respondent, weights) {
  line <- stats::lm.wfit(x, outcome, weights)
  known <- line$qr$pivot[seq_len(line$rank)]
  bread <- chol2inv(qr.R(line$qr), line$rank)
  scores <- rowsum(x[, known, drop = FALSE] * weights * line$residuals, respondent)
  errors <- sqrt(diag(clustered_covariance(bread, scores) %||% (NA * bread)))
  list(estimates = unname(line$coefficients), errors = replace(rep(NA, ncol(x)), known, errors))
}

marginal_table <- function(fit, by, respondents, level, of_group, of_choices, of_ratings) {
  d <- kept_part(fit, "design")
  check_supported("what concerns respondents" = TRUE, counts = is_tally(fit))
  warn_of_uneven_profiles(d)
  table <- fit$table
  names <- setdiff(names(d$attributes), continuous_attributes(d))
  if (length(names) == 0) abort("argument", "Continuous attributes have no levels to compare.")
  fit$model$numeric <- list()
  levels <- Map(factor, shown_profiles(fit)[names], d$attributes[names])
  outcome <- table$outcome[c(first_rows(table), first_rows(table) + 1L)]
  respondent <- rep(table$respondent, 2)
  weights <- (table$weights %||% rep(1, fit$n_respondents))[respondent]
  groups <- factor(0 * respondent)
  if (!is.null(by)) groups <- respondent_groups(fit, by, respondents)[respondent]
  parts <- lapply(split(seq_along(respondent), groups), function(rows) {
    found <- of_group(lapply(levels, `[`, rows), outcome[rows], respondent[rows], weights[rows])
    df <- max(1, length(unique(respondent[rows])) - 1)
    c(level_keys(d$attributes[names]), interval_columns(found$estimates, found$errors, df, level))
  })
  axis <- paste0(
    if (fit$response == "choice") of_choices else of_ratings, ", with ", 100 * level,
    "% clustered intervals"
  )
  found <- if (is.null(by)) new_table(parts[[1]]) else grouped_table(parts)
  scope <- c(
    "It averages over the pairs that were shown.",
    if (d$method %in% c("joined", "imported")) {
      "If exclusions or priors decided those, it is not the even average over all profiles."
    }
  )
  interval_table(found, c(sentence(axis), scope), axis)
}

warn_of_uneven_profiles <- function(d) {
  rules <- d$restrictions
  causes <- c(
    restrictions = length(c(rules$exclude, rules$rules, rules$ordered, d$model$nested)) > 0,
    priors = identical(d$model$response, "choice") && has_priors(d$model) &&
      (is_built_for_its_model(d) || d$method == "joined")
  )
  if (any(causes)) {
    warn(
      "uneven", "The design's ", in_prose(names(which(causes))), " decided which profiles met, so ",
      "these figures differ from the even average over all profiles. The fit's part-worths do not."
    )
  }
}
