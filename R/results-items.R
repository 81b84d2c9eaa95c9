#' Rank items
#'
#' Gives each item's worth against the mean of all, so that no error depends on a base item. For
#' choices, a difference of 1 means odds of e to 1. If the fit has `adjust`, the worths are those
#' at equal values. An item's best rank is one more than the number of items that are clearly
#' better, each by a test of their difference, and its worst rank likewise.
#'
#' Groups of items that never met are ranked apart, each against its own mean. An item that was
#' never compared has no worth and no rank. With `penalty = "none"`, one that won or lost all has an
#' infinite worth and no rank. With clustered errors, an item that few of the judges saw has at
#' least its plain error.
#'
#' The *reliability* is the squared correlation of the estimates with the true worths. The usual
#' figure, the scale separation reliability, is the share of the estimates' variance that is not
#' error. It is too high if pairs were chosen from earlier answers, and too low with few
#' comparisons. For random worths, the correlation is therefore taken from their posterior. So it is
#' if items met their near neighbours, or 30 or more had under twelve comparisons each, and the two
#' figures differ by 0.02. Ratings as numbers have the usual figure, as do fits with 100 comparisons
#' an item. With seven comparisons an item, one study's figure is typically off by 0.06 either way.
#' A few rounds in which only neighbours met, as in a Swiss tournament, cannot tell it at all, and
#' none is given.
#'
#' @param fit A fit from [fit_pairs()] with one attribute; see [pair_items].
#' @inheritParams willingness_to_pay
#' @param simultaneous Whether the best and worst ranks must hold for all items at once, by the
#'   test of Tukey and Kramer. By default each item's hold for that item.
#' @param by The name of a column of the answers with each contest's category. Each category gets a
#'   fit of its own, and their ranks are printed side by side.
#' @param scale `"utility"`, or `"elo"` for a mean of 1000, with 400 points for odds of 10 to 1.
#' @inheritParams compare_groups
#' @param x What `item_ranks()` gives.
#' @inheritParams plot.pair_fit
#'
#' @return A data frame with a row for each item, from the best down, and the columns `item`,
#'   `estimate`, `std_error`, `lower`, `upper`, `rank`, `best_rank`, `worst_rank`, `wins` and
#'   `comparisons`. A tie is half a win. Its attribute `reliability` is printed below it, unless
#'   it is unknown or some items cannot be set against the others. A first column `category` is
#'   added for `by`, and a last one `group` if some groups never met.
#' @examples
#' d <- pair_design(list(wine = LETTERS[1:8]), 7, n_blocks = 4, model = pair_model())
#' answers <- simulate(d, seed = 1, partworths = list(wine = 1:8 / 3), n_respondents = 40)
#' answers$meal <- ifelse(answers$id <= 20, "lunch", "dinner")
#' fit <- fit_pairs(d, answers)
#' item_ranks(fit)
#' plot(item_ranks(fit, scale = "elo"))
#' item_ranks(fit, by = "meal")
#' @export
item_ranks <- function(fit, level = 0.95, cluster = NULL, simultaneous = FALSE, by = NULL,
                       scale = "utility", respondents = NULL) {
  fit <- with_errors(fit, cluster)
  if (!is_item_model(fit$model) || length(class_shares(fit)) > 1) {
    abort("argument", "`fit` must have one attribute, which is not `numeric`, and no `classes`.")
  }
  is_elo <- check_choice(scale, "scale", c("utility", "elo")) == "elo"
  if (is_elo && !are_log_odds(fit)[1]) abort("argument", "Only a logit has an Elo scale.")
  warn_of_separation(fit)
  of <- function(fit) rank_table(fit, level, check_flag(simultaneous, "simultaneous"))
  table <- if (is.null(by)) of(fit) else category_table(category_fits(fit, by, respondents), of)
  reliability <- if (is.null(by)) item_reliability(fit, table) else NA_real_
  if (is_elo) {
    table[worth_columns] <- Map(function(own, mean) {
      mean + own * 400 / log(10)
    }, table[worth_columns], c(1000, 0, 1000, 1000))
  }
  axis <- paste0(
    if (is_elo) "Elo rating" else "Worth against the mean", ", with ",
    describe_intervals(fit, level)
  )
  notes <- c(
    sentence(axis),
    if (!is.null(fit$adjust)) sentence("The sides are equal in ", in_prose(names(fit$adjust))),
    if (isTRUE(fit[["scale_doubt"]] > 1.1)) "With so few upsets, the intervals reach far outwards.",
    if (simultaneous) "The best and worst ranks hold for all items at once.",
    if (any(table[["group"]] > 1, na.rm = TRUE)) "Groups never met, and are ranked apart.",
    describe_reliability(reliability)
  )
  table <- noted_table(
    `rownames<-`(table, NULL), strwrap(paste(notes, collapse = " ")), "pair_ranks"
  )
  structure(table, reliability = unname(reliability), axis = axis, reference = 1000 * is_elo)
}

describe_reliability <- function(reliability) {
  if (!is.na(reliability)) {
    sprintf("The %s is %.3f.", names(reliability), reliability)
  } else if (!is.null(names(reliability))) {
    "Too few unequal items met to tell the reliability. `next_pairs()` adds such pairs."
  }
}

worth_columns <- c("estimate", "std_error", "lower", "upper")

rank_table <- function(fit, level, simultaneous) {
  items <- fit$attributes[[1]]
  segment <- segments_of(fit)[[1]]
  worths <- item_worths(fit$model, segment$coefficients)
  covariances <- worth_covariances(fit, segment)
  df <- if (has_many_items(fit) || !is.null(fit$sparse_scores)) {
    rep(min(coefficient_df(segment)[seq_along(items[-1])]), length(items))
  } else {
    contrasts <- apply(diag(length(segment$coefficients)), 2, item_worths, model = fit$model)
    combination_df(sweep(contrasts, 2, colMeans(contrasts)), segment)
  }
  groups <- item_groups(fit)
  critical <- if (simultaneous) {
    tukey_limit(level, length(items), stats::median(df))
  } else {
    interval(0, 1, stats::median(df), level)[2]
  }
  parts <- lapply(groups, function(group) {
    ranked <- ranked_of(group, fit)
    errors <- sqrt(variances_against_mean(covariances, group, ranked))
    columns <- interval_columns(worths[group] - mean(worths[ranked]), errors, df[group], level)
    columns <- with_scale_doubt(columns, fit)
    is_open <- !group %in% ranked
    ends <- list(Inf * columns$estimate[is_open], Inf, -Inf, Inf)
    ranks <- rank_columns(worths, covariances, critical, group)
    columns <- c(Map(replace, columns, list(is_open), ends), lapply(ranks, replace, is_open, NA))
    lapply(columns, replace, length(group) == 1, NA)
  })
  columns <- lapply(do.call(Map, c(list(c), parts)), `[`, order(unlist(groups)))
  group <- replace(group_numbers(groups), unlist(groups[lengths(groups) == 1]), NA)
  table <- new_table(
    list(item = items), columns, item_wins(contest_tally(fit), length(items)),
    if (length(groups) > 1) list(group = group)
  )
  table[order(group, -worths), ]
}

# How many errors apart any two of so many equal items may come by chance.
tukey_limit <- function(level, count, df) {
  short <- function(limit) {
    stats::ptukey(limit, count, max(df, 2)) - interval_tails(level) %*% c(-1, 1)
  }
  stats::uniroot(function(limit) c(short(limit)), c(0, 10), extendInt = "upX")$root / sqrt(2)
}

# Those of the items of one `group`.
rank_columns <- function(worths, covariances, critical, group) {
  variances <- covariances$variances[group]
  worths <- worths[group]
  apart <- vapply(seq_along(group), function(at) {
    gaps <- worths - worths[at]
    is_clear <- gaps^2 > critical^2 *
      (variances + variances[at] - 2 * covariances$with_item(group[at])[group])
    c(sum(is_clear & gaps > 0), sum(is_clear & gaps < 0))
  }, integer(2))
  list(
    rank = rank(-round(worths, 6), ties.method = "min"), best_rank = 1L + apart[1, ],
    worst_rank = length(worths) - apart[2, ]
  )
}

# The same kind of fit to the answers in each category.
category_fits <- function(fit, by, respondents) {
  values <- answer_column(check_refittable(fit), check_string(by, "by"), respondents)
  if (anyNA(values)) {
    warn(
      "left_out", "Left out ", counted(sum(is.na(values)), "answer"), " with no ", quoted(by), "."
    )
  }
  categories <- split(
    seq_along(values), factor(as_labels(values), group_labels(stats::na.omit(values), by))
  )
  Map(function(rows, label) {
    about <- fit[intersect(c(kept_in_refits, "design", "rating_scale"), names(fit))]
    about$answers <- new_table(lapply(fit$answers, `[`, rows))
    about$people <- lapply(fit$people, `[`, rows)
    if (is_tally(fit)) about$n_respondents <- NA_integer_
    own <- in_context("responses", paste0("For ", quoted(label), ":"), suppressWarnings(
      finished_fit(fit$plan, table_of_answers(fit$table, rows), about),
      classes = "pairblock_warning_disconnected"
    ))
    if (is_clustered(fit) && length(own$table$ids) > 1) with_errors(own, TRUE) else own
  }, categories, names(categories))
}

category_table <- function(fits, of) {
  tables <- lapply(fits, of)
  if (any(lengths(tables) != length(tables[[1]]))) {
    tables <- lapply(tables, function(table) replace(table, "group", table[["group"]] %||% 1L))
  }
  table <- grouped_table(tables)
  `names<-`(table, c("category", names(table)[-1]))
}

#' @export
print.pair_ranks <- function(x, ...) {
  if (!all(c("category", "item", "rank", "best_rank", "worst_rank") %in% names(x), nrow(x) > 0)) {
    return(NextMethod())
  }
  cells <- sprintf("%d (%d to %d)", x$rank, x$best_rank, x$worst_rank)
  is_apart <- (x[["group"]] %||% 1) %in% 2:nrow(x)
  cells[is_apart] <- paste0(cells[is_apart], " in group ", x[["group"]][is_apart])
  items <- unique(x$item[order(stats::ave(x$rank, x$item, FUN = \(own) mean(own, na.rm = TRUE)))])
  places <- list(factor(x$item, items), factor(x$category, unique(x$category)))
  print(tapply(replace(cells, is.na(x$rank), NA), places, `[`, 1), quote = FALSE, na.print = "-")
  writeLines("Each item's rank, with its best and worst. `as.data.frame()` shows the worths too.")
  invisible(x)
}

#' @rdname item_ranks
#' @export
plot.pair_ranks <- function(x, ...) {
  if (nrow(x) == 0 || !all(c("item", "estimate", "lower", "upper", "rank") %in% names(x))) {
    abort("argument", "`x` has lost the rows or the columns that are drawn.")
  }
  rows <- c(as.list(x)[c("estimate", "lower", "upper", "rank")], list(label = x$item))
  rows$group <- x[["group"]] %||% character(nrow(x))
  if (!is.null(x[["category"]])) {
    # The first category's best forty stand for all.
    items <- utils::head(unique(x$item), 40)
    series <- unique(x$category)
    class <- rep(seq_along(series), each = length(items))
    at <- match(paste(class, items), paste(match(x$category, series), x$item))
    rows <- lapply(rows, `[`, at)
    rows[c("label", "group", "class", "series")] <- list(
      rep_len(items, length(at)), 0 * class, class, series
    )
  }
  draw <- if (length(unique(rows$label)) <= 40) draw_intervals else draw_many_intervals
  draw(rows, attr(x, "axis") %||% "Worth", check_style(...), attr(x, "reference") %||% 0)
  invisible(x)
}
