#' Rank items: wines, essays or images
#'
#' Items have no attributes: judges only say which of two is better. pairblock treats them as the
#' levels of a single attribute, which may have up to 5,000 levels. [pair_design()] chooses the
#' pairs, and each block holds the pairs for one judge. [fit_pairs()] fits the Bradley-Terry model,
#' and [item_ranks()] gives the result. `vignette("items")` shows all the steps.
#'
#' @section Designs:
#' All items are shown equally often, and each is shown first as often as second; both hold to
#' within one. An item's appearances are shared among the judges, and no judge sees a pair twice.
#' The pairs connect all the items. If the design is large enough, the items stay connected when any
#' one judge drops out, and the printout says whether they do.
#'
#' If the number of pairs fits whole round robins or a complete multipartite graph, that design is
#' used, and it is proven optimal for items of equal worth. Otherwise a search swaps items between
#' pairs to maximise the number of spanning trees, which is the D-criterion. With `priors`, the
#' search favours pairs of items of similar worth. To add to answers that you have already, use
#' [next_pairs()].
#'
#' With up to 64 items, the general search for attributes is used if you give other restrictions,
#' criteria or models, or `balance = "none"`. For ratings, the design from the general search is
#' also used whenever it is clearly better. This happens with short blocks, where side bias costs
#' least if a judge sees a few items twice each. Such a design may repeat a pair for a judge, or
#' show some items more often than others. To rule that out, give `allow_repeats = FALSE` and
#' `balance = "design"`.
#'
#' @section More than 64 items:
#' With more than 64 items, a design accepts `allow_repeats`, and a model with fixed `priors`,
#' `ties` and `position`. It can be printed, summarised, scored, shuffled, joined, saved, fielded
#' and simulated. Its errors, such as the D-error, treat the model's constants as known.
#'
#' You can fit choices, ratings and grades of up to 5,000 items, also with the probit, `position`,
#' `ties`, `penalty`, `weights` and clustered standard errors. A fit with `covariates` or `scale_by`
#' may have up to 1,024 coefficients, and one with `random` or `classes` up to 200. The packages
#' sandwich, emmeans and marginaleffects need the whole model matrix. To use them, the number of
#' comparisons times the number of items must be within the limit on `entries` in [design_limits()].
#' The fit's own clustered errors have no such limit.
#'
#' @name pair_items
NULL

# The design from the search on graphs, or else what `general()` gives.
item_design <- function(request, restrictions, model, general) {
  used <- request$model
  obstacle <- graph_obstacle(request, restrictions)
  if (!is.null(obstacle)) {
    refuse_many_items(used, obstacle)
    return(general())
  }
  if (!has_pairs_for_items(request)) {
    return(general())
  }
  d <- graph_design(request, restrictions, model)
  if (!has_many_items(d) && any(used$response == "rating", !is_obeyed(d))) {
    return(best_for_ratings(d, general(), request))
  }
  if (!is_obeyed(d)) abort("restriction", "These blocks cannot avoid showing a pair twice.")
  d
}

graph_design <- function(request, restrictions, model) {
  used <- request$model
  worths <- if (used$response == "choice" && !is_zero(used$priors)) item_worths(used, used$priors)
  found <- run_job(rs_start_item_design, c(request, list(worths = worths)))
  pairs <- c(lapply(found[c("first", "second")], matrix), request["block_sizes"])
  method <- if (request$method == "search") "search" else found$method
  new_pair_design(
    used$attributes, pairs, method, request$criterion, request$seed, restrictions, model = model
  )
}

# What was asked for that the search on graphs does not do; `NULL` if nothing.
graph_obstacle <- function(request, restrictions) {
  model <- request$model
  is_few <- !has_many_items(model)
  n <- length(model$attributes[[1]])
  asked <- c(
    lengths(restrictions[c("n_varying", "exclude", "ordered", "rules")]) > 0,
    model = !is_bradley_terry(model) || !is.null(model$taste_sd) || (
      !is_few && is_uncertain(model)
    ),
    balance = restrictions$complete_blocks || (
      is_few && !request$balance_gives_way && length(restrictions$balanced) == 0
    ),
    criterion = !request$criterion %in% c("D", if (!is_few) "A"),
    method = !request$method %in% c("auto", "search"), target = !is.null(request$target),
    block_sizes = n < 3 || (is_few && max(request$block_sizes) > choose(n, 2))
  )
  if (any(asked)) paste0("This `", names(which(asked))[1], "`")
}

# With few items, the general search says what is lacking.
has_pairs_for_items <- function(request) {
  model <- request$model
  per_block <- if (model$response == "rating") length(request$block_sizes) else 0
  needed <- length(model_terms(model)$names) + per_block
  if (sum(request$block_sizes) < needed && has_many_items(model)) {
    abort(
      "too_few_pairs", counted(length(model$attributes[[1]]), "item"), " need at least ",
      counted(needed, "pair"), " here."
    )
  }
  sum(request$block_sizes) >= needed
}

# The search on graphs is blind to side bias, so its pairs are also put into blocks for that. Sides
# matter less than pairs, so more spanning trees outweigh a loss of 1%.
best_for_ratings <- function(d, general, request) {
  if (!is_obeyed(d)) {
    return(general)
  }
  value <- function(d, response) {
    (
      graph_score(d, plain_model(d$attributes, response))$log_trees %||% -Inf
    ) / (length(d$attributes[[1]]) - 1)
  }
  turned <- d
  arguments <- c(for_rust(d, swap_sides = TRUE), request[c("criterion", "seed", "effort")])
  turned[c("first", "second")] <- run_job(rs_start_blocking, arguments)[c("first", "second")]
  if (value(turned, "rating") > value(d, "rating") + 1e-9) d <- turned
  allowance <- if (value(d, "choice") > value(general, "choice") + 1e-9) 0.01 else 1e-9
  if (value(d, "rating") + allowance >= value(general, "rating")) d else general
}
