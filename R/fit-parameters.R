# From the core's parameters to the coefficients that users see.

# In the order of `coef()`. The noise of ratings is estimated too, but is no coefficient.
role_order <- c(
  "utility", "shift", "sd", "correlation", "membership", "threshold", "scale", "noise"
)

# `all` the names of the core's parameters, their `roles`, and the `order` of `coef()`. The core's
# loadings are as many as the standard deviations and correlations that they become.
parameter_names <- function(fit, table) {
  classes <- if (inherits(fit$kind, "classes")) paste0("class", seq_len(fit$plan$classes), ".")
  is_linear <- is_reml(fit)
  has_noise <- inherits(fit$kind, "rating") && length(fit$coefficients) != length(fit$utility)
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

coefficient_roles <- function(names) {
  roles <- stats::setNames(names$roles, names$all)[names$order]
  roles[roles != "noise"]
}

# A function from the core's parameters to the coefficients, or `NULL` if they are the same. Each
# step takes them nearer to what users see, and the first ones, in `...`, depend on the method.
users_map <- function(fit, names, table, ...) {
  steps <- Filter(is.function, list(
    ..., basis_step(fit), if (!is.null(fit$tastes$price)) wtp_step(fit), factors_step(fit, table),
    if ("noise" %in% names$roles && !is_bayesian(fit)) noise_step(fit),
    if (!is.null(fit$plan$price)) price_step(fit)
  ))
  if (length(steps) > 0 || is.unsorted(names$order)) {
    own <- seq_along(fit$roles)
    stepped <- function(at, step) replace(at, own, step(at[own], at[-own]))
    function(at) Reduce(stepped, steps, at[names$order])[own]
  }
}
