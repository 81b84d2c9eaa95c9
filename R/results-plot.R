#' Draw the results of a study
#'
#' A fit shows its part-worths, the utilities of the levels, as in `summary()`. Each level is
#' measured against its attribute's first or, for a numeric attribute, against the attribute's mean.
#' Interactions show their coefficients. The tables of [willingness_to_pay()], [trade_offs()] and
#' [attribute_importance()] show their estimates, and that of [design_power()] the power against the
#' number of respondents. That of [market_shares()] shows a curve for each product if the scenarios
#' differ in one number.
#'
#' @param x A fit from [fit_pairs()], or one of those tables.
#' @param level The coverage of the intervals.
#' @param ... `main`, `sub`, `xlab`, `ylab`, `xlim`, `col`, `pch`, `lwd`, or any setting of [par()].
#' @param which `"partworths"`, or for a fit with `random` also `"tastes"`: the median of each
#'   coefficient that varies, with the middle half and 90% of respondents. For a Bayesian fit,
#'   `"chains"` shows the draws of the twelve means and standard deviations that mixed worst. For
#'   items, `"contests"` shows how often each beat each other one, beside what the fit expects
#'   without side bias or `adjust`. A tie is half a win.
#' @inheritParams willingness_to_pay
#' @inheritParams pair_fit
#'
#' @return `x`, invisibly.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' truth <- list(price = c(0, -0.6, -1.2), brand = c(0, 0.9))
#' answers <- simulate(d, 1, 1, truth, n_respondents = 200, response = "choice")
#' fit <- fit_pairs(d, answers, numeric = "price")
#' plot(fit, main = "Coffee")
#' plot(willingness_to_pay(fit), xlab = "Euros")
#' @export
plot.pair_fit <- function(x, level = 0.95, ..., cluster = NULL, vcov = NULL, which = "partworths",
                          respondent = NULL) {
  fit <- with_errors(x, cluster, vcov)
  which <- check_choice(which, "which", c("partworths", "tastes", "chains", "contests"))
  if (which %in% c("chains", "contests")) {
    if (which == "chains") draw_chains(check_bayesian(fit, "Chains"), check_style(...))
    if (which == "contests") draw_contests(fit, check_style(...))
    return(invisible(x))
  }
  if (which == "tastes") {
    axis <- "Coefficient: the median, and the middle half and 90% of respondents"
    rows <- by_segment(fit, respondent, function(segment) taste_rows(segment, fit))
    draw_intervals(rows, axis, check_style(...))
    return(invisible(x))
  }
  if (has_many_items(fit) || !is.null(fit[["groups"]])) {
    plot(item_ranks(fit, level), ...)
    return(invisible(x))
  }
  rows <- by_segment(fit, respondent, function(segment) partworth_rows(segment, level))
  bases <- c(
    if (any(rows$is_base)) "the first level (open circle)",
    if (any(vapply(fit$contrasts, is_slope, NA))) "a slope's mean"
  )
  axis <- paste0(
    "Utility", if (length(bases) > 0) paste(" against", paste(bases, collapse = " or ")), ", with ",
    describe_intervals(fit, level)
  )
  draw_intervals(rows, axis, check_style(...))
  invisible(x)
}

partworth_rows <- function(fit, level) {
  model <- fit$model
  # The first level of a nested attribute stands for "does not apply", so its second is the base.
  contrasts <- Map(function(contrast, is_nested) {
    if (is_slope(contrast)) {
      return(centred_slope(contrast))
    }
    sweep(contrast, 2, contrast[1 + is_nested, ])
  }, fit$contrasts, names(fit$attributes) %in% names(model$nested))
  table <- partworth_table(fit, level, contrasts)
  table <- table[!table$attribute %in% names(model$nested) | duplicated(table$attribute), ]
  terms <- model_terms(model)$columns[length(model$attributes) + seq_along(model$interactions)]
  names <- as.character(unlist(terms))
  products <- combination_columns(fit, fit$coefficients[names], picked_rows(names, fit), level)
  list(
    label = c(level_labels(table), names),
    group = c(table$attribute, rep(names(terms), lengths(terms))),
    estimate = c(table$partworth, products$estimate), lower = c(table$lower, products$lower),
    upper = c(table$upper, products$upper),
    is_base = c(!duplicated(table$attribute) & table$std_error == 0, logical(length(names)))
  )
}

taste_rows <- function(segment, fit) {
  if (!tastes_vary(fit)) abort("argument", "Only a fit with `random` has tastes to draw.")
  tastes <- shown_tastes(segment, fit)
  names <- tastes$names
  columns <- model_terms(fit$model)$columns
  terms <- rep(names(columns), lengths(columns))[match(names, unlist(columns))]
  has_level <- terms %in% names(fit$attributes) & startsWith(names, paste0(terms, "_"))
  keys <- list(attribute = terms, level = substring(names, nchar(terms) + 2))
  labels <- ifelse(has_level, level_labels(keys, 50), distinctly_shortened(names, 50))
  shares <- c(
    estimate = 0.5, lower = 0.05, upper = 0.95, lower_quartile = 0.25, upper_quartile = 0.75
  )
  labels <- sprintf("%s (%.0f%% above 0)", labels, 100 * taste_table(tastes)$share_positive)
  c(
    list(label = labels, group = character(length(names))),
    lapply(shares, taste_quantiles, tastes = tastes)
  )
}

#' @rdname plot.pair_fit
#' @export
plot.pair_intervals <- function(x, ...) {
  if (nrow(x) == 0 || !all(c("attribute", "estimate", "lower", "upper") %in% names(x))) {
    abort("argument", "`x` has lost the rows or the columns that are drawn.")
  }
  rows <- as.list(x)[intersect(c("class", "estimate", "lower", "upper"), names(x))]
  if (!is.null(x[["group"]])) {
    rows[c("class", "series")] <- list(match(x$group, unique(x$group)), unique(x$group))
  }
  axis <- attr(x, "axis") %||% "Estimate"
  if (anyNA(x$estimate) && !is.null(x$median_upper)) {
    rows[c("estimate", "lower", "upper")] <- as.list(x)[c("median", "median_lower", "median_upper")]
    axis <- paste("Median respondent.", axis)
  }
  rows$label <- x$attribute
  rows$group <- character(nrow(x))
  if (!is.null(x$level)) {
    rows$label <- ifelse(x$attribute == "profile", x$level, level_labels(x))
    rows$group <- x$attribute
  }
  draw_intervals(rows, axis, check_style(...), attr(x, "reference") %||% 0)
  invisible(x)
}

#' @rdname plot.pair_fit
#' @export
plot.pair_power <- function(x, ...) {
  test <- attr(x, "test")
  if (nrow(x) == 0 || !all(c(x$term, if (is.null(x$n_needed)) NA) %in% test$terms)) {
    abort("argument", "`x` has lost the rows or the columns that are drawn.")
  }
  style <- check_style(...)
  # One effect near zero must not squeeze all the others into a corner.
  needed <- c(x$n_needed[is.finite(x$n_needed)], 10 * test$n_blocks)
  xlim <- style$xlim %||% c(0, min(1.3 * max(needed), 8 * stats::median(needed)))
  counts <- seq(max(xlim[1], test$n_blocks), xlim[2], length.out = 200)
  terms <- stats::setNames(match(x$term, test$terms), x$term)
  after <- function(term) power_after(counts / test$n_blocks, term, test)
  powers <- vapply(terms[!is.na(test$needs[terms])], after, counts)
  draw_curves(counts, powers, xlim, test$power, c(xlab = "Respondents", ylab = "Power"), style)
  invisible(x)
}

#' @rdname plot.pair_fit
#' @export
plot.pair_shares <- function(x, ...) {
  names <- intersect(attr(x, "attribute_names"), names(x))
  figures <- c("estimate", "lower", "upper")
  if (nrow(x) == 0 || length(names) == 0 || !all(figures %in% names(x))) {
    abort("argument", "`x` has lost the rows or the columns that are drawn.")
  }
  style <- check_style(...)
  group <- paste0(character(nrow(x)), x[["group"]], sprintf("class %d", x[["class"]]))
  market <- paste(group, x[["scenario"]])
  product <- x[["product"]] %||% stats::ave(seq_along(market), market, FUN = seq_along)
  series <- split(seq_along(market), row_ids(list(product, group)))
  # For each attribute, the rows of the first product in which it changes.
  moved <- Filter(length, lapply(x[names], \(own) Find(\(at) !is_constant(own[at]), series)))
  steps <- if (length(moved) == 1) x[[names(moved)]][moved[[1]]]
  if (is.numeric(steps) && all(lengths(series) == length(steps))) {
    labels <- profile_labels(x, setdiff(names, names(moved)), group)[vapply(series, min, 0)]
    curves <- lapply(x[figures], function(values) {
      shares <- matrix(values[unlist(series)], length(steps), dimnames = list(NULL, labels))
      shares[order(steps), , drop = FALSE]
    })
    titles <- c(xlab = names(moved), ylab = "Share")
    draw_curves(sort(steps), curves$estimate, style$xlim, NULL, titles, style, curves[-1])
  } else {
    rows <- list(label = profile_labels(x, names, trimws(market)), group = market)
    draw_intervals(lapply(c(rows, x[figures]), `[`, order(first_come(market))), "Share", style)
  }
  invisible(x)
}

profile_labels <- function(x, names, before) {
  levels <- do.call(paste, c(unname(lapply(x[names], as_labels)), sep = ", "))
  labels <- as_labels(
    x[["product"]] %||% if (length(names) > 0) levels else rep("product", nrow(x))
  )
  for (third in intersect(c("neither", "status_quo"), setdiff(names(x), names))) {
    labels[x[[third]] == 1] <- sub("_", " ", third)
  }
  paste0(before, ifelse(nzchar(before), ": ", ""), labels)
}
