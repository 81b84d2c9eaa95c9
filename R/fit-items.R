# Fits of items. Where they are many, the study has their `pairs` in place of regressors.

# Each answer's two items, as they were shown, and the `share` of a win that went to the first.
item_contests <- function(d, pair, values, response, swapped = FALSE) {
  sides <- cbind(d$first[pair], d$second[pair])
  share <- if (response == "rating") (sign(values) + 1) / 2 else c(1, 0, 0.5)[values]
  sides[swapped, ] <- sides[swapped, 2:1]
  share[swapped] <- 1 - share[swapped]
  list(first = sides[, 1], second = sides[, 2], share = share)
}

fit_contests <- function(fit) {
  answers <- kept_part(fit, "answers")
  pair <- pair_number(fit$design, answers$block, answers$question)
  contests <- item_contests(fit$design, pair, answers[[4]], fit$response)
  # Without the middle of the scale, it is not known who won.
  if (fit$response == "rating" && !are_centred(answers[[4]], fit$scale)) contests$share[] <- NA
  contests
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
  items <- c(contests$first, contests$second, seq_len(n_items))
  list(
    wins = c(rowsum(c(contests$share, 1 - contests$share, numeric(n_items)), items)),
    comparisons = tabulate(items) - 1L
  )
}

# The fit with its `unranked` items, and a warning that names them in place of the coefficients.
with_unranked_items <- function(fit) {
  items <- fit$attributes[[1]]
  contests <- fit_contests(fit)
  unranked <- if (is.null(fit$plan$penalty)) unranked_items(contests, length(items))
  if (length(unranked) == 0) {
    return(fit)
  }
  record <- lapply(item_wins(contests, length(items)), `[`, unranked)
  kinds <- c("won or lost all against the rest, as a group", "never won", "always won")
  kind <- kinds[1 + (record$wins == 0) + 2 * (record$wins == record$comparisons)]
  named <- vapply(split(items[unranked], kind), quoted, "", 30)
  fit$problems["separation"] <- paste0(
    "The answers are separated, so some items have no finite worth: ",
    paste(named, names(named), collapse = "; "),
    ".\nUse `penalty = \"firth\"`, which keeps every estimate finite."
  )
  constants <- setdiff(fit$separated, utils::head(fit$utility, length(items) - 1))
  replace(fit, c("unranked", "separated"), list(unranked, c(items[unranked], constants)))
}

new_item_study <- function(answers, model) {
  ids <- unique(answers$id)
  contests <- item_contests(answers$design, answers$pair, answers$value, "choice", answers$swapped)
  question <- row_ids(contests[c("first", "second")])
  list(
    ids = ids, respondent = match(answers$id, ids), question = question, model = model,
    chosen = match(contests$share, c(1, 0, 0.5)), shown = 1 - 2 * answers$swapped,
    pairs = lapply(contests[c("first", "second")], `[`, !duplicated(question))
  )
}

#' @export
estimated.items <- function(plan, study) { # nolint: object_name_linter.
  model <- study$model
  count <- length(study$pairs$first)
  wins <- matrix(as.double(tabulate(study$question + count * (study$chosen - 1), 3 * count)), count)
  if (!has_ties(model)) wins <- wins[, 1:2, drop = FALSE] + wins[, 3] / 2
  core <- run_job(rs_start_item_fit, c(study$pairs, list(
    items = length(model$attributes[[1]]), wins = wins, is_centred = model$coding == "effects",
    position = model$position, is_penalised = !is.null(plan$penalty)
  )), doing = "Fitting")$fit
  # Half a win and half a loss have the geometric mean of their probabilities.
  probabilities <- cbind(core$chances, sqrt(core$chances[, 1] * core$chances[, 2]))
  made <- probabilities[cbind(study$question, study$chosen)]
  fit <- c(common_parts(core, study), list(fitted.values = made, residuals = 1 - made))
  fit[c("scores", "clustered")] <- NULL
  names <- model_terms(model)$names
  is_open <- diag(fit$vcov) > 1e4 & seq_along(names) >= length(model$attributes[[1]])
  fit$separated <- if (any(is_open)) names[is_open]
  fit$problems <- c(
    convergence_problem(fit), separation = if (any(is_open)) describe_separation(fit$separated)
  )
  named_estimates(fit, list(utility = names))
}
