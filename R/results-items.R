#' Rank items
#'
#' Gives each item's worth against the mean of all, so that no error depends on a base item. For
#' choices, a difference of 1 means odds of e to 1. An item's best rank is one more than the number
#' of items that are clearly better, each by a test of their difference, and its worst rank
#' likewise.
#'
#' With clustered errors, an item that few of the judges saw has at least its plain error.
#'
#' The *scale separation reliability* is the share of the estimates' variance that is not error. It
#' is too high if pairs were chosen from the same study's earlier answers.
#'
#' @param fit A fit from [fit_pairs()] with one attribute; see [pair_items].
#' @inheritParams willingness_to_pay
#' @param x What `item_ranks()` gives.
#' @inheritParams plot.pair_fit
#'
#' @return A data frame with a row for each item, from the best down, and the columns `item`,
#'   `estimate`, `std_error`, `lower`, `upper`, `rank`, `best_rank`, `worst_rank`, `wins` and
#'   `comparisons`. A tie is half a win. Its attribute `reliability` is printed below it. With
#'   `penalty = "none"`, an item that won or lost all has an infinite worth, and there is no
#'   reliability.
#' @examples
#' d <- pair_design(list(wine = LETTERS[1:8]), 7, n_blocks = 4, model = pair_model())
#' answers <- simulate(d, seed = 1, partworths = list(wine = 1:8 / 3), n_respondents = 20)
#' ranks <- item_ranks(fit_pairs(d, answers))
#' ranks
#' plot(ranks)
#' @export
item_ranks <- function(fit, level = 0.95, cluster = NULL) {
  fit <- with_errors(fit, cluster)
  if (!is_item_model(fit$model) || length(class_shares(fit)) > 1) {
    abort("argument", "`fit` must have one attribute, which is not `numeric`, and no `classes`.")
  }
  warn_of_separation(fit)
  items <- fit$attributes[[1]]
  segment <- segments_of(fit)[[1]]
  worths <- item_worths(fit$model, segment$coefficients)
  shares <- proportions(!seq_along(items) %in% fit$unranked)
  covariances <- item_covariances(fit$model, segment$vcov)
  errors <- errors_against_mean(covariances, shares)
  rare <- if (is_clustered(fit)) rarely_judged(fit)
  if (length(rare) > 0) {
    plain <- item_covariances(fit$model, segments_of(without_clustering(fit))[[1]]$vcov)
    lacking <- pmax(0, errors_against_mean(plain, shares)^2 - errors^2)[rare]
    covariances$variances[rare] <- covariances$variances[rare] + lacking
    errors <- errors_against_mean(covariances, shares)
  }
  df <- if (has_many_items(fit)) {
    min(coefficient_df(segment)[seq_along(items[-1])])
  } else {
    contrasts <- apply(diag(length(segment$coefficients)), 2, item_worths, model = fit$model)
    combination_df(sweep(contrasts, 2, colMeans(contrasts)), segment)
  }
  columns <- interval_columns(worths - sum(shares * worths), errors, df, level)
  ranks <- rank_columns(worths, covariances, interval(0, 1, stats::median(df), level)[2])
  columns <- Map(
    replace, columns, list(fit$unranked), list(Inf * columns$estimate[fit$unranked], Inf, -Inf, Inf)
  )
  table <- new_table(
    list(item = items), columns, ranks, item_wins(fit_contests(fit), length(items))
  )
  reliability <- if (is.null(fit$unranked)) {
    max(0, 1 - mean(errors^2) / stats::var(worths))
  } else {
    NA_real_
  }
  axis <- paste0("Worth against the mean, with ", describe_intervals(fit, level))
  notes <- c(
    sentence(axis),
    if (!is.na(reliability)) sprintf("The scale separation reliability is %.3f.", reliability),
    if (fit$design$method == "joined" || has_priors(design_model(fit$design))) adaptive_advice
  )
  table <- noted_table(
    `rownames<-`(table[order(-worths), ], NULL), strwrap(paste(notes, collapse = " ")), "pair_ranks"
  )
  structure(table, reliability = reliability, axis = axis)
}

errors_against_mean <- function(covariances, shares) {
  with_mean <- covariances$with(shares)
  sqrt(pmax(covariances$variances - 2 * with_mean + sum(shares * with_mean), 0))
}

# The items that far fewer judges saw than is usual. Their clustered errors may be near 0.
rarely_judged <- function(fit) {
  contests <- fit_contests(fit)
  items <- c(contests$first, contests$second)
  is_new <- !duplicated(row_keys(list(items, rep(fit$table$respondent, 2))))
  judges <- tabulate(items[is_new], length(fit$attributes[[1]]))
  which(judges < min(30, max(2, stats::median(judges) / 2)))
}

# The `variances` of `item_worths()`, and functions for their covariances `with` a combination of
# them and `with_item` of a given number. The whole matrix would be one more copy of a large one.
item_covariances <- function(model, vcov) {
  n <- length(model$attributes[[1]])
  base <- if (model$coding == "dummy") 1 else n
  own <- append(seq_len(n - 1), NA, base - 1)
  with <- function(weights) {
    on_coefficients <- weights[-base] - weights[base] * (base == n)
    item_worths(model, vcov %*% c(on_coefficients, numeric(ncol(vcov) - n + 1)))
  }
  with_base <- with(seq_len(n) == base)
  list(
    variances = replace(vcov[cbind(own, own)], base, with_base[base]), with = with,
    with_item = \(item) if (item == base) with_base else item_worths(model, vcov[, own[item]])
  )
}

rank_columns <- function(worths, covariances, critical) {
  variances <- covariances$variances
  apart <- vapply(seq_along(worths), function(item) {
    gaps <- worths - worths[item]
    is_clear <- gaps^2 > critical^2 *
      (variances + variances[item] - 2 * covariances$with_item(item))
    c(sum(is_clear & gaps > 0), sum(is_clear & gaps < 0))
  }, integer(2))
  list(
    rank = rank(-round(worths, 6), ties.method = "min"), best_rank = 1L + apart[1, ],
    worst_rank = length(worths) - apart[2, ]
  )
}

#' @rdname item_ranks
#' @export
plot.pair_ranks <- function(x, ...) {
  if (nrow(x) == 0 || !all(c("item", "estimate", "lower", "upper", "rank") %in% names(x))) {
    abort("argument", "`x` has lost the rows or the columns that are drawn.")
  }
  rows <- c(as.list(x), list(label = x$item, group = character(nrow(x))))
  draw <- if (nrow(x) <= 40) draw_intervals else draw_many_intervals
  draw(rows, attr(x, "axis") %||% "Worth", check_style(...))
  invisible(x)
}

are_contests <- function(newdata, fit) {
  all(
    c("first", "second") %in% names(newdata)
  ) && is_item_model(fit$model) && inherits(fit$kind, "alike") &&
    !names(fit$attributes) %in% names(newdata) && length(c(fit$covariates, fit$plan$scale_by)) == 0
}

# A function from the coefficients to the predictions for contests.
contest_predictor <- function(fit, newdata, is_share) {
  model <- replace(fit$model, "position", FALSE)
  sides <- lapply(newdata[c("first", "second")], function(items) {
    profile_cells(items, names(model$attributes), model, "newdata")$levels
  })
  function(at) {
    utilities <- item_utilities(model, at, sides$first, sides$second)
    if (is_share) answer_probabilities(fit, utilities)[, 1] else utilities[, 1] - utilities[, 2]
  }
}
