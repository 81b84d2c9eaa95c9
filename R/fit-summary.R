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
