# The range of the finishers in 6 blocks, by our rule and by taking turns. Times are in seconds, and
# nobody saves an answer on the way, which is the harder case.
block_ranges <- function(starts, durations, leaves = 0) {
  finishes <- ifelse(runif(length(starts)) < leaves, Inf, starts + durations)
  block <- integer()
  for (now in starts) {
    earlier <- seq_along(block)
    finished <- replace(finishes[earlier], finishes[earlier] > now, NA)
    people <- list2DF(
      list(block = block, started = starts[earlier], seen = starts[earlier], finished = finished)
    )
    block <- c(block, neediest_block(1:6, people, now))
  }
  spread <- function(block) diff(range(tabulate(block[is.finite(finishes)], 6)))
  c(ours = spread(block), turns = spread(rep_len(1:6, length(starts))))
}

# Who starts when: at once, within minutes, in a rush that tails off, in two waves, or over a day.
arrivals <- function(n) {
  lapply(list(
    runif(n, 0, 60), runif(n, 0, 900), rexp(n, 1 / 1800), rexp(n, 1 / 60) + c(0, 7200),
    runif(n, 0, 86400)
  ), sort)
}

test_that("where all finish the blocks stay even, with speeders and slow finishers", {
  withr::local_seed(1)
  expect_identical(block_ranges(1:180 / 10, c(0.05, rep(300, 179)))[["ours"]], 0L)
  expect_identical(block_ranges(1:180, rep(c(0.5, 600), c(40, 140)))[["ours"]], 0L)
  for (starts in c(arrivals(300), arrivals(300))) {
    durations <- 300 * rlnorm(300, 0, 0.7) * sample(c(0.02, 1, 8), 300, TRUE, c(5, 93, 2))
    expect_lte(block_ranges(starts, durations)[["ours"]], 2)
  }
})

test_that("with 30% dropouts the blocks are no worse than by turns, and better given time", {
  skip_on_cran()
  withr::local_seed(2)
  ranges <- replicate(12, sapply(arrivals(600), block_ranges, 300 * rlnorm(600, 0, 0.5), 0.3))
  means <- apply(ranges, 1:2, mean)
  expect_true(all(means["ours", ] <= means["turns", ]))
  expect_lt(max(means["ours", 3:5] / means["turns", 3:5]), 0.9)
})
