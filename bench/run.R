# Runs the benchmarks named as arguments, or all, and prints Markdown for docs/benchmarks.md.

source("bench/common.R")
parts <- c(
  "quality", "levels", "hard", "proofs", "bounds", "peers", "choice", "curvature", "mixed", "fits",
  "classes", "bayes", "raters", "items", "waves", "leaderboard", "coverage", "constructions",
  "scaling", "release"
)
for (part in if (length(commandArgs(TRUE)) > 0) commandArgs(TRUE) else parts) {
  show_line("## %s", part)
  source(file.path("bench", paste0(match.arg(part, parts), ".R")), local = new.env())
}
