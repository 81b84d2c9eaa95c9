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

# How much further from zero random worths may lie than their fit says. Only chains of wins that
# return to their start bound the worths' standard deviation s from above: if they tie down k
# differences, its likelihood falls like s^-k, and log(s) has about the `variance` below. The normal
# posterior misses that tail. The 1.5 was set by simulation.
scale_doubt <- function(tally, items) {
  tied <- length(items) - length(win_groups(tally, length(items)))
  variance <- trigamma((tied + 1) / 2) / 4
  sqrt(1 + 1.5 * variance * (1 - tied / (length(items) - 1)))
}

# The `lower` and `upper` limits of utilities, stretched by that doubt. They keep their signs, as a
# common factor changes no test and no rank.
with_scale_doubt <- function(columns, fit) {
  factor <- fit[["scale_doubt"]] %||% 1
  columns$lower <- pmin(columns$lower, factor * columns$lower)
  columns$upper <- pmax(columns$upper, factor * columns$upper)
  columns
}

separation_reliability <- function(moments) {
  max(0, 1 - mean(moments$variances) / stats::var(moments$means))
}

# The squared correlation that the `beliefs` expect between the estimates and the true worths. A
# common factor spoils no correlation, but the more it is in doubt, the more the rest flatters. In
# simulation the two balance if half of its variance counts.
posterior_reliability <- function(moments, beliefs, is_matched) {
  of <- function(stretch) {
    squares <- sum(beliefs$means^2 * (1 - stretch) + beliefs$variances)
    known_where_missing(sum(moments$means * beliefs$means)^2 / sum(moments$means^2) / squares)
  }
  if (is_matched && hides_spread(beliefs, of(0))) NA_real_ else of(beliefs$stretch / 2)
}

# Where only neighbours met, the answers are coin flips whatever the worths' spread. The error of a
# `reliability` is then large, and a low one is no surer than a middling one. In simulation the
# limit parts seven Swiss rounds from seven of `next_pairs()`.
hides_spread <- function(beliefs, reliability) {
  error <- max(reliability, 0.45) * sqrt(known_where_missing(beliefs$stretch))
  error > max(0.17, 2.4 / sqrt(length(beliefs$means)))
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

# That of the worths in a `table` of ranks, with its name. The usual figure is too low under twelve
# comparisons an item, and too high if neighbours met. A few items show too little of their spread
# to do better.
item_reliability <- function(fit, table) {
  items <- fit$attributes[[1]]
  if (!all(is.finite(table$std_error)) || length(fit[["groups"]]) > 1) {
    return(NA_real_)
  }
  own <- list(means = table$estimate[match(items, table$item)], variances = table$std_error^2)
  usual <- c(`scale separation reliability` = separation_reliability(own))
  n_contests <- sum(table$comparisons / 2)
  is_small <- may_be_inflated(fit$plan, n_contests, items)
  is_matched <- is_small && are_matched(fit, contest_tally(fit))
  is_doubted <- is_matched || all(is_small, n_contests < 6 * length(items), length(items) >= 30)
  if (!is_explained(fit) && !is_doubted) {
    return(usual)
  }
  expected <- c(reliability = posterior_reliability(own, item_beliefs(fit), is_matched))
  if (is_explained(fit) || !isTRUE(abs(expected - usual) < 0.02)) expected else usual
}
