#' Utilities and market shares
#'
#' @param object A fit from [fit_pairs()].
#' @param newdata A data frame with a row for each profile and a column for each attribute. Numeric
#'   attributes may take any number; outside the range of the design there is a warning. If the fit
#'   has an opt-out or a status quo, a column `neither` or `status_quo` may mark that row with 1, as
#'   in [choice_data()]. Without that column, a row with the levels of the status quo is the status
#'   quo. The attributes of an opt-out are not read. Without `newdata` there is a
#'   prediction for each answer, in the order of `fitted()`: the utility of the first alternative
#'   less that of the second, or the probability of choosing the first. For [items][pair_items] it
#'   may have the columns `first` and `second`, and the prediction is the probability that the first
#'   wins, which leaves room for ties if the model has them. The sides are equal in the fit's
#'   `adjust`, unless its columns are given too.
#' @param type `"utility"`, or for choices `"share"`: the probability of each row when only the rows
#'   are on offer. Utilities and shares are averaged over the respondents.
#' @param ... Must be empty.
#' @param interval `"confidence"` adds intervals by the delta method, which for shares are worked
#'   out on the log-odds, or from the draws of a Bayesian fit.
#' @param level Their coverage.
#' @param own For a Bayesian fit, whether to predict for each respondent from their own answers.
#'   With `newdata` that gives a matrix with a row for each respondent.
#' @inheritParams willingness_to_pay
#' @inheritParams pair_fit
#'
#' @return A number for each row, or with an `interval` a matrix with the columns `fit`, `lwr` and
#'   `upr`. Utilities depend on the coding, but their differences do not. Predictions for `newdata`
#'   leave out side bias (the fit's `position`), and shares of profiles are among those who have a
#'   preference.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' truth <- list(price = c(0, -0.6, -1.2), brand = c(0, 0.9))
#' answers <- simulate(d, 1, 1, truth, n_respondents = 200, response = "choice")
#' fit <- fit_pairs(d, answers, numeric = "price")
#' market <- data.frame(price = c(2.5, 4), brand = c("own", "named"))
#' predict(fit, market, type = "share", interval = "confidence")
#' @importFrom stats predict
#' @export
predict.pair_fit <- function(object, newdata, type = "utility", ..., interval = "none",
                             level = 0.95, cluster = NULL, respondent = NULL, own = FALSE) {
  check_no_dots(...)
  object <- with_errors(object, cluster)
  warn_of_separation(object)
  if (missing(newdata)) newdata <- NULL
  if (missing(type) && are_contests(newdata, object)) {
    type <- c(choice = "share", rating = type)[[object$response]]
  }
  is_share <- check_choice(type, "type", c("utility", "share")) == "share"
  if (is_share && object$response == "rating") {
    abort("argument", "Ratings give utilities, but no shares. Those need a fit of choices.")
  }
  if (check_flag(own, "own")) {
    if (!identical(interval, "none") || !is.null(respondent)) {
      abort("argument", "`own` takes neither an `interval` nor a `respondent`.")
    }
    coded <- if (!is.null(newdata)) market_regressors(newdata, object)
    return(own_predictions(check_bayesian(object, "Own predictions"), coded, is_share))
  }
  if (isTRUE(interval)) interval <- "confidence"
  predictions(object, newdata, is_share, interval, level, respondent)
}

predictions <- function(object, newdata, is_share, interval, level, respondent) {
  if (is.null(newdata) && !is.null(respondent)) abort("argument", "`respondent` needs `newdata`.")
  if (are_contests(newdata, object)) {
    predictor <- contest_predictor(object, newdata, is_share)
    return(with_limits(object, function(...) predictor, is_share, interval, level))
  }
  if (is.null(newdata)) {
    predictor <- function(for_slopes) answer_predictor(object, is_share, for_slopes)
    return(with_limits(object, predictor, is_share, interval, level))
  }
  people <- sample_people(object, check_respondent(respondent, object))
  coded <- market_regressors(newdata, object)
  predictor <- function(for_slopes) market_predictor(object, coded, is_share, people, for_slopes)
  with_limits(object, predictor, is_share && nrow(coded) > 1, interval, level)
}

# What a `predictor` gives, or with an `interval` its limits too. Those of probabilities are worked
# out on the log-odds.
with_limits <- function(fit, predictor, are_probabilities, interval, level) {
  estimates <- predictor(for_slopes = FALSE)(fit$coefficients)
  has_limits <- check_choice(interval, "interval", c("none", "confidence")) != "none"
  if (!has_limits && is.null(fit[["open"]])) {
    return(estimates)
  }
  link <- stats::make.link(if (are_probabilities) "logit" else "identity")
  smooth <- predictor(for_slopes = TRUE)
  found <- with_scale_doubt(function_columns(fit, \(at) link$linkfun(smooth(at)), level), fit)
  # A probability that has run to 0 or 1 has no derivative left to show that it is open.
  is_at_end <- are_probabilities && !is.null(fit[["open"]])
  estimates[is.na(found$estimate) | is_at_end & pmin(estimates, 1 - estimates) < 1e-6] <- NA
  if (!has_limits) {
    return(estimates)
  }
  reach <- cbind(lwr = found$lower, upr = found$upper) - found$estimate
  cbind(fit = estimates, link$linkinv(link$linkfun(estimates) + reach))
}

market_regressors <- function(newdata, fit, argument = "newdata") {
  model <- fit$model
  if (!is.data.frame(newdata) || nrow(newdata) == 0) {
    abort_argument(argument, "a data frame with a row for each profile", newdata)
  }
  names(newdata) <- as_utf8(names(newdata))
  unread <- setdiff(names(newdata), names(model$attributes))
  if (any(unlist(newdata[intersect(unread, "ties")]) != 0)) {
    abort("argument", "Predictions leave ties out. Take \"ties\" out of `", argument, "`.")
  }
  unread <- intersect(unread, person_columns(fit))
  if (length(unread) > 0) {
    abort(
      "argument", "Give the covariate ", quoted(unread), " in `respondent`, not in `", argument,
      "`."
    )
  }
  is_third <- third_rows(newdata, model)
  is_profile <- !(is_third & model$neither)
  names <- fit$utility
  coded <- matrix(0, nrow(newdata), length(names), dimnames = list(NULL, names))
  if (any(is_profile)) {
    own <- regressors(model, table_profiles(newdata[is_profile, , drop = FALSE], model, argument))
    coded[is_profile, colnames(own)] <- own
  }
  if (!is.null(model$status_quo) && is.null(newdata[["status_quo"]])) {
    own <- regressors(model, status_quo_profile(model))
    is_third <- colSums(t(coded[, colnames(own), drop = FALSE]) != c(own)) == 0
  }
  if (any(is_third)) coded[is_third, constant_name(model)] <- 1
  coded
}

# A function from the fit's coefficients to the rows' mean utilities or shares among `people`.
market_predictor <- function(fit, coded, is_share, people, for_slopes) {
  if (!is_share) {
    means <- group_means(fit, people)
    return(function(at) c(tcrossprod(coded, means(at))))
  }
  drawn_at <- population(fit, people, if (for_slopes) smooth_sampler else taste_sampler)
  function(at) {
    drawn <- drawn_at(at)
    check_limit(as.double(nrow(coded)) * nrow(drawn$draws), "entries")
    mean_over(drawn, answer_probabilities(fit, tcrossprod(drawn$draws, coded)))
  }
}

# The same for the mean utilities of profiles, each for what its own row says of the respondent.
utility_predictor <- function(fit, newdata) {
  is_given <- names(newdata) %in% setdiff(person_columns(fit), names(fit$attributes))
  coded <- market_regressors(if (is.data.frame(newdata)) newdata[!is_given] else newdata, fit)
  given <- as.list(newdata)[is_given]
  group <- rep_len(row_ids(given), nrow(coded))
  means <- group_means(fit, sample_people(fit, lapply(given, `[`, !duplicated(group))))
  function(at) unname(rowSums(coded * means(at)[group, , drop = FALSE]))
}

third_rows <- function(newdata, model) {
  marks <- setdiff(intersect(c("neither", "status_quo"), names(newdata)), names(model$attributes))
  if (length(marks) == 0) {
    return(logical(nrow(newdata)))
  }
  if (!identical(marks, third_name(model))) {
    abort("argument", "`newdata` has the column ", quoted(marks), ", but the fit has no such term.")
  }
  if (!all(newdata[[marks]] %in% 0:1)) abort_argument(marks, "0 or 1 in each row", newdata[[marks]])
  newdata[[marks]] == 1
}
