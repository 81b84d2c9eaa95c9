# The uncertainty of estimates, and of whatever is worked out from them.

# Central differences, with a row for each value of `f`. Each step is a small part of the
# estimate's own standard error, so units do not matter. One that is held fixed has no derivative.
jacobian <- function(f, at, errors) {
  n_values <- length(f(at))
  check_limit(as.double(n_values) * length(at), "entries")
  derivative <- function(k) {
    step <- 1e-4 * min(errors[[k]], max(abs(at[[k]]), 1e-3 * errors[[k]]))
    if (!isTRUE(step > 0)) {
      return(numeric(n_values))
    }
    (f(replace(at, k, at[[k]] + step)) - f(replace(at, k, at[[k]] - step))) / (2 * step)
  }
  matrix(vapply(seq_along(at), derivative, numeric(n_values)), n_values, length(at))
}

with_covariances <- function(fit, change) {
  parts <- c("vcov", if (!is.null(fit$clustered)) "clustered")
  replace(fit, parts, lapply(fit[parts], change))
}

# The fit with `f` of its coefficients in their place.
reparametrised <- function(fit, f) {
  slopes <- slopes_of(fit, f)
  new <- mapped_uncertainty(fit, slopes)
  if (!is.null(fit$clustered)) new$clustered <- mapped_covariance(fit$clustered, slopes)
  new$coefficients <- f(fit$coefficients)
  new$scores <- recast_scores(fit$scores, fit$vcov, slopes, new$vcov)
  new
}

# The covariance of functions of the estimates, from their `slopes`.
mapped_covariance <- function(covariance, slopes) {
  slopes %*% tcrossprod(covariance, slopes)
}

# The fit with the uncertainty of such functions in place of its own.
mapped_uncertainty <- function(fit, slopes) {
  mapped <- function(part) {
    if (is.list(part)) {
      return(lapply(part, mapped))
    }
    mapped_covariance(known_where_missing(part), slopes)
  }
  if (is_bayesian(fit)) fit$posterior$deviations <- tcrossprod(fit$posterior$deviations, slopes)
  parts <- names(Filter(length, fit[c("vcov", "open", "satterthwaite", "leverage")]))
  replace(fit, parts, lapply(fit[parts], mapped))
}

mark_held <- function(fit, is_held) {
  with_covariances(fit, function(known) replace(known, outer(is_held, is_held, `|`), NA))
}

# Scores for the coefficients that move the estimates as the core's scores move its parameters.
recast_scores <- function(scores, covariance, slopes, vcov) {
  is_free <- which(diag(vcov) > 0)
  moves <- slopes[is_free, , drop = FALSE] %*% covariance
  map <- matrix(0, ncol(vcov), ncol(covariance))
  map[is_free, ] <- qr.coef(qr(vcov[is_free, is_free, drop = FALSE], tol = 1e-12), moves)
  tcrossprod(scores, replace(map, is.na(map), 0))
}

# A standard deviation that ended at zero has no error of its own, and is taken as known.
known_where_missing <- function(covariance) {
  if (anyNA(covariance)) replace(covariance, is.na(covariance), 0) else covariance
}

refuse_inestimable <- function(names) {
  abort(
    c("inestimable", "responses"), "These answers cannot estimate ", quoted(names),
    ". Check that every block was answered."
  )
}

describe_intervals <- function(fit, level, method = NULL) {
  kinds <- c(if (is_clustered(fit)) "clustered", if (is_bayesian(fit)) "posterior" else method)
  paste(c(paste0(100 * level, "%"), kinds, "intervals"), collapse = " ")
}

# The `estimates` of `f`, a function of the coefficients, with their errors: by the delta method, or
# from so many posterior draws. `f` may be a rougher and cheaper form of what gave the estimates.
function_columns <- function(fit, f, level, estimates = f(fit$coefficients), count = 600) {
  if (!is_bayesian(fit)) {
    return(combination_columns(fit, estimates, known_where_missing(slopes_of(fit, f)), level))
  }
  draw_columns(estimates, estimates + function_moves(fit, f, level, count), level)
}

# For each value of `f` (down), draws of how far the truth may be from it.
function_moves <- function(fit, f, level, count = 600) {
  if (is_bayesian(fit)) {
    return(rbind(apply(posterior_draws(fit, count), 1, f)) - f(fit$coefficients))
  }
  draws <- coefficient_draws(fit, check_positive(level, "level", below = 1))
  slopes_of(fit, f) %*% (t(draws) - fit$coefficients)
}

# A row for each of up to `count` draws, from all over the chains.
posterior_draws <- function(fit, count = Inf) {
  all <- fit$posterior$deviations
  rows <- round(seq(1, nrow(all), length.out = min(count, nrow(all))))
  `colnames<-`(
    all[rows, , drop = FALSE] + rep(fit$coefficients, each = length(rows)), names(fit$coefficients)
  )
}

# `values` has a row of draws for each of the `estimates`.
draw_columns <- function(estimates, values, level) {
  tails <- interval_tails(level)
  limits <- matrix(apply(values, 1, stats::quantile, tails, na.rm = TRUE, type = 6), 2)
  list(
    estimate = unname(estimates), std_error = as.double(apply(values, 1, stats::sd)),
    lower = limits[1, ], upper = limits[2, ]
  )
}

slopes_of <- function(fit, f) {
  jacobian(f, fit$coefficients, sqrt(diag(fit$vcov)))
}

# Which rows of `weights` on the coefficients reach into directions that separation leaves `open`.
are_open <- function(fit, weights) {
  if (is.null(fit[["open"]])) {
    return(logical())
  }
  combination_errors(weights, fit$open) > 0.5 * combination_errors(weights, fit$vcov)
}

are_open_coefficients <- function(fit) {
  if (is.null(fit[["open"]])) {
    return(logical())
  }
  diag(fit$open) > known_where_missing(diag(fit$vcov)) / 4
}

combination_errors <- function(weights, covariance) {
  sqrt(pmax(0, rowSums((weights %*% known_where_missing(covariance)) * weights)))
}

# For each row of `weights`: those of clustered errors, or Satterthwaite's, or the fit's own.
combination_df <- function(weights, fit) {
  if (has_leverage(fit)) {
    return(cluster_df(weights, fit))
  }
  if (is.null(fit$satterthwaite)) {
    return(rep(fit$df.residual, nrow(weights)))
  }
  moves <- lapply(fit$satterthwaite, function(move) rowSums((weights %*% move) * weights)^2)
  df <- 2 * combination_errors(weights, fit$vcov)^4 / Reduce(`+`, moves)
  replace(df, is.na(df), Inf)
}

# Estimates whose errors are those of combinations of the coefficients.
combination_columns <- function(fit, estimates, weights, level) {
  if (is_bayesian(fit)) {
    return(
      draw_columns(estimates, estimates + tcrossprod(weights, fit$posterior$deviations), level)
    )
  }
  errors <- combination_errors(weights, fit$vcov)
  columns <- interval_columns(estimates, errors, combination_df(weights, fit), level)
  lapply(columns, replace, are_open(fit, weights), NA)
}

interval_columns <- function(estimates, errors, df, level) {
  limits <- unname(interval(estimates, errors, df, level))
  list(
    estimate = unname(estimates), std_error = unname(errors), lower = limits[, 1],
    upper = limits[, 2]
  )
}

is_clustered <- function(fit) {
  identical(fit$errors, "clustered")
}

# The degrees of freedom of each row of `weights`.
cluster_df <- function(weights, fit) {
  df_of_shares(leverage_shares(weights, fit$leverage), fit$df.residual)
}

leverage_shares <- function(weights, leverage) {
  parts <- lapply(leverage, function(part) rowSums((weights %*% part) * weights))
  parts$own / parts$whole
}

# `shares` are the inverses of effective numbers of respondents.
df_of_shares <- function(shares, most) {
  pmax(1, pmin(most, 1 / shares - 1, na.rm = TRUE))
}

has_leverage <- function(fit) {
  is_clustered(fit) && !is.null(fit[["leverage"]])
}

coefficient_df <- function(fit) {
  if (is.null(fit$satterthwaite) && !has_leverage(fit)) {
    return(rep(fit$df.residual, length(fit$coefficients)))
  }
  combination_df(diag(length(fit$coefficients)), fit)
}

# Few respondents leave the errors themselves unsure, which widens the draws as it does an interval.
coefficient_draws <- function(fit, level) {
  if (is_bayesian(fit)) {
    return(posterior_draws(fit, 4096))
  }
  upper <- max((1 + level) / 2, 0.501)
  widths <- stats::qt(upper, coefficient_df(fit)) / stats::qnorm(upper)
  normal_draws(4096, fit$coefficients, known_where_missing(fit$vcov) * tcrossprod(widths))
}

# Columns from the values of `f` over the estimates' own distribution (Krinsky and Robb 1986). The
# draws are always the same.
simulation_method <- function(fit, f, level) {
  values <- rbind(apply(coefficient_draws(fit, check_positive(level, "level", below = 1)), 1, f))
  columns <- draw_columns(f(fit$coefficients), values, level)
  lapply(columns, replace, are_open(fit, slopes_of(fit, f)), NA)
}

# The fit as tests and intervals take it. A group's scale is a ratio, and only its logarithm gives
# the same verdict whichever group comes first.
on_testing_scale <- function(fit) {
  is_scale <- fit$roles == "scale"
  if (any(is_scale)) {
    fit$vcov <- fit$vcov / tcrossprod(ifelse(is_scale, fit$coefficients, 1))
    fit$coefficients[is_scale] <- log(fit$coefficients[is_scale])
  }
  fit
}

interval_tails <- function(level) {
  (1 + c(-1, 1) * check_positive(level, "level", below = 1)) / 2
}

interval <- function(estimates, errors, df, level) {
  tails <- interval_tails(level)
  limits <- estimates + outer(errors * stats::qt(tails[2], df), c(-1, 1))
  colnames(limits) <- paste(as_labels(signif(100 * tails, 6)), "%")
  limits
}

# With its degrees of freedom. What was held in every group has none.
wald_statistic <- function(estimates, covariance) {
  kept <- diag(covariance) > 0
  if (!any(kept)) {
    return(c(0, 0))
  }
  sizes <- estimates[kept] / sqrt(diag(covariance)[kept])
  parts <- qr(stats::cov2cor(covariance[kept, kept, drop = FALSE]))
  c(sum(sizes * qr.coef(parts, sizes), na.rm = TRUE), parts$rank)
}
