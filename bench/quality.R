# Default calls against the best known values of two-level classes.

measure <- function(targets, criterion) {
  rows <- lapply(seq_len(nrow(targets)), function(row) {
    sizes <- numbers_in(targets$block_sizes[row])
    run <- timed(pair_design(targets$K[row], sizes, criterion = criterion))
    report <- summary(run$value)
    own <- report$efficiency[criterion, ]
    own <- own[c("value", "proven", "scope")]
    data.frame(own, repeats = length(report$repeats), seconds = run$seconds)
  })
  found <- do.call(rbind, rows)
  best <- targets[[paste0("best_", criterion)]]
  is_free <- targets$optimum_without_repeats == "known"
  data.frame(
    criterion,
    rows = nrow(targets),
    met = sum(found$value >= best - 1e-6),
    beaten = sum(found$value > best + 1e-6),
    `worst share` = min(1, found$value / best),
    `proven among all` = sum(found$proven & found$scope == "all"),
    `proven without overlap only` = sum(found$proven & found$scope != "all"),
    `no repeats` = paste(sum(found$repeats[is_free] == 0), "of", sum(is_free)),
    `slowest, K <= 12 (s)` = round(max(found$seconds[targets$K <= 12]), 2),
    check.names = FALSE
  )
}

for (name in c("report-table.csv", "two-level.csv")) {
  show_line("`%s`", name)
  show_table(do.call(rbind, lapply(c("D", "A", "E"), measure, targets = read_targets(name))))
}

corners <- expand.grid(size = c(3, 7, 13, 25, 66, 199), criterion = c("D", "A", "E"))
seconds <- mapply(function(size, criterion) {
  median_seconds(function() pair_design(12, size, 199 %/% size, criterion = criterion), 3)
}, corners$size, as.character(corners$criterion))
show_line("12 attributes in nearly 200 pairs, blocks of 3 to 199: slowest %.2f s.", max(seconds))
