# Coefficients in units of the price. The utility is a scale times the willingness to pay (WTP) less
# the price. The plain coefficients behind them are the mean utilities, and the standard deviations
# of the WTP times the mean scale.

# From a fit's plain coefficients `at` to WTP, or `back`. `price` is its place among the regressors.
price_units <- function(fit, at, price, back = FALSE) {
  is_utility <- fit$roles == "utility"
  is_wtp_sd <- fit$roles == "sd"
  is_wtp_sd[is_wtp_sd] <- !fit$tastes$varying %in% fit$tastes$price
  n_classes <- fit$plan$classes %||% 1
  prices <- scale_positions(fit, price)
  scales <- if (back) at[prices] else -at[prices]
  if (back) at <- weighted_by_scale(fit, at, scales, 1)
  factors <- scales^(if (back) 1 else -1)
  at[is_utility] <- at[is_utility] * rep(factors, each = sum(is_utility) / n_classes)
  at[is_wtp_sd] <- at[is_wtp_sd] * abs(factors[1])
  at[prices] <- if (back) -scales else scales
  if (back) at else weighted_by_scale(fit, at, scales, -1)
}

# A mean utility weights each respondent's WTP by their scale, which moves it if the two are
# correlated. A `sign` of -1 undoes that.
weighted_by_scale <- function(fit, at, scale, sign) {
  tastes <- fit$tastes
  if (!any(tastes$price %in% tastes$linked)) {
    return(at)
  }
  is_price <- tastes$varying == tastes$price
  means <- match(tastes$varying, fit$utility)
  of_sds <- which(fit$roles == "sd")
  is_log <- tastes$signs != 0
  sds <- ifelse(
    is_log, sqrt(log1p((at[of_sds] / replace(at[means], is_price, scale))^2)), at[of_sds]
  )
  moves <- sign * taste_correlations(fit, at)[is_price, ] * sds * sds[is_price] * !is_price
  at[means] <- ifelse(is_log, at[means] * exp(moves), at[means] + moves)
  replace(at, of_sds, at[of_sds] * exp(moves * is_log))
}

# Where the scale varies the core gives WTP, with the price's own coefficient.
wtp_step <- function(fit) {
  price <- fit$plan$price
  function(at, ...) price_units(fit, replace(at, price, -at[price]), price, back = TRUE)
}

price_step <- function(fit) {
  function(at, ...) price_units(fit, at, fit$plan$price)
}

# Where each class has its scale.
scale_positions <- function(fit, price = fit$plan$price) {
  matrix(which(fit$roles == "utility"), ncol = fit$plan$classes %||% 1)[price, ]
}

names_in_units_of_price <- function(fit) {
  names <- names(fit$roles)
  at <- c(scale_positions(fit), which(fit$roles == "sd")[fit$tastes$varying %in% fit$tastes$price])
  kept <- nchar(names[at]) - nchar(fit$utility[fit$plan$price])
  names[at] <- paste0(substr(names[at], 1, kept), "scale")
  called <- function(names) replace(names, names %in% fit$tastes$price, "scale")
  tastes <- list(varying = called(fit$tastes$varying), blocks = fit$tastes$blocks)
  make.unique(replace(names, fit$roles == "correlation", sd_names(tastes)$correlation))
}

price_problem <- function(fit) {
  if (!is.null(fit$plan$price) && any(fit$coefficients[scale_positions(fit)] <= 0)) {
    c(price = "A higher price is preferred, so values in its units mean little.")
  }
}

# A segment whose respondents all have a scale of 1, so that its utilities are WTP. No ratio of
# utilities changes.
at_unit_scale <- function(segment, price = segment$tastes$price) {
  if (is.null(price)) {
    return(segment)
  }
  own <- c(price, names_of_roles(segment, "sd")[segment$tastes$varying == price])
  in_money <- function(at) {
    replace(price_units(segment, at, match(price, segment$utility)), own, c(-1, 0)[seq_along(own)])
  }
  slopes <- slopes_of(segment, in_money)
  segment$coefficients <- in_money(segment$coefficients)
  segment <- mapped_uncertainty(segment, `rownames<-`(slopes, names(segment$coefficients)))
  segment$tastes$price <- NULL
  segment
}
