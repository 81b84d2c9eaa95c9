# Runs tests on the installed package, and ends with one line of totals: test.R FOLDER [FILTER]
# A third argument runs the files that do not match.

arguments <- commandArgs(TRUE)
# Tests that are about a message catch it first.
results <- as.data.frame(suppressMessages(classes = "pairblock_message", testthat::test_dir(
  arguments[1],
  package = "pairblock", load_package = "installed", reporter = "check", stop_on_failure = FALSE,
  filter = if (length(arguments) > 1) arguments[2], invert = length(arguments) > 2
)))
is_failed <- results$failed > 0 | results$error | results$warning > 0
cat(sprintf(
  "testthat: %d passed, %d failed, %d skipped\n",
  sum(!is_failed & !results$skipped), sum(is_failed), sum(results$skipped)
))
quit(status = as.integer(any(is_failed)))
