test_that("designs can be built in forked workers after threads were used", {
  skip_on_os("windows")
  build <- function(seed) quick_design(11, 5, 5, seed = seed)
  expected <- lapply(1:2, build)
  expect_identical(parallel::mclapply(1:2, build, mc.cores = 2), expected)
})

test_that("a long search shows progress, stops on an interrupt, and leaves R usable", {
  skip_on_os("windows")
  output <- in_new_process(c(
    "options(pairblock.progress = TRUE)",
    "interrupt <- function(progress) tools::pskill(Sys.getpid(), tools::SIGINT)",
    "endless <- function() pair_design(20, 7, 9, effort = 9e5)",
    "stopped <- function(condition) 'stopped'",
    "once <- function(m) if (grepl('Searching', m$message)) interrupt()",
    "cat(tryCatch(withCallingHandlers(endless(), message = once), interrupt = stopped), '\n')",
    "cat(design_efficiency(pair_design(4, 8))$value, '\n')"
  ))
  expect_match(output, "Searching: +[0-9]+%", all = FALSE)
  expect_match(output, "stopped", all = FALSE)
  expect_match(output, "8 8 8", all = FALSE)
})
