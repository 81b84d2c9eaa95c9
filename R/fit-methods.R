#' Results of a fit
#'
#' A fit from [fit_pairs()] has `coef()`, `logLik()` and `nobs()`, the methods below, and
#' [predict()][predict.pair_fit]. `support.CEs::mwtp()` accepts it.
#'
#' `fitted()` and `residuals()` have a value for each answer that was used, sorted by respondent (in
#' the order of their first rows), block and question. For ratings they include the respondent's own
#' effect. For choices, as in mlogit, they are the probability of the choice that was made, and one
#' less that. Only ratings have a `sigma()`.
#'
#' @param object,x A fit from [fit_pairs()].
#' @param parm The coefficients, by name or number. By default all.
#' @param level,conf.level The coverage of the intervals.
#' @param conf.int Whether to add intervals.
#' @param cluster Whether to cluster the standard errors by respondent, which allows for tastes that
#'   differ. With G respondents the sandwich estimate is multiplied by G / (G - 1), and tests of
#'   ratings have G - 1 degrees of freedom. With fewer than 20 respondents there is a warning.
#' @param ... Ignored.
#'
#' @return `summary()` holds the tables `coefficients` and `partworths`, and the `meanings` of the
#'   coefficients in words. `partworths` has a row per level that the model does not omit,
#'   and the columns `attribute`, `level`, `partworth`, `std_error`, `lower` and `upper`. `tidy()`
#'   and `glance()` give the data frames that users of broom expect.
#' @examples
#' d <- pair_design(list(size = c("S", "M", "L"), brand = c("own", "named")), 6, n_blocks = 2)
#' truth <- list(size = c(-0.5, 0.1, 0.4), brand = c(-0.3, 0.3))
#' fit <- fit_pairs(d, simulate(d, seed = 1, partworths = truth, n_respondents = 100))
#' summary(fit, cluster = TRUE)
#' @name pair_fit
NULL

#' @rdname pair_fit
#' @importFrom stats vcov
#' @export
vcov.pair_fit <- function(object, ..., cluster = FALSE) {
  with_errors(object, cluster)$vcov
}

# The fit with the standard errors that `cluster` asks for.
with_errors <- function(fit, cluster) {
  if (check_flag(cluster, "cluster")) {
    kept_part(fit, "residuals")
    if (is.null(fit$clustered)) abort("responses", "Clustering needs at least two respondents.")
    if (fit$n_respondents < 20) {
      warn(
        "cluster", "With ", counted(fit$n_respondents, "respondent"),
        ", clustered errors are rough and tend to be too small."
      )
    }
    fit$vcov[] <- fit$clustered
    if (fit$response == "rating") fit$df.residual <- fit$n_respondents - 1
  }
  fit
}

kept_part <- function(fit, name) {
  fit[[name]] %||% abort(
    "argument", "This fit was saved without its single answers. Run `fit_pairs()` again."
  )
}

#' @rdname pair_fit
#' @importFrom stats fitted
#' @export
fitted.pair_fit <- function(object, ...) {
  kept_part(object, "fitted.values")
}

#' @rdname pair_fit
#' @importFrom stats residuals
#' @export
residuals.pair_fit <- function(object, ...) {
  kept_part(object, "residuals")
}

#' @rdname pair_fit
#' @importFrom stats sigma
#' @export
sigma.pair_fit <- function(object, ...) {
  object$sigma %||% abort("argument", "A logit has no `sigma()`; only a fit of ratings has.")
}

#' @importFrom stats nobs
#' @export
nobs.pair_fit <- function(object, ...) {
  object$n_answers
}

#' @importFrom stats logLik
#' @export
logLik.pair_fit <- function(object, ...) {
  structure(
    object$log_likelihood,
    df = object$n_parameters, nobs = object$n_answers, class = "logLik"
  )
}

#' @rdname pair_fit
#' @importFrom stats confint
#' @export
confint.pair_fit <- function(object, parm = NULL, level = 0.95, ..., cluster = FALSE) {
  object <- with_errors(object, cluster)
  terms <- names(object$coefficients)
  known <- if (is.numeric(parm)) seq_along(terms) else terms
  if (!is.null(parm) && (!is.vector(parm) || is.list(parm) || !all(parm %in% known))) {
    abort_argument("parm", paste("among", quoted(terms)), parm)
  }
  limits <- interval(object, object$coefficients, sqrt(diag(object$vcov)), level)
  limits[parm %||% terms, , drop = FALSE]
}

interval <- function(fit, estimates, errors, level) {
  tails <- (1 + c(-1, 1) * check_positive(level, "level", below = 1)) / 2
  limits <- estimates + outer(errors, stats::qt(tails, fit$df.residual))
  colnames(limits) <- paste(as_labels(signif(100 * tails, 6)), "%")
  limits
}

#' @rdname pair_fit
#' @export
summary.pair_fit <- function(object, level = 0.95, ..., cluster = FALSE) {
  heading <- fit_heading(object)
  object <- with_errors(object, cluster)
  errors <- sqrt(diag(object$vcov))
  statistics <- object$coefficients / errors
  coefficients <- cbind(
    object$coefficients, errors, statistics, 2 * stats::pt(-abs(statistics), object$df.residual)
  )
  letter <- if (object$response == "rating") "t" else "z"
  colnames(coefficients) <- c("Estimate", "Std. Error", sprintf(c("%s value", "Pr(>|%s|)"), letter))
  structure(
    list(
      heading = c(heading, if (cluster) "Standard errors are clustered by respondent."),
      coefficients = coefficients,
      partworths = partworth_table(object, level),
      meanings = coefficient_meanings(fitted_model(object), names(object$coefficients)),
      baseline = partworth_baseline(object)
    ),
    class = "summary.pair_fit"
  )
}

partworth_table <- function(fit, level, contrasts = lapply(fit$contrasts, centred_slope)) {
  values <- partworth_values(contrasts, fit$coefficients)
  errors <- partworth_errors(contrasts, fit$vcov)
  limits <- interval(fit, values, errors, level)
  columns <- c(
    level_keys(fit$attributes),
    list(partworth = values, std_error = errors, lower = limits[, 1], upper = limits[, 2])
  )
  new_table(lapply(columns, `[`, has_partworth(fitted_model(fit))))
}

centred_slope <- function(contrast) {
  if (is_slope(contrast)) contrast - mean(contrast) else contrast
}

partworth_baseline <- function(fit) {
  has_slopes <- any(vapply(fit$contrasts, is_slope, NA))
  if (fit$coding != "dummy") {
    return("each level against its attribute's mean")
  }
  paste0("each level against its attribute's first", if (has_slopes) " (for slopes, the mean)")
}

logit_name <- function(fit) {
  third <- third_name(fitted_model(fit))
  if (is.null(third)) "Bradley-Terry logit" else paste("Logit with the third alternative", third)
}

fit_heading <- function(fit) {
  is_rating <- fit$response == "rating"
  c(
    paste0(
      if (is_rating) "Least squares with respondent effects" else logit_name(fit), ": ",
      counted(fit$n_answers, fit$response), " by ", counted(fit$n_respondents, "respondent")
    ),
    if (is_rating) {
      paste("Residual standard deviation", signif(fit$sigma, 4), "on", fit$df.residual, "df")
    } else {
      paste("Log-likelihood", round(fit$log_likelihood, 2))
    },
    if (is_rating) describe_scale(fit$scale),
    if (length(fit$model$interactions) > 0) {
      "With interactions, a main effect holds where the other attribute's regressors are zero."
    }
  )
}

#' @export
print.pair_fit <- function(x, ...) {
  writeLines(c(fit_heading(x), ""))
  meanings <- coefficient_meanings(fitted_model(x), names(x$coefficients))
  estimates <- format(x$coefficients, digits = 4)
  writeLines(paste(format(names(estimates)), estimates, meanings, sep = "  "))
  invisible(x)
}

#' @export
print.summary.pair_fit <- function(x, ...) {
  writeLines(c(x$heading, ""))
  stats::printCoefmat(x$coefficients, signif.stars = FALSE)
  writeLines(as.character(meaning_lines(x$meanings)))
  if (nrow(x$partworths) > 0) {
    writeLines(c("", paste0(listed(c("Part-worths", x$baseline)), ":")))
    print(x$partworths, digits = 3, row.names = FALSE)
  }
  invisible(x)
}
