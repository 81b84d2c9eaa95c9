# A factor multiplies some of a respondent's coefficients: it is their group's scale, or the shift
# of a lognormal one by a covariate.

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

# A factor multiplies the `columns` of a respondent's regressors by e to a parameter times their
# `values`. `usual` is the value at which results are given.
add_factor <- function(table, name, role, columns, values, usual) {
  own <- table$factors
  table$factors <- list(
    names = c(own$names, name), roles = c(own$roles, role), usual = c(own$usual, usual),
    columns = rbind(own$columns, regressor_names(table) %in% columns),
    values = cbind(own$values, values, deparse.level = 0)
  )
  table
}

# `person` has each respondent's row of the covariates' values.
add_shifts <- function(table, covariates, person) {
  shifts <- covariates$shifts
  for (at in seq_along(shifts$name)) {
    regressor <- shifts$regressor[at]
    table <- add_factor(
      table, shifts$name[at], "shift", shifts$coefficient[at], covariates$values[person, regressor],
      covariates$means[[regressor]]
    )
  }
  table
}

add_scales <- function(table, name, groups) {
  for (label in if (!is.null(name)) group_labels(groups, name)[-1]) {
    own <- as.double(as_labels(groups) == label)
    table <- add_factor(table, paste0("scale.", label), "scale", regressor_names(table), own, 0)
  }
  table
}

# The core counts the values from the usual ones, where its starts are good.
factors_for_rust <- function(table) {
  factors <- table$factors
  if (!is.null(factors)) {
    is_constant <- apply(factors$values, 2, function(values) all(values == values[1]))
    if (any(is_constant)) refuse_inestimable(factors$names[is_constant])
    list(columns = 1 * factors$columns, values = sweep(factors$values, 2, factors$usual))
  }
}

# From the core's parameters to coefficients that hold where all values are 0, and to scales.
factors_step <- function(fit, table) {
  factors <- table$factors
  if (!is.null(factors)) {
    moved <- moved_coefficients(fit, table)
    own <- fit$roles %in% c("shift", "scale")
    function(at, ...) {
      at <- at * exp(-drop((at[own] * factors$usual) %*% moved))
      replace(at, fit$roles == "scale", exp(at[fit$roles == "scale"]))
    }
  }
}

# What each respondent's coefficients (across) are multiplied by, for the factors' logarithms.
respondent_factors <- function(table, logs) {
  exp(table$factors$values %*% (logs * table$factors$columns))
}

# The table with its factors multiplied out.
multiplied <- function(table, logs) {
  if (is.null(table$factors)) {
    return(table)
  }
  person <- table$respondent[row_answers(table)]
  table <- split_profiles(table, row_ids(asplit(table$factors$values, 2))[person])
  x <- table$regressors
  cells <- cbind(profile_values(table, person)[x$row], x$column)
  table$regressors$value <- x$value * respondent_factors(table, logs)[cells]
  for (name in names(table$adjustments)) {
    own <- respondent_factors(table, logs)[table$respondent, match(name, x$names)]
    table$adjustments[[name]] <- table$adjustments[[name]] * own
  }
  table$factors <- NULL
  table
}

# For each factor (down), whether it multiplies each of the fit's coefficients.
moved_coefficients <- function(fit, table) {
  moved <- matrix(FALSE, nrow(table$factors$columns), length(fit$roles))
  moved[, fit$roles == "utility"] <- table$factors$columns
  varying <- match(fit$tastes$varying, regressor_names(table))
  moved[, fit$roles == "sd"] <- table$factors$columns[, varying]
  moved
}

# The logarithms of the factors among the fit's coefficients `at`.
factor_logs <- function(fit, at, factors = fit$table$factors) {
  own <- at[fit$roles %in% c("shift", "scale")]
  is_scale <- factors$roles == "scale"
  # A derivative's step may cross zero where a scale has no lower limit.
  replace(own, is_scale, log(pmax(own[is_scale], .Machine$double.xmin)))
}

# The fit's coefficients `at` as those of the plain fit, averaged over rows of the factors'
# `values`.
plain_coefficients <- function(fit, at, values = fit$table$factors$usual, weights = 1) {
  if (!is.null(fit$plan$price)) {
    at <- price_units(fit, at, fit$plan$price, back = TRUE)
  }
  if (!any(values != 0)) {
    return(at)
  }
  logs <- factor_logs(fit, at) * moved_coefficients(fit, fit$table)
  at * drop(weights %*% exp(rbind(values) %*% logs))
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
