# The prior of a Bayesian fit. Its unit is a coefficient that moves the difference of utilities by 1
# in root mean square over the answers, so it depends on no unit, coding or order of levels.

default_prior <- c(means = 1, tastes = 0.5)

# Those of a lognormal coefficient's logarithm, as multiples of the above. A half-normal scale over
# 0.7 would leave the coefficient's own standard deviation without a prior mean.
log_prior_factors <- c(means = 2, tastes = 1.35)

check_prior <- function(prior, is_bayesian) {
  if (!is.null(prior) && !is_bayesian) abort("argument", "`prior` needs `method = \"bayes\"`.")
  given <- if (is.list(prior) && all(lengths(prior) == 1)) unlist(prior) else prior
  is_named <- is_utility(given) && all((names(given) %||% "") %in% names(default_prior))
  if (!is.null(prior) && !(is_named && all(given >= 0.01 & given <= 100))) {
    abort_argument("prior", "`means` or `tastes`, each from 0.01 to 100", prior)
  }
  if (is_bayesian) replace(default_prior, names(given), given)
}

# As the core takes it, for a `table` in the plan's basis.
prior_for_rust <- function(plan, table) {
  random <- plan$random
  plain <- plain_estimates(plan, table)
  moments <- difference_moments(table) / plain$noise^2
  estimates <- plain$coefficients
  if (!is.null(random$price)) {
    units <- replace(0 * estimates + abs(estimates[random$price]), random$price, 1)
    moments <- moments * tcrossprod(units)
    estimates <- estimates / units
  }
  is_log <- seq_along(estimates) %in% random$columns[random$is_lognormal]
  centres <- is_log * log(0.5 / sqrt(diag(moments)))
  root <- diag(log_prior_factors[["means"]], length(estimates))
  if (!all(is_log)) root[!is_log, !is_log] <- inverse_root(moments[!is_log, !is_log])
  root <- root * plan$prior[["means"]]
  start <- backsolve(root, ifelse(is_log, log(abs(estimates)), estimates) - centres)
  groups <- taste_groups(random)
  list(
    signs = is_log * ifelse(estimates < 0, -1, 1), price = random$price, centres = centres,
    mean_root = root, start = pmin(pmax(start, -4), 4), varying = random$columns,
    blocks = random$blocks, groups = groups,
    taste_root = plan$prior[["tastes"]] *
      prior_taste_root(moments[random$columns, random$columns, drop = FALSE], random, groups)
  )
}

# The `coefficients` if all were alike, and the `noise` that is their unit.
plain_estimates <- function(plan, table) {
  plan$random <- table$factors <- NULL
  core <- fit_in_core(plan, table)
  list(
    coefficients = core$coefficients[seq_along(regressor_names(table))], noise = core$sigma %||% 1
  )
}

# The mean products of the regressors' differences between two alternatives of one question.
difference_moments <- function(table) {
  first <- answer_differences(table)
  has_third <- table$n_alternatives == 3
  moments <- crossprod(first)
  if (any(has_third)) {
    third <- answer_differences(table, 3)[has_third, , drop = FALSE]
    moments <- moments + crossprod(third) + crossprod(third - first[has_third, , drop = FALSE])
  }
  unname(moments) / sum(1 + 2 * has_third)
}

inverse_root <- function(moments) {
  backsolve(chol(moments), diag(NROW(moments)))
}

# The tastes of one term and one block share a scale, as do those of a pool.
taste_groups <- function(random) {
  blocks <- random$blocks
  for (pool in random$pools) blocks[random$columns %in% pool$columns] <- pool$columns[1]
  row_ids(list(random$terms[random$columns], blocks, random$columns * random$is_lognormal))
}

# A recoding adds some of an attribute to the constant, and some of an interaction to its
# attributes. So each group is measured by what it has beyond the lower terms of its block.
prior_taste_root <- function(moments, random, groups) {
  root <- diag(log_prior_factors[["tastes"]], length(groups))
  orders <- random$orders[random$terms[random$columns]]
  for (own in split(which(!random$is_lognormal), groups[!random$is_lognormal])) {
    if (anyDuplicated(random$blocks[own]) == 0 && length(own) > 1) {
      root[own, own] <- diag(length(own)) / sqrt(mean(diag(moments)[own]))
    } else {
      is_lower <- orders < orders[own[1]] & random$blocks == random$blocks[own[1]]
      both <- c(which(is_lower & !random$is_lognormal), own)
      root[both, own] <- inverse_root(moments[both, both])[, match(own, both)]
    }
  }
  root
}
