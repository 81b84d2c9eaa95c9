# How well each judge of items agrees with the others, and with themselves.

judge_checks <- function(fit) {
  if (is_tally(fit)) abort("responses", "The answers do not say who gave them.")
  contests <- fit_contests(fit)
  judge <- fit$table$respondent
  at <- fit$coefficients
  utilities <- item_utilities(fit$model, at[fit$utility], contests$first, contests$second)
  excesses <- lapply(fit$table$adjustments, `*`, 1 - 2 * fit$table$turned)
  probabilities <- logit_probabilities(adjusted(utilities, at, excesses))
  wins <- probabilities[, 1]
  sums <- rowsum(cbind((contests$share - wins)^2, wins * probabilities[, 2]), judge)
  infit <- unname(sums[, 1] / sums[, 2])
  triads <- vapply(
    split(seq_along(judge), judge), function(rows) count_triads(lapply(contests, `[`, rows)),
    c(0, 0)
  )
  table <- new_table(list(
    id = fit$table$ids, comparisons = tabulate(judge), infit = infit, triads = unname(triads[1, ]),
    circular_triads = unname(triads[2, ]), passed = !stand_out(infit)
  ))
  noted_table(table, "By chance alone, a few judges in a hundred do not pass.")
}

# Whether each value is higher than the others predict, as two standard deviations are among many.
# Against a mean and spread that include it, none of five could be (Grubbs 1950).
stand_out <- function(values) {
  n <- length(values)
  if (n < 3) {
    return(rep(NA, n))
  }
  critical <- stats::qt(stats::pnorm(2), n - 2)
  values - mean(values) > stats::sd(values) * (n - 1) * critical / sqrt(n * (n - 2 + critical^2))
}

# Among pairs that went more often one way than the other: all triads, and the circular ones.
count_triads <- function(contests) {
  code <- function(from, to) from * 1e4 + to
  leads <- rowsum(
    c(contests$share - 0.5, 0.5 - contests$share),
    c(code(contests$first, contests$second), code(contests$second, contests$first))
  )
  wins <- as.numeric(rownames(leads)[leads > 0])
  winner <- wins %/% 1e4
  loser <- wins %% 1e4
  # The wins are sorted by their winners, so those of each loser stand together.
  onward <- tabulate(winner, max(loser, 1))[loser]
  check_limit(sum(as.double(onward)), "entries")
  start <- rep(winner, onward)
  end <- loser[sequence(onward, match(loser, winner, 1))]
  circular <- sum(code(end, start) %in% wins) / 3
  c(sum(code(start, end) %in% wins) + circular, circular)
}
