# Feeds damaged JSON, Ngene and CSV files to read_design() for some seconds (the argument). A file
# that gives anything but a usable design or a pairblock_error is kept, and the run fails.

library(pairblock)
for (helper in Sys.glob("tests/testthat/helper-*.R")) source(helper)

seconds <- as.numeric(c(commandArgs(TRUE), 60)[1])
originals <- c(
  "tests/testthat/fixtures/version-1.json",
  saved_text(ngene_lines(), ".ngd"),
  saved_text(ngene_lines(), ".ngd", "UTF-16LE", bom = TRUE),
  write_design(awkward_design(), tempfile(fileext = ".csv"))
)
deadline <- Sys.time() + seconds
counts <- c(read = 0, accepted = 0, faults = 0)
while (Sys.time() < deadline) {
  original <- sample(originals, 1)
  file <- file.path(tempdir(), paste0("fuzzed.", tools::file_ext(original)))
  keep <- function(problem) {
    kept <- file.path(".build", paste0("fault-", counts[["faults"]], "-", basename(file)))
    file.copy(file, kept, overwrite = TRUE)
    message(kept, ": ", conditionMessage(problem))
    NA
  }
  bytes <- readBin(original, "raw", file.size(original))
  accepted <- tryCatch(read_damaged(bytes, file), error = keep, warning = keep)
  counts <- counts + c(1, isTRUE(accepted), is.na(accepted))
}
print(counts)
quit(status = as.integer(counts[["faults"]] > 0))
