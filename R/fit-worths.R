# How well a fit's worths follow the true ones, also where pairs were chosen from earlier answers.

# The `means` and `variances` of a fit's worths against their mean, and the variance of a common
# factor that would `stretch` them all.
worth_moments <- function(fit, model = fit$model) {
  worths <- item_worths(model, fit$coefficients)
  means <- worths - mean(worths)
  covariances <- item_covariances(model, fit$vcov)
  along <- vapply(seq_along(means), function(item) sum(covariances$with_item(item) * means), 0)
  list(
    means = means, variances = variances_against_mean(covariances, seq_along(means)),
    stretch = sum(along * means) / sum(means^2)^2
  )
}

# Those of the worths given the answers, if they are a sample from one normal distribution. Unlike
# the estimates, they hold however the pairs were chosen.
item_beliefs <- function(fit) {
  if (is_explained(fit) || inherits(fit$kind, "rating")) {
    return(worth_moments(fit))
  }
  table <- with_remainders(fit$table, fit$model)
  table$factors <- NULL
  plan <- c(fit$plan[c("kind", "link", "position")], list(grades = fit$plan$grades))
  worth_moments(fit_in_core(c(plan, is_explained = TRUE), table), fit$model)
}

separation_reliability <- function(moments) {
  max(0, 1 - mean(moments$variances) / stats::var(moments$means))
}

# The squared correlation that the `beliefs` expect between the estimates and the true worths.
posterior_reliability <- function(moments, beliefs) {
  squares <- sum(beliefs$means^2 + beliefs$variances)
  known_where_missing(sum(moments$means * beliefs$means)^2 / sum(moments$means^2) / squares)
}

# Whether the `beliefs` expect the estimates to be clearly further off than their errors say.
is_inflated <- function(moments, beliefs) {
  mean((moments$means - beliefs$means)^2 + beliefs$variances) > 1.25 * mean(moments$variances)
}

# With a hundred comparisons of each item, it no longer matters how the pairs were chosen.
may_be_inflated <- function(plan, n_contests, items) {
  inherits(plan$kind, "alike") && !inherits(plan$kind, "rating") &&
    n_contests < 50 * length(items)
}

# Whether items met their near neighbours far more often than chance would have it.
are_matched <- function(fit, tally) {
  worths <- item_worths(fit$model, fit$coefficients)
  ranks <- rank(worths) - (length(worths) + 1) / 2
  together <- stats::weighted.mean(ranks[tally$first] * ranks[tally$second], tally$count)
  together > mean(ranks^2) * max(0.1, 3 / sqrt(length(tally$count)))
}

# That of the worths in a `table` of ranks, with its name.
item_reliability <- function(fit, table) {
  items <- fit$attributes[[1]]
  if (!all(is.finite(table$std_error)) || length(fit[["groups"]]) > 1) {
    return(NA_real_)
  }
  own <- list(means = table$estimate[match(items, table$item)], variances = table$std_error^2)
  is_doubted <- may_be_inflated(fit$plan, sum(table$comparisons / 2), items) &&
    are_matched(fit, contest_tally(fit))
  beliefs <- if (is_explained(fit) || is_doubted) item_beliefs(fit)
  if (is_explained(fit) || is_doubted && is_inflated(own, beliefs)) {
    return(c(reliability = posterior_reliability(own, beliefs)))
  }
  c(`scale separation reliability` = separation_reliability(own))
}
