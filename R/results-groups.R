#' Compare groups of respondents
#'
#' The coefficients of two samples differ if their tastes do, but also if one chooses with more
#' noise. Swait and Louviere (1993) test these in turn: first whether the tastes are the same up to
#' a scale, and if they are, whether the scale is the same too. Willingness to pay does not depend
#' on the scale, so each one is also compared between separate fits of the groups.
#'
#' Where the fit has clustered errors or weights, or is of ratings as numbers, the two tests are
#' Wald tests, with Hotelling's correction for few respondents. The first then measures how far the
#' groups' estimates are from being in proportion. Otherwise they are likelihood ratios.
#'
#' @param fit A fit from [fit_pairs()], to the answers of all groups. If it has
#'   `scale_by` another column, those scales are kept.
#' @param by The name of a column of the answers with each respondent's group.
#' @param respondents A table or a file with `id` and the column `by`. A fit does not keep columns
#'   that it does not use, so by default `by` is sought in your data, as `update()` would.
#' @param price The numeric attribute in which to measure. By default the `price` of the model.
#' @inheritParams willingness_to_pay
#'
#' @return A list of the `tests`, and the `scales` of the groups against the first. If the model has
#'   a price, it also has each group's `worths`, which `plot()` draws side by side, and their
#'   `differences` from the first group's. There `poe` is the probability that a difference is below
#'   zero, over all combinations of 4,096 draws for each group (Poe, Giraud and Loomis 2005), and
#'   `p_value` is twice its smaller tail. Where the price is normally distributed, medians are
#'   compared. A difference's interval is built from the Fieller intervals of its two groups.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' truth <- list(price = c(0, -0.6, -1.2), brand = c(0, 0.9))
#' answers <- simulate(d, 1, 1, truth, n_respondents = 300, response = "choice")
#' answers$mode <- ifelse(answers$id <= 150, "online", "paper")
#' compare_groups(fit_pairs(d, answers, numeric = "price"), "mode")
#' @export
compare_groups <- function(fit, by, price = NULL, level = 0.95, cluster = NULL,
                           respondents = NULL) {
  fit <- with_errors(fit, cluster)
  check_required("by")
  check_refittable(fit)
  check_supported(
    "`compare_groups()`" = TRUE, "the scales of groups" = TRUE,
    "`classes`" = inherits(fit$kind, "classes"), "`penalty`" = !is.null(fit$plan$penalty)
  )
  if (!is.null(fit$table$restraints)) {
    abort("argument", "With `items`, or items that never met, use `item_ranks(by = )`.")
  }
  groups <- respondent_groups(fit, by, respondents)
  if (by %in% names(fit$covariates$codings)) {
    abort("argument", "Each group gets its own fit, so take ", quoted(by), " out of `covariates`.")
  }
  if (identical(by, fit$plan$scale_by)) {
    fit$table <- without_scales(fit$table)
    fit$plan$scale_by <- NULL
  }
  pooled <- table_of_answers(fit$table, which(!is.na(groups)[fit$table$respondent]))
  groups <- groups[!is.na(groups)]
  scaled <- refitted(fit, add_scales(pooled, by, groups), "the groups together")
  apart <- lapply(stats::setNames(nm = levels(groups)), function(label) {
    refitted(
      fit, table_of_answers(pooled, which(groups[pooled$respondent] == label)), quoted(label)
    )
  })
  tests <- if (has_ratio_tests(fit)) {
    likelihood_tests(apart, scaled, refitted(fit, pooled, "the groups together"))
  } else {
    wald_tests(apart, scaled)
  }
  at <- is_group_scale(scaled, apart)
  logs <- function_columns(scaled, function(coefficients) log(coefficients[at]), level)
  found <- list(
    tests = noted_table(tests, strwrap(describe_group_tests(fit))),
    scales = noted_table(new_table(list(group = levels(groups)[-1]), lapply(logs[-2], exp)), NULL)
  )
  price <- price %||% fit$model$price
  if (!is.null(price)) found <- c(found, compared_wtp(apart, price, level))
  structure(found, class = "pair_comparison")
}

# Separate fits of ratings would differ in their noise too.
has_ratio_tests <- function(fit) {
  is.null(fit$errors) && !inherits(fit$kind, c("rating", "bayes"))
}

without_scales <- function(table) {
  kept <- table$factors$roles == "shift"
  parts <- lapply(table$factors, function(part) if (!is.matrix(part)) part[kept])
  parts$columns <- table$factors$columns[kept, , drop = FALSE]
  parts$values <- table$factors$values[, kept, drop = FALSE]
  table$factors <- if (any(kept)) parts
  table
}

kept_in_refits <- c(
  "response", "coding", "attributes", "contrasts", "model", "covariates", "utility", "people",
  "adjust", "explaining"
)

# The same kind of fit to another study, with the same kind of errors. `whose` names it in warnings.
refitted <- function(fit, table, whose) {
  plan <- fit$plan
  plan$price <- NULL
  new <- in_context("responses", paste0("For ", whose, ":"), estimated(plan, table))
  raise_problems(new, "For ", whose, ": ")
  kept <- intersect(kept_in_refits, names(fit))
  with_errors(new_fit(new, table, fit[kept]), !is.null(fit$errors))
}

group_test_table <- function(statistics, df, covariance_df = Inf) {
  p_values <- hotelling_test(statistics, pmax(df, 1), rep(covariance_df, 2))$`Pr(>F)`
  new_table(list(
    hypothesis = c("the same tastes up to scale", "the same scale too"), statistic = statistics,
    df = df, p_value = ifelse(df > 0, p_values, NA)
  ))
}

likelihood_tests <- function(apart, scaled, pooled) {
  steps <- function(part) -diff(c(sum(of_fits(apart, part)), of_fits(list(scaled, pooled), part)))
  group_test_table(pmax(0, 2 * steps("log_likelihood")), steps("n_parameters"))
}

wald_tests <- function(apart, scaled) {
  is_scale <- is_group_scale(scaled, apart)
  tested <- on_testing_scale(scaled)
  logs <- tested$coefficients[is_scale]
  tests <- cbind(
    distance_from_proportion(apart, scaled$roles[!is_scale] %in% c("utility", "sd"), logs),
    wald_statistic(logs, tested$vcov[is_scale, is_scale, drop = FALSE])
  )
  # As in Welch's test, the smaller groups count most.
  shares <- proportions(1 / of_fits(apart, "n_respondents"))
  df <- vapply(apart, function(fit) joint_df(diag(length(fit$coefficients)), fit), 0)
  group_test_table(tests[1, ], tests[2, ], 1 / sum(shares^2 / df))
}

# The coefficients that the groups' own fits lack.
is_group_scale <- function(scaled, apart) {
  seq_along(scaled$coefficients) > length(apart[[1]]$coefficients)
}

# How many squared errors the groups' coefficients lie from the nearest positive multiples of one
# vector, with the degrees of freedom. A coefficient that was held tells nothing. `start` has the
# logarithms of the multiples.
distance_from_proportion <- function(apart, is_scaled, start) {
  whiteners <- lapply(apart, function(fit) {
    errors <- sqrt(diag(known_where_missing(fit$vcov)))
    is_free <- errors > 0
    parts <- eigen(stats::cov2cor(fit$vcov[is_free, is_free, drop = FALSE]), TRUE)
    is_told <- parts$values > 1e-10
    crossprod(parts$vectors[, is_told], diag(1 / errors, length(errors))[is_free, , drop = FALSE]) /
      sqrt(parts$values[is_told])
  })
  whitened <- unlist(Map(function(own, fit) own %*% fit$coefficients, whiteners, apart))
  nearest <- function(logs) {
    multiplied <- Map(function(own, log) t(t(own) * exp(log * is_scaled)), whiteners, c(0, logs))
    stats::lm.fit(do.call(rbind, multiplied), whitened)
  }
  start <- pmin(pmax(start, -2), 2)
  least <- stats::nlminb(start, \(logs) sum(nearest(logs)$residuals^2), lower = -9, upper = 9)
  c(least$objective, nearest(start)$df.residual - length(start))
}

describe_group_tests <- function(fit) {
  paste(c(
    if (has_ratio_tests(fit)) "Likelihood ratios." else paste0(
      "Wald tests", if (!is.null(fit$errors)) " with clustered errors", "."
    ),
    "The second has a meaning only if the first is not rejected.",
    if (is.null(fit$errors) && (inherits(fit$kind, "alike") || !is.null(doubt_of_errors(fit)))) {
      "If tastes differ more than this fit allows, the p-values are too small; use `cluster`."
    }
  ), collapse = " ")
}

compared_wtp <- function(apart, price, level) {
  tables <- lapply(apart, willingness_to_pay, price, level)
  changes <- level_changes(apart[[1]]$model, price)
  changes$slopes <- -changes$slopes
  has_no_mean <- function(table) all(is.na(table$estimate)) && !is.null(table$median)
  is_median <- any(vapply(tables, has_no_mean, NA))
  draws <- lapply(apart, function(fit) {
    means <- mean_ratios(fit, sample_people(fit), linear_ratio(changes))
    if (!is_median) rbind(apply(coefficient_draws(fit, level), 1, means))
  })
  figures <- lapply(tables, function(table) {
    if (!is_median) table else list(
      estimate = table$median, lower = table$median_lower, upper = table$median_upper,
      std_error = (table$median_upper - table$median_lower) / 2 / stats::qnorm(0.5 + level / 2)
    )
  })
  differences <- Map(function(own, drawn) {
    gaps <- own$estimate - figures[[1]]$estimate
    errors <- sqrt(own$std_error^2 + figures[[1]]$std_error^2)
    below <- function(row) {
      mean(1 - findInterval(drawn[row, ], sort(draws[[1]][row, ])) / ncol(drawn))
    }
    poe <- if (is_median) stats::pnorm(-gaps / errors) else vapply(seq_along(gaps), below, 0)
    c(
      changes[c("attribute", "level")], list(estimate = gaps, std_error = errors),
      difference_limits(own, figures[[1]]), list(poe = poe, p_value = 2 * pmin(poe, 1 - poe))
    )
  }, figures[-1], draws[-1])
  what <- paste(if (is_median) "median" else "mean", "willingness to pay")
  axis <- paste0(
    "Difference in ", what, " from ", names(apart)[1], ", with ",
    describe_intervals(apart[[1]], level)
  )
  list(
    worths = interval_table(
      grouped_table(tables), attr(tables[[1]], "notes"), attr(tables[[1]], "axis")
    ),
    differences = interval_table(grouped_table(differences), sentence(axis), axis)
  )
}

#' @export
print.pair_comparison <- function(x, ...) {
  titles <- c(
    tests = "Swait and Louviere's tests", scales = "Scales against the first group",
    worths = "Willingness to pay", differences = "Differences"
  )
  for (name in names(x)) {
    writeLines(paste0(if (name != "tests") "\n", titles[[name]], ":"))
    print(x[[name]], digits = 3, row.names = FALSE)
  }
  invisible(x)
}

#' @export
plot.pair_comparison <- function(x, ...) {
  plot(
    x$worths %||% abort("argument", "Without a price there is no willingness to pay to draw."), ...
  )
  invisible(x)
}

#' @exportS3Method generics::tidy
tidy.pair_comparison <- function(x, ...) { # nolint: object_name_linter.
  tidy.pair_table(x$differences %||% x$tests)
}
