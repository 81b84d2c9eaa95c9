# Against the recorded values of other packages, and side by side with AlgDesign if it is installed.

recorded <- read_targets("peers.csv")
best <- stats::aggregate(D ~ K + block_sizes, recorded, max)
ours <- mapply(function(k, sizes) d_of(pair_design(k, numbers_in(sizes))), best$K, best$block_sizes)
show_line(
  "D is at least that of the best recorded peer in %d of %d problems.",
  sum(ours >= best$D - 5e-5), nrow(best)
)

# optFederov() and then optBlock(), from the full factorial or 4096 random profiles of it.
algdesign <- function(k, sizes) {
  set.seed(1)
  candidates <- if (k <= 12) {
    AlgDesign::gen.factorial(2, k)
  } else {
    as.data.frame(matrix(sample(c(-1, 1), 4096 * k, replace = TRUE), ncol = k))
  }
  chosen <- AlgDesign::optFederov(~., candidates, nTrials = sum(sizes))$design
  as.matrix(AlgDesign::optBlock(~., chosen, sizes, nRepeats = 50)$design)
}

race <- function(k, size, blocks) {
  sizes <- rep(size, blocks)
  theirs <- timed(algdesign(k, sizes))
  their_d <- plain_d(theirs$value, sizes)
  default <- timed(pair_design(k, sizes))
  stopifnot(d_of(pair_design(k, sizes, target = their_d)) >= their_d - 1e-9)
  data.frame(
    K = k, blocks = paste(blocks, "of", size), `AlgDesign D` = their_d, D = d_of(default$value),
    `AlgDesign (s)` = round(theirs$seconds, 2),
    faster = theirs$seconds / default$seconds,
    `to match` = theirs$seconds / median_seconds(\() pair_design(k, sizes, target = their_d)),
    check.names = FALSE
  )
}

if (requireNamespace("AlgDesign", quietly = TRUE)) {
  races <- do.call(rbind, on_one_thread(Map(
    race,
    k = c(12, 12, 13, 14, 16, 20, 23, 26, 30, 30),
    size = c(5, 11, 13, 7, 7, 9, 6, 7, 10, 9),
    blocks = c(5, 6, 7, 7, 10, 12, 7, 7, 20, 15)
  )))
  ratios <- c("faster", "to match")
  means <- vapply(races[ratios], geometric_mean, 0)
  searched <- geometric_mean(races$faster[-c(2, 9)])
  races[ratios] <- signif(races[ratios], 2)
  show_table(races)
  show_line(
    "In the geometric mean it is %.1f times as fast, and %.0f times as fast to match its D.",
    means[1], means[2]
  )
  show_line("In the eight problems that meet no bound it is %.1f times as fast.", searched)
} else {
  show_line("AlgDesign is not installed, so the side-by-side run was left out.")
}
