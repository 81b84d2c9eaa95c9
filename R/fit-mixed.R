# Tastes that vary: the core's parameters in users' terms.

# What `fit$tastes` holds; see fit-tastes.R.
fitted_tastes <- function(plan, table, core) {
  random <- plan$random
  names <- regressor_names(table)
  if (!is.null(random)) {
    Filter(Negate(is.null), list(
      varying = names[random$columns], signs = core$signs, correlated = length(random$linked) > 0,
      linked = names[random$linked], price = if (!is.null(random$price)) names[random$price],
      blocks = random$blocks, pools = pool_correlations(random), carried = random$carried,
      draws = core$simulation$draws, error = core$simulation$error
    ))
  }
}

# For each pool, its places `at` among the coefficients that vary, and their known `correlations`.
pool_correlations <- function(random) {
  lapply(random$pools, function(pool) {
    root <- random$basis[pool$columns, pool$columns]
    list(at = match(pool$columns, random$columns), correlations = stats::cov2cor(tcrossprod(root)))
  })
}

# From the means and standard deviations in the core's basis to those of the model's coefficients.
basis_step <- function(fit) {
  random <- fit$plan$random
  if (!is.null(random$basis)) {
    means <- seq_len(nrow(random$basis))
    pooled <- unlist(random$pools)
    of_pools <- which(fit$roles == "sd")[match(pooled, random$columns)]
    lengths <- sqrt(rowSums(random$basis^2))[pooled]
    function(at, ...) {
      replace(at, c(means, of_pools), c(random$basis %*% at[means], at[of_pools] * lengths))
    }
  }
}

# From the core's Cholesky factor to standard deviations and correlations.
loadings_step <- function(fit) {
  is_linked <- are_linked(fit$tastes)
  if (any(is_linked, fit$tastes$signs != 0)) {
    is_free <- is_linked | diag(nrow(is_linked)) == 1
    own <- fit$roles %in% c("sd", "correlation")
    function(at, ...) {
      root <- replace(0 * is_free, is_free, at[own])
      sds <- sqrt(colSums(root^2))
      correlations <- crossprod(root)[is_linked] / pmax.int(tcrossprod(sds)[is_linked], 1e-300)
      replace(at, own, c(sds, correlations))
    }
  }
}

# From the mean and standard deviation of a lognormal coefficient's logarithm to its own.
lognormal_step <- function(fit) {
  is_log <- fit$tastes$signs != 0
  if (any(is_log)) {
    means <- match(fit$tastes$varying[is_log], fit$utility)
    sds <- which(fit$roles == "sd")[is_log]
    signs <- fit$tastes$signs[is_log]
    function(at, ...) {
      sizes <- exp(at[means] + at[sds]^2 / 2)
      replace(at, c(means, sds), c(signs * sizes, sizes * sqrt(expm1(at[sds]^2))))
    }
  }
}

# `errors` are the core's, in units in which a standard deviation of 1 already sways most answers.
add_tastes <- function(fit, core, table, errors) {
  means <- core$respondents[, seq_along(fit$utility), drop = FALSE]
  # The core's general model of ratings has their precision last, times which it counts utility.
  if (ncol(core$respondents) > ncol(means) && !is.null(fit$sigma)) means <- means * fit$sigma^2
  fit$respondents <- list(id = table$ids, means = `colnames<-`(means, fit$utility))
  leading <- match("sd", fit$roles) - 1 + cumsum(1 + colSums(are_linked(fit$tastes)))
  # A later loading of a block can be traded against others, although its sum of squares is known.
  most <- ifelse(duplicated(fit$tastes$blocks), Inf, 3)
  is_open <- is.na(errors[leading]) | errors[leading] >= most
  fit$n_parameters <- fit$n_parameters - sum(lengths(lapply(fit$tastes$pools, `[[`, "at")) - 1L)
  fit$problems <- c(mixed_problems(fit, core, is_open), starts_problem(core$maxima))
  fit
}

# What a reader of the estimates must be told, by the class of its warning.
mixed_problems <- function(fit, core, is_open) {
  names <- fit$tastes$varying
  is_zero <- fit$coefficients[fit$roles == "sd"] == 0
  is_bound <- if (fit$tastes$correlated) follow_from_earlier(fit, names)
  c(
    identification = if (any(is_open)) {
      paste0(
        "The design and answers cannot identify how much ", quoted(names[is_open]), " varies.\n",
        "That takes several questions on it for each respondent; leave it out of `random`."
      )
    },
    boundary = if (any(is_zero)) {
      paste0(
        "The standard deviation of ", quoted(names[is_zero]), " is at zero: the answers show no ",
        "differences in that taste. It has no standard error, and the others take it as known."
      )
    },
    correlation = if (any(is_bound)) {
      paste0(
        "The taste for ", quoted(names[is_bound]), " is perfectly correlated with earlier ones, ",
        "so the errors of the correlations are rough."
      )
    },
    simulation = if (isFALSE(core$simulation$is_accurate) && fit$has_converged) {
      paste0(
        "The log-likelihood may be off by more than 0.5: its simulation error is still ",
        signif(fit$tastes$error, 2), " at the most draws that the fit takes."
      )
    }
  )
}

# The likelihood is flat at a perfect correlation, so a fit may stop just short of it.
follow_from_earlier <- function(fit, names) {
  at <- fit$coefficients
  among <- taste_correlations(fit, at) * tcrossprod(at[fit$roles == "sd"] != 0)
  independence <- vapply(
    seq_along(names), \(k) least_independence(among[1:k, 1:k, drop = FALSE]), 0
  )
  diff(c(FALSE, independence < 1e-3)) == 1
}

starts_problem <- function(maxima) {
  # Anything less is within the error of the simulation.
  gaps <- Filter(function(gap) gap > 0.5, max(maxima, -Inf) - maxima)
  if (length(gaps) > 0) {
    c(starts = paste0(
      "Of ", length(maxima), " starting points, ", length(gaps),
      " led to a lower maximum, the nearest by ",
      signif(min(gaps), 2),
      " in log-likelihood. The highest is kept, but there may be a higher one."
    ))
  }
}
