# Coefficients in units of the price: the utility is a scale times the worths less the price. The
# plain coefficients behind them are the mean utilities, and the spreads of the worths times the
# mean scale.

# From a fit's plain coefficients `at` to worths, or `back`. `price` is its place among the
# regressors.
price_units <- function(fit, at, price, back = FALSE) {
  is_utility <- fit$roles == "utility"
  is_worth_sd <- fit$roles == "spread"
  is_worth_sd[is_worth_sd] <- !fit$tastes$varying %in% fit$tastes$price
  n_classes <- max(1, length(fit$classes$shares))
  prices <- matrix(which(is_utility), ncol = n_classes)[price, ]
  scales <- if (back) at[prices] else -at[prices]
  if (back) at <- with_scale_weights(fit, at, scales, 1)
  factors <- scales^(if (back) 1 else -1)
  at[is_utility] <- at[is_utility] * rep(factors, each = sum(is_utility) / n_classes)
  at[is_worth_sd] <- at[is_worth_sd] * abs(factors[1])
  at[prices] <- if (back) -scales else scales
  if (back) at else with_scale_weights(fit, at, scales, -1)
}

# A mean utility weights each respondent's worth by their scale, which moves it if the two are
# correlated. A `sign` of -1 undoes that.
with_scale_weights <- function(fit, at, scale, sign) {
  tastes <- fit$tastes
  if (!any(tastes$price %in% tastes$linked)) {
    return(at)
  }
  is_price <- tastes$varying == tastes$price
  means <- match(tastes$varying, fit$utility)
  spreads <- which(fit$roles == "spread")
  is_log <- tastes$signs != 0
  sds <- ifelse(
    is_log, sqrt(log1p((at[spreads] / replace(at[means], is_price, scale))^2)), at[spreads]
  )
  moves <- sign * taste_correlations(fit, at)[is_price, ] * sds * sds[is_price] * !is_price
  at[means] <- ifelse(is_log, at[means] * exp(moves), at[means] + moves)
  replace(at, spreads, at[spreads] * exp(moves * is_log))
}

# The core gives worths, with the price's own coefficient.
from_worths <- function(fit) {
  price <- match(fit$tastes$price, fit$utility)
  reparametrised(
    fit, function(at) price_units(fit, replace(at, price, -at[price]), price, back = TRUE)
  )
}

in_units_of_price <- function(fit, price, regressors) {
  fit <- reparametrised(fit, function(at) price_units(fit, at, price))
  names <- names(fit$coefficients)
  prices <- matrix(which(fit$roles == "utility"), length(regressors))[price, ]
  at <- c(prices, which(fit$roles == "spread")[fit$tastes$varying %in% fit$tastes$price])
  names[at] <- paste0(substr(names[at], 1, nchar(names[at]) - nchar(regressors[price])), "scale")
  called <- function(names) replace(names, names %in% fit$tastes$price, "scale")
  tastes <- lapply(fit$tastes[c("varying", "linked")], called)
  if (length(tastes) > 0) names[fit$roles == "correlation"] <- sd_names(tastes)$correlation
  if (any(fit$coefficients[prices] <= 0)) {
    fit$problems["price"] <- "A higher price is preferred, so values in its units mean little."
  }
  renamed(fit, names, fit$roles)
}

# A segment whose respondents all have a scale of 1, so that its utilities are worths. No ratio of
# utilities changes.
at_unit_scale <- function(segment, price = segment$tastes$price) {
  if (is.null(price)) {
    return(segment)
  }
  own <- c(price, with_role(segment, "spread")[segment$tastes$varying == price])
  worths <- function(at) {
    replace(price_units(segment, at, match(price, segment$utility)), own, c(-1, 0)[seq_along(own)])
  }
  slopes <- jacobian(worths, segment$coefficients, sqrt(diag(segment$vcov)))
  segment$coefficients <- worths(segment$coefficients)
  segment$vcov[] <- mapped_covariance(segment$vcov, slopes)
  segment$tastes$price <- NULL
  segment
}
