#' What to check before fielding a design
#'
#' Reports how precise the estimates will be, how evenly the levels are shown, and which pairs may
#' tell you little.
#'
#' @param object A design from [pair_design()].
#' @param ordered The attributes whose better levels are known, as in [pair_design()]. An
#'   alternative that is at least as good on all of them, and better on one, is *dominant*. The
#'   default is the `ordered` that the design was built with.
#' @param ... Must be empty.
#' @param model A [pair_model()]. By default the design's own.
#'
#' @return A list that prints as a report, with
#'   * `efficiency`, as from [design_efficiency()], and `restriction_cost`, the share of the
#'     criterion's value that the restrictions cost;
#'   * `levels`, with a row per level: `attribute`, `level`, how often it is `shown`, the `fewest`
#'     and `most` times that it appears in one block, and the `std_error` of its part-worth. Here a
#'     part-worth is the level's utility minus the mean for its attribute. The standard error
#'     assumes one respondent in each block and, for ratings, a standard deviation of 1. It is `NA`
#'     if the model omits the attribute's main effect;
#'   * `coefficients`, with a row per coefficient of the model: `term`, `prior` and `std_error`.
#'     `meanings` describes the coefficients in words, and `inestimable` names any that the design
#'     cannot estimate;
#'   * for choices, `probabilities`, the probability of each alternative of each pair under the
#'     priors, and `near_certain`, the pairs in which one alternative has a probability above 0.9;
#'   * for choices, `side_bias_cost` (also named `lean_cost`), the share of D-efficiency that is
#'     lost by allowing for side bias, a respondent's habit of picking one side;
#'   * `by_block`, a table of counts for each attribute, with a row per block and a column per
#'     level;
#'   * `overlap`, for each attribute the share of pairs in which it does not differ;
#'   * `repeats`, the numbers of the pairs that are repeated within a block;
#'   * `dominated`, the pairs in which one alternative is dominant and the other dominated (`NULL`
#'     without `ordered`). These include pairs with an alternative that equals, dominates or is
#'     dominated by the status quo. `assumed_order` says which levels were taken as best;
#'   * `incomplete_blocks`, the blocks that lack a level although they have room for it.
#' @examples
#' coffee <- list(price = c(4, 3, 2), brand = c("own", "named"), size = c("S", "M", "L"))
#' summary(pair_design(coffee, 6, n_blocks = 4), ordered = c("price", "size"))
#' @export
summary.pair_design <- function(object, ordered = NULL, ..., model = NULL) {
  d <- with_model(check_design(object, "object"), model)
  check_no_dots(...)
  if (has_many_items(d)) {
    return(many_items_summary(d))
  }
  model <- design_model(d)
  order <- design_order(d, ordered)
  found <- with_covariance(assess(d, details = TRUE, bounded = all_criteria), d)
  terms <- model_terms(model)
  by_block <- level_counts(d)
  structure(
    list(
      overview = overview(d, found),
      efficiency = found$efficiency,
      restriction_cost = restriction_cost(d, found$efficiency),
      levels = level_table(d, by_block, terms, found),
      by_block = by_block,
      overlap = stats::setNames(colMeans(d$first == d$second), names(d$attributes)),
      repeats = which(repeated_pairs(d)),
      dominated = if (length(order$ordered) > 0) dominated_pairs(d, order),
      assumed_order = if (length(order$ordered) > 0) describe_order(order, d),
      coefficients = new_table(list(
        term = estimated_names(model),
        prior = unname(c(model$priors %||% numeric(length(terms$names)), taste_sds(model))),
        std_error = standard_errors(diag(nrow(found$covariance)), found)
      )),
      inestimable = found$inestimable %||% character(),
      probabilities = if (!is.null(found$chances)) {
        `colnames<-`(found$chances, c("first", "second", third_name(model)))
      },
      near_certain = if (!is.null(found$chances)) which(apply(found$chances, 1, max) > 0.9),
      lean_cost = found$side_bias_cost,
      meanings = coefficient_meanings(model),
      incomplete_blocks = incomplete_blocks(d, by_block),
      side_bias_cost = found$side_bias_cost,
      if_raters_differ = if_raters_differ(d, model)
    ),
    class = "summary.pair_design"
  )
}

# How a design for raters who agree fares where each level's utility has a standard deviation of
# half the noise between raters. `NULL` for other models, and for those too large to let all tastes
# vary.
if_raters_differ <- function(d, model) {
  terms <- model_terms(model)
  is_agreed <- model$response == "rating" && is.null(model$taste_sd)
  if (!is_agreed || length(terms$names) > most_of("varying")) {
    return(NULL)
  }
  sds <- lapply(Filter(ncol, terms$contrasts), function(contrast) {
    if (is_slope(contrast)) sqrt(0.5) / diff(range(contrast)) else rep(0.5, nrow(contrast))
  })
  model[c("taste_sd", "sigma")] <- list(if (length(sds) > 0) sds else 0.25, 1)
  found <- assess(d, bind_model(model, d$attributes))
  list(efficiency = found$efficiency["means", "efficiency"], inestimable = found$inestimable)
}

describe_differing_raters <- function(fares) {
  if (!is.null(fares)) {
    lost <- if (length(fares$inestimable) > 0) paste(", and", quoted(fares$inestimable), "be lost")
    paste0(
      "with a standard deviation of half the noise for each level, the D-efficiency for the means ",
      "would be at least ", percent(fares$efficiency), lost, ". To design for that, give ",
      "`model = pair_model(\"rating\", taste_sd = )`"
    )
  }
}

level_counts <- function(d) {
  counts <- unwrap(rs_level_counts(for_rust(d)))
  by_attribute(d, function(index) {
    names <- list(block = seq_along(d$block_sizes), level = d$attributes[[index]])
    matrix(counts[[index]], length(d$block_sizes), byrow = TRUE, dimnames = names)
  })
}

incomplete_blocks <- function(d, by_block) {
  misses <- function(counts, is_expected) rowSums(counts[, is_expected, drop = FALSE] == 0) > 0
  unname(which(Reduce(`|`, Map(misses, by_block, expected_levels(d)))))
}

level_table <- function(d, by_block, terms, found) {
  over_blocks <- function(reduce) unlist(lapply(by_block, apply, 2, reduce), use.names = FALSE)
  is_nested <- names(d$attributes) %in% names(d$model$nested)
  errors <- Map(function(contrast, positions, is_nested) {
    part <- list(
      covariance = found$covariance[positions, positions, drop = FALSE],
      unseen = found$unseen[positions, , drop = FALSE]
    )
    applies <- seq_len(nrow(contrast)) > is_nested
    centred <- sweep(contrast, 2, colMeans(contrast[applies, , drop = FALSE])) * applies
    if (ncol(contrast) == 0) rep(NA, nrow(contrast)) else standard_errors(centred, part)
  }, terms$contrasts, term_positions(terms$contrasts), is_nested)
  new_table(
    level_keys(d$attributes),
    list(shown = over_blocks(sum), fewest = over_blocks(min), most = over_blocks(max)),
    list(std_error = unlist(errors, use.names = FALSE))
  )
}

dominated_pairs <- function(d, order) {
  d$restrictions[names(order)] <- order
  d$restrictions$standings <- status_quo_standings(order, design_model(d))
  which(unwrap(rs_dominated(for_rust(d))))
}

#' @export
print.summary.pair_design <- function(x, ...) {
  writeLines(c(x$overview, ""))
  is_choice <- !is.null(x$probabilities)
  has_unit_noise <- !is_choice && !"means" %in% x$efficiency$criterion
  # The overview has the errors and bounds of other models.
  if (is.null(x$efficiency$error)) {
    print(
      x$efficiency[setdiff(names(x$efficiency), c("reason", "model"))], digits = 6,
      row.names = FALSE
    )
    writeLines(
      c(strwrap(paste0(x$efficiency$criterion, ": ", x$efficiency$reason), exdent = 3), "")
    )
  } else {
    writeLines("Coefficients, with standard errors for one respondent a block:")
    print(x$coefficients[c(TRUE, is_choice, TRUE)], digits = 3, row.names = FALSE)
    writeLines(c(meaning_lines(x$meanings), ""))
  }
  writeLines(c(
    "Levels: times shown overall, fewest and most times in a block, and standard error",
    paste0(
      "(one respondent a block", if (has_unit_noise) ", ratings with standard deviation 1", "):"
    )
  ))
  print(x$levels, digits = 3, row.names = FALSE)
  overlapping <- x$overlap[x$overlap > 0]
  findings <- c(
    `Blocks that miss a level` = numbered(x$incomplete_blocks),
    `Overlap (same level on both sides)` = if (length(overlapping) == 0) {
      "none"
    } else {
      listed(sprintf("%s %.0f%%", names(overlapping), 100 * overlapping), 30)
    },
    `If raters differed` = describe_differing_raters(x$if_raters_differ),
    `Repeated pairs` = numbered(x$repeats),
    `Pairs with a dominant alternative` = if (is.null(x$dominated)) {
      "give `ordered` to check"
    } else {
      listed(c(numbered(x$dominated), x$assumed_order))
    },
    if (is_choice) {
      shares <- sprintf("%s %.0f%%", colnames(x$probabilities), 100 * colMeans(x$probabilities))
      c(
        `Expected choices` = listed(shares),
        `Pairs with a chance above 90%` = numbered(x$near_certain)
      )
    }
  )
  writeLines(c("", strwrap(paste0(names(findings), ": ", findings), exdent = 2)))
  invisible(x)
}

numbered <- function(numbers) {
  if (length(numbers) == 0) "none" else paste0(length(numbers), " (no. ", listed(numbers, 10), ")")
}

many_items_summary <- function(d) {
  found <- assess(d)
  shown <- graph_counts(d)$shown
  levels <- new_table(level_keys(d$attributes), list(
    shown = shown, first = tabulate(d$first, length(shown)),
    std_error = sqrt(found$variances %||% (shown + Inf))
  ))
  parts <- list(overview = overview(d, found), efficiency = found$efficiency, levels = levels)
  structure(parts, class = "summary.pair_items")
}

#' @export
print.summary.pair_items <- function(x, ...) {
  errors <- paste(unique(signif(range(x$levels$std_error), 3)), collapse = " to ")
  note <- paste0(
    "With one respondent a block, the worths have standard errors of ", errors, "; see `$levels`."
  )
  writeLines(c(x$overview, "", strwrap(note)))
  invisible(x)
}
