#' The value of a change in what is on offer
#'
#' Gives the compensating surplus: what a respondent would pay, in units of the price, to have the
#' profiles `after` to choose from instead of those `before`. It is the change in the logsum, the
#' expected utility of the best profile, over the slope of the price (Small and Rosen 1981).
#'
#' `before = "status_quo"` and one profile `after` value a policy that replaces the status quo,
#' whose constant then counts. To value it as a further option, put a row with the status quo's
#' levels into `after` too.
#'
#' The estimate is the mean over the sample's covariates and its tastes or classes. If the slope of
#' the price is normally distributed, some respondents have one near zero and there is no mean, so
#' report the median.
#'
#' @param fit A logit of choices from [fit_pairs()].
#' @param before,after Data frames with a row for each profile on offer, as in
#'   [predict()][predict.pair_fit], or `"status_quo"` or `"neither"` for that alternative alone.
#' @param price The numeric attribute in which to measure. By default the `price` of the model.
#' @inheritParams willingness_to_pay
#' @inheritParams predict.pair_fit
#'
#' @return A data frame with one row and the columns `estimate`, `std_error`, `lower` and `upper`,
#'   whose interval is Fieller's. Where tastes vary it also has the `median` with its interval, the
#'   quartiles and the `share_positive`.
#' @examples
#' m <- pair_model(
#'   numeric = "tax", status_quo = list(tax = 0, river = "poor"),
#'   priors = list(tax = -0.03, river = c(0, 0.6, 1), status_quo = 0.2)
#' )
#' d <- pair_design(list(tax = c(10, 20, 40), river = c("poor", "fair", "good")), 6, 2, model = m)
#' fit <- fit_pairs(d, simulate(d, seed = 1, n_respondents = 200))
#' welfare(fit, "status_quo", data.frame(tax = 0, river = "good"))
#' @export
welfare <- function(fit, before, after, price = NULL, level = 0.95, cluster = NULL,
                    respondent = NULL) {
  fit <- with_errors(fit, cluster)
  check_required("before", "after")
  if (fit$kind$answer != "choice") abort("argument", "The logsum needs a logit of choices.")
  warn_of_separation(fit)
  people <- sample_people(fit, check_respondent(respondent, fit))
  price <- check_numeric_attribute(price %||% fit$model$price, "price", fit$model)
  if (price %in% unlist(fit$model$interactions)) {
    abort("argument", "The logsum needs one slope of ", quoted(price), " for all profiles.")
  }
  offers <- Map(offered_regressors, list(before, after), c("before", "after"), list(fit))
  logsum_of <- function(draws, offer) logsum(tcrossprod(draws, offers[[offer]]))
  gains <- function(draws) logsum_of(draws, 2) - logsum_of(draws, 1)
  slopes <- -slopes_at(first_levels(fit$model), price, fit$model)
  surplus <- list(gains = gains, slopes = slopes, is_linear = FALSE)
  columns <- ratio_columns(fit, people, surplus, NULL, level, "fieller")
  warn_of_weak_slope(list(columns), price, -1)
  table <- new_table(columns)
  notes <- c(
    paste0(
      "The compensating surplus in units of ", price, ", with ",
      describe_intervals(fit, level, "Fieller"), "."
    ),
    describe_constant(offers, fit$model), describe_distribution(fit, table, price),
    describe_respondent(fit, respondent)
  )
  noted_table(table, strwrap(paste(notes, collapse = " ")))
}

offered_regressors <- function(offer, argument, fit) {
  model <- fit$model
  profile <- lapply(model$status_quo, as.vector)
  own <- function(name) market_regressors(new_table(profile, stats::setNames(list(1), name)), fit)
  if (is.character(offer)) {
    return(own(check_choice(offer, argument, setdiff(third_name(model), "ties"))))
  }
  market_regressors(offer, fit, argument)
}

describe_constant <- function(offers, model) {
  if (!is.null(model$status_quo)) {
    has_it <- vapply(offers, function(coded) any(coded[, constant_name(model)] == 1), NA)
    when <- c(
      "neither before nor after", "before, but not after", "after, but not before", "in both"
    )
    paste0("The status quo, with its constant, is on offer ", when[1 + sum(has_it * 1:2)], ".")
  }
}

logsum <- function(utilities) {
  best <- row_maxima(utilities)
  best + log(rowSums(exp(utilities - best)))
}
