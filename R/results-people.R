# The people in the sample, by their covariates, groups and weights.

most_people <- 8192

check_respondent <- function(respondent, fit) {
  known <- person_columns(fit)
  is_one <- is.list(respondent) && all(lengths(respondent) == 1)
  if (!is.null(respondent) && (!is_one || !all((names(respondent) %||% "") %in% known))) {
    wanted <- paste("a list with one value for any of the fit's `covariates`,", quoted(known))
    if (length(known) == 0) wanted <- "left out, as the fit has no `covariates`"
    abort_argument("respondent", wanted, respondent)
  }
  respondent
}

# The kinds of people in the sample, once for each `group`, which is a row of `given` values that
# replace their own. Each has `weights` within the group, the `values` of its covariates'
# regressors, those of its `factors`, and its regressors of `membership`.
sample_people <- function(fit, given = NULL) {
  if (length(given) == 0 && length(person_columns(fit)) == 0) {
    return(list(group = 1L, weights = 1, membership = if (!is.null(fit$classes)) matrix(1)))
  }
  table <- fit$table
  own <- lapply(fit$people, `[`, !duplicated(table$respondent))
  weights <- table$weights %||% if (is_tally(fit)) c(rowsum(table_counts(table), table$respondent))
  weights <- (weights %||% rep(1, length(table$ids))) * are_members(own, given, fit$membership)
  others <- own[setdiff(intersect(person_columns(fit), names(own)), names(given))]
  kinds <- kinds_of_people(
    c(others, if (!is.null(fit$classes)) asplit(table$membership, 2)), weights
  )
  group <- rep(seq_len(max(lengths(given), 1)), each = length(kinds$rows))
  check_limit(as.double(length(group)) * length(fit$coefficients), "entries")
  rows <- rep_len(kinds$rows, length(group))
  columns <- c(lapply(given, `[`, group), lapply(others, `[`, rows))
  membership <- table$membership[rows, , drop = FALSE]
  for (name in intersect(names(given), fit$membership)) {
    coding <- covariate_coding(kept_part(own, name), name)
    coded <- coded_covariate(columns[[name]], name, coding)
    membership[, colnames(coded)] <- coded
  }
  list(
    group = group, weights = rep_len(kinds$weights, length(group)), membership = membership,
    values = covariate_values(fit$covariates, columns, length(group)),
    factors = factor_values(fit, columns, length(group))
  )
}

# One value of a column of membership stands for those who have it, if anyone has.
are_members <- function(people, given, membership) {
  names <- intersect(names(given)[lengths(given) == 1], membership)
  is_member <- Reduce(
    `&`, lapply(names, \(x) as_labels(people[[x]]) == as_labels(given[[x]])), TRUE
  )
  is_member | !any(is_member)
}

# One of the `rows` for each kind, with its `weights`. Too many kinds are thinned out evenly.
kinds_of_people <- function(columns, weights) {
  rows <- which(weights > 0)
  kind <- rep_len(row_ids(lapply(columns, `[`, rows)), length(rows))
  if (max(kind) > most_people) {
    rows <- rows[do.call(order, c(unname(lapply(columns, `[`, rows)), method = "radix"))]
    rows <- rows[evenly_drawn(weights[rows], most_people)]
    return(list(rows = rows, weights = rep(1 / most_people, most_people)))
  }
  list(rows = rows[!duplicated(kind)], weights = proportions(c(rowsum(weights[rows], kind))))
}

# So many of the places of `weights`, each as often as its weight asks.
evenly_drawn <- function(weights, count) {
  1L + findInterval((seq_len(count) - 0.5) / count, cumsum(proportions(weights)))
}

describe_respondent <- function(fit, respondent = NULL, others = person_columns(fit)) {
  others <- setdiff(others, names(respondent))
  values <- paste(names(respondent), "=", vapply(respondent, as_labels, ""), recycle0 = TRUE)
  parts <- c(
    if (length(values) > 0) paste("for a respondent with", listed(values, 12)),
    if (length(others) > 0) {
      paste0("averaged over the sample's ", if (is_weighted(fit)) "weighted ", in_prose(others))
    }
  )
  if (length(parts) > 0) sentence("The figures are ", paste(parts, collapse = ", "))
}
