#' What a change is worth
#'
#' `trade_offs()` gives the amount of a numeric attribute that would offset each level's gain over
#' its attribute's first level: the minutes that people would wait, the most risk that they would
#' accept, or the benefit that they would give up. `willingness_to_pay()` is the same for a price,
#' and warns unless its slope is clearly below zero. The results are the same in every coding,
#' unless `random` names single coefficients.
#'
#' With interactions, the results hold where the other attributes, including `price` or `per`, are
#' as in `from`. If the model has an opt-out, a last row gives its value against the profile `from`
#' with its numeric attributes at 0. If it has a status quo, that row gives its value against the
#' same profile offered as a new alternative.
#'
#' @section Health states:
#' If the other attributes count only through their products with `per`, as in
#' `pair_model(interactions = list(c("pain", "years")), omit = "pain")`, the results are on the
#' scale of quality-adjusted life years (QALYs). Each row is then what a level adds to the value of
#' a state, and with `to` the value of the state itself. The state `from` has the value 1, and no
#' years of life the value 0.
#'
#' @section People who differ:
#' `estimate` is the mean over respondents, and further columns give the distribution. If the slope
#' of `price` or `per` is itself normally distributed, some respondents have one near zero and there
#' is no mean, so only the median and the quartiles are given. A lognormal slope has a mean. The
#' same holds where `covariates` change the slope: each respondent has a ratio of their own, and
#' there is no mean if their slopes differ in sign. Latent classes get a set of rows each.
#'
#' @param fit A fit from [fit_pairs()].
#' @param price,per The numeric attribute in which to measure. By default the `price` of the model.
#' @param level The confidence level of the intervals.
#' @param interval `"fieller"` stays valid where the slope is weak, and is unbounded if the slope
#'   could be zero. `"delta"` is the delta method, which needs a well-estimated slope.
#'   `"simulation"` takes the percentiles of 4,096 draws of the coefficients, and also stands in for
#'   Fieller's where the slope is lognormal. The interval of a median is always Fieller's.
#' @param from A named list with the profile to start from. By default, and for attributes that it
#'   leaves out, the first levels. If the model has a status quo, a change `to` a profile starts
#'   by default from `"status_quo"` itself, so its constant counts.
#' @param to A table of profiles, to value the whole change to each. It need name only what changes.
#' @param respondent A named list of values of the fit's `covariates`, its group of `scale_by` or
#'   its columns of `membership`. What it leaves out is averaged over the sample, as it stands, so
#'   intervals take the sample's covariates as given.
#' @inheritParams pair_fit
#'
#' @return A data frame with the columns `attribute`, `level`, `estimate`, `std_error`, `lower` and
#'   `upper`, in the units of `price` or `per`. `plot()` draws it. It has a row for each level but
#'   the first, and for a numeric attribute one row, whose level is `"per unit"`. Where tastes vary,
#'   it also has the `median` with its interval, the `lower_quartile`, the `upper_quartile` and the
#'   `share_positive`.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' truth <- list(price = c(0, -0.6, -1.2), brand = c(0, 0.9))
#' answers <- simulate(d, 1, 1, truth, n_respondents = 200, response = "choice")
#' fit <- fit_pairs(d, answers, numeric = "price")
#' willingness_to_pay(fit, "price")
#' trade_offs(fit, "price", to = list(brand = "named", price = 3))
#' @export
willingness_to_pay <- function(fit, price = NULL, level = 0.95, cluster = NULL,
                               interval = "fieller", from = NULL, to = NULL, respondent = NULL) {
  fit <- with_errors(fit, cluster)
  price <- check_numeric_attribute(price %||% fit$model$price, "price", fit$model)
  trade_off_table(fit, price, is_price = TRUE, mget(trade_off_options))
}

#' @rdname willingness_to_pay
#' @export
trade_offs <- function(fit, per = NULL, level = 0.95, cluster = NULL, interval = "fieller",
                       from = NULL, to = NULL, respondent = NULL) {
  fit <- with_errors(fit, cluster)
  per <- check_numeric_attribute(per %||% fit$model$price, "per", fit$model)
  trade_off_table(fit, per, is_price = FALSE, mget(trade_off_options))
}

trade_off_options <- c("level", "interval", "from", "to", "respondent")

trade_off_table <- function(fit, per, is_price, options) {
  model <- fit$model
  warn_of_separation(fit)
  check_choice(options$interval, "interval", c("delta", "fieller", "simulation"))
  if (!is.null(model$status_quo) && !is.null(options$to)) {
    options$from <- options$from %||% "status_quo"
  }
  changes <- asked_changes(model, per, options)
  people <- sample_people(fit, check_respondent(options$respondent, fit))
  means <- group_means(fit, people)(fit$coefficients)
  direction <- if (is_price || mean(tcrossprod(changes$slopes, means)) < 0) -1 else 1
  if (direction < 0 && is_proportional(model, per)) {
    abort(
      "argument", "The other attributes count only through ", quoted(per), ", which then must be ",
      "a benefit, as years of life are in `trade_offs()`. Compare profiles with `predict()`."
    )
  }
  # In these units the measure is a benefit, whose slope is above zero.
  changes$slopes <- direction * changes$slopes
  parts <- lapply(seq_along(class_shares(fit)), function(class) {
    ratio_columns(fit, people, linear_ratio(changes), class, options$level, options$interval)
  })
  options$interval <- attr(parts[[1]], "interval")
  warn_of_weak_slope(parts, per, direction)
  table <- class_table(lapply(parts, \(columns) c(changes[c("attribute", "level")], columns)))
  notes <- c(
    describe_measure(fit, per, direction, changes, options), describe_distribution(fit, table, per),
    describe_reach(table, per, model), describe_respondent(fit, options$respondent)
  )
  title <- if (is_proportional(model, per)) "Value on the QALY scale" else paste("In units of", per)
  interval_table(table, notes, paste0(title, ", with ", describe_intervals(fit, options$level)))
}

asked_changes <- function(model, per, options) {
  if (is.null(options$to)) {
    return(level_changes(model, per, starting_profile(options$from, model)))
  }
  whole_changes(options$to, options$from, model, per)
}

# `parts` are from `ratio_columns()`.
warn_of_weak_slope <- function(parts, per, direction) {
  if (any(vapply(parts, attr, NA, "is_weak"))) {
    warn(
      "price", "The slope of ", quoted(per), " is not clearly ",
      if (direction < 0) "below" else "above", " zero, so these ratios mean little.",
      if (attr(parts[[1]], "interval") == "delta") " `interval = \"fieller\"` allows for that."
    )
  }
}

describe_measure <- function(fit, per, direction, changes, options) {
  model <- fit$model
  method <- c(fieller = "Fieller", simulation = "simulated", delta = NA)[[options$interval]]
  start <- if (is.null(options$from)) "their first levels" else "the levels of `from`"
  is_from_status_quo <- identical(options$from, "status_quo")
  if (is_from_status_quo) start <- "the levels of the status quo"
  measure <- if (is_proportional(model, per)) {
    paste0(
      if (is.null(options$to)) "Changes of value" else "Values", " on the QALY scale, where a",
      " state with the attributes at ", start, " has 1, and no ", per, " have 0"
    )
  } else {
    paste("In units of", per, "that would be", if (direction < 0) "accepted" else "given up")
  }
  others <- if (is.null(options$to) && !is.null(options$from)) "other "
  needs_start <- !is_proportional(model, per) &&
    length(c(model$interactions, options$to, third_name(model))) > 0
  paste0(
    measure, ", with ", describe_intervals(fit, options$level, stats::na.omit(method)),
    if (length(changes$base) > 0) {
      sub("^, against and ", ", ", paste(", against", listed(changes$base, 30)))
    },
    ".",
    if (needs_start) paste0(" The starting profile has the ", others, "attributes at ", start, "."),
    if (!is.null(options$to)) describe_counting(model, is_from_status_quo)
  )
}

# Nobody was asked to trade more than the range of the levels.
describe_reach <- function(table, per, model) {
  reach <- diff(range(model$numeric[[per]], as_numbers(c(model$status_quo[[per]])), na.rm = TRUE))
  sizes <- abs(ifelse(is.na(table$estimate), table[["median"]] %||% NA, table$estimate))
  is_beyond <- sizes > reach & table$level != "per unit" & !is_proportional(model, per)
  if (any(is_beyond, na.rm = TRUE)) {
    rows <- unique(paste(table$attribute, table$level)[which(is_beyond)])
    paste0(
      "The levels of ", per, " span only ", as_labels(signif(reach, 4)), ", so the figures for ",
      quoted(rows), " are extrapolated beyond what respondents saw."
    )
  }
}

describe_counting <- function(model, is_counted) {
  if (!is.null(model$status_quo)) {
    paste0(" The status quo's constant is ", if (!is_counted) "not ", "counted.")
  }
}

describe_distribution <- function(fit, table, per) {
  if (any(is.na(table$estimate) & !is.na(table[["median"]] %||% NA))) {
    paste0(
      "There is no mean, as the slope of ", per, " can be near zero for some respondents; ",
      "report the median. A slope that is one lognormal coefficient has a mean."
    )
  } else if (!is.null(table[["median"]])) {
    "`estimate` is the mean over respondents, and the quartiles show how much they differ."
  }
}
