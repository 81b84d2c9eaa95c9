# From a plan to its fit. Factors on the coefficients and units of the price both rest on the plain
# fit of any kind.

# The fit for the plan, or of its several numbers of classes, the one with the least BIC.
best_fit <- function(plan, study) {
  counts <- plan$classes
  if (is.null(counts)) {
    return(planned_fit(plan, study))
  }
  fits <- lapply(counts, function(count) {
    kind <- fit_kind(plan$kind$answer, if (count > 1) "classes" else "alike")
    planned_fit(replace(plan, c("kind", "classes"), list(kind, count)), study)
  })
  own <- lapply(fits, function(fit) fit$comparable %||% fit)
  table <- list(
    classes = counts, logLik = of_fits(own, "log_likelihood"), df = of_fits(own, "n_parameters")
  )
  table$AIC <- 2 * (table$df - table$logLik)
  table$BIC <- log(of_fits(fits, "n_answers")) * table$df - 2 * table$logLik
  table$smallest_share <- vapply(fits, function(fit) min(fit$classes$shares, 1), 0)
  table$is_sound <- lengths(lapply(fits, `[[`, "problems")) == 0
  best <- fits[[which.min(table$BIC)]]
  if (length(counts) > 1) best$comparison <- new_table(table)
  best
}

planned_fit <- function(plan, study) {
  fit <- if (is.null(study$factors)) estimated(plan, study) else profiled_fit(plan, study)
  if (!is.null(plan$price)) fit <- in_units_of_price(fit, plan$price, regressor_names(study))
  is_plain <- inherits(plan$kind, c("choice_alike", "rating_alike")) &&
    length(c(plan$price, study$factors, study$weights)) == 0
  if (is_plain) fit$scores <- NULL
  replace(with_separation(fit, study), c("kind", "plan"), list(plan$kind, plan))
}

# A factor multiplies the `columns` of a respondent's regressors by e to a parameter times their
# `values`. `usual` holds the values at which results are given.
with_factor <- function(study, name, role, columns, values, usual) {
  own <- study$factors
  study$factors <- list(
    names = c(own$names, name), roles = c(own$roles, role), usual = c(own$usual, usual),
    columns = rbind(own$columns, regressor_names(study) %in% columns),
    values = cbind(own$values, values, deparse.level = 0)
  )
  with_distinct_questions(study, values[study$respondent])
}

# `person` has each respondent's row of the covariates' values.
with_shifts <- function(study, covariates, person) {
  shifts <- covariates$shifts
  for (at in seq_along(shifts$name)) {
    regressor <- shifts$regressor[at]
    study <- with_factor(
      study, shifts$name[at], "shift", shifts$coefficient[at], covariates$values[person, regressor],
      covariates$means[[regressor]]
    )
  }
  study
}

with_scales <- function(study, name, groups) {
  for (label in if (!is.null(name)) group_labels(groups, name)[-1]) {
    own <- as.double(as_labels(groups) == label)
    study <- with_factor(study, paste0("scale.", label), "scale", regressor_names(study), own, 0)
  }
  study
}

# The study with its regressors multiplied out, for the logarithms `logs` of its factors.
multiplied <- function(study, logs, centres = 0 * logs) {
  values <- sweep(study$factors$values, 2, centres)
  person <- study$respondent[match(seq_len(nrow(study$alternatives[[1]])), study$question)]
  factors <- exp(values[person, , drop = FALSE] %*% (logs * study$factors$columns))
  study$alternatives <- lapply(study$alternatives, `*`, replace(factors, is.na(factors), 1))
  study
}

# Newton's method on the likelihood with the plain coefficients at their best. To multiply a
# regressor is to multiply its mean and spread, so a factor's score follows from theirs.
profiled_fit <- function(plan, study) {
  factors <- study$factors
  units <- 1 / apply(factors$values, 2, stats::sd)
  if (!all(is.finite(units))) refuse_inestimable(factors$names[!is.finite(units)])
  fit_at <- function(logs) {
    fit <- estimated(plan, multiplied(study, logs, factors$usual))
    moves <- fit$scores %*% (fit$coefficients * t(moved_coefficients(fit, study)))
    c(fit, list(own_scores = moves * sweep(factors$values, 2, factors$usual)))
  }
  # A simulated likelihood is too rough for small steps.
  sizes <- if (is.null(plan$random)) {
    c(step = 1e-4, promise = 1e-12)
  } else {
    c(step = 0.05, promise = 0.01)
  }
  logs <- 0 * units
  for (round in 1:25) {
    fit <- fit_at(logs)
    found <- profile_slopes(fit_at, logs, sizes[["step"]] * units)
    gradient <- colSums(fit$own_scores) + drop(colSums(fit$scores) %*% found$slopes)
    step <- drop(found$covariance %*% gradient)
    has_converged <- sum(step * gradient) < sizes[["promise"]]
    is_open <- are_unbounded(fit_at, logs, fit, factors, least = if (has_converged) 2 else 5)
    if (has_converged || any(is_open)) break
    logs <- logs + step / max(1, abs(step / units) / 0.4)
  }
  if (!has_converged && !any(is_open)) {
    fit$problems["convergence"] <- convergence_problem(list(has_converged = FALSE))
  }
  with_unbounded(with_factor_estimates(fit, study, logs, found), factors$names[is_open])
}

# Whether each factor could go on without loss, as it can where it makes some respondents' choices
# certain, or pure chance. Only those that span more than e to the `least` are tried.
are_unbounded <- function(fit_at, logs, fit, factors, least) {
  ranges <- apply(factors$values, 2, function(values) diff(range(values)))
  vapply(seq_along(logs), function(k) {
    further <- replace(logs, k, logs[k] + 3 * sign(logs[k]) / ranges[k])
    abs(logs[k]) * ranges[k] > least && fit_at(further)$log_likelihood > fit$log_likelihood - 0.5
  }, NA)
}

# How the plain coefficients move with the factors, and the factors' covariance.
profile_slopes <- function(fit_at, logs, steps) {
  moved <- vapply(seq_along(logs), function(k) {
    ends <- lapply(c(1, -1), function(sign) fit_at(replace(logs, k, logs[k] + sign * steps[k])))
    slopes <- (ends[[1]]$coefficients - ends[[2]]$coefficients) / (2 * steps[k])
    gradients <- lapply(ends, function(fit) colSums(cbind(fit$own_scores, fit$scores)))
    list(c(gradients[[2]] - gradients[[1]]) / (2 * steps[k]), slopes)
  }, list(0, 0))
  slopes <- do.call(cbind, moved[2, ])
  # The plain fits end a little short of their tops, which their own scores make up for.
  curvature <- crossprod(rbind(diag(length(logs)), slopes), do.call(cbind, moved[1, ]))
  parts <- eigen((curvature + t(curvature)) * tcrossprod(steps) / 2, TRUE)
  inverse <- parts$vectors %*% (t(parts$vectors) / pmax(abs(parts$values), 1e-20))
  list(slopes = slopes, covariance = inverse * tcrossprod(steps))
}

# Shifts stand after the other coefficients of the utility, and scales last. The plain ones then
# hold where all values are 0.
with_factor_estimates <- function(fit, study, logs, found) {
  factors <- study$factors
  moved <- moved_coefficients(fit, study)
  plain <- seq_along(fit$coefficients)
  roles <- c(fit$roles, stats::setNames(factors$roles, factors$names))
  is_held <- c(is.na(diag(fit$vcov)), logical(length(logs)))
  chain <- rbind(found$slopes, diag(length(logs)))
  covariance <- mapped_covariance(found$covariance, chain)
  covariance[plain, plain] <- covariance[plain, plain] + known_where_missing(fit$vcov)
  fit$scores <- cbind(fit$scores, fit$own_scores)
  fit[c("coefficients", "vcov")] <- list(
    c(fit$coefficients, logs), covariance * tcrossprod(!is_held)
  )
  fit$clustered <- clustered_covariance(fit$vcov, fit$scores)
  order <- order(match(roles, c("utility", "shift"), 3))
  fit <- reparametrised(fit, function(at) {
    own <- at[-plain]
    at_zero <- at[plain] * exp(-drop((own * factors$usual) %*% moved))
    c(at_zero, ifelse(factors$roles == "scale", exp(own), own))[order]
  })
  if (!is.null(fit$respondents)) {
    own <- exp(sweep(factors$values, 2, factors$usual) %*% (logs * factors$columns))
    fit$respondents$means <- fit$respondents$means * own
  }
  fit$own_scores <- NULL
  fit$n_parameters <- fit$n_parameters + length(logs)
  with_held(renamed(fit, names(roles)[order], roles[order]), is_held[order])
}
