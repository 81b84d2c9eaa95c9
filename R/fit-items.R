# What a fit of items says about their contests.

# Each answer's two items in the design's order, and the `share` of a win that went to the first.
fit_contests <- function(fit) {
  answers <- kept_part(fit, "answers")
  pair <- pair_number(fit$design, answers$block, answers$question)
  list(first = fit$design$first[pair], second = fit$design$second[pair], share = win_shares(fit))
}

win_shares <- function(fit) {
  values <- fit$answers[[4]]
  if (fit$response == "choice") {
    return(c(1, 0, 0.5)[values])
  }
  # Without the middle of the scale, it is not known who won.
  (sign(values) + 1) / 2 + if (are_centred(values, fit$rating_scale)) 0 else NA
}

# For each pair that was answered, its `first` and `second` item, its `count` of answers, and the
# `wins` of the first. Most fits keep it.
contest_tally <- function(fit) {
  fit[["tally"]] %||% tallied_contests(fit, fit$table$count)
}

tallied_contests <- function(fit, counts, shares = win_shares(fit)) {
  answers <- kept_part(fit, "answers")
  sides <- lapply(fit$design[c("first", "second")], c)
  pairs <- coded_values(row_keys(sides))
  pair <- pairs$at[pair_number(fit$design, answers$block, answers$question)]
  size <- length(pairs$firsts)
  tally <- c(lapply(sides, `[`, pairs$firsts), list(
    count = if (is.null(counts)) tabulate(pair, size) else group_sums(counts, pair, size),
    wins = group_sums(shares * counts %||% 1, pair, size)
  ))
  lapply(tally, `[`, tally$count > 0)
}

item_wins <- function(tally, n_items) {
  sums <- function(...) group_sums(c(...), c(tally$first, tally$second), n_items)
  list(
    wins = sums(tally$wins, tally$count - tally$wins),
    comparisons = as.integer(sums(tally$count, tally$count))
  )
}

describe_groups <- function(groups, items) {
  members <- vapply(
    utils::head(groups, 8),
    function(group) paste0(counted(length(group), "item"), ": ", quoted(items[group])), ""
  )
  paste0(
    "The items fall into ", length(groups), " groups that never met, so the answers cannot ",
    "estimate their worths against each other (",
    paste(c(members, if (length(groups) > 8) "..."), collapse = "; "), ")."
  )
}

# The fit with the `groups` of items that never met, and its errors wide open between them.
mark_groups <- function(fit, groups) {
  if (length(groups) < 2) {
    return(fit)
  }
  items <- seq_along(fit$attributes[[1]])
  moves <- matrix(0, length(fit$coefficients), length(groups) - 1)
  moves[items[-1] - 1, ] <- vapply(
    groups[-1], function(group) item_coefficients(fit$model, +(items %in% group)), items[-1] + 0
  )
  fit$groups <- groups
  fit$problems["disconnected"] <- paste(
    describe_groups(groups, fit$attributes[[1]]),
    "`item_ranks()` ranks each group apart, and `next_pairs()` links them.", sep = "\n"
  )
  # One item's move shifts the mean of all by little, which must count too.
  opened(fit, 100 * max(10 * diag(fit$vcov), length(items)^2) * tcrossprod(moves))
}

# The sets of items in which all beat each other by some chain.
win_groups <- function(tally, n_items) {
  wins <- tally$wins > 0
  losses <- tally$wins < tally$count
  strong_groups(
    n_items, c(tally$first[wins], tally$second[losses]), c(tally$second[wins], tally$first[losses])
  )
}

# The items outside the largest such set of each group (Ford 1957).
unranked_items <- function(tally, groups) {
  sets <- win_groups(tally, length(unlist(groups)))
  is_minor <- duplicated(group_numbers(groups)[vapply(sets, min, 0L)])
  sort(as.integer(unlist(sets[is_minor])))
}

group_numbers <- function(groups) {
  rep(seq_along(groups), lengths(groups))[order(unlist(groups))]
}

# The fit with its `unranked` items, and a warning that names them in place of the coefficients.
mark_unranked_items <- function(fit, tally, unranked) {
  items <- fit$attributes[[1]]
  if (length(unranked) == 0 || !is.null(fit$plan$penalty)) {
    return(fit)
  }
  record <- lapply(item_wins(tally, length(items)), `[`, unranked)
  kinds <- c("won or lost all against the rest, as a group", "never won", "always won")
  kind <- kinds[1 + (record$wins == 0) + 2 * (record$wins == record$comparisons)]
  named <- vapply(split(items[unranked], kind), quoted, "", 30)
  fit$problems <- fit$problems[names(fit$problems) != "convergence"]
  fit$problems["separation"] <- paste0(
    "The answers are separated, so some items have no finite worth: ",
    paste(named, names(named), collapse = "; "),
    ".\nUse `penalty = \"firth\"`, which keeps every estimate finite."
  )
  constants <- setdiff(fit$separated, utils::head(fit$utility, length(items) - 1))
  replace(fit, c("unranked", "separated"), list(unranked, c(items[unranked], constants)))
}
