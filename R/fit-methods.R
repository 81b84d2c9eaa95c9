#' @importFrom stats vcov
#' @export
vcov.pair_fit <- function(object, ...) {
  object$vcov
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

#' @importFrom stats confint
#' @export
confint.pair_fit <- function(object, parm = NULL, level = 0.95, ...) {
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

#' @export
summary.pair_fit <- function(object, level = 0.95, ...) {
  errors <- sqrt(diag(object$vcov))
  statistics <- object$coefficients / errors
  coefficients <- cbind(
    object$coefficients, errors, statistics, 2 * stats::pt(-abs(statistics), object$df.residual)
  )
  letter <- if (object$response == "rating") "t" else "z"
  colnames(coefficients) <- c("Estimate", "Std. Error", sprintf(c("%s value", "Pr(>|%s|)"), letter))
  structure(
    list(
      heading = fit_heading(object),
      coefficients = coefficients,
      partworths = partworth_table(object, level)
    ),
    class = "summary.pair_fit"
  )
}

partworth_table <- function(fit, level) {
  # A numeric attribute is centred, so that its part-worths are on the scale of the others.
  centred <- function(contrast) if (is_slope(contrast)) contrast - mean(contrast) else contrast
  contrasts <- lapply(fit$contrasts, centred)
  values <- partworth_values(contrasts, fit$coefficients)
  errors <- partworth_errors(contrasts, fit$vcov)
  limits <- interval(fit, values, errors, level)
  new_table(
    level_keys(fit$attributes),
    list(partworth = values, std_error = errors, lower = limits[, 1], upper = limits[, 2])
  )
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
    if (fit$coding == "dummy") {
      "Dummy coding: each level against its attribute's first level."
    } else {
      "Effects coding: each level against its attribute's mean (of two, the first)."
    },
    if (length(fit$model$interactions) > 0) {
      "With interactions, a main effect holds where the other attribute's regressors are zero."
    }
  )
}

#' @export
print.pair_fit <- function(x, ...) {
  writeLines(c(fit_heading(x), ""))
  print(x$coefficients, digits = 4)
  invisible(x)
}

#' @export
print.summary.pair_fit <- function(x, ...) {
  writeLines(c(x$heading, ""))
  stats::printCoefmat(x$coefficients, signif.stars = FALSE)
  writeLines(c("", "Part-worths:"))
  print(x$partworths, digits = 3, row.names = FALSE)
  invisible(x)
}

#' @export
plot.pair_fit <- function(x, level = 0.95, ...) {
  table <- partworth_table(x, level)
  # An empty row parts one attribute from the next.
  rows <- seq_len(nrow(table)) + cumsum(!duplicated(table$attribute)) - 1
  labels <- paste0(shortened(table$attribute, 20), ": ", shortened(table$level, 20))
  xlim <- grDevices::extendrange(c(table$lower, table$upper, 0))
  margins <- open_rows(labels, xlim, bottom = 0.8, right = 0.2, top = 0.2, rows, max(rows))
  on.exit(graphics::par(margins))
  graphics::abline(h = rows, col = "grey92")
  graphics::abline(v = 0, col = "grey50", lty = 2)
  graphics::segments(table$lower, rows, table$upper, rows, col = "#00407A", lwd = 2)
  graphics::points(table$partworth, rows, pch = 19, col = "#00407A")
  graphics::axis(1, cex.axis = 0.9)
  caption(paste0("Part-worth, with ", 100 * level, "% interval"), 2.3)
  invisible(x)
}
