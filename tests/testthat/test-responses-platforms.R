read <- function(d, x, ...) choice_data(d, x, ...)[c("id", "pair", "choice")]

test_that("Qualtrics' legacy exports are read, and unfinished respondents are counted", {
  d <- read_design(input("ferry.json"))
  table <- utils::read.csv(input("qualtrics-two-headers.csv"), colClasses = "character")
  expected <- read(d, table)
  saved <- function(table) {
    file <- tempfile(fileext = ".csv")
    utils::write.csv(table, file, row.names = FALSE)
    file
  }
  legacy <- cbind(V1 = table$ResponseId, V7 = "0", V10 = "1", table[-(1:5)])
  legacy[1, 1:3] <- c("ResponseID", "Status", "Finished")
  preview <- replace(legacy[2, ], 1:2, c("R_preview", "1"))
  expect_identical(read(d, saved(rbind(legacy, preview))), expected)
  expect_identical(read(d, c(saved(legacy[1:3, ]), saved(legacy[-(2:3), ]))), expected)
  expect_identical(read(d, saved(rbind(table[1, ], "{'ImportId': 'x'}", table[-1, ]))), expected)
  legacy$V10[2] <- "0"
  table$Finished[2] <- "False"
  for (x in list(legacy, table)) {
    expect_message(kept <- read(d, x), "1 respondent who did not finish")
    expect_identical(kept, expected)
  }
})

test_that("Sawtooth's disqualified and empty respondents are set aside with a count", {
  d <- read_design(input("ferry-four.json"))
  said <- capture_messages(long <- read(d, input("sawtooth-dropouts.csv")))
  expect_identical(unique(long$id), 1:14)
  expect_match(said, "2 disqualified respondents", all = FALSE)
  expect_match(said, "1 respondent with no answers", all = FALSE)
})

test_that("Sawtooth's dual response is used as an opt-out, or named as left out", {
  d <- read_design(input("ferry-four.json"))
  table <- utils::read.csv(input("sawtooth-dual-response.csv"))
  expect_message(forced <- read(d, table), "follow-up answers are left out")
  expect_identical(forced, read(d, table[1:7]))
  long <- choice_data(d, input("sawtooth-dual-response.csv"), neither = TRUE)
  expect_identical(long$alt[long$choice], c(ifelse(t(table[8:11]) == 2, 3L, t(table[4:7]))))
  dual <- choice_data(as_pair_design(as.data.frame(d), model = pair_model(neither = "dual")), table)
  expect_equal(sum(dual$choice), 4 * nrow(table) + sum(table[8:11] == 2))
  table$Ferry_Random2_none[3] <- 0
  expect_refusal(read(d, table, neither = TRUE), "responses", "Row 3 .* 1 and 2")
})

test_that("Sawtooth's page timers alone are no answers", {
  timers <- data.frame(sys_RespNum = 1:2, sys_pagetime_Random1 = c(21, 17))
  expect_refusal(read_answers(coffee_design(), timers), "responses")
})

test_that("answer columns may be numbered on through the blocks", {
  d <- coffee_design(c(4, 4))
  answers <- simulate(d, 1, 1, truth, 6, response = "choice")
  cells <- matrix(NA, 6, 8, dimnames = list(NULL, paste0("B", rep(1:2, each = 4), "_", 1:8)))
  cells[cbind(answers$id, answers$question + 4 * (answers$block - 1))] <- answers$choice
  file <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(data.frame(id = 1:6, cells), file, row.names = FALSE)
  expect_equal(read_answers(d, file)[1:4], answers, ignore_attr = TRUE)
})

test_that("SurveyCTO's rejected interviews are set aside, and Kobo's labels are refused by name", {
  d <- pair_design(2, 4)
  export <- data.frame(
    pairblock_design = design_mark(questions_fingerprint(d)), pairblock_block = 1, B1_Q1 = 1,
    B1_Q2 = 2, B1_Q3 = 1, B1_Q4 = 2, KEY = c("a", "b", "c"),
    review_status = c("APPROVED", "REJECTED", "NONE")
  )
  expect_message(answers <- read_answers(d, export), "1 rejected interview")
  expect_identical(unique(answers$id), c("a", "c"))
  names(export)[7] <- "X_uuid"
  expect_identical(unique(read_answers(d, export)$id), c("a", "c"))
  names(export)[3:6] <- "Which would you choose?"
  expect_refusal(read_answers(d, export), "responses", "XML values and headers")
})
