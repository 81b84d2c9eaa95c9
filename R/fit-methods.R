#' Results of a fit
#'
#' A fit from [fit_pairs()] has `coef()`, `logLik()`, `nobs()` and `update()`, the methods below,
#' [predict()][predict.pair_fit], [plot()][plot.pair_fit] and [anova()][anova.pair_fit].
#' [pair_fit_tools] describes its formula and data, and how other packages take it.
#'
#' `fitted()` and `residuals()` have a value for each answer that was used. They follow the rows and
#' sides of your own data, also after [read_study()]. A table with a column for each question is
#' taken row by row, and a row of counts has one value. For ratings they include the respondent's
#' own side bias and tastes. For choices and ordered grades, as in mlogit, the fitted value is the
#' probability of the answer that was given, and the residual is 1 minus that. Where tastes vary, it
#' is the probability in the whole population, and not for that respondent. Only ratings have a
#' `sigma()`.
#'
#' A standard deviation has no test, as its estimate over its error finds too much. Test it by
#' [anova()][anova.pair_fit] against the fit without it. Its interval treats the variance, plus the
#' noise in one respondent's answers, as a multiple of a chi-square, and starts at 0 or above. With
#' `space = "wtp"` and one scale for all, tests and intervals are Fieller's.
#'
#' @param object,x A fit from [fit_pairs()].
#' @param parm The coefficients, by name or number. By default all.
#' @param level,conf.level The coverage of the intervals.
#' @param conf.int Whether to add intervals.
#' @param cluster Whether to cluster the standard errors by respondent, which allows for tastes that
#'   differ. With G respondents the sandwich estimate is multiplied by G / (G - 1). Tests and
#'   intervals are then from the t distribution. Its degrees of freedom are one less than the
#'   effective number of respondents behind each figure, which is below G if they saw different
#'   questions or have unequal weights. By default the errors are those of [fit_pairs()].
#' @param vcov A covariance matrix of the coefficients to use instead, or a function of the fit that
#'   gives one, such as `sandwich::vcovCL`.
#' @param exponentiate Whether to give odds ratios, for the means of a fit of choices. Standard
#'   errors stay on the scale of utility, as in broom.
#' @param data The answers that were fitted, with `id`, `block` and `question`, in any order. Rows
#'   that the fit left out get `NA`.
#' @param newdata Profiles, as in [predict()][predict.pair_fit]. Their `.fitted` is their utility.
#' @param ... Anything here gives a warning, as it changes nothing.
#'
#' @return `summary()` holds the tables `coefficients` and `partworths`, and the `meanings` of the
#'   coefficients in words. A part-worth is the utility of one level. `partworths` has a row per
#'   level that the model does not omit, and the columns `attribute`, `level`, `partworth`,
#'   `std_error`, `lower` and `upper`. `tidy()` and `glance()` give the data frames that users of
#'   broom expect, and `augment()` the answers with `.fitted` and `.resid`. With `random` the
#'   summary also holds the table `tastes`, and with `classes` their `shares` and any `comparison`
#'   of several numbers of them. For ratings it holds the `order_effect` in favour of the side shown
#'   first. With one attribute it holds
#'   the table of Scheffe (1952) as `scheffe`.
#'
#'   `glance()` gives McFadden's R-squared as `mcfadden_r2`, against equal probabilities for all the
#'   alternatives on offer; mlogit's is against their shares in the sample. The BIC counts answers,
#'   as `bic_n` says, and not respondents.
#'
#'   A single fit of ratings has the AIC and BIC of `lm()` or `lmer()`, which do not compare across
#'   least squares, `random` and `classes`. Give such fits to one call, as in `BIC(fit, other)`. All
#'   are then by plain maximum likelihood, of what the ratings tell beside each rater's side bias.
#' @examples
#' d <- pair_design(list(size = c("S", "M", "L"), brand = c("own", "named")), 6, n_blocks = 2)
#' truth <- list(size = c(-0.5, 0.1, 0.4), brand = c(-0.3, 0.3))
#' fit <- fit_pairs(d, simulate(d, seed = 1, partworths = truth, n_respondents = 100))
#' summary(fit)
#' @name pair_fit
NULL

#' @importFrom stats coef
#' @export
coef.pair_fit <- function(object, ...) {
  if (is_bayesian(object)) check_fit(object)
  replace(object$coefficients, are_open_coefficients(object), NA)
}

#' @rdname pair_fit
#' @importFrom stats vcov
#' @export
vcov.pair_fit <- function(object, ..., cluster = NULL) {
  warn_of_dots(..., harmless = "complete")
  with_errors(object, cluster)$vcov
}

#' @rdname pair_fit
#' @importFrom stats fitted
#' @export
fitted.pair_fit <- function(object, ...) {
  warn_of_dots(...)
  fitted_answers(check_fit(object))$fitted
}

#' @rdname pair_fit
#' @importFrom stats residuals
#' @export
residuals.pair_fit <- function(object, ...) {
  warn_of_dots(...)
  fitted_answers(check_fit(object))$residuals
}

#' @rdname pair_fit
#' @importFrom stats sigma
#' @export
sigma.pair_fit <- function(object, ...) {
  object$sigma %||% abort(
    "argument", "A logit or probit has no `sigma()`; only a fit of ratings has."
  )
}

#' @importFrom stats update
#' @export
update.pair_fit <- function(object, ...) {
  kept_part(object, "call")
  names <- ...names() %||% character(...length())
  if (!all(names %in% c(names(formals(fit_pairs)), "evaluate"))) {
    abort(
      "argument", "`update()` takes the arguments of `fit_pairs()` by name, and no formula. To ",
      "drop a term, give `model = pair_model(omit = )`."
    )
  }
  NextMethod()
}

#' @importFrom stats nobs
#' @export
nobs.pair_fit <- function(object, ...) {
  object$n_answers
}

#' @importFrom stats logLik
#' @export
logLik.pair_fit <- function(object, ...) {
  warn_of_dots(...)
  require_likelihood(object, "a likelihood's tests and criteria")
  if (is_weighted(object)) {
    warn(
      "weights", "With weights this is a pseudo-likelihood, so no AIC, BIC or ratio test holds."
    )
  }
  structure(
    object$log_likelihood,
    df = object$n_parameters, nobs = object$n_answers, class = "logLik"
  )
}

#' @rdname pair_fit
#' @importFrom stats confint
#' @export
confint.pair_fit <- function(object, parm = NULL, level = 0.95, ..., cluster = NULL, vcov = NULL) {
  warn_of_dots(...)
  object <- with_errors(object, cluster, vcov)
  terms <- names(object$coefficients)
  known <- if (is.numeric(parm)) seq_along(terms) else terms
  if (!is.null(parm) && (!is.vector(parm) || is.list(parm) || !all(parm %in% known))) {
    abort_argument("parm", paste("among", quoted(terms)), parm)
  }
  coefficient_limits(object, level)[parm %||% terms, , drop = FALSE]
}
