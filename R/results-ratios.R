# Ratios of gains to slopes in one segment, with their intervals and their spread over respondents.

# Weights on the utility's coefficients as weights on all of a segment's.
over_coefficients <- function(weights, segment) {
  all <- matrix(0, nrow(weights), length(segment$coefficients))
  all[, match(colnames(weights), names(segment$coefficients))] <- weights
  all
}

# Whether the slopes are "fixed" for all respondents, one "lognormal" coefficient, or "open", in
# which case some are near zero and a ratio has no mean.
slope_kind <- function(segment, slopes) {
  names <- colnames(slopes)[colSums(slopes != 0) > 0]
  distribution <- taste_distribution(segment)
  is_lognormal <- length(names) == 1 && distribution$signs[[names]] != 0
  is_fixed <- all(diag(distribution$moments)[names] == 0)
  if (is_fixed) "fixed" else if (is_lognormal) "lognormal" else "open"
}

# A function from a segment's coefficients to the mean ratios, if there are any.
mean_ratios <- function(segment, changes) {
  gains <- over_coefficients(changes$gains, segment)
  slopes <- over_coefficients(changes$slopes, segment)
  switch(slope_kind(segment, changes$slopes),
    fixed = function(at) drop(gains %*% at / slopes %*% at),
    lognormal = mean_over_lognormal(
      segment, changes, names(which(colSums(changes$slopes != 0) > 0))
    ),
    open = NULL
  )
}

ratio_columns <- function(segment, changes, options) {
  segment <- at_unit_scale(segment)
  kind <- slope_kind(segment, changes$slopes)
  means <- if (kind == "fixed") {
    ratio_of_means(segment, changes, options)
  } else if (kind == "lognormal") {
    method <- if (options$interval == "delta") delta_method else simulation_method
    method(segment, mean_ratios(segment, changes), options$level)
  } else {
    none <- rep(NA_real_, nrow(changes$gains))
    interval_columns(none, none, Inf, options$level)
  }
  ratios <- function(draws) tcrossprod(draws, changes$gains) / tcrossprod(draws, changes$slopes)
  spread <- if (tastes_vary(segment)) {
    distribution_columns(segment, ratios, changes$slopes, options$level)
  }
  c(means, spread)
}

ratio_of_means <- function(segment, changes, options) {
  gains <- over_coefficients(changes$gains, segment)
  slopes <- over_coefficients(changes$slopes, segment)
  ratios <- mean_ratios(segment, changes)
  estimates <- ratios(segment$coefficients)
  gradients <- (gains - estimates * slopes) / drop(slopes %*% segment$coefficients)
  columns <- fieller_columns(segment, estimates, gradients, slopes, options$level)
  # A ratio has no variance, so the standard error stays the delta method's.
  limits <- switch(options$interval,
    delta = combination_columns(segment, estimates, gradients, options$level),
    fieller = columns,
    simulation = simulation_method(segment, ratios, options$level)
  )
  replace(columns, c("lower", "upper"), limits[c("lower", "upper")])
}

# Dividing by e to a normal power moves every mean by its covariance with that power.
mean_over_lognormal <- function(segment, changes, slope) {
  function(coefficients) {
    distribution <- taste_distribution(segment, coefficients)
    variances <- diag(distribution$covariance)
    moved <- distribution$centres - distribution$covariance[, slope]
    means <- ifelse(distribution$signs == 0, moved, distribution$signs * exp(moved + variances / 2))
    inverse <- distribution$signs[[slope]] *
      exp(variances[[slope]] / 2 - distribution$centres[[slope]])
    drop(changes$gains %*% means) * inverse / changes$slopes[, slope]
  }
}

# How what `of_draws` gives, a column for each figure, is spread over a segment's respondents. Each
# is a ratio to a row of `slopes`.
distribution_columns <- function(segment, of_draws, slopes, level) {
  own <- of_draws(taste_sampler(segment)(segment$coefficients))
  quartiles <- unname(apply(own, 2, stats::quantile, 1:3 / 4))
  # The median moves as the respondents around it do, whose mean is smoother than any one of them.
  sample <- taste_sampler(segment, for_slopes = TRUE)
  ranks <- apply(of_draws(sample(segment$coefficients)), 2, rank, ties.method = "first")
  is_central <- abs(ranks / nrow(own) - 0.5) < 0.05
  central <- function(at) colSums(of_draws(sample(at)) * is_central) / colSums(is_central)
  medians <- fieller_columns(
    segment, quartiles[2, ], slopes_of(segment, central), over_coefficients(slopes, segment), level
  )
  columns <- list(
    median = medians$estimate, median_lower = medians$lower, median_upper = medians$upper,
    lower_quartile = quartiles[1, ], upper_quartile = quartiles[3, ],
    share_positive = unname(colMeans(own > 0))
  )
  lapply(columns, replace, is.na(medians$estimate), NA)
}
