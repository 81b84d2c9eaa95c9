# Intervals for figures whose estimates are far from normal: ratios and standard deviations.

# Fieller's (1954) limits of `estimates` that are gains over `slopes`: the ratios r for which
# gain - r * slope is not clearly different from zero. If the slope itself is not, they are
# infinite. `gradients` and `of_slopes` have a row of derivatives for each estimate and slope.
ratio_limits <- function(fit, estimates, gradients, slopes, of_slopes, level) {
  if (is_bayesian(fit)) {
    moves <- lapply(list(gradients, of_slopes), tcrossprod, fit$posterior$deviations)
    values <- estimates + moves[[1]] * slopes / (slopes + moves[[2]])
    return(draw_columns(estimates, values, level)[c("lower", "upper")])
  }
  critical <- interval(0, 1, combination_df(gradients, fit), level)[, 2]^2
  covariance <- known_where_missing(fit$vcov)
  form <- function(a, b) critical * rowSums((a %*% covariance) * b)
  square <- slopes^2 - form(of_slopes, of_slopes)
  middle <- -slopes * form(gradients, of_slopes)
  reach <- sqrt(pmax(middle^2 + square * slopes^2 * form(gradients, gradients), 0))
  limit <- function(side) estimates + ifelse(square > 0, (middle + side * reach) / square, side / 0)
  list(lower = unname(limit(-1)), upper = unname(limit(1)))
}

# `combination_columns()` with those limits, where the slopes are linear in the coefficients.
fieller_columns <- function(fit, estimates, gradients, of_slopes, level,
                            slopes = drop(of_slopes %*% fit$coefficients)) {
  columns <- combination_columns(fit, estimates, gradients, level)
  limits <- ratio_limits(fit, columns$estimate, gradients, slopes, of_slopes, level)
  replace(columns, names(limits), limits)
}

# In units of a price whose slope is the same for all, each other mean is a ratio to its class's
# scale. Gives their places `at` among the coefficients, and those of their `scales`.
wtp_places <- function(fit) {
  if (!is.null(fit$plan$price) && is.null(fit$tastes$price)) {
    own <- which(fit$roles == "utility")
    of_own <- rep(scale_positions(fit), each = length(own) / length(class_shares(fit)))
    list(at = own[own != of_own], scales = of_own[own != of_own])
  }
}

# Such a ratio is 0 where its gain is, and the gain has the sound test.
as_gains <- function(fit) {
  ratios <- wtp_places(fit)
  if (length(ratios$at) == 0) {
    return(fit)
  }
  gains <- function(at) replace(at, ratios$at, at[ratios$at] * abs(at[ratios$scales]))
  slopes <- slopes_of(fit, gains)
  is_held <- is.na(diag(fit$vcov))
  fit <- mapped_uncertainty(fit, `rownames<-`(slopes, names(fit$coefficients)))
  mark_held(replace(fit, "coefficients", list(gains(fit$coefficients))), is_held)
}

# A taste's variance, plus the noise in one respondent's own estimate, is about a multiple of a
# chi-square. Its limits less that noise are exact for ratings in a balanced design. At an estimate
# of zero, where the variance has no error, the mean's error tells the noise.
sd_limits <- function(fit, level) {
  is_sd <- fit$roles == "sd"
  variances <- diag(fit$vcov)
  estimates <- fit$coefficients[is_sd]^2
  errors <- 2 * sqrt(estimates * variances[is_sd])
  most_df <- fit$n_respondents - 1
  noises <- fit$n_respondents * variances[match(fit$tastes$varying, fit$utility)]
  errors <- ifelse(is.na(errors) | estimates == 0, noises * sqrt(2 / most_df), errors)
  df <- pmax(most_df, 2 * (estimates / errors)^2)
  totals <- errors * sqrt(df / 2)
  limits <- vapply((1 + c(1, -1) * level) / 2, \(tail) df / stats::qchisq(tail, df), df)
  sqrt(pmax(estimates + totals * (rbind(limits) - 1), 0))
}

coefficient_limits <- function(fit, level) {
  tested <- on_testing_scale(fit)
  limits <- interval(tested$coefficients, sqrt(diag(tested$vcov)), coefficient_df(fit), level)
  if (is_bayesian(fit)) {
    found <- draw_columns(fit$coefficients, t(posterior_draws(fit)), level)
    return(replace(limits, TRUE, c(found$lower, found$upper)))
  }
  limits[] <- unlist(with_scale_doubt(list(lower = limits[, 1], upper = limits[, 2]), fit))
  limits[fit$roles == "scale", ] <- exp(limits[fit$roles == "scale", ])
  if (tastes_vary(fit)) limits[fit$roles == "sd", ] <- sd_limits(fit, level)
  is_correlation <- fit$roles == "correlation"
  limits[is_correlation, ] <- pmin(pmax(limits[is_correlation, ], -1), 1)
  ratios <- wtp_places(fit)
  if (length(ratios$at) > 0) {
    rows <- lapply(ratios, function(at) diag(nrow(limits))[at, , drop = FALSE])
    found <- fieller_columns(fit, fit$coefficients[ratios$at], rows$at, rows$scales, level)
    limits[ratios$at, ] <- c(found$lower, found$upper)
  }
  replace(limits, are_open_coefficients(fit), NA)
}

# Limits of the differences between two independent tables of estimates, each from how far the two
# intervals reach on its side (Zou and Donner 2008).
difference_limits <- function(a, b) {
  reach <- function(of_a, of_b) sqrt((a$estimate - of_a)^2 + (b$estimate - of_b)^2)
  gaps <- a$estimate - b$estimate
  list(lower = gaps - reach(a$lower, b$upper), upper = gaps + reach(a$upper, b$lower))
}
