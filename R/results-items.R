#' Rank items
#'
#' Gives each item's worth against the mean of all, so that no error depends on a base item. For
#' choices, a difference of 1 means odds of e to 1. An item's best rank is one more than the number
#' of items that are clearly better, each by a test of their difference, and its worst rank
#' likewise.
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
#'   `comparisons`. A tie is half a win. Its attribute `reliability` is printed below it. Without a
#'   `penalty`, an item that won or lost all has an infinite worth, and there is no reliability.
#' @examples
#' d <- pair_design(list(wine = LETTERS[1:8]), 7, n_blocks = 4, model = pair_model())
#' answers <- simulate(d, seed = 1, partworths = list(wine = 1:8 / 3), n_respondents = 20)
#' ranks <- item_ranks(fit_pairs(d, answers, penalty = "firth"))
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
  segment <- if (inherits(fit$kind, "items")) fit else segments_of(fit)[[1]]
  worths <- item_worths(fit$model, segment$coefficients)
  covariance <- item_covariance(fit$model, segment$vcov)
  shares <- proportions(!seq_along(items) %in% fit$unranked)
  with_mean <- drop(covariance %*% shares)
  errors <- sqrt(pmax(diag(covariance) - 2 * with_mean + sum(shares * with_mean), 0))
  df <- min(coefficient_df(segment)[seq_along(items[-1])])
  columns <- interval_columns(worths - sum(shares * worths), errors, df, level)
  ranks <- rank_columns(worths, covariance, interval(0, 1, df, level)[2])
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

# The covariance of `item_worths()`.
item_covariance <- function(model, vcov) {
  n <- length(model$attributes[[1]])
  if (model$coding == "dummy") {
    covariance <- vcov[c(1, seq_len(n - 1)), c(1, seq_len(n - 1))]
    covariance[1, ] <- covariance[, 1] <- 0
  } else {
    covariance <- vcov[c(seq_len(n - 1), 1), c(seq_len(n - 1), 1)]
    covariance[n, ] <- covariance[, n] <- 0
    sums <- rowSums(covariance)
    covariance[n, ] <- covariance[, n] <- c(-sums[-n], sum(sums))
  }
  covariance
}

rank_columns <- function(worths, covariance, critical) {
  variances <- unname(diag(covariance))
  apart <- vapply(seq_along(worths), function(item) {
    gaps <- worths - worths[item]
    is_clear <- gaps^2 > critical^2 * (variances + variances[item] - 2 * covariance[, item])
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

# A function from the coefficients to the predictions for contests, for items or for the fit's
# answers.
item_predictor <- function(fit, newdata, is_share) {
  model <- fit$model
  numbers <- function(name) {
    if (!is.data.frame(newdata) || is.null(newdata[[name]])) {
      abort(
        "argument", "`newdata` needs a column ", quoted(name),
        ", or the columns \"first\" and \"second\"."
      )
    }
    profile_cells(newdata[[name]], names(model$attributes), model, "newdata")$levels
  }
  if (!is.null(newdata) && !are_contests(newdata, fit)) {
    rows <- numbers(names(model$attributes))
    return(function(at) {
      worths <- item_worths(model, at)[rows]
      if (is_share) drop(logit_probabilities(rbind(worths))) else worths
    })
  }
  study <- fit$study
  sides <- if (is.null(newdata)) {
    lapply(study$pairs, `[`, study$question)
  } else {
    lapply(c("first", "second"), numbers)
  }
  if (!is.null(newdata)) model[c("position", "ties")] <- list(FALSE, FALSE)
  # Answers are predicted for the design's own sides.
  shown <- if (is.null(newdata)) study$shown else 1
  function(at) {
    utilities <- item_utilities(model, at, sides[[1]], sides[[2]])
    utilities[shown < 0, 1:2] <- utilities[shown < 0, 2:1]
    if (is_share) answer_probabilities(fit, utilities)[, 1] else utilities[, 1] - utilities[, 2]
  }
}
