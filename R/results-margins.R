# marginaleffects and emmeans see a fit as a linear model of the mean utility of profiles.

# nolint start: object_name_linter, object_length_linter. The names are those packages'.

#' @exportS3Method insight::get_data
get_data.pair_fit <- function(x, ...) {
  fit <- check_fit(x)
  profiles <- shown_profiles(fit)
  constant <- setdiff(third_name(fit$model), "ties")
  new_table(
    profiles, lapply(fit$people[person_columns(fit)], rep, 2),
    stats::setNames(rep(list(logical(nrow(profiles))), length(constant)), constant)
  )
}

#' @exportS3Method marginaleffects::get_coef
get_coef.pair_fit <- function(model, ...) {
  model$coefficients
}

#' @exportS3Method marginaleffects::set_coef
set_coef.pair_fit <- function(model, coefs, ...) {
  model$coefficients[] <- coefs
  model
}

#' @exportS3Method marginaleffects::get_vcov
get_vcov.pair_fit <- function(model, vcov = NULL, ...) {
  if (!isFALSE(vcov)) known_where_missing(if (isTRUE(vcov %||% TRUE)) vcov(model) else NextMethod())
}

#' @exportS3Method marginaleffects::get_predict
get_predict.pair_fit <- function(model, newdata, type = "response", mfx = NULL, ...) {
  fit <- check_fit(model)
  asked <- as.list(attr(mfx, "call"))
  is_share <- check_choice(type, "type", c("response", "utility", "share")) == "share"
  # "response" is also what marginaleffects calls any model's default.
  if (type == "response" && !is.null(asked$type) && !inherits(fit$kind, "rating")) {
    abort(
      "argument", "One profile has no response, as that depends on its rival. Give ",
      "`type = \"utility\"`, or `\"share\"` for a market; see also `marginal_effects()`."
    )
  }
  is_market <- identical(attr(mfx, "calling_function"), "predictions") &&
    !is.null(asked$newdata) && is.null(asked$variables)
  if (is_share && !is_market) {
    abort(
      "argument", "Shares are among the rows of `newdata`, so only `predictions()` has them, with ",
      "`newdata` and without `variables`."
    )
  }
  newdata <- as.data.frame(newdata)
  rowid <- newdata[["rowid"]] %||% seq_len(nrow(newdata))
  # It pads the rows with others that hold the missing levels.
  own <- newdata[rowid > 0, , drop = FALSE]
  estimates <- if (is_share) {
    market_of_rows(fit, own)
  } else {
    utility_predictor(fit, own)(fit$coefficients)
  }
  data.frame(rowid, estimate = replace(numeric(length(rowid)), rowid > 0, estimates))
}

#' @exportS3Method emmeans::recover_data
recover_data.pair_fit <- function(object, ...) {
  data <- get_data.pair_fit(object)
  data <- data[setdiff(names(data), third_name(check_fit(object)$model))]
  # Constants are no part of a profile, and groups are no terms of the formula.
  labels <- setdiff(attr(terms(object), "term.labels"), c("position", names(third_answers)))
  groups <- sprintf("`%s`", person_columns(check_fit(object)))
  terms <- terms(stats::reformulate(c(labels, groups), intercept = FALSE), keep.order = TRUE)
  structure(
    data,
    call = object$call, terms = terms, predictors = names(data), responses = character()
  )
}

#' @exportS3Method emmeans::emm_basis
emm_basis.pair_fit <- function(object, trms, xlev, grid, vcov. = NULL, ..., misc, options) {
  fit <- with_errors(object, NULL, if (is.function(vcov.)) function(fit) vcov.(fit, ...) else vcov.)
  warn_of_separation(fit)
  # The grid's profiles are all new alternatives.
  if (!is.null(fit$model$status_quo)) grid$status_quo <- 0
  utilities <- utility_predictor(fit, grid)
  slopes <- slopes_of(fit, utilities)
  # Utilities need not be linear in the coefficients, so a last column makes up the rest.
  list(
    X = cbind(slopes, utilities(fit$coefficients) - slopes %*% fit$coefficients),
    bhat = c(fit$coefficients, 1), V = rbind(cbind(known_where_missing(fit$vcov), 0), 0),
    nbasis = matrix(NA), dffun = function(k, dfargs) dfargs$df(k), misc = list(),
    dfargs = list(df = function(k) combination_df(rbind(k[-length(k)]), fit))
  )
}

# nolint end

# The rows may say who chooses among them, but must agree on it.
market_of_rows <- function(fit, rows) {
  is_given <- names(rows) %in% setdiff(person_columns(fit), names(fit$attributes))
  respondent <- lapply(rows[is_given], unique)
  if (any(lengths(respondent) > 1)) {
    abort("argument", "The rows of a market must agree on ", quoted(names(respondent)), ".")
  }
  predict(fit, rows[!is_given], "share", respondent = if (any(is_given)) respondent)
}
