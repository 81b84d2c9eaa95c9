# From a plan and a table to estimates.

# The fit for the plan, or of its several numbers of classes, the one with the least BIC.
best_fit <- function(plan, table) {
  counts <- plan$classes
  if (length(counts) < 2) {
    return(estimated(plan, table))
  }
  fits <- lapply(counts, function(count) estimated(replace(plan, "classes", count), table))
  own <- lapply(fits, function(fit) fit$comparable %||% fit)
  criteria <- list(
    classes = counts, logLik = of_fits(own, "log_likelihood"), df = of_fits(own, "n_parameters")
  )
  criteria$AIC <- 2 * (criteria$df - criteria$logLik)
  criteria$BIC <- log(of_fits(fits, "n_answers")) * criteria$df - 2 * criteria$logLik
  criteria$smallest_share <- vapply(fits, function(fit) min(fit$classes$shares, 1), 0)
  criteria$is_sound <- lengths(lapply(fits, `[[`, "problems")) == 0
  has_failed <- vapply(fits, has_not_converged, NA)
  criteria[c("logLik", "AIC", "BIC")] <- lapply(
    criteria[c("logLik", "AIC", "BIC")], replace, has_failed, NA
  )
  c(fits[[order(criteria$BIC)[1]]], list(comparison = new_table(criteria)))
}

# The estimates with their `roles` and covariances. Warnings are held back in `problems`, each with
# any advice on a line of its own.
estimated <- function(plan, table) {
  if (isTRUE(plan$classes == 1)) {
    plan[c("kind", "classes")] <- list(fit_kind(plan$kind$answer, "alike"), NULL)
  }
  if (inherits(plan$kind, "cumulative")) plan$grades <- plan$grades %||% table_grades(table, plan)
  fit <- list(
    kind = plan$kind, plan = plan, utility = regressor_names(table), df.residual = Inf,
    n_answers = as.integer(sum(table$count %||% length(table$respondent)))
  )
  if (is_bayesian(fit)) {
    return(sampled(fit, table))
  }
  core <- fit_in_core(plan, table)
  fit <- c(core[c("coefficients", "vcov", "log_likelihood", "has_converged")], fit)
  fit$n_parameters <- length(core$coefficients) - count_anchors(plan, table)
  fit$remainder <- core$remainder
  core$vcov <- NULL
  fit$tastes <- fitted_tastes(plan, table, core)
  fit <- add_scores(fit, core, table)
  names <- parameter_names(fit, table)
  if (inherits(plan$kind, "rating")) fit <- add_noise(fit, core, table, names$roles)
  fit <- in_users_terms(fit, names, table)
  errors <- stats::setNames(core$unit_errors[names$order], names$all[names$order])
  if (inherits(plan$kind, "tastes")) fit <- add_tastes(fit, core, table, errors)
  if (inherits(plan$kind, "classes")) fit <- add_classes(fit, core, table, errors)
  if (has_independent_answers(fit, table)) fit$scores <- NULL
  fit$problems <- c(convergence_problem(fit), fit$problems, price_problem(fit))
  mark_separation(mark_unbounded_factors(fit, table), core, table)
}

# Each respondent's weighted score, and their sandwich. That of a sparse fit waits until it is
# wanted.
add_scores <- function(fit, core, table) {
  weights <- table$weights %||% rep(1, length(table$ids))
  if (is.null(core$sparse_scores)) {
    fit$scores <- core$scores * weights
    fit$clustered <- clustered_covariance(fit$vcov, fit$scores)
    if (inherits(fit$kind, "alike") && is.null(table$count) && length(table$ids) > 1) {
      fit$leverage <- cluster_leverage(table, fit$plan, length(fit$coefficients))
    }
  } else {
    fit$sparse_scores <- core$sparse_scores
    fit$sparse_scores$value <- core$sparse_scores$value * weights[core$sparse_scores$row]
  }
  fit
}

# The fit with named coefficients.
in_users_terms <- function(fit, names, table) {
  fit$roles <- coefficient_roles(names)
  map <- users_map(fit, names, table, loadings_step(fit), lognormal_step(fit))
  if (!is.null(map)) fit <- reparametrised(fit, map)
  if (!is.null(fit$plan$price)) names(fit$roles) <- names_in_units_of_price(fit)
  names(fit$coefficients) <- names(fit$roles)
  dimnames(fit$vcov) <- rep(list(names(fit$roles)), 2)
  is_held <- diag(fit$vcov) == 0 & fit$roles != "utility"
  if (any(is_held, na.rm = TRUE)) mark_held(fit, is_held) else fit
}

convergence_problem <- function(fit) {
  advice <- c(
    alike = "", tastes = "\nLet fewer coefficients vary, or add respondents.",
    classes = "\nTry fewer classes."
  )
  if (!fit$has_converged) {
    c(convergence = paste0(
      "The fit has not converged, so it has no estimates.",
      advice[[fit$kind$people]]
    ))
  }
}

has_not_converged <- function(fit) {
  "convergence" %in% names(fit$problems)
}

raise_problems <- function(fit, ...) {
  if (has_not_converged(fit)) abort(
    c("convergence", "responses"), ..., fit$problems[["convergence"]]
  )
  for (kind in names(fit$problems)) warn(kind, ..., fit$problems[[kind]])
}

# A factor can go on without loss where it makes some respondents' answers certain, or pure noise.
# Only those that span more than e squared are tried further out.
mark_unbounded_factors <- function(fit, table) {
  factors <- table$factors
  if (is.null(factors)) {
    return(fit)
  }
  logs <- factor_logs(fit, fit$coefficients, factors)
  ranges <- apply(factors$values, 2, function(values) diff(range(values)))
  is_open <- vapply(seq_along(logs), function(k) {
    further <- replace(logs, k, logs[k] + 3 * sign(logs[k]) / ranges[k])
    plan <- replace(fit$plan, "is_restricted", FALSE)
    span <- abs(logs[k]) * ranges[k]
    span > 12 || span > 2 &&
      fit_in_core(plan, multiplied(table, further))$log_likelihood > core_likelihood(fit) - 0.5
  }, NA)
  mark_unbounded(fit, factors$names[is_open])
}

core_likelihood <- function(fit) {
  (fit$comparable %||% fit)$log_likelihood
}
