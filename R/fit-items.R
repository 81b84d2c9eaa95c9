# What a fit of items says about their contests.

# Each answer's two items in the design's order, the `share` of a win that went to the first, and
# its `count`.
fit_contests <- function(fit) {
  answers <- kept_part(fit, "answers")
  pair <- pair_number(fit$design, answers$block, answers$question)
  values <- answers[[4]]
  share <- if (fit$response == "rating") (sign(values) + 1) / 2 else c(1, 0, 0.5)[values]
  # Without the middle of the scale, it is not known who won.
  if (fit$response == "rating" && !are_centred(values, fit$rating_scale)) share[] <- NA
  list(
    first = fit$design$first[pair], second = fit$design$second[pair], share = share,
    count = table_counts(fit$table)
  )
}

check_item_links <- function(answers, model) {
  items <- model$attributes[[1]]
  groups <- linked_groups(
    length(items), answers$design$first[answers$pair], answers$design$second[answers$pair]
  )
  if (length(groups) > 1) {
    members <- vapply(
      utils::head(groups, 8),
      function(group) paste0(counted(length(group), "item"), ": ", quoted(items[group])), ""
    )
    abort(
      c("disconnected", "inestimable", "responses"), "The items fall into ", length(groups),
      " groups that never met, so the answers cannot estimate their worths against each other. ",
      "Check that every block was answered, add pairs between them, or fit each alone.",
      paste0("\n  ", c(members, if (length(groups) > 8) "..."), collapse = "")
    )
  }
}

# The items outside the largest group in which all beat each other by some chain (Ford 1957).
unranked_items <- function(contests, n_items) {
  wins <- contests$share > 0
  losses <- contests$share < 1
  groups <- strong_groups(
    n_items, c(contests$first[wins], contests$second[losses]),
    c(contests$second[wins], contests$first[losses])
  )
  sort(as.integer(unlist(groups[-1])))
}

item_wins <- function(contests, n_items) {
  counts <- c(contests$count, contests$count, numeric(n_items))
  wins <- counts * c(contests$share, 1 - contests$share, numeric(n_items))
  sums <- unname(rowsum(cbind(wins, counts), c(contests$first, contests$second, seq_len(n_items))))
  list(wins = sums[, 1], comparisons = as.integer(sums[, 2]))
}

# The fit with its `unranked` items, and a warning that names them in place of the coefficients.
mark_unranked_items <- function(fit) {
  items <- fit$attributes[[1]]
  contests <- fit_contests(fit)
  # Only a grade at an end of the scale sets no limit to a difference.
  if (fit$response == "rating") contests$share[abs(fit$answers[[4]]) < max(fit$plan$grades)] <- 0.5
  unranked <- if (is.null(fit$plan$penalty)) unranked_items(contests, length(items))
  if (length(unranked) == 0) {
    return(fit)
  }
  record <- lapply(item_wins(contests, length(items)), `[`, unranked)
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
