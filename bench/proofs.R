# How many default designs are proven D-optimal with `effort = 1`, the gaps left, and the times.

equal_blocks <- function(blocks, sizes, most_pairs) {
  all <- expand.grid(size = sizes, blocks = blocks)
  all[all$size * all$blocks <= most_pairs, ]
}

prove_all <- function(attributes, shapes) {
  cases <- merge(data.frame(at = seq_along(attributes)), shapes)
  parameters <- vapply(attributes, function(levels) sum(levels - 1), 0)
  cases <- cases[(cases$size - 1) * cases$blocks >= parameters[cases$at], ]
  do.call(rbind, Map(function(at, size, blocks) {
    d <- pair_design(attributes[[at]], size, blocks)
    before <- design_efficiency(d)["D", ]
    run <- if (!before$proven) timed(design_efficiency(d, effort = 1)["D", ])
    after <- if (is.null(run)) before else run$value
    data.frame(
      by_formula = before$proven, proven = after$proven, gap = 100 * (1 / after$efficiency - 1),
      seconds = if (is.null(run)) NA else run$seconds
    )
  }, cases$at, cases$size, cases$blocks))
}

tally <- function(name, found) {
  share <- function(flags) sprintf("%d (%.1f%%)", sum(flags), 100 * mean(flags))
  spread <- function(x) toString(signif(stats::quantile(x, c(0.5, 1), na.rm = TRUE), 2))
  data.frame(
    attributes = name, sizes = nrow(found), `proven by formula` = share(found$by_formula),
    `proven with effort = 1` = share(found$proven),
    `gap left, median and most (%)` = spread(found$gap[!found$proven]),
    `seconds, median and most` = spread(found$seconds),
    check.names = FALSE
  )
}

two_level <- prove_all(lapply(3:12, rep, x = 2), equal_blocks(1:10, 2:16, 60))
mixtures <- list(
  c(3, 2), c(3, 3), c(4, 2), c(4, 3), c(5, 3), c(3, 2, 2), c(3, 3, 3), c(4, 3, 2), c(3, 3, 2, 2)
)
more_levels <- prove_all(mixtures, equal_blocks(1:4, c(3:8, 10), 24))
show_table(rbind(tally("two levels", two_level), tally("more levels", more_levels)))
