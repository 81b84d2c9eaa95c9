# nolint start: object_name_linter. The names are broom's.

#' @rdname pair_fit
#' @exportS3Method generics::tidy
tidy.pair_fit <- function(x, conf.int = FALSE, conf.level = 0.95, ..., cluster = FALSE) {
  x <- with_errors(x, cluster)
  values <- cbind(
    summary(x)$coefficients,
    if (check_flag(conf.int, "conf.int")) confint(x, level = conf.level)
  )
  names <- c("estimate", "std.error", "statistic", "p.value", "conf.low", "conf.high")
  columns <- stats::setNames(split(values, col(values)), names[seq_len(ncol(values))])
  new_table(list(term = names(x$coefficients)), columns)
}

#' @rdname pair_fit
#' @exportS3Method generics::glance
glance.pair_fit <- function(x, ...) {
  new_table(
    if (x$response == "rating") x[c("sigma", "df.residual")],
    list(logLik = x$log_likelihood, AIC = stats::AIC(x), BIC = stats::BIC(x)),
    list(nobs = x$n_answers, n_respondents = x$n_respondents)
  )
}

# nolint end
