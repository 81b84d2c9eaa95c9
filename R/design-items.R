#' Rank items: wines, essays or images
#'
#' Items have no attributes: judges only say which of two is better. For pairblock they are the
#' levels of one attribute, which may then have up to 5,000. [pair_design()] chooses the pairs, a
#' block is one judge's share, [fit_pairs()] fits Bradley and Terry's model, and [item_ranks()]
#' gives the result. `vignette("items")` shows all the steps.
#'
#' @section Designs:
#' Each item is shown equally often, and as often first as second, both within one. Its showings are
#' spread over the judges, and no judge sees a pair twice. All items are linked by pairs, and stay
#' so if any one judge drops out, where the size allows; the printout says whether they do.
#'
#' If the pairs make whole round robins, or a complete multipartite graph, the design is that, and
#' is proven optimal at equal worths. Otherwise a search swaps pairs for the most spanning trees,
#' which is the D-criterion. With `priors` it brings near neighbours together. If those priors come
#' from the same study's earlier answers, the reliability of the joint fit is inflated.
#'
#' With up to 64 items, other restrictions, criteria and models get the general search, as does
#' `balance = "none"`. A design for ratings is then the general search's where that is clearly
#' better, as it is for short blocks, whose side bias costs least if a judge sees few items twice
#' each. It may then repeat a pair for a judge, or show items unequally often. To rule that out,
#' give `allow_repeats = FALSE` and `balance = "design"`.
#'
#' @section More than 64 items:
#' Designs take `allow_repeats`, and a model with fixed `priors`, `ties` and `position`. They can be
#' printed, summarised, scored, shuffled, joined, saved, fielded and simulated. Their errors take
#' the constants as known.
#'
#' Choices, ratings and grades of up to 5,000 items can be fitted, also with the probit, `position`,
#' `ties`, `penalty`, `weights` and clustered errors. A fit with `covariates` or `scale_by` takes up
#' to 1,024 coefficients, and one with `random` or `classes` up to 200. sandwich, emmeans and
#' marginaleffects need the whole model matrix, so the number of comparisons times that of items
#' must then be within the limit on `entries` in [design_limits()]. `cluster = TRUE` has no such
#' limit.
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
  if (!is.null(worths)) inform("adaptive", adaptive_advice)
  found <- run_job(rs_start_item_design, c(request, list(worths = worths)))
  pairs <- c(lapply(found[c("first", "second")], matrix), request["block_sizes"])
  method <- if (request$method == "search") "search" else found$method
  new_pair_design(
    used$attributes, pairs, method, request$criterion, request$seed, restrictions, model = model
  )
}

adaptive_advice <- paste(
  "Pairs that are chosen from a study's earlier answers make the reliability of its joint fit look",
  "higher than it is."
)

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
