# The uncertainty of estimates, and of whatever is worked out from them.

# The sandwich over respondents, with the usual factor G / (G - 1). `scores` has a row for each.
clustered_covariance <- function(bread, scores) {
  if (nrow(scores) > 1) crossprod(scores %*% bread) * nrow(scores) / (nrow(scores) - 1)
}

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
  matrix(vapply(seq_along(at), derivative, numeric(n_values)), n_values)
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
  parts <- names(Filter(length, fit[c("vcov", "open", "satterthwaite")]))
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

# The fit with the standard errors that `cluster` or a `vcov` of the user's ask for, and in `errors`
# what to call them. With neither, it keeps those that `fit_pairs()` chose.
with_errors <- function(fit, cluster, vcov = NULL) {
  fit <- check_fit(fit)
  if (!is.null(vcov)) {
    if (isTRUE(cluster)) abort("argument", "Give `cluster` or `vcov`, not both.")
    given <- check_vcov(given_vcov(vcov, fit), names(fit$coefficients))
    fit$vcov[] <- replace(given, is.na(fit$vcov), NA)
    fit$errors <- "given"
    fit$satterthwaite <- NULL
  } else if (!is.null(cluster)) {
    check_supported("`weights`" = is_weighted(fit), "`cluster = FALSE`" = isFALSE(cluster))
    fit <- without_clustering(fit)
    if (check_flag(cluster, "cluster")) fit <- with_clustered_errors(fit)
  }
  fit
}

without_clustering <- function(fit) {
  fit[names(fit$unclustered)] <- fit$unclustered
  fit[c("errors", "unclustered")] <- NULL
  fit
}

with_clustered_errors <- function(fit) {
  check_supported("what concerns respondents" = TRUE, counts = is_tally(fit))
  if (fit$n_respondents < 2) abort("responses", "Clustering needs at least two respondents.")
  fit$clustered <- fit$clustered %||% sparse_sandwich(fit)
  if (fit$n_respondents < 20) {
    warn(
      "cluster", "With ", counted(fit$n_respondents, "respondent"),
      ", clustered errors are rough and tend to be too small."
    )
  }
  fit$unclustered <- fit[c("vcov", "df.residual", if (!is.null(fit$satterthwaite)) "satterthwaite")]
  fit$satterthwaite <- NULL
  if (is.null(dimnames(fit$clustered))) dimnames(fit$clustered) <- dimnames(fit$vcov)
  fit$vcov <- fit$clustered
  fit$errors <- "clustered"
  if (is.finite(fit$df.residual)) fit$df.residual <- fit$n_respondents - 1
  fit
}

sparse_sandwich <- function(fit) {
  scores <- kept_part(fit, "sparse_scores")
  scores$value <- scores$value * sqrt(scores$n_rows / (scores$n_rows - 1))
  arguments <- list(bread = fit$vcov, scores = scores, centred = fit$table$centred)
  run_job(rs_start_sandwich, arguments, doing = "Clustering")
}

given_vcov <- function(vcov, fit) {
  if (!is.function(vcov)) {
    return(vcov)
  }
  failed <- function(cause) abort("argument", "`vcov` fails on this fit: ", conditionMessage(cause))
  withCallingHandlers(tryCatch(vcov(fit), error = failed), warning = function(cause) {
    warn("vcov", "`vcov` warned: ", conditionMessage(cause))
    invokeRestart("muffleWarning")
  })
}

check_vcov <- function(vcov, names) {
  given <- if (is.matrix(vcov)) colnames(vcov) %||% names
  is_square <- is.numeric(vcov) && identical(dim(vcov), rep(length(names), 2))
  if (!is_square || !setequal(given, names) || any(diag(vcov) < 0, na.rm = TRUE)) {
    abort_argument("vcov", "the coefficients' covariance, or a function that gives it", vcov)
  }
  vcov[match(names, given), match(names, given)]
}

describe_intervals <- function(fit, level, method = NULL) {
  kinds <- c(if (identical(fit$errors, "clustered")) "clustered", method)
  paste(c(paste0(100 * level, "%"), kinds, "intervals"), collapse = " ")
}

# The values of `f`, a function of the coefficients, with their errors by the delta method.
delta_method <- function(fit, f, level) {
  combination_columns(fit, f(fit$coefficients), slopes_of(fit, f), level)
}

slopes_of <- function(fit, f) {
  jacobian(f, fit$coefficients, sqrt(diag(fit$vcov)))
}

combination_errors <- function(weights, covariance) {
  sqrt(pmax(0, rowSums((weights %*% known_where_missing(covariance)) * weights)))
}

# For each row of `weights`, by Satterthwaite's method where the fit has that.
combination_df <- function(weights, fit) {
  if (is.null(fit$satterthwaite)) {
    return(rep(fit$df.residual, nrow(weights)))
  }
  moves <- lapply(fit$satterthwaite, function(move) rowSums((weights %*% move) * weights)^2)
  df <- 2 * combination_errors(weights, fit$vcov)^4 / Reduce(`+`, moves)
  replace(df, is.na(df), Inf)
}

# Estimates whose errors are those of combinations of the coefficients.
combination_columns <- function(fit, estimates, weights, level) {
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

coefficient_df <- function(fit) {
  if (is.null(fit$satterthwaite)) {
    return(rep(fit$df.residual, length(fit$coefficients)))
  }
  combination_df(diag(length(fit$coefficients)), fit)
}

# The same from the values of `f` over the estimates' own distribution (Krinsky and Robb 1986). The
# draws are always the same.
simulation_method <- function(fit, f, level) {
  tails <- (1 + c(-1, 1) * check_positive(level, "level", below = 1)) / 2
  # Few raters leave the errors themselves unsure.
  df <- if (is.null(fit$satterthwaite)) Inf else coefficient_df(fit)
  upper <- max(tails[2], 0.501)
  widths <- rep_len(stats::qt(upper, df) / stats::qnorm(upper), nrow(fit$vcov))
  draws <- normal_draws(4096, fit$coefficients, known_where_missing(fit$vcov) * tcrossprod(widths))
  values <- rbind(apply(draws, 1, f))
  limits <- apply(values, 1, stats::quantile, tails, names = FALSE, na.rm = TRUE)
  columns <- list(
    estimate = unname(f(fit$coefficients)), std_error = unname(apply(values, 1, stats::sd)),
    lower = unname(limits[1, ]), upper = unname(limits[2, ])
  )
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

interval <- function(estimates, errors, df, level) {
  tails <- (1 + c(-1, 1) * check_positive(level, "level", below = 1)) / 2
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
