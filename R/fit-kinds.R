# A fit is one kind of answer (choice, probit, rating or grade) and one kind of people (alike,
# tastes or classes). The core combines them. The generics of this file say how their results
# differ, and each method is for one of the two, for both as in `rating_alike`, or for a family.

answer_families <- list(
  probit = c("cumulative", "choice"), rating = "rated", grade = c("cumulative", "rated")
)

fit_kind <- function(answer, people, method = NULL) {
  own <- c(paste(answer, people, sep = "_"), people, answer, answer_families[[answer]])
  structure(list(answer = answer, people = people), class = c(method, own, "pair_kind"))
}

# What has no sound model. The help page of `fit_pairs()` prints this table.
unsupported <- matrix(ncol = 3, byrow = TRUE, c(
  "`random`", "`classes`", "They are two accounts of how people differ; compare their `BIC()`.",
  "the probit", "a third alternative", "Thurstone's model compares two alternatives.",
  "the probit", "ratings as numbers", "Only choices and `ordinal` grades have a link.",
  "`ordinal`", "choices", "Only ratings have grades.",
  "`position = \"each\"`", "a logit or probit", "It would bias the estimates; use `\"random\"`.",
  "what concerns respondents", "counts", "Counts do not say which answers came from one person.",
  "weights by answer", "people who differ", "A person's likelihood has no weight for one answer.",
  "random worths", "people who differ", "Clustered errors allow for the judges instead.",
  "random worths", "ratings as numbers", "Fit them as grades, with `ordinal = TRUE`.",
  "random worths", "the scales of groups", "Fit each group alone.",
  "random worths", "`penalty`", "They are finite already.",
  "random worths", "attributes or an opt-out", "Only items have worths of their own.",
  "random worths", "a likelihood's tests and criteria", "Test terms with `anova()` of the one fit.",
  "random worths", "other standard errors", "They would leave out how much the items vary.",
  "`weights`", "several numbers of `classes`", "The BIC does not hold with weights; give one.",
  "`weights`", "`cluster = FALSE`", "Errors under sampling weights are always clustered.",
  "`penalty`", "people who differ", "It needs their expected information, which has no formula.",
  "`penalty`", "ratings as numbers", "Least squares has neither bias nor infinite estimates.",
  "`penalty`", "the scales of groups", "It would push utilities away from 0, where no scale shows.",
  "`compare_groups()`", "`classes`", "Each group would have other classes; use `membership`.",
  "a Bayesian fit", "`classes`", "Its chains would swap the classes; it lets tastes vary instead.",
  "a Bayesian fit", "`random = FALSE`", "With the same tastes for all, the usual fit is exact.",
  "a Bayesian fit", "`weights`", "A weighted posterior has intervals that do not cover.",
  "a Bayesian fit", "other standard errors", "Its uncertainty comes from its draws.",
  "a Bayesian fit", "a likelihood's tests and criteria", "Compare fits on holdout pairs.",
  "`space = \"wtp\"`", "a normal price", "A scale is above zero, so one that varies is lognormal."
))

check_supported <- function(...) {
  features <- names(which(c(...)))
  clash <- unsupported[unsupported[, 1] %in% features & unsupported[, 2] %in% features, ]
  if (length(clash) > 0) {
    clash <- matrix(clash, ncol = 3)[1, ]
    abort(
      c("unsupported", "argument"),
      capitalised(clash[1]), " cannot go with ", clash[2], ". ", clash[3]
    )
  }
}

unsupported_table <- function() {
  rows <- rbind(c("This", "cannot go with", "Why"), "---", unsupported)
  paste("|", apply(rows, 1, paste, collapse = " | "), "|", collapse = "\n")
}

# The core's name for the family of a plan's answers.
family_name <- function(plan) {
  kinds <- c(choice = "logit", rating = "normal")
  is_cumulative <- inherits(plan$kind, "cumulative")
  if (is_cumulative) paste("cumulative", plan$link) else kinds[[plan$kind$answer]]
}

# The normal distribution behind a segment's tastes at the coefficients `at`: its `centres` and
# `covariance`, the names that are `varying`, and the `signs` of those that are e to its power.
# `moments` is the covariance of the coefficients themselves. If it names a `price`, the others are
# in its units, and minus its coefficient multiplies them.
taste_distribution <- function(fit, at = fit$coefficients) UseMethod("taste_distribution", fit$kind)

# The share of each segment in the sample.
class_shares <- function(fit, at = fit$coefficients) UseMethod("class_shares", fit$kind)

# The `scores` of each answer, a row for each, and a function for their `leverages`. It is needed
# only where `has_independent_answers()`; any other fit keeps its respondents' `scores`.
answer_scores <- function(fit) UseMethod("answer_scores", fit$kind)

# The probabilities of alternatives, from a row of their utilities for each respondent.
answer_probabilities <- function(fit, utilities) UseMethod("answer_probabilities", fit$kind)

# The columns of `glance()` that tell how well the model fits.
fit_measures <- function(fit) UseMethod("fit_measures", fit$kind)

# Further tables of `summary()`, by name.
kind_tables <- function(fit, level) UseMethod("kind_tables", fit$kind)

# The columns of `anova()` for nested fits.
nested_tests <- function(fits) UseMethod("nested_tests", largest_fit(fits)$kind)

# What to call the model: the `noun` that the kind of people goes before, and its `title` and
# `prose` when all are alike. Also its `method`, where its `errors` come from, its `measures`, and
# any `lines` and `outcome` that stand for the log-likelihood in a printout and in a sentence.
answer_words <- function(fit) UseMethod("answer_words", fit$kind)

# The same `words` as the people change them. They may add the `accuracy` of the log-likelihood,
# and `sentences` for a methods section.
people_words <- function(fit, words) UseMethod("people_words", fit$kind)

fit_words <- function(fit) {
  people_words(fit, answer_words(fit))
}

# nolint start: object_name_linter.

#' @export
taste_distribution.pair_kind <- function(fit, at = fit$coefficients) {
  centres <- at[fit$utility]
  none <- outer(centres, 0 * centres)
  list(
    centres = centres, covariance = none, moments = none, signs = 0 * centres, varying = character()
  )
}

#' @export
class_shares.pair_kind <- function(fit, at = fit$coefficients) 1

#' @export
nested_tests.pair_kind <- function(fits) {
  extra <- c(NA, diff(of_fits(fits, "n_parameters")))
  # Simulation error may leave the larger fit a little lower.
  statistics <- pmax(0, 2 * sign(extra) * c(NA, diff(of_fits(fits, "log_likelihood"))))
  df <- replace(abs(extra), extra == 0, NA)
  list(
    npar = of_fits(fits, "n_parameters"), logLik = of_fits(fits, "log_likelihood"), Df = extra,
    Chisq = statistics, `Pr(>Chisq)` = stats::pchisq(statistics, df, lower.tail = FALSE)
  )
}

#' @export
kind_tables.pair_kind <- function(fit, level) list()

#' @export
people_words.pair_kind <- function(fit, words) words

# nolint end

likelihood_words <- function(fit) {
  if (is_explained(fit)) {
    return("a variational approximation to the restricted likelihood")
  }
  paste(if (is.null(fit$plan$penalty)) "maximum" else "Firth's penalised", "likelihood")
}

names_of_roles <- function(fit, ...) {
  names(fit$roles)[fit$roles %in% c(...)]
}

tastes_vary <- function(fit) {
  "sd" %in% fit$roles
}

is_bayesian <- function(fit) {
  inherits(fit$kind, "bayes")
}

# Whether its worths have a random remainder.
is_explained <- function(fit) {
  !is.null(fit[["remainder"]])
}

# For what needs a fit that maximises one likelihood.
require_likelihood <- function(fit, what) {
  check_supported(
    "a Bayesian fit" = is_bayesian(fit), "random worths" = is_explained(fit),
    stats::setNames(TRUE, what)
  )
}

is_weighted <- function(fit) {
  !is.null(fit$table$weights)
}

# Whether it is unknown who gave each answer.
is_tally <- function(fit) {
  is.na(fit$n_respondents)
}

has_own_bias <- function(plan) {
  plan$position == "each"
}

has_independent_answers <- function(fit, table = fit$table) {
  inherits(fit$kind, c("choice_alike", "rating_alike")) &&
    length(c(fit$plan$price, table$factors, table$weights, fit[["remainder"]])) == 0
}

# One number from each of several fits.
of_fits <- function(fits, name) {
  vapply(fits, function(fit) as.double(fit[[name]]), 0)
}

largest_fit <- function(fits) {
  fits[[which.max(lengths(lapply(fits, `[[`, "coefficients")))]]
}

# The columns about respondents that the fit uses.
person_columns <- function(fit) {
  unique(c(names(fit$covariates$codings), fit$plan$scale_by, fit$membership))
}

# The names of the table's columns that follow those of the utility.
added_regressors <- function(fit) {
  c(fit$covariates$products$name, fit[["explaining"]], names(fit[["adjust"]]))
}
