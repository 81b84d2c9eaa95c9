#' Utilities and market shares
#'
#' @param object A fit from [fit_pairs()].
#' @param newdata A data frame with a row for each profile and a column for each attribute. Numeric
#'   attributes may take any number; outside the range of the design there is a warning. If the fit
#'   has an opt-out or a status quo, a column `neither` or `status_quo` may mark that row with 1, as
#'   in [choice_data()]. The attributes of an opt-out are not read.
#' @param type `"utility"`, or for choices `"share"`: the logit probability of each row when only
#'   the rows are on offer. Shares take all respondents to have the same tastes.
#' @param ... Must be empty.
#'
#' @return A number for each row. Utilities depend on the coding, but their differences do not. No
#'   lean to one side is added.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' truth <- list(price = c(0, -0.6, -1.2), brand = c(0, 0.9))
#' fit <- fit_pairs(d, simulate(d, 1, 1, truth, n_respondents = 200), numeric = "price")
#' predict(fit, data.frame(price = c(2.5, 4), brand = c("own", "named")), type = "share")
#' @importFrom stats predict
#' @export
predict.pair_fit <- function(object, newdata, type = "utility", ...) {
  check_required("newdata")
  check_no_dots(...)
  if (check_choice(type, "type", c("utility", "share")) == "share" && object$response == "rating") {
    abort("argument", "Ratings give utilities, but no shares. Those need a fit of choices.")
  }
  model <- fitted_model(object)
  if (!is.data.frame(newdata) || nrow(newdata) == 0) {
    abort_argument("newdata", "a data frame with a row for each profile", newdata)
  }
  names(newdata) <- as_utf8(names(newdata))
  is_third <- third_rows(newdata, model)
  is_profile <- !(is_third & model$neither)
  utilities <- numeric(nrow(newdata))
  utilities[is_profile] <- profile_utilities(newdata[is_profile, , drop = FALSE], object, model)
  if (any(is_third)) {
    constant <- object$coefficients[[length(object$coefficients) - model$position]]
    utilities <- utilities + constant * is_third
  }
  odds <- exp(utilities - max(utilities))
  if (type == "share") odds / sum(odds) else utilities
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

profile_utilities <- function(table, fit, model) {
  coded <- regressors(model, table_profiles(table, model))
  drop(coded %*% fit$coefficients[colnames(coded)])
}
