d <- coffee_design(c(4, 6))
answers <- simulate(d, seed = 1, partworths = truth, n_respondents = 20)
wide <- stats::reshape(answers, direction = "wide", idvar = c("id", "block"), timevar = "question")
names(wide) <- c("ID", "BLOCK", paste0("q", 1:6))

edited <- function(table, column, row, value) {
  table[[column]][row] <- value
  table
}

test_that("long and wide answers in any order give the same data", {
  expected <- choice_data(d, answers)
  expect_identical(choice_data(d, wide), expected)
  expect_identical(choice_data(d, wide[c(2, 1, 8:3)]), expected)
  expect_identical(choice_data(d, answers[order(answers$id, -answers$question), ]), expected)
  expect_identical(choice_data(d, as.data.frame(lapply(answers, factor)))[-1], expected[-1])
})

test_that("a response file reads the same however it was saved", {
  ratings <- simulate(d, seed = 1, partworths = truth, n_respondents = 20, response = "rating")
  ratings$rating <- round(ratings$rating, 2)
  ratings$id <- paste0("Zo\u00eb", ratings$id)
  fit_to <- function(responses) fit_pairs(d, responses)
  expected <- fit_to(ratings)
  lines <- c(paste(names(ratings), collapse = ","), do.call(paste, c(ratings, sep = ",")))
  for (file in saved_variants(lines)) expect_identical(fit_to(file), expected)
  expect_identical(fit_to(saved_workbook(ratings)), expected)
  expect_identical(choice_data(d, saved_workbook(wide)), choice_data(d, answers))
})

test_that("ids keep their zeros, and other columns come along", {
  lines <- c("id,block,question,choice,age", "007,1,1,1,30", "7,2,1,2,41.5")
  long <- choice_data(d, saved_text(lines))
  expect_identical(long$id, c("007", "007", "7", "7"))
  expect_identical(long$age, c(30, 30, 41.5, 41.5))
})

test_that("skipped questions are left out aloud", {
  expect_message(long <- choice_data(d, edited(wide, "q2", 1:3, NA)), "3 skipped")
  expect_identical(nrow(long), 2L * (nrow(answers) - 3L))
})

test_that("what does not fit the design is refused with the row and the cause", {
  refuse <- function(x, pattern) expect_refusal(choice_data(d, x), "responses", pattern)
  refuse(edited(answers, "block", 1:4, 3), "Row 1 .* no block 3.*3 more rows")
  refuse(edited(answers, "question", 2, 5), "Row 2 .* block 1 has no question 5")
  refuse(edited(answers, "question", 2, 1), "Row 2 .* already has question 1")
  refuse(edited(answers, "question", 2, 1.5), "Row 2 .* 1.5")
  refuse(edited(answers, "choice", 7, 3), "Row 7 .* choice is 3")
  refuse(edited(answers, "id", 7, NA), "Row 7 .* `id` is missing")
  expect_message(choice_data(d, edited(answers, "id", 7, 1)), "1 respondent answered more than one")
  refuse(edited(wide, "q6", 3, 1), "Row 3 .* block 1 has no question 6")
  refuse(wide[-4], "q1 to q6")
  refuse(answers[-2], "no `block` column")
  expect_refusal(
    choice_data(d, transform(answers, choice = choice - 1), TRUE), "responses", "what 0 means"
  )
  refuse(saved_text(c("Title", "", "id,block,question,choice", "1,1,1,1", "", "1,1,2,x")), "Row 6 ")
})

test_that("an ambiguous or broken file is refused", {
  header <- "id,block,question,rating"
  refuse <- function(lines, kind, pattern) {
    expect_refusal(fit_pairs(d, saved_text(lines)), kind, pattern)
  }
  refuse(c(header, "1,1,1,\"1,234\""), "decimal", "1234 or 1.234")
  refuse(c(header, "1,1,1,1.5", "1,1,2,\"2,5\""), "responses", "Row 3 .* decimal point")
  refuse(c(header, "1,1,1,2,5"), "file", "Row 2 .* no header")
  refuse(c("1,1,1,2", header, "1,1,2,1"), "file", "Row 1 .* above the header")
  refuse(c(header, "1,1,1,\"2", "1,1,2,1"), "file", "Row 2 .* quotation mark")
  refuse(c(header, "1,1,1,\"2", "1,1,2,\"1", "1,1,3,1"), "file", "Row 2 .* quotation mark")
  refuse(c(paste0(header, ",ID"), "1,1,1,1,2"), "responses", "more than one column")
  refuse(character(), "file", "no header")
})

test_that("other codes are never guessed at", {
  refuse <- function(x, pattern, ...) expect_refusal(fit_pairs(d, x, ...), "responses", pattern)
  refuse(cbind(wide[1:2], wide[-(1:2)] + 3), "the choice is")
  refuse(edited(edited(wide, "q1", 1:20, -99), "q2", 1:20, -99), "-99")
  refuse(edited(answers, "choice", 1:2, c("none", "0")), "Row 2 ")
  refuse(edited(answers, "choice", 1:2, c(3, 0)), "Row 2 .* what 0 means", neither = TRUE)
  refuse(cbind(answers, pair = answers$question), "Row 5 .* are pair 5")
  refuse(saved_text(c("id,block,question,choice", "1,1,1,1", "|||||", "1,1,2,1")), "Row 3 ")
  refuse(saved_text(c("id,block,question,choice", "NA,1,1,1")), "`id` is missing")
})

test_that("a table and the CSV that R writes of it give the same data", {
  table <- cbind(answers, income = c(1e5, 45000), sex = c("f", NA))
  file <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(table, file)
  expect_identical(choice_data(d, file), choice_data(d, rbind(table, NA)))
})

test_that("the Qualtrics export of our own questionnaire needs no reshaping", {
  ids <- paste0("B", rep(1:2, c(4, 6)), "_Q", c(1:4, 1:6))
  cells <- matrix("", 20, 10)
  cells[cbind(answers$id, match(paste0("B", answers$block, "_Q", answers$question), ids))] <-
    paste("Option", answers$choice)
  lines <- c(
    paste(c("ResponseId", ids), collapse = ","),
    paste(c("Response ID", rep("Which would you choose?", 10)), collapse = ","),
    paste(rep("\"{\"\"ImportId\"\":\"\"x\"\"}\"", 11), collapse = ","),
    paste0(1:20, ",", apply(cells, 1, paste, collapse = ","))
  )
  expect_identical(choice_data(d, saved_text(lines)), choice_data(d, answers))
})

test_that("a fault in one of several files is named by its file and its row there", {
  header <- "id,block,question,choice"
  files <- c(saved_text(c(header, "1,1,1,1")), saved_text(c(header, "2,1,1,1", "2,1,2,x")))
  expect_refusal(choice_data(d, files), "responses", paste0("Row 3 of \"", basename(files[2])))
})

test_that("answers from Stata go by their value labels", {
  skip_if_not_installed("haven")
  saved <- function(codes, labels) {
    answers$choice <- haven::labelled(codes[answers$choice], labels)
    file <- tempfile(fileext = ".dta")
    haven::write_dta(answers, file)
    file
  }
  estimates <- function(...) coef(fit_pairs(d, ...))
  expected <- estimates(answers)
  expect_equal(estimates(saved(c(1, 2), c(Car = 1, Bus = 2))), expected)
  expect_equal(estimates(saved(c(2, 1), c(`Plan B` = 1, `Plan A` = 2))), expected)
  late <- saved(c(2, 3), c(Neither = 1, Car = 2, Bus = 3))
  expect_refusal(estimates(late, neither = TRUE), "responses", "`alternatives`")
  expect_equal(estimates(late, alternatives = c("Car", "Bus")), expected)
})
