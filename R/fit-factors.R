# A factor multiplies some of a respondent's coefficients: it is their group's scale, or the shift
# of a lognormal one by a covariate. These functions lead from such a fit back to plain
# coefficients.

group_labels <- function(groups, name) {
  if (!is.factor(groups)) {
    groups <- factor(as_labels(groups), as_labels(sort(unique(groups), method = "radix")))
  }
  count <- length(unique(groups))
  if (count > most_of("classes")) {
    abort(
      "limit", quoted(name), " has ", count, " values, but there can be at most ",
      most_of("classes"), " groups. Merge some, as with `cut()`."
    )
  }
  covariate_coding(groups, name)
}

# For each factor (down), whether it multiplies each of the fit's coefficients.
moved_coefficients <- function(fit, study) {
  moved <- matrix(FALSE, nrow(study$factors$columns), length(fit$roles))
  moved[, fit$roles == "utility"] <- study$factors$columns
  varying <- match(fit$tastes$varying, regressor_names(study))
  moved[, fit$roles == "spread"] <- study$factors$columns[, varying]
  moved
}

# The logarithms of the factors among the fit's coefficients `at`.
factor_logs <- function(fit, at) {
  own <- at[fit$roles %in% c("shift", "scale")]
  is_scale <- fit$study$factors$roles == "scale"
  replace(own, is_scale, log(own[is_scale]))
}

# The fit's coefficients `at` as those of the plain fit, for these `values` of the factors.
plain_coefficients <- function(fit, at, values = fit$study$factors$usual) {
  if (!is.null(fit$plan$price)) {
    at <- price_units(fit, at, fit$plan$price, back = TRUE)
  }
  if (length(values) == 0) {
    return(at)
  }
  at * exp(drop((factor_logs(fit, at) * values) %*% moved_coefficients(fit, fit$study)))
}

# So many rows of the factors' values, which are the usual ones unless `given`.
factor_values <- function(fit, given, count = 1) {
  name <- fit$plan$scale_by
  labels <- if (!is.null(name)) group_labels(fit$people[[name]], name)
  scales <- if (!is.null(name)) coded_covariate(
    given[[name]] %||% rep(labels[1], count), name, labels
  )
  shifts <- covariate_values(fit$covariates, given, count)
  cbind(shifts[, fit$covariates$shifts$regressor, drop = FALSE], scales)
}
