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
    is_mean <- are_log_odds(x)
    if (!any(is_mean[x$roles == "utility"])) {
      abort("argument", "Only the utilities of a logit have odds to `exponentiate`.")
    }
    values[is_mean, -(2:4)] <- exp(values[is_mean, -(2:4)])
  }
  names <- c("estimate", "std.error", "statistic", "p.value", "conf.low", "conf.high")
  columns <- stats::setNames(split(values, col(values)), names[seq_len(ncol(values))])
  df <- if (!is.null(x$satterthwaite) || is_clustered(x)) list(df = coefficient_df(x))
  new_table(list(term = names(x$coefficients)), columns, df)
}

#' @rdname pair_fit
#' @exportS3Method generics::glance
glance.pair_fit <- function(x, ...) {
  warn_of_dots(...)
  measures <- fit_measures(check_fit(x))
  if (is_bayesian(x) || is_explained(x)) {
    return(new_table(list(nobs = x$n_answers, n_respondents = x$n_respondents), measures))
  }
  criteria <- lapply(
    list(AIC = stats::AIC, BIC = stats::BIC), \(of) if (is_weighted(x)) NA_real_ else of(x)
  )
  is_first <- names(measures) %in% c("sigma", "df.residual")
  new_table(
    measures[is_first], list(logLik = x$log_likelihood), criteria,
    list(nobs = x$n_answers, n_respondents = x$n_respondents), measures[!is_first],
    list(bic_n = x$n_answers)
  )
}

#' @rdname pair_fit
#' @exportS3Method generics::augment
augment.pair_fit <- function(x, ..., data = NULL, newdata = NULL) {
  check_no_dots(...)
  fit <- check_fit(x)
  if (!is.null(newdata)) {
    return(new_table(newdata, list(.fitted = utility_predictor(fit, newdata)(fit$coefficients))))
  }
  added <- stats::setNames(fitted_answers(fit), c(".fitted", ".resid"))
  # These tables have the design's sides.
  if (inherits(fit$kind, "rating")) added <- lapply(added, `*`, 1 - 2 * (fit$table$turned %||% 0))
  classes <- fit$respondents$classes
  added$.class <- if (length(classes) > 0) max.col(classes, "first")[fit$table$respondent]
  if (is.null(data)) {
    return(new_table(kept_part(fit, "answers"), added))
  }
  new_table(data, lapply(added, `[`, fitted_rows(fit, data)))
}

#' @exportS3Method generics::tidy
tidy.pair_table <- function(x, ...) {
  broom_names <- c(
    std_error = "std.error", lower = "conf.low", upper = "conf.high", p_value = "p.value"
  )
  names <- ifelse(names(x) %in% names(broom_names), broom_names[names(x)], names(x))
  term <- if (is.null(x[["term"]]) && !is.null(x[["attribute"]])) {
    labels <- if (is.null(x[["level"]])) x$attribute else paste(x$attribute, "=", x$level)
    list(term = paste0(sprintf("class%d.", x[["class"]]), sprintf("%s.", x[["group"]]), labels))
  }
  new_table(term, stats::setNames(lapply(x, identity), names))
}

#' @exportS3Method generics::glance
glance.pair_table <- function(x, ...) {
  new_table(list(note = trimws(paste(attr(x, "notes"), collapse = " "))))
}

# modelsummary exponentiates every row but those of this component.
#' @exportS3Method modelsummary::tidy_custom
tidy_custom.pair_fit <- function(x, ...) {
  is_mean <- are_log_odds(check_fit(x))
  new_table(list(term = names(x$coefficients), component = ifelse(is_mean, "mean", "dispersion")))
}

# It prints in full a measure that it does not know.
#' @exportS3Method modelsummary::glance_custom
glance_custom.pair_fit <- function(x, ...) {
  share <- fit_measures(check_fit(x))$mcfadden_r2
  if (!is.null(share)) new_table(list(mcfadden_r2 = sprintf("%.3f", share)))
}

# nolint end

# For each row of `data`, the number of its answer in the fit, or `NA`.
fitted_rows <- function(fit, data) {
  keys <- c("id", "block", "question")
  answers <- kept_part(fit, "answers")
  if (!is.data.frame(data)) abort_argument("data", "a data frame", data)
  own <- stats::setNames(as.list(data), tolower(names(data)))
  if (max(answers$block) == 1) own$block <- own$block %||% 1
  is_reordered <- !is.null(fit$design$source$orders) && is.null(own$sides_swapped)
  # A tally has a row for each answer to a question.
  if (is_tally(fit)) keys <- c(keys, fit$response)
  key <- function(table) do.call(paste, lapply(table[keys], as_labels))
  rows <- if (all(keys %in% names(own)) && !is_reordered) match(key(own), key(answers))
  if (!all(seq_len(nrow(answers)) %in% rows)) {
    abort(
      "argument", "`data` must hold every answer of the fit, under the design's own `id`, `block` ",
      "and `question`. `read_answers()` gives them so."
    )
  }
  rows
}

are_log_odds <- function(fit) {
  is_logit <- !inherits(fit$kind, "rating") && !identical(fit$plan$link, "probit")
  fit$roles == "membership" | fit$roles == "utility" & is_logit & is.null(fit$plan$price)
}
