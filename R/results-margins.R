# marginaleffects and emmeans see a fit as a linear model of the mean utility of profiles.

# nolint start: object_name_linter, object_length_linter. The names are those packages'.

#' @exportS3Method insight::get_data
get_data.pair_fit <- function(x, ...) {
  fit <- check_fit(x)
  profiles <- shown_profiles(fit)
  constant <- setdiff(third_name(fit$model), "ties")
  new_table(
    profiles, lapply(fit$people[names(fit$covariates$codings)], rep, 2),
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
  is_share <- check_choice(type, "type", c("response", "utility", "share")) == "share"
  if (is_share && !identical(attr(mfx, "calling_function"), "predictions")) {
    abort("argument", "Shares are among the rows of `newdata`, so only `predictions()` has them.")
  }
  newdata <- as.data.frame(newdata)
  estimate <- if (is_share) predict(model, newdata, type) else profile_utilities(model, newdata)
  data.frame(rowid = newdata[["rowid"]] %||% seq_along(estimate), estimate)
}

#' @exportS3Method emmeans::recover_data
recover_data.pair_fit <- function(object, ...) {
  data <- get_data.pair_fit(object)
  data <- data[setdiff(names(data), third_name(check_fit(object)$model))]
  # Constants are no part of a profile.
  terms <- stats::delete.response(terms(object))
  terms <- terms[!attr(terms, "term.labels") %in% c("position", names(third_answers))]
  structure(
    data,
    call = object$call, terms = terms, predictors = names(data), responses = character()
  )
}

#' @exportS3Method emmeans::emm_basis
emm_basis.pair_fit <- function(object, trms, xlev, grid, vcov. = NULL, ...) {
  fit <- with_errors(object, NULL, vcov.)
  warn_of_separation(fit)
  # The grid's profiles are all new alternatives.
  if (!is.null(fit$model$status_quo)) grid$status_quo <- 0
  covariance <- known_where_missing(fit$vcov)
  slopes <- jacobian(\(at) mean_coefficients(fit, at), fit$coefficients, sqrt(diag(covariance)))
  list(
    X = own_regressors(fit, grid), bhat = mean_coefficients(fit), nbasis = matrix(NA),
    V = mapped_covariance(covariance, slopes), dffun = function(k, dfargs) dfargs$df(k),
    dfargs = list(df = function(k) combination_df(k %*% slopes, fit)), misc = list()
  )
}

# nolint end
