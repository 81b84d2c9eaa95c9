# What a graph of items is worth, and the bound on that. `vignette("certificates")` has the proof.

# The `log_trees` and `variances` of the worths, for one respondent a block; `NULL` if some worth
# cannot be estimated. The model's constants are taken as known.
graph_score <- function(d, model, coefficients = model$priors) {
  is_rated <- model$response == "rating"
  weights <- rep(if (is_rated) 1 else 1 / 4, nrow(d$first))
  if (!is_rated && !is.null(coefficients)) {
    probabilities <- logit_probabilities(item_utilities(model, coefficients, d$first, d$second))
    either <- rowSums(probabilities[, 1:2, drop = FALSE])
    third <- rowSums(probabilities[, -(1:2), drop = FALSE])
    weights <- probabilities[, 1] * probabilities[, 2] + either * third / 4
  }
  arguments <- graph_for_rust(d, weights = weights, has_block_effects = is_rated)
  run_job(rs_start_item_score, arguments, doing = "Scoring")
}

# The most that the geometric mean of the Laplacian's eigenvalues can be at unit weights, with its
# `scope`, and whether the graph `is_met` by it.
graph_bound <- function(d) {
  counts <- graph_counts(d)
  n <- length(counts$shown)
  n_pairs <- sum(counts$copies)
  usual <- 2 * n_pairs / (n - 1)
  most <- c(
    `designs that show no pair twice` = if (all(counts$copies == 1)) n,
    `designs that show all items equally often` = if (diff(range(counts$shown)) <= 1) 2 * max(
      counts$shown
    )
  )
  is_round_robin <- length(counts$copies) == choose(n, 2) && all(counts$copies == counts$copies[1])
  if (is_round_robin || length(most) == 0 || min(most) <= usual) {
    return(list(value = usual, scope = "all", is_met = is_round_robin && all(d$first != d$second)))
  }
  least_squares <- function(total, parts) {
    total * (2 * (total %/% parts) + 1) - parts * (total %/% parts) * (total %/% parts + 1)
  }
  spread <- (
    least_squares(2 * n_pairs, n) + 2 * least_squares(n_pairs, choose(n, 2))
  ) / (n - 1) - usual^2
  top <- most[which.min(most)]
  share <- spread / (spread + (top - usual)^2)
  is_met <- is_multipartite(d, counts)
  value <- top^share * (usual - spread / (top - usual))^(1 - share)
  list(value = unname(value), scope = names(top), is_met = is_met)
}

# Whether the items fall into equal parts, and meet once all those outside their own.
is_multipartite <- function(d, counts) {
  n <- length(counts$shown)
  shown <- counts$shown
  if (any(counts$copies > 1, shown != shown[1], 2 * shown < n, d$first == d$second)) {
    return(FALSE)
  }
  is_apart <- matrix(TRUE, n, n)
  is_apart[cbind(c(d$first, d$second), c(d$second, d$first))] <- FALSE
  part <- max.col(is_apart, "first")
  all(is_apart == outer(part, part, `==`))
}

# Whether every pair tells as much as one can: between equals, and with nothing lost to side bias.
is_fully_weighted <- function(d, model) {
  if (model$response == "choice") {
    return(!has_priors(model) && is.null(third_name(model)) && !model$position)
  }
  block <- rep(seq_along(d$block_sizes), d$block_sizes) * 1e4
  identical(sort(block + d$first), sort(block + d$second))
}

# The rows of certificates, in which D is proven if its graph is known to be the best.
with_graph_proof <- function(rows, d, model) {
  at <- rows$criterion == "D" & !rows$proven & rows$value > 0
  if (any(at) && is_item_model(model) && length(c(model$taste_sd, model$earlier)) == 0 &&
        is_fully_weighted(d, model)) {
    bound <- graph_bound(d)
    proof <- graph_certificate(rows$value[at], 1, bound$is_met, bound$scope)
    for (name in if (bound$is_met) names(proof)) rows[[name]][at] <- proof[[name]]
  }
  rows
}

graph_certificate <- function(value, share, is_met, scope) {
  list(
    bound = value / share, efficiency = share, proven = is_met, scope = scope, name = "graph",
    unbounded = NA_character_, ignores = NA_character_,
    reason = paste(if (is_met) "Meets" else "Below", "the bound on the spanning trees of a graph.")
  )
}

# What `score()` gives for many items.
many_items_score <- function(d, model) {
  if (!is_bradley_terry(model) || is_uncertain(model) || !is.null(model$taste_sd)) {
    refuse_many_items(model, "The score of this model")
  }
  n <- length(d$attributes[[1]])
  found <- graph_score(d, model)
  is_dummy <- model$coding == "dummy"
  mean_eigenvalue <- exp(((found$log_trees %||% -Inf) + log(n)) / (n - 1))
  errors <- c(
    n^((if (is_dummy) 1 else -1) / (n - 1)) / mean_eigenvalue,
    if (is.null(found)) Inf else mean(
      if (is_dummy) found$against_first[-1] else found$variances[-n]
    )
  )
  bound <- graph_bound(d)
  share <- mean_eigenvalue / bound$value * if (model$response == "choice") 4 else 1
  own <- graph_certificate(1 / errors[1], min(share, 1), FALSE, bound$scope)
  own <- Map(
    c, own, list(NA, NA, FALSE, NA, NA, "for A with so many items", NA, "No bound is known.")
  )
  label <- if (model$response == "choice") "logit" else "rating"
  list(
    certificates = c(
      list(criterion = c("D", "A"), value = 1 / errors), own, list(model = rep(label, 2))
    ),
    n_draws = 1, variances = found$variances,
    problem = if (is.null(found)) "Some items are not linked to the others by enough pairs."
  )
}
