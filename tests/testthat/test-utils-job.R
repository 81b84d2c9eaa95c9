test_that("designs can be built in forked workers after threads were used", {
  skip_on_cran()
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
  expect_match(output, "Searching: .* [0-9]+%", all = FALSE)
  expect_match(output, "stopped", all = FALSE)
  expect_match(output, "8 8 8", all = FALSE)
})

test_that("nothing is left to run in the library once it is unloaded", {
  output <- in_new_process(c(
    "d <- pair_design(4, 8)",
    "unloadNamespace('pairblock')",
    "invisible(gc())",
    "cat('pairblock' %in% names(getLoadedDLLs()), nrow(pairblock::pair_design(4, 8)$first))"
  ))
  expect_identical(output, "FALSE 8")
})

test_that("a result that R has no memory for is a classed error, and leaks nothing", {
  skip_if_not(file.exists("/proc/self/status"))
  output <- in_new_process(env = c(R_VSIZE = "20M"), c(
    "resident <- function() grep('VmRSS', readLines('/proc/self/status'), value = TRUE)",
    "megabytes <- function() as.numeric(gsub('[^0-9]', '', resident())) / 1024",
    "invisible(mem.maxVSize(50))",
    "before <- megabytes()",
    "kinds <- replicate(5, tryCatch(hadamard(4096), error = function(error) class(error)[1]))",
    "cat(unique(kinds), megabytes() - before < 64)"
  ))
  expect_identical(output, "pairblock_error_limit TRUE")
})

test_that("a long fit shows its progress in a script, and an interrupt stops it", {
  skip_on_os("windows")
  output <- in_new_process(c(
    "d <- pair_design(20, 24)",
    "answers <- simulate(d, 1, 1, numeric(20), 5000, 'choice', taste_sd = 1)",
    "slow <- function() fit_pairs(d, answers, random = names(d$attributes), correlated = FALSE)",
    "once <- function(m) if (grepl('Fitting', m$message)) tools::pskill(Sys.getpid(), 2)",
    "cat(tryCatch(withCallingHandlers(slow(), message = once), interrupt = \\(x) 'stopped'), '\n')"
  ))
  expect_match(output, "stopped", all = FALSE)
})
