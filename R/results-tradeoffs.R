#' Willingness to pay
#'
#' The price that would offset each level's gain over its attribute's first level. The result is the
#' same in every coding. With interactions, it holds where the other attributes are at their first
#' levels. Intervals are by the delta method, which needs a well-estimated price slope; there is a
#' warning if the slope is not clearly below zero.
#'
#' @param fit A fit from [fit_pairs()].
#' @param price The attribute that is the price. It must be numeric in the fit, and in no
#'   interaction. By default it is the `price` of the model.
#' @param level The confidence level of the intervals.
#' @inheritParams pair_fit
#'
#' @return A data frame with the columns `attribute`, `level`, `estimate`, `std_error`, `lower` and
#'   `upper`, in the units of the price. It has a row for each level but the first, and for a
#'   numeric attribute one row, whose level is `"per unit"`.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' truth <- list(price = c(0, -0.6, -1.2), brand = c(0, 0.9))
#' fit <- fit_pairs(d, simulate(d, 1, 1, truth, n_respondents = 200), numeric = "price")
#' willingness_to_pay(fit, "price")
#' @export
willingness_to_pay <- function(fit, price = NULL, level = 0.95, cluster = FALSE) {
  check_required("fit")
  if (!inherits(fit, "pair_fit")) abort_argument("fit", "a fit from `fit_pairs()`", fit)
  fit <- with_errors(fit, cluster)
  model <- fitted_model(fit)
  price <- check_paid_in(price %||% model$price, model)
  at <- match(colnames(fit$contrasts[[price]]), names(fit$coefficients))
  slope <- fit$coefficients[[at]]
  if (interval(fit, slope, sqrt(fit$vcov[at, at]), level)[2] >= 0) {
    warn(
      "price", "The slope of ", quoted(price), " is not clearly below zero, so willingness to pay ",
      "and its intervals mean little."
    )
  }
  steps <- lapply(setdiff(names(model$attributes), price), level_steps, fit = fit, model = model)
  of_steps <- function(part) unlist(lapply(steps, `[[`, part))
  gains <- do.call(rbind, lapply(steps, `[[`, "gains"))
  estimates <- drop(gains %*% fit$coefficients) / -slope
  gains[, at] <- estimates
  errors <- sqrt(rowSums((gains %*% fit$vcov) * gains)) / abs(slope)
  limits <- interval(fit, estimates, errors, level)
  table <- new_table(
    list(attribute = of_steps("attribute"), level = of_steps("level"), estimate = estimates),
    list(std_error = errors, lower = limits[, 1], upper = limits[, 2])
  )
  noted_table(table, strwrap(paste0(
    "In units of ", price, ", with ", 100 * level, "%", if (cluster) " clustered", " intervals",
    if (length(of_steps("base")) > 0) paste(", against", listed(of_steps("base"), 30)), ".",
    if (length(model$interactions) > 0) " Other attributes are at their first levels."
  )))
}

check_paid_in <- function(price, model) {
  if (is.null(price) || !check_string(price, "price") %in% names(model$numeric)) {
    abort_argument("price", "an attribute that `fit_pairs(numeric = )` gave a slope", price)
  }
  if (price %in% c(unlist(model$interactions), names(model$nested), lapply(model$nested, names))) {
    abort(
      "argument", "The slope of ", quoted(price), " depends on another attribute, so there is no ",
      "single willingness to pay. Compare profiles with `predict()`."
    )
  }
  if (length(model$attributes) < 2 || length(model_terms(model)$columns[[price]]) == 0) {
    abort("argument", "The fit needs a slope for the price, and another attribute to pay for.")
  }
  price
}
