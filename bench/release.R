# Side by side with an earlier release, which `make baseline` builds: the same calls must give
# designs as good, in no more time. The two take turns in fresh processes; the fastest turn counts.

two_level <- read_targets("two-level.csv")[seq(1, 120, by = 8), ]
multi_level <- read_targets("multi-level.csv")
as_vector <- function(text) sprintf("c(%s)", gsub(" ", ", ", text))
two_level_calls <- function(criterion) {
  sizes <- as_vector(two_level$block_sizes)
  sprintf("pair_design(%d, %s, criterion = '%s')", two_level$K, sizes, criterion)
}
groups <- list(
  `two levels, D` = two_level_calls("D"),
  `two levels, A` = two_level_calls("A"),
  `two levels, E` = two_level_calls("E"),
  `more levels` = sprintf(
    "pair_design(%s, %s)", as_vector(multi_level$levels), as_vector(multi_level$block_sizes)
  ),
  constructions = rep(c(
    "pair_design(30, 6, 83, method = 11)", "pair_design(120, 8, 62, method = 6)"
  ), 40),
  restrictions = c(
    "pair_design(12, 10, 9, n_varying = 4)",
    "pair_design(3, 20, allow_repeats = FALSE)",
    "pair_design(8, 4, 6, allow_repeats = FALSE, criterion = 'A')",
    "pair_design(c(3, 2, 3), 6, 4, exclude = list(list(A1 = 3, A3 = 3)), ordered = c('A1', 'A3'))",
    "pair_design(c(3, 3, 4, 2), 7, 3, ordered = c('A1', 'A2', 'A3'), criterion = 'E')"
  ),
  large = c(
    "pair_design(30, 10, 999)", "pair_design(c(3, 3, 2, 6), 9, 999)", "pair_design(12, 199)",
    "pair_design(12, 10, 999, n_varying = 4)"
  ),
  choices = sprintf(
    "pair_design(c(3, 3, 2, 4), 8, %d, model = pair_model(priors = (1:8 - 4) / 8, sd = %g))",
    c(2, 6), rep(c(0, 0.3), each = 2)
  ),
  `276 parameters` =
    "pair_design(23, 1000, model = pair_model(interactions = 'all'), effort = 0.1)",
  regrouping = c(
    "block_design(pair_design(c(3, 3, 2), 24, effort = 0.01), 6)",
    "block_design(pair_design(9, 35, effort = 0.01), 7, swap_sides = TRUE, criterion = 'A')",
    "shuffle_design(pair_design(4, 4, 2), seed = 7)"
  )
)

run_with <- function(library, calls) {
  files <- c(script = tempfile(), result = tempfile())
  writeLines(c(
    sprintf("library(pairblock, lib.loc = %s)", deparse1(library)),
    "invisible(pair_design(4, 8))",
    sprintf("seconds <- system.time(designs <- list(%s))[[3]]", paste(calls, collapse = ",\n")),
    "pairs <- lapply(designs, `[`, c('first', 'second', 'method'))",
    "values <- sapply(designs, function(d) design_efficiency(d)[d$criterion, 'value'])",
    sprintf("saveRDS(mget(c('pairs', 'values', 'seconds')), %s)", deparse1(files[["result"]]))
  ), files[["script"]])
  system2(file.path(R.home("bin"), "Rscript"), files[["script"]])
  readRDS(files[["result"]])
}

baseline <- file.path(".build", "baseline", ".build", "library")
turns <- as.integer(Sys.getenv("TURNS", 3))
if (dir.exists(baseline)) {
  libraries <- c(baseline, dirname(find.package("pairblock")))
  show_table(do.call(rbind, Map(function(name, calls) {
    runs <- lapply(rep(libraries, if (length(calls) > 1) turns else 1), run_with, calls)
    seconds <- apply(matrix(vapply(runs, `[[`, 0, "seconds"), 2), 1, min)
    gains <- 100 * (runs[[2]]$values / runs[[1]]$values - 1)
    data.frame(
      calls = name,
      `same designs` = paste(
        sum(mapply(identical, runs[[1]]$pairs, runs[[2]]$pairs)), "of", length(calls)
      ),
      better = sum(gains > 1e-8), worse = sum(gains < -1e-8),
      `most lost (%)` = round(max(0, -gains), 2),
      `time over the release's` = round(seconds[2] / seconds[1], 2),
      check.names = FALSE
    )
  }, names(groups), groups)))
} else {
  show_line("There is no baseline, so this part was left out. `make baseline` builds one.")
}
