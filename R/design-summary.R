#' What to check before fielding a design
#'
#' @param object A design from [pair_design()].
#' @param ordered The attributes whose levels run from worst to best, for finding dominated pairs.
#'   By default those that the design was built with.
#' @param ... Must be empty.
#'
#' @return A list that prints as a report, with
#'   * `efficiency`, as from [design_efficiency()], and `restriction_cost`, the share of the
#'     criterion's value that the restrictions cost;
#'   * `levels`, a row per level: `attribute`, `level`, how often it is `shown`, the `fewest` and
#'     `most` times in one block, and the `std_error` of its part-worth (its distance from the
#'     attribute's mean) for one respondent a block and ratings with standard deviation 1;
#'   * `by_block`, for each attribute its counts, with a row per block and a column per level;
#'   * `overlap`, for each attribute the share of pairs in which it does not differ;
#'   * `repeats` and `dominated`, the numbers of the pairs that a block shows again, and of those
#'     that favour only one side on `ordered` (`NULL` if that is not given).
#' @examples
#' coffee <- list(price = c(4, 3, 2), brand = c("own", "named"), size = c("S", "M", "L"))
#' summary(pair_design(coffee, 6, n_blocks = 4), ordered = c("price", "size"))
#' @export
summary.pair_design <- function(object, ordered = NULL, ...) {
  d <- check_design(object, "object")
  check_no_dots(...)
  ordered <- check_named(ordered %||% d$restrictions$ordered, d$attributes, "ordered")
  efficiency <- certificates(d)
  by_block <- level_counts(d)
  structure(
    list(
      overview = overview(d, efficiency),
      efficiency = efficiency,
      restriction_cost = restriction_cost(d, efficiency),
      levels = level_table(d, by_block),
      by_block = by_block,
      overlap = stats::setNames(colMeans(d$first == d$second), names(d$attributes)),
      repeats = which(repeated_pairs(d)),
      dominated = if (length(ordered) > 0) dominated_pairs(d, ordered)
    ),
    class = "summary.pair_design"
  )
}

level_counts <- function(d) {
  counts <- unwrap(rs_level_counts(for_rust(d)))
  by_attribute(d, function(index) {
    names <- list(block = seq_along(d$block_sizes), level = d$attributes[[index]])
    matrix(counts[[index]], length(d$block_sizes), byrow = TRUE, dimnames = names)
  })
}

level_table <- function(d, by_block) {
  over_blocks <- function(reduce) unlist(lapply(by_block, apply, 2, reduce), use.names = FALSE)
  covariance <- unwrap(rs_covariance(for_rust(d, coding = "effects")))
  errors <- if (is.null(covariance)) {
    rep(Inf, sum(lengths(d$attributes)))
  } else {
    partworth_errors(new_model(d)$contrasts, covariance)
  }
  new_table(
    level_keys(d$attributes),
    list(shown = over_blocks(sum), fewest = over_blocks(min), most = over_blocks(max)),
    list(std_error = errors)
  )
}

dominated_pairs <- function(d, ordered) {
  d$restrictions$ordered <- ordered
  which(unwrap(rs_dominated(for_rust(d))))
}

#' @export
print.summary.pair_design <- function(x, ...) {
  writeLines(c(x$overview, ""))
  # Summaries that were saved before there was a `scope` lack that column.
  shown <- setdiff(names(x$efficiency), c("reason", "model"))
  print(x$efficiency[shown], digits = 6, row.names = FALSE)
  writeLines(strwrap(paste0(x$efficiency$criterion, ": ", x$efficiency$reason), exdent = 3))
  writeLines(c(
    "", "Levels: times shown overall, fewest and most times in a block, and standard error",
    "(one respondent a block, ratings with standard deviation 1):"
  ))
  print(x$levels, digits = 3, row.names = FALSE)
  misses_level <- Reduce(`|`, lapply(x$by_block, function(counts) rowSums(counts == 0) > 0))
  overlapping <- x$overlap[x$overlap > 0]
  findings <- c(
    `Blocks that miss a level` = numbered(which(misses_level)),
    `Overlap (same level on both sides)` = if (length(overlapping) == 0) {
      "none"
    } else {
      listed(sprintf("%s %.0f%%", names(overlapping), 100 * overlapping), 30)
    },
    `Repeated pairs` = numbered(x$repeats),
    `Dominated pairs` = if (is.null(x$dominated)) "give `ordered` to check" else numbered(
      x$dominated
    )
  )
  writeLines(c("", strwrap(paste0(names(findings), ": ", findings), exdent = 2)))
  invisible(x)
}

numbered <- function(numbers) {
  if (length(numbers) == 0) "none" else paste0(length(numbers), " (no. ", listed(numbers, 10), ")")
}
