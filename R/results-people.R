# A result is a function of one person's coefficients, averaged over the people in the sample: their
# covariates, groups and weights, and their tastes or classes.

most_people <- 8192

# The columns about respondents that the fit uses.
person_columns <- function(fit) {
  unique(c(names(fit$covariates$codings), fit$plan$scale_by, fit$membership))
}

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
  if (length(person_columns(fit)) == 0) {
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

# A function from the fit's coefficients to the `draws` that stand for `people`, a row for each,
# with their `weights` and `group`. `sampler` is one of those below, and there are about `count`
# draws of tastes. Only the given `classes` count.
population <- function(fit, people, sampler = taste_sampler, count = 8192, classes = NULL) {
  is_drawn <- tastes_vary(fit) && count > 1
  copies <- if (is_drawn) 2 * ceiling(count * people$weights / 2) else 0 * people$weights + 1
  person <- rep(seq_along(copies), copies)
  whole <- by_regressors(fit)
  classes <- classes %||% seq_along(whole$maps)
  sample <- sampler(whole$segment, length(person))
  weights <- (people$weights / copies)[person]
  group <- rep(people$group[person], length(classes))
  function(at) {
    draws <- lapply(
      whole$maps[classes], \(map) own_coefficients(sample(map(at)), fit, at, people, person)
    )
    if (length(whole$maps) > 1) {
      weights <- weights * c(class_probabilities(fit, at, people$membership)[person, classes])
      weights <- weights / c(rowsum(weights, group))[group]
    }
    list(draws = do.call(rbind, draws), weights = weights, group = group)
  }
}

# The `maps` and the `segment` of a fit whose products with covariates count as terms of their own.
by_regressors <- function(fit) {
  fit$utility <- c(fit$utility, fit$covariates$products$name)
  fit$covariates$products <- NULL
  maps <- segment_maps(fit, list(weights = 1, factors = rbind(0 * fit$table$factors$usual)))
  list(maps = maps, segment = as_segment(maps[[1]], fit))
}

# The coefficients of the utility for each `person` among `people`, from `draws` of the regressors'.
own_coefficients <- function(draws, fit, at, people, person) {
  if (nrow(draws) < length(person)) draws <- draws[rep(1, length(person)), , drop = FALSE]
  factors <- fit$table$factors
  if (!is.null(factors)) {
    draws <- draws * exp(people$factors %*% (factor_logs(fit, at) * factors$columns))[person, ]
  }
  with_products(draws, fit$covariates$products, people$values[person, , drop = FALSE])
}

# The mean of each column of `values` over what a population gives.
mean_over <- function(drawn, values) {
  drop(drawn$weights %*% values)
}

# Samplers take a segment and a count, and give a function from the segment's coefficients to that
# many draws of tastes, or to one row that serves for all.

# The root of a covariance that is nearly singular jumps about, so one that is wanted `for_slopes`
# has its correlations drawn in a little.
taste_sampler <- function(segment, count = 8192, for_slopes = FALSE) {
  if (is.null(segment$tastes)) {
    return(mean_sampler(segment))
  }
  names <- segment$utility
  normals <- standard_normals(count / 2, length(segment$tastes$varying))
  normals <- normals[rep(seq_len(count / 2), each = 2), , drop = FALSE] * c(1, -1)
  independence <- if (for_slopes) least_independence(taste_distribution(segment)$covariance) else 1
  shrinkage <- 1 - max(0, 0.03 - independence) * (1 - diag(length(names)))
  function(coefficients) {
    own <- taste_distribution(segment, coefficients)
    draws <- normal_draws(count, 0 * own$centres, own$covariance * shrinkage, normals)
    draws <- carried_along(draws, segment) + rep(own$centres, each = count)
    for (name in names[own$signs != 0]) draws[, name] <- own$signs[[name]] * exp(draws[, name])
    for (name in if (!is.null(own$price)) setdiff(names, own$price)) {
      draws[, name] <- -draws[, own$price] * draws[, name]
    }
    draws
  }
}

smooth_sampler <- function(segment, count) taste_sampler(segment, count, for_slopes = TRUE)

mean_sampler <- function(segment, count) function(coefficients) rbind(coefficients[segment$utility])

# A function from the fit's coefficients to the mean ones of each group of `people`, a row for each.
group_means <- function(fit, people) {
  drawn_at <- population(fit, people, mean_sampler, 1)
  function(at) {
    drawn <- drawn_at(at)
    rowsum(drawn$draws * drawn$weights, drawn$group)
  }
}

# Each respondent's own coefficients: given their answers if the fit tells them apart.
respondent_coefficients <- function(fit) {
  fit$respondents$means %||% {
    own <- lapply(fit$people[person_columns(fit)], `[`, !duplicated(fit$table$respondent))
    means <- group_means(fit, sample_people(fit, own))(fit$coefficients)
    means[rep_len(seq_len(nrow(means)), length(fit$table$ids)), , drop = FALSE]
  }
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
