# What every kind of fit holds, and how one that an earlier release saved comes to hold it.

# Every function that takes a fit starts here.
check_fit <- function(fit) {
  if (missing(fit)) abort("argument", "`fit` is required.")
  if (!inherits(fit, "pair_fit")) abort_argument("fit", "a fit from `fit_pairs()`", fit)
  if (is.null(fit[["kind"]])) migrated_fit(fit) else fit
}

migrated_fit <- function(fit) {
  names <- names(fit$coefficients)
  # The first release kept only the contrasts of its model.
  if (is.null(fit$model)) {
    slopes <- lapply(Filter(is_slope, fit$contrasts), as.vector)
    fit$model <- plain_model(fit$attributes, fit$response, fit$coding, slopes)
    fit$model$position <- "(position)" %in% names
  }
  people <- c(names(Filter(length, fit[c("tastes", "classes")])), "alike")[1]
  fit$kind <- fit_kind(fit$response, people)
  if (isTRUE(fit$tastes$correlated)) fit$tastes$linked <- fit$tastes$varying
  fit$utility <- if (is.null(fit$study)) names else model_terms(fit$model)$names
  width <- length(fit$utility) + length(fit$covariates$products$name)
  roles <- c(
    rep("utility", width * max(1, length(fit$classes$shares))),
    rep("spread", length(fit$tastes$varying))
  )
  rest <- if (people == "classes") "membership" else "correlation"
  fit$roles <- stats::setNames(c(roles, rep(rest, length(names) - length(roles))), names)
  fit[c("call", "exclusions")] <- list(unclass(fit$call), current_exclusions(fit$exclusions))
  fit
}

with_role <- function(fit, ...) {
  names(fit$roles)[fit$roles %in% c(...)]
}

# For what earlier releases did not save, and what a sparse fit lacks.
kept_part <- function(fit, name) {
  if (name == "study" && inherits(fit$kind, "items")) {
    abort(
      "unsupported", "This needs the regressors, which a sparse fit of items lacks. ",
      "A fit with `cluster = TRUE` has them."
    )
  }
  fit[[name]] %||% abort(
    "argument", "This fit was saved by an earlier release, without its single answers. ",
    "Run `fit_pairs()` again."
  )
}

# `names` holds the coefficients' names by their roles.
named_estimates <- function(fit, names) {
  distinct <- make.unique(unlist(names, use.names = FALSE))
  names(fit$coefficients) <- distinct
  dimnames(fit$vcov) <- list(distinct, distinct)
  c(fit, list(roles = stats::setNames(rep(names(names), lengths(names)), distinct)))
}

tastes_vary <- function(fit) {
  "spread" %in% fit$roles
}

# `about` holds what the estimates do not: the model, the answers and the like.
new_fit <- function(estimates, study, about) {
  fit <- c(estimates, list(study = study, n_respondents = length(study$ids)))
  fit <- replace(fit, names(about), about)
  # sandwich's `vcovCL()` looks for its clusters here.
  structure(fit, class = "pair_fit", cluster = fit_clusters(fit))
}

# Each answer's respondent. In a tally that is not known, and each stands alone.
fit_clusters <- function(fit) {
  if (is.na(fit$n_respondents)) seq_along(fit$study$respondent) else fit$study$respondent
}

is_weighted <- function(fit) {
  !is.null(fit$study$weights)
}

renamed <- function(fit, names, roles) {
  named_estimates(fit[names(fit) != "roles"], split(names, factor(roles, unique(roles))))
}

sd_names <- function(tastes) {
  varying <- tastes$varying
  both <- outer(varying, varying, function(row, column) paste0("cor.", row, ":", column))
  list(spread = paste0("sd.", varying), correlation = both[are_linked(tastes)])
}

# For each two that vary, above the diagonal, whether they have a correlation.
are_linked <- function(tastes) {
  is_linked <- tastes$varying %in% tastes$linked
  both <- tcrossprod(is_linked) == 1
  both & row(both) < col(both)
}

taste_correlations <- function(fit, at) {
  correlations <- diag(0.5, length(fit$tastes$varying))
  correlations[are_linked(fit$tastes)] <- at[fit$roles == "correlation"]
  correlations + t(correlations)
}

regressor_names <- function(study) {
  colnames(study$alternatives[[1]])
}
