#' Choose the next pairs
#'
#' Builds a design that adds most to the answers in a fit. Field it like any other, and then give
#' all waves to [fit_pairs()] as lists.
#'
#' @section Items:
#' The pairs lower the mean variance of the worths. Close contests tell most, and so do those of
#' items that are little known. The worths are taken as uncertain, and as a sample from one normal
#' distribution, from which any newcomer is drawn too. While its spread is in doubt, some pairs are
#' unequal, as close ones tell nothing about that or about the reliability. Groups that never met
#' get linked. With `top`, an item's variance counts by its chance to be among that many best. Each
#' pair is chosen greedily, and then exchanged where another is better. Among 5,000 items, 5,000
#' pairs take about two minutes. With `effort` below 1 there is no exchange, which is faster.
#'
#' @section Attributes:
#' The search is that of [pair_design()], with the fit as uncertain priors. It is for the errors of
#' all waves together, and so are [d_error()], [design_efficiency()] and the printout's bound.
#' [design_power()] is for the new wave alone. Where tastes vary, the new wave must show their
#' standard deviations by itself. The restrictions of the fit's design still hold, unless you give
#' others in their place. Up to 64 items take this search too, if you give such an argument.
#'
#' @param fit A fit of the answers so far, from [fit_pairs()].
#' @inheritParams pair_design
#' @param n_respondents How many people will answer the new design. By default one for each block
#'   with items, and otherwise as many as in the fit.
#' @param top For items, how many of the best are to be found and put in order. By default all.
#' @param items The names of items that have not been compared yet. It may hold the others too.
#' @param ... Further arguments of [pair_design()], such as `seed`, `allow_repeats` or `exclude`.
#'
#' @return A `pair_design`, whose model has the fit's estimates as its priors.
#' @examples
#' d <- pair_design(list(wine = LETTERS[1:8]), 7, n_blocks = 4, model = pair_model())
#' truth <- c(A = -1, B = -0.5, C = 0, D = 0, E = 0.3, F = 0.5, G = 1, H = 1.2, new = 0.8)
#' first <- simulate(d, seed = 1, partworths = list(wine = truth[1:8]), n_respondents = 20)
#' later <- next_pairs(fit_pairs(d, first), 6, n_blocks = 5, items = "new")
#' later
#' second <- simulate(later, seed = 2, partworths = list(wine = truth), n_respondents = 5)
#' item_ranks(fit_pairs(list(d, later), list(first, second), same_respondents = FALSE))
#' @export
next_pairs <- function(fit, block_sizes, n_blocks = NULL, n_respondents = NULL, top = NULL,
                       items = NULL, ...) {
  fit <- check_refittable(check_fit(fit))
  check_required("block_sizes")
  block_sizes <- check_block_sizes(block_sizes, n_blocks)
  if (!is.null(n_respondents)) n_respondents <- check_count(n_respondents, "n_respondents")
  given <- as.list(formals(pair_design))[-(1:3)]
  named <- ...names() %||% character(...length())
  if (!all(named %in% names(given)) || anyDuplicated(named)) {
    abort("argument", "Further arguments must be among ", quoted(names(given), 20), ".")
  }
  given[named] <- list(...)
  given$block_sizes <- block_sizes
  if (is_bradley_terry(fit$model) && all(named %in% c("seed", "effort", "allow_repeats"))) {
    return(next_items(fit, given, n_respondents %||% length(block_sizes), top, items))
  }
  refuse_many_items(fit, "Another argument than `seed`, `effort` or `allow_repeats`")
  if (!is.null(top) || !is.null(items)) {
    abort("argument", "`top` and `items` are for items, with no further model or restriction.")
  }
  n_respondents <- n_respondents %||%
    if (is_tally(fit)) fit$n_answers / mean(block_sizes) else fit$n_respondents
  next_profiles(fit, given, named, n_respondents)
}

next_profiles <- function(fit, given, named, n_respondents) {
  if (length(continuous_attributes(kept_part(fit, "design"))) > 0 || !is.null(fit[["open"]])) {
    abort(
      "argument", "The next design needs a finite estimate of every term, and levels for every ",
      "attribute. Use `pair_design()`."
    )
  }
  given$attributes <- fit$attributes
  given$model <- bind_model(given$model %||% pair_model(priors = fit), fit$attributes)
  names <- model_terms(given$model)$names
  vcov <- as_one_segment(without_clustering(fit))$vcov
  if (!all(names %in% colnames(vcov)) || given$model$coding != fit$coding) {
    abort("argument", "`model` must have the fit's coding, and no term that the fit lacks.")
  }
  information <- chol2inv(chol(vcov[names, names, drop = FALSE]))
  # Where raters agree, the core takes the noise as 1.
  if (is.null(given$model$taste_sd)) information <- information * (given$model$sigma %||% 1)^2
  parts <- list(
    exclude = "exclude", rules = "rules", ordered = c("ordered", "ranks", "standings"),
    n_varying = c("n_varying", "varying_among"), allow_repeats = "allow_repeats"
  )
  kept <- fit$design$restrictions[unlist(parts[setdiff(names(parts), named)])]
  built_design(given, c(information) * length(given$block_sizes) / n_respondents, kept)
}

next_items <- function(fit, given, n_respondents, top, items) {
  attributes <- with_newcomers(fit$attributes, items)
  count <- length(attributes[[1]])
  is_choice <- fit$response == "choice"
  beliefs <- if (is_choice || !is.null(top)) wave_beliefs(fit, count)
  importance <- rep(1, count)
  if (!is.null(top)) importance <- top_importance(beliefs, check_count(top, "top"))
  restrictions <- check_restrictions(attributes, given["allow_repeats"])
  settings <- search_settings("D", given$seed, given$effort, fit$model)
  tally <- contest_tally(fit)
  # Under ten comparisons an item, the prior must count, or the pairs would go to a few items that
  # link the rest.
  ridge <- if (is_choice && sum(tally$count) < 5 * count) 1 / worth_spread(beliefs) else 1e-3
  found <- run_job(rs_start_next_pairs, c(settings, tally[c("first", "second")], list(
    items = count, count = as.double(tally$count), beliefs = if (is_choice) beliefs,
    stretch = attr(beliefs, "stretch") %||% 0, ridge = ridge, importance = importance,
    block_sizes = given$block_sizes,
    answers = n_respondents / length(given$block_sizes), allow_repeats = restrictions$allow_repeats
  )))
  model <- pair_model(fit$response, fit$coding, ties = has_ties(fit$model), sigma = fit$sigma)
  if (is_choice) model$priors <- stats::setNames(list(beliefs[, 1]), names(attributes))
  if (has_ties(model) && "ties" %in% names(fit$coefficients)) {
    model$priors$ties <- fit$coefficients[["ties"]]
  }
  d <- new_pair_design(
    attributes, c(lapply(found[c("first", "second")], matrix), given["block_sizes"]), found$method,
    "A", settings$seed, restrictions, model = bind_model(model, attributes),
    source = check_source(list(adaptive = TRUE), NULL)
  )
  if (!is_obeyed(d)) abort("restriction", "These blocks cannot avoid showing a pair twice.")
  d
}

# One that differs from a known item only in case or spaces is that item.
with_newcomers <- function(attributes, items) {
  if (!is.null(items) && (!is.atomic(items) || anyNA(items))) {
    abort_argument("items", "the names of items", items)
  }
  labels <- unique(text_cells(items %||% character()))
  attributes[[1]] <- c(attributes[[1]], labels[is.na(spelled_places(labels, attributes[[1]]))])
  check_attributes(attributes)
}

# The mean and the variance of so many worths, of which the fit's come first. For choices they are
# logits. The attribute `stretch` is that of `worth_moments()`.
wave_beliefs <- function(fit, count) {
  beliefs <- item_beliefs(fit)
  own <- cbind(beliefs$means, beliefs$variances)
  newcomers <- cbind(0, worth_spread(own))[rep(1, count - nrow(own)), , drop = FALSE]
  unit <- if (identical(fit$plan$link, "probit")) 1.7 else 1
  both <- sweep(rbind(own, newcomers), 2, unit^(1:2), `*`)
  structure(both, stretch = known_where_missing(beliefs$stretch))
}

# The variance of the true worths.
worth_spread <- function(beliefs) {
  mean(beliefs[, 1]^2 + beliefs[, 2])
}

# An item that is as likely in the top as not counts in full, and none counts for nothing.
top_importance <- function(beliefs, top) {
  if (top >= nrow(beliefs)) {
    return(rep(1, nrow(beliefs)))
  }
  # The worth that separates the top from the rest is uncertain too.
  errors <- sqrt(beliefs[, 2] + beliefs[order(-beliefs[, 1])[top], 2] / 2)
  chances <- function(limit) stats::pnorm(beliefs[, 1], limit, errors)
  ends <- range(beliefs[, 1]) + c(-9, 9) * max(errors)
  limit <- stats::uniroot(function(limit) sum(chances(limit)) - top, ends, tol = 1e-9)$root
  pmin(1, 2 * chances(limit)) + 0.001
}
