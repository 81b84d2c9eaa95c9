# What Scheffe's (1952) analysis of graded pairs reports: the effect of order, and for one attribute
# whether preferences are differences of scale values.

#' @export
kind_tables.rated <- function(fit, level) { # nolint: object_name_linter.
  if (!is.null(fit$table) && are_centred(fit$answers[[4]], fit$rating_scale)) {
    fit <- with_single_answers(fit)
    list(order_effect = order_effect(fit, level), scheffe = scheffe_table(fit))
  }
}

# The fit's own where it has one. Otherwise it is the constant of a regression of the ratings as
# they were shown, with its error clustered by respondent.
order_effect <- function(fit, level) {
  if (has_many_items(fit) && !fit$model$position) {
    return(NULL)
  }
  if (fit$model$position) {
    name <- utils::tail(fit$utility, 1)
    at <- match(name, regressor_names(fit$table))
    own <- function_columns(
      fit, function(coefficients) mean_coefficients(fit, coefficients)[at], level
    )
  } else {
    table <- fit$table
    x <- cbind(answer_differences(table) * table$shown, 1)
    roots <- sqrt(table$weights[table$respondent] %||% 1)
    x <- x * roots
    line <- stats::lm.fit(x, first_outcomes(table) * table$shown * roots)
    scores <- rowsum(x * line$residuals, fit_clusters(fit))
    if (anyNA(line$coefficients) || nrow(scores) < 2) {
      return(NULL)
    }
    variance <- diag(clustered_covariance(chol2inv(qr.R(line$qr)), scores))[ncol(x)]
    own <- interval_columns(line$coefficients[ncol(x)], sqrt(variance), nrow(scores) - 1, level)
  }
  is_latent <- fit$model$position && inherits(fit$kind, "grade")
  new_table(own, list(unit = if (is_latent) "utility" else "points"))
}

# Sums of squares with their degrees of freedom, from the means of the pairs as they were shown. A
# common side bias is taken out first, which matters unless both orders came equally often.
scheffe_table <- function(fit) {
  is_plain <- length(fit$attributes) == 1 && length(fit$model$numeric) == 0 && !is_weighted(fit)
  if (!is_plain || has_many_items(fit) || is.null(fit[["design"]])) {
    return(NULL)
  }
  table <- fit$table
  pair <- pair_number(fit$design, fit$answers$block, fit$answers$question)
  levels <- cbind(fit$design$first[pair, 1], fit$design$second[pair, 1])
  upwards <- sign(levels[, 2] - levels[, 1]) * (1 - 2 * table$turned)
  ratings <- first_outcomes(table) * upwards
  pair <- row_ids(list(pmin(levels[, 1], levels[, 2]), pmax(levels[, 1], levels[, 2])))
  order <- row_ids(list(pair, upwards * table$shown))
  explained <- function(group) c(sum(rowsum(ratings, group)^2 / tabulate(group)), max(group))
  by_least_squares <- function(x, y) {
    line <- stats::lm.fit(cbind(x), y)
    c(sum(line$fitted.values^2), line$rank)
  }
  own <- seq_len(length(fit$utility) - fit$model$position)
  x <- answer_differences(table)[, own, drop = FALSE] * upwards
  side <- upwards * table$shown
  with_side <- by_least_squares(cbind(x, side), ratings)
  # Where every pair came in one order only, side bias is told from the scale values alone.
  of_order <- if (max(order) > max(pair)) {
    explained(order) - explained(pair)
  } else {
    with_side - by_least_squares(x, ratings)
  }
  parts <- cbind(
    with_side - by_least_squares(side, ratings),
    explained(pair) + by_least_squares(less_group_means(cbind(side), pair), ratings) - with_side,
    of_order, c(sum(ratings^2), length(ratings)) - explained(order), deparse.level = 0
  )
  squares <- pmax(0, parts[1, ])
  df <- parts[2, ]
  means <- ifelse(df > 0, squares / df, NA)
  are_independent <- is.null(fit$errors) && inherits(fit$kind, "alike")
  statistics <- c(means[1:3] / means[4], NA)
  found <- new_table(list(
    Df = df, `Sum Sq` = squares, `Mean Sq` = means, F = statistics,
    `Pr(>F)` = replace(stats::pf(statistics, df, df[4], lower.tail = FALSE), !are_independent, NA)
  ))
  `rownames<-`(found, c("Main effects", "Deviations from subtractivity", "Order effects", "Error"))
}
