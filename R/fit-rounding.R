# Planning for ratings that are rounded to the points of a scale, and cut off at its ends.

# The fit to a large study on such a scale. Its mean ratings are exact, so only errors are sampled.
rounded_fit <- function(d, model, points) {
  if (points > 101) abort_argument("scale", "at most 101 points", points)
  most_answers <- min(2e5, 1e7 / length(model$priors))
  rounds <- max(2, min(10000 %/% length(d$block_sizes), most_answers %/% nrow(d$first)))
  asked <- questions_asked(d, rounds * length(d$block_sizes))
  spread <- taste_root(model$taste_sd)
  alternatives <- if (!is.null(spread)) alternative_regressors(d, model)
  utilities <- question_utilities(d, model, model$priors)
  drawn <- with_seed(1, {
    own <- utilities[asked$pair, ] + own_utilities(alternatives, asked, spread)
    nearest_points(drawn_answers(own, model, model$sigma)$rating, points)
  })
  of_tastes <- if (!is.null(spread)) rowSums(
    tcrossprod(alternatives[[1]] - alternatives[[2]], spread)^2
  )
  sizes <- outer(utilities[, 1] - utilities[, 2], seq_len(points - 1) - points / 2, `-`)
  means <- rowSums(stats::pnorm(sizes / sqrt(model$sigma^2 + (of_tastes %||% 0))) - 0.5)
  noise <- less_group_means(cbind(drawn), asked$pair) * sqrt(rounds / (rounds - 1))
  answers <- c(asked, list(
    value = means[asked$pair] + c(noise), response = "rating", design = d,
    turned = logical(length(drawn)), swapped = logical(length(drawn))
  ))
  plan <- check_plan(lapply(formals(fit_pairs)[plan_options], eval), model, model, answers)
  table <- long_table(answers, model)
  fit <- new_fit(estimated(plan, table), table, list(rounds = rounds, model = model))
  with_errors(fit, inherits(fit$kind, "alike") && !is.null(fit$clustered))
}

# The `model` with what such a `fit` finds: smaller effects and tastes, and other noise.
as_found <- function(model, fit) {
  model$priors[] <- zapsmall(fit$coefficients[fit$roles == "utility"], 9)
  if (tastes_vary(fit)) model$taste_sd[] <- taste_distribution(fit)$moments
  replace(model, "sigma", fit$sigma)
}

# Rounding makes the noise differ between questions. For each row of `gradients` in the means, this
# gives the `errors` that the `fit` reports, and their ratio to the true ones, or `caution`.
rounded_errors <- function(fit, gradients) {
  own <- seq_along(fit$utility)
  weights <- gradients[, own, drop = FALSE]
  errors <- combination_errors(weights, fit$vcov[own, own, drop = FALSE])
  block <- rep_len(seq_len(fit$n_respondents / fit$rounds), fit$n_respondents)
  plain <- without_clustering(fit)
  scores <- rowsum(sandwich_scores(plain)$scores, fit$table$respondent) / dispersion(plain)
  moves <- less_group_means(scores, block) %*% known_where_missing(plain$vcov)
  true <- sqrt(
    colSums(tcrossprod(moves[, own, drop = FALSE], weights)^2) * fit$rounds / (fit$rounds - 1)
  )
  list(errors = errors, caution = ifelse(true > 0, errors / true, 1))
}
