test_that("a saved design works in a new process in the C locale", {
  d <- awkward_design()
  files <- file.path(withr::local_tempdir(), c("d.rds", "d.json", "d.csv", "d.html"))
  files <- normalizePath(files, winslash = "/", mustWork = FALSE)
  saveRDS(d, files[1])
  output <- in_new_process(env = c(LC_ALL = "C"), c(
    sprintf("files <- %s", deparse1(files)),
    "options(warn = 2)",
    "d <- readRDS(files[1])",
    "shown <- capture.output(d, summary(d))",
    "stopifnot(identical(read_design(write_design(d, files[2])), d))",
    "again <- suppressMessages(read_design(write_design(d, files[3]), attributes = d$attributes))",
    "stopifnot(identical(again$first, d$first))",
    "invisible(write_questionnaire(d, files[4]))",
    "typed <- pair_design(list(x = c(rawToChar(as.raw(c(0xc3, 0xa9))), 'b')), 2)",
    "stopifnot(utf8ToInt(typed$attributes$x[1]) == 233)",
    "answers <- simulate(d, 1, 1, list(), n_respondents = 40, response = 'choice')",
    "cat(length(coef(fit_pairs(d, answers))), ncol(choice_data(d, answers)))"
  ))
  expect_identical(output, "11 10")
  expect_identical(read_design(files[2]), d)
  expect_match(readLines(files[4], encoding = "UTF-8"), "caf\u00e9", all = FALSE)
})

test_that("an edited design is scored as it now is, or refused", {
  d <- pair_design(4, 8)
  d$first[1, 1] <- d$second[1, 1]
  expect_equal(design_efficiency(d)$value, plain_values(d))
  expect_false(any(design_efficiency(d)$proven))
  d$restrictions$n_varying <- 2
  expect_refusal(design_efficiency(d), "design", "breaks its own restriction `n_varying`")
  d$first[1, 1] <- 3L
  expect_refusal(print(d), "design", "Pair 1 needs a level")
})
