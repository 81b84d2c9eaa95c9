# Tastes that vary: which coefficients vary, and the core's parameters in users' terms.

# The `columns` that vary, whether each `is_lognormal`, and those that are `linked` by correlations;
# `NULL` if none varies. `stated` is the model as it was before the fit's own `coding` and
# `numeric`.
check_random <- function(random, correlated, model, stated) {
  if (!is.character(correlated)) check_flag(correlated, "correlated")
  random <- if (isFALSE(random)) character() else random %||% varying_by_default(model, stated)
  if (!is.character(random) || anyNA(random)) {
    abort_argument("random", "names, or shapes as in `c(price = \"lognormal\")`", random)
  }
  if (length(random) == 0) {
    if (!isFALSE(correlated)) abort("argument", "`correlated` needs coefficients in `random`.")
    return(NULL)
  }
  has_shape <- nzchar(names(random) %||% character(length(random)))
  shapes <- vapply(ifelse(has_shape, random, "normal"), check_choice, "", "random", taste_shapes)
  columns <- term_columns(ifelse(has_shape, names(random), random), model, "random")
  if (anyDuplicated(unlist(columns))) abort("argument", "`random` names a coefficient twice.")
  order <- order(unlist(columns))
  list(
    columns = unlist(columns)[order],
    is_lognormal = unname(rep(shapes == "lognormal", lengths(columns))[order]),
    linked = linked_columns(correlated, sort(unlist(columns)), model)
  )
}

linked_columns <- function(correlated, columns, model) {
  if (!is.character(correlated)) {
    return(columns[correlated])
  }
  linked <- sort(unique(unlist(term_columns(correlated, model, "correlated"))))
  if (length(linked) < 2 || !all(linked %in% columns)) {
    abort("argument", "`correlated` must name two or more coefficients that are in `random`.")
  }
  linked
}

inform_of_lost_correlations <- function(stated) {
  if (are_correlated(stated$taste_sd)) {
    inform(
      "correlation", "The model's `taste_sd` makes coefficients correlated, but this fit takes ",
      "them as independent, which can misstate how tastes differ. Compare `correlated = TRUE`."
    )
  }
}

# In another coding, a term varies if any of its coefficients did.
varying_by_default <- function(model, stated) {
  if (is.null(stated$taste_sd) || model$response != stated$response) {
    return(character())
  }
  before <- model_terms(stated)
  now <- model_terms(model)
  is_varying <- diag(stated$taste_sd) > 0
  terms <- intersect(terms_with(is_varying, before), names(now$columns))
  unlist(lapply(terms, function(term) {
    is_same <- model$coding == stated$coding && identical(now$columns[term], before$columns[term])
    if (is_same) intersect(now$columns[[term]], before$names[is_varying]) else term
  })) %||% character()
}

# For each name of a term or of a coefficient, the numbers of its columns.
term_columns <- function(names, model, argument) {
  terms <- model_terms(model)
  known <- c(Filter(length, terms$columns), stats::setNames(as.list(terms$names), terms$names))
  at <- match(as_utf8(names), names(known))
  if (anyNA(at)) abort_argument(argument, paste("among", quoted(unique(names(known)), 30)), names)
  lapply(unname(known[at]), match, terms$names)
}

# What `fit$tastes` holds; see fit-tastes.R.
fitted_tastes <- function(plan, table, core) {
  random <- plan$random
  names <- regressor_names(table)
  if (!is.null(random)) {
    Filter(Negate(is.null), list(
      varying = names[random$columns], signs = core$signs, correlated = length(random$linked) > 0,
      linked = names[random$linked], price = if (!is.null(random$price)) names[random$price],
      draws = core$simulation$draws, error = core$simulation$error
    ))
  }
}

# From the core's means and Cholesky factor, which for a lognormal coefficient are those of its
# logarithm, to the means and standard deviations of the coefficients themselves. Independent normal
# tastes are their own parameters.
loadings_step <- function(fit) {
  tastes <- fit$tastes
  is_log <- tastes$signs != 0
  if (!any(tastes$correlated, is_log)) {
    return(NULL)
  }
  is_linked <- are_linked(tastes)
  is_free <- is_linked | diag(nrow(is_linked)) == 1
  own <- fit$roles %in% c("sd", "correlation")
  logs <- match(tastes$varying[is_log], fit$utility)
  function(at, ...) {
    root <- replace(0 * is_free, is_free, at[own])
    sds <- sqrt(colSums(root^2))
    correlations <- crossprod(root)[is_linked] / pmax.int(tcrossprod(sds)[is_linked], 1e-300)
    sizes <- exp(at[logs] + sds[is_log]^2 / 2)
    at[logs] <- tastes$signs[is_log] * sizes
    sds[is_log] <- sizes * sqrt(expm1(sds[is_log]^2))
    replace(at, own, c(sds, correlations))
  }
}

# `errors` are the core's, in units in which a standard deviation of 1 already sways most answers.
add_tastes <- function(fit, core, table, errors) {
  means <- core$respondents[, seq_along(fit$utility), drop = FALSE]
  # The core's general model of ratings has their precision last, times which it counts utility.
  if (ncol(core$respondents) > ncol(means) && !is.null(fit$sigma)) means <- means * fit$sigma^2
  fit$respondents <- list(id = table$ids, means = `colnames<-`(means, fit$utility))
  leading <- match("sd", fit$roles) - 1 + cumsum(1 + colSums(are_linked(fit$tastes)))
  is_open <- is.na(errors[leading]) | errors[leading] >= 3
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
        "so the errors of the correlations are rough.\nAnother `coding` may need fewer of them."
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
