# A result is a function of one person's coefficients. A population gives those of the sample's
# people, with their tastes or classes, and the result is averaged over them.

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
  even <- (people$weights / copies)[person]
  group <- rep(people$group[person], length(classes))
  function(at) {
    draws <- lapply(
      whole$maps[classes], \(map) own_coefficients(sample(map(at)), fit, at, people, person)
    )
    weights <- even
    if (length(whole$maps) > 1) {
      weights <- weights * c(class_probabilities(fit, at, people$membership)[person, classes])
      weights <- weights / c(rowsum(weights, group))[group]
    }
    list(draws = do.call(rbind, draws), weights = weights, group = group)
  }
}

# The `maps` and the `segment` of a fit whose added regressors count as terms of their own.
by_regressors <- function(fit) {
  fit$utility <- c(fit$utility, added_regressors(fit))
  fit$covariates$products <- fit$adjust <- fit$explaining <- NULL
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
  with_products(draws, fit, people$values[person, , drop = FALSE])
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
  for_slopes <- for_slopes && !is_bayesian(segment)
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
