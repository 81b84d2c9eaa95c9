# From a plan and a table to estimates. The core fits; this file names its parameters, and puts them
# in users' terms.

# In the order of `coef()`. The noise of ratings is estimated too, but is no coefficient.
role_order <- c(
  "utility", "shift", "sd", "correlation", "membership", "threshold", "scale", "noise"
)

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
  core <- fit_in_core(plan, table)
  count <- sum(table_counts(table))
  fit <- c(core[c("coefficients", "vcov", "log_likelihood", "has_converged")], list(
    kind = plan$kind, plan = plan, utility = regressor_names(table), df.residual = Inf,
    n_answers = as.integer(count), n_parameters = length(core$coefficients)
  ))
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
    fit$item_df <- item_df(table)
  }
  fit
}

# `all` the names of the core's parameters, their `roles`, and the `order` of `coef()`. The core's
# loadings are as many as the standard deviations and correlations that they become.
parameter_names <- function(fit, table) {
  classes <- if (inherits(fit$kind, "classes")) paste0("class", seq_len(fit$plan$classes), ".")
  is_linear <- is_reml(fit)
  has_noise <- inherits(fit$kind, "rating") && length(fit$coefficients) > length(fit$utility)
  parts <- c(
    list(utility = paste0(rep(classes, each = length(fit$utility)), fit$utility)),
    list(threshold = threshold_names(fit$plan$grades), noise = if (has_noise && !is_linear) ""),
    if (!is.null(fit$tastes)) sd_names(fit$tastes), if (is_linear) list(noise = ""),
    if (!is.null(classes)) list(membership = membership_names(classes, table$membership))
  )
  roles <- c(rep(names(parts), lengths(parts)), table$factors$roles)
  all <- make.unique(c(unlist(parts, use.names = FALSE), table$factors$names))
  list(all = all, roles = roles, order = order(match(roles, role_order)))
}

# The fit with named coefficients. Each step takes them nearer to what users see.
in_users_terms <- function(fit, names, table) {
  roles <- stats::setNames(names$roles, names$all)[names$order]
  fit$roles <- roles[roles != "noise"]
  steps <- Filter(is.function, list(
    loadings_step(fit), basis_step(fit), if (!is.null(fit$tastes$price)) wtp_step(fit),
    factors_step(fit, table), if ("noise" %in% roles) noise_step(fit),
    if (!is.null(fit$plan$price)) price_step(fit)
  ))
  if (length(steps) > 0 || is.unsorted(names$order)) {
    own <- seq_along(fit$roles)
    stepped <- function(at, step) replace(at, own, step(at[own], at[-own]))
    fit <- reparametrised(fit, function(at) Reduce(stepped, steps, at[names$order])[own])
  }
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
