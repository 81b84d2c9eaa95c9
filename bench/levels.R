# Default calls on classes with more than two levels.

targets <- read_targets("multi-level.csv")
show_table(do.call(rbind, lapply(seq_len(nrow(targets)), function(row) {
  sizes <- numbers_in(targets$block_sizes[row])
  run <- timed(pair_design(numbers_in(targets$levels[row]), sizes))
  found <- design_efficiency(run$value)["D", ]
  data.frame(
    levels = targets$levels[row],
    blocks = paste(length(sizes), "of", sizes[1]),
    source = targets$source[row],
    `share of best known D` = round(found$value / targets$best_D[row], 4),
    `proven among all` = found$proven && found$scope == "all",
    seconds = round(run$seconds, 2),
    check.names = FALSE
  )
})))
