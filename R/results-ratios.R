# Ratios of gains to slopes, averaged over people, with their intervals and their spread.

# Weights on the utility's coefficients as weights on all of a segment's.
over_coefficients <- function(weights, segment) {
  all <- matrix(0, nrow(weights), length(segment$coefficients))
  all[, match(colnames(weights), names(segment$coefficients))] <- weights
  all
}

# The distribution of a segment's tastes if all had a scale of 1. No ratio of utilities changes.
unit_distribution <- function(segment, at = segment$coefficients) {
  own <- taste_distribution(segment, at)
  for (price in own$price) {
    own$centres[price] <- -1
    own$signs[price] <- own$covariance[price, ] <- own$covariance[, price] <- 0
  }
  own
}

# Whether the slopes are "fixed" for all tastes, one "lognormal" coefficient, or "open", in which
# case some are near zero and a ratio has no mean.
slope_kind <- function(fit, slopes) {
  names <- used_columns(slopes)
  own <- unit_distribution(by_regressors(fit)$segment)
  is_lognormal <- length(names) == 1 && own$signs[[names]] != 0
  is_fixed <- all(diag(own$covariance)[names] == 0)
  if (is_fixed) "fixed" else if (is_lognormal) "lognormal" else "open"
}

used_columns <- function(weights) {
  colnames(weights)[colSums(weights != 0) > 0]
}

# A sampler of the one row whose ratios to the `slopes` are the mean ones. Dividing by e to a normal
# power moves every mean by its covariance with that power.
ratio_sampler <- function(slopes) {
  function(segment, count) {
    function(coefficients) {
      own <- unit_distribution(segment, coefficients)
      moves <- own$covariance[used_columns(slopes)[1], , drop = FALSE]
      means <- own$centres - carried_along(moves, segment)
      logs <- own$signs != 0
      replace(means, logs, (own$signs * exp(means + diag(own$covariance) / 2))[logs])
    }
  }
}

# `ratio` has the `gains` of rows of coefficients and the `slopes` that divide them, and says if it
# `is_linear`. This gives a function from the fit's coefficients to its means.
mean_ratios <- function(fit, people, ratio, classes = NULL, sampler = taste_sampler) {
  drawn_at <- if (ratio$is_linear) {
    population(fit, people, ratio_sampler(ratio$slopes), 1, classes)
  } else {
    population(fit, people, sampler, classes = classes)
  }
  function(at) {
    drawn <- drawn_at(at)
    mean_over(drawn, own_ratios(drawn, ratio))
  }
}

own_ratios <- function(drawn, ratio) {
  ratio$gains(drawn$draws) / tcrossprod(drawn$draws, ratio$slopes)
}

linear_ratio <- function(changes) {
  list(gains = \(draws) tcrossprod(draws, changes$gains), slopes = changes$slopes, is_linear = TRUE)
}

# For each row of `slopes`, its `values` and `gradients` for the kind of people in whom it is
# weakest, as they decide whether a mean is bounded. Its sign may also turn between them.
weakest_slopes <- function(fit, people, slopes, classes, sampler) {
  drawn_at <- population(fit, people, sampler, 1, classes)
  kind <- row_ids(asplit(slopes, 2))
  own <- lapply(asplit(slopes[!duplicated(kind), , drop = FALSE], 1), function(slope) {
    of_people <- function(at) drop(drawn_at(at)$draws %*% slope)
    values <- of_people(fit$coefficients)
    gradients <- slopes_of(fit, of_people)
    at <- order(abs(values) / combination_errors(gradients, fit$vcov))[1]
    c(min(values) * max(values) < 0, values[at], gradients[at, ])
  })
  own <- do.call(rbind, own)[kind, , drop = FALSE]
  list(turns = any(own[, 1] == 1), values = own[, 2], gradients = own[, -(1:2), drop = FALSE])
}

# The columns of a `ratio` among the `people` of some `classes`. Attributes tell the `interval` that
# was used, and whether the slope `is_weak`.
ratio_columns <- function(fit, people, ratio, classes, level, interval) {
  kind <- slope_kind(fit, ratio$slopes)
  sampler <- if (kind == "fixed") ratio_sampler(ratio$slopes) else mean_sampler
  weakest <- weakest_slopes(fit, people, ratio$slopes, classes, sampler)
  has_covariates <- any(used_columns(ratio$slopes) %in% fit$covariates$products$coefficient)
  if (has_covariates && weakest$turns) kind <- "open"
  interval <- switch(kind, fixed = interval, open = "fieller",
    lognormal = if (ratio$is_linear && interval == "fieller") "simulation" else interval
  )
  means <- if (kind == "open") {
    none <- rep(NA_real_, nrow(ratio$slopes))
    interval_columns(none, none, Inf, level)
  } else {
    mean_ratio_columns(
      fit, \(...) mean_ratios(fit, people, ratio, classes, ...), weakest, level, interval
    )
  }
  spread <- if (tastes_vary(fit) || has_covariates && length(people$weights) > 1) {
    distribution_columns(fit, people, ratio, classes, level)
  }
  slopes <- combination_columns(fit, weakest$values, weakest$gradients, level)
  structure(
    c(means, spread), interval = interval,
    is_weak = any(weakest$turns, slopes$lower <= 0, na.rm = TRUE)
  )
}

# A ratio has no variance, so its standard error is the delta method's, whatever the `interval`.
mean_ratio_columns <- function(fit, means_by, weakest, level, interval) {
  estimates <- means_by()(fit$coefficients)
  if (is_bayesian(fit)) {
    return(function_columns(fit, means_by(), level, estimates, 1000))
  }
  gradients <- slopes_of(fit, means_by(smooth_sampler))
  columns <- combination_columns(fit, estimates, gradients, level)
  limits <- switch(interval,
    delta = columns,
    fieller = fieller_columns(fit, estimates, gradients, weakest$gradients, level, weakest$values),
    simulation = simulation_method(fit, means_by(), level)
  )
  replace(columns, c("lower", "upper"), limits[c("lower", "upper")])
}

# How a ratio is spread over people.
distribution_columns <- function(fit, people, ratio, classes, level) {
  drawn <- population(fit, people, classes = classes)(fit$coefficients)
  own <- own_ratios(drawn, ratio)
  quartiles <- unname(apply(own, 2, function(values) {
    sorted <- order(values)
    values[sorted][1 + findInterval(1:3 / 4, cumsum(drawn$weights[sorted]), left.open = TRUE)]
  }))
  # The median moves as the people around it do, whose mean is smoother than any one of them.
  smooth <- population(fit, people, smooth_sampler, classes = classes)
  central <- rbind(
    apply(own_ratios(smooth(fit$coefficients), ratio), 2, central_weights, drawn$weights)
  )
  means <- population(fit, people, mean_sampler, 1, classes)
  if (!is.null(fit$tastes$price)) means <- population(fit, people, ratio_sampler(ratio$slopes), 1)
  slopes <- function(at) drop(ratio$slopes %*% mean_over(means(at), means(at)$draws))
  medians <- fieller_columns(
    fit, quartiles[2, ], slopes_of(fit, \(at) colSums(own_ratios(smooth(at), ratio) * central)),
    slopes_of(fit, slopes), level, slopes(fit$coefficients)
  )
  columns <- list(
    median = medians$estimate, median_lower = medians$lower, median_upper = medians$upper,
    lower_quartile = quartiles[1, ], upper_quartile = quartiles[3, ],
    share_positive = unname(mean_over(drawn, own > 0))
  )
  lapply(columns, replace, is.na(medians$estimate), NA)
}

# Each one's part of the middle tenth of the `values`.
central_weights <- function(values, weights) {
  sorted <- order(values)
  replace(weights, sorted, diff(c(0.45, pmin(pmax(cumsum(weights[sorted]), 0.45), 0.55))) * 10)
}
