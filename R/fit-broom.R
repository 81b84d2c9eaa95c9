# nolint start: object_name_linter. The names are broom's and sandwich's.

#' @rdname pair_fit
#' @exportS3Method generics::tidy
tidy.pair_fit <- function(x, conf.int = FALSE, conf.level = 0.95, ..., cluster = NULL, vcov = NULL,
                          exponentiate = FALSE) {
  warn_of_dots(...)
  x <- with_errors(x, cluster, vcov)
  values <- cbind(
    coefficient_table(x), if (check_flag(conf.int, "conf.int")) confint(x, level = conf.level)
  )
  if (check_flag(exponentiate, "exponentiate")) {
    if (x$response == "rating") abort("argument", "Ratings have no odds to `exponentiate`.")
    is_mean <- x$roles %in% c("utility", "membership")
    values[is_mean, -(2:4)] <- exp(values[is_mean, -(2:4)])
  }
  names <- c("estimate", "std.error", "statistic", "p.value", "conf.low", "conf.high")
  columns <- stats::setNames(split(values, col(values)), names[seq_len(ncol(values))])
  new_table(list(term = names(x$coefficients)), columns)
}

#' @rdname pair_fit
#' @exportS3Method generics::glance
glance.pair_fit <- function(x, ...) {
  warn_of_dots(...)
  measures <- fit_measures(check_fit(x))
  is_first <- names(measures) %in% c("sigma", "df.residual")
  new_table(
    measures[is_first], list(logLik = x$log_likelihood, AIC = stats::AIC(x), BIC = stats::BIC(x)),
    list(nobs = x$n_answers, n_respondents = x$n_respondents), measures[!is_first],
    list(bic_n = x$n_answers)
  )
}

#' @rdname pair_fit
#' @exportS3Method generics::augment
augment.pair_fit <- function(x, ...) {
  check_no_dots(...)
  classes <- if (!is.null(x$classes)) {
    list(.class = max.col(x$respondents$classes, "first")[x$study$respondent])
  }
  new_table(kept_part(x, "answers"), list(.fitted = x$fitted.values, .resid = x$residuals), classes)
}

# A row for each answer. Where answers share their tastes, a respondent's first holds the whole
# score, so that sums over respondents are right and no sandwich takes the answers as independent.
#' @exportS3Method sandwich::estfun
estfun.pair_fit <- function(x, ...) {
  kept_part(x, "study")
  if (!is.null(x$scores)) {
    check_whole_clusters(get0("cluster", parent.frame(), inherits = FALSE), x)
  }
  scores <- answer_scores(with_errors(x, FALSE))$scores
  `dimnames<-`(scores, list(NULL, names(x$coefficients)))
}

check_whole_clusters <- function(cluster, fit) {
  if (inherits(cluster, "formula")) cluster <- stats::model.frame(cluster, fit$answers)
  respondent <- fit$study$respondent
  for (column in if (is.list(cluster)) cluster else list(cluster)) {
    if (length(column) == length(respondent) &&
          max(row_ids(list(respondent, column))) > fit$n_respondents) {
      abort("argument", "With `random` or `classes`, a cluster must keep each respondent whole.")
    }
  }
}

#' @exportS3Method sandwich::bread
bread.pair_fit <- function(x, ...) {
  known_where_missing(with_errors(x, FALSE)$vcov) * x$n_answers / (x$sigma %||% 1)^2
}

# nolint end
