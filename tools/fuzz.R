# Feeds damaged designs and studies to their readers for some seconds (the argument). A file that
# gives anything but a usable result or a pairblock_error is kept, and the run fails.

library(pairblock)
for (helper in Sys.glob("tests/testthat/helper-*.R")) source(helper)

seconds <- as.numeric(c(commandArgs(TRUE), 60)[1])
inputs <- function(...) file.path("tests/testthat/fixtures/inputs", c(...))
originals <- c(
  "tests/testthat/fixtures/version-1.json",
  saved_text(ngene_lines(), ".ngd"),
  saved_text(ngene_lines(), ".ngd", "UTF-16LE", bom = TRUE),
  write_design(awkward_design(), tempfile(fileext = ".csv")),
  inputs("ngene-bayesian.ngd", "dummy-columns.csv", "sawtooth-hidden.csv", "dcreate-opt-out.csv")
)
studies <- inputs(
  "sq-first-constant.csv", "sq-own-level.csv", "selected1-selected2.csv", "a1-x1-two.csv",
  "unanswered-zeros.csv", if (requireNamespace("haven", quietly = TRUE)) "value-labels.dta"
)

read_study_design <- function(file) {
  study <- read_study(file)
  choice_data(study$design, study$responses)
  study$design
}
deadline <- Sys.time() + seconds
counts <- c(read = 0, accepted = 0, faults = 0)
while (Sys.time() < deadline) {
  original <- sample(c(originals, studies), 1)
  keeps_model <- sample(c(TRUE, FALSE), 1)
  read <- if (original %in% studies) read_study_design else \(x) read_design(x, model = keeps_model)
  file <- file.path(tempdir(), paste0("fuzzed.", tools::file_ext(original)))
  keep <- function(problem) {
    kept <- file.path(".build", paste0("fault-", counts[["faults"]], "-", basename(file)))
    file.copy(file, kept, overwrite = TRUE)
    message(kept, ": ", conditionMessage(problem))
    NA
  }
  bytes <- readBin(original, "raw", file.size(original))
  accepted <- tryCatch(read_damaged(bytes, file, read), error = keep, warning = keep)
  counts <- counts + c(1, isTRUE(accepted), is.na(accepted))
}
print(counts)
quit(status = as.integer(counts[["faults"]] > 0))
