rated <- add_checks(coffee_design(), dominant = 1, ordered = "size")
around_zero <- simulate(
  rated, seed = 1, partworths = truth, n_respondents = 30, response = "rating", sigma = 1.2
)
around_zero$rating <- pmin(3, pmax(-3, round(around_zero$rating)))
on_scale <- function(ratings) replace(around_zero, "rating", list(ratings))
fit_quietly <- function(...) suppressMessages(fit_pairs(rated, ...))

test_that("a stated scale gives the fit of the same ratings around zero, and says its direction", {
  expected <- fit_quietly(around_zero)
  expect_output(print(expected), "Higher ratings favour the first")
  left_to_right <- 4 - around_zero$rating
  labels <- paste(c("AAA", "AA", "A", "same", "B", "BB", "BBB"), "wins")
  for (case in list(
    list(left_to_right, 1:7), list(left_to_right, 7), list(left_to_right, c(1, 7)),
    list(8 - left_to_right, 7:1), list(labels[left_to_right], labels)
  )) {
    fit <- fit_quietly(on_scale(case[[1]]), scale = case[[2]])
    expect_equal(fit[c("coefficients", "vcov")], expected[c("coefficients", "vcov")])
  }
  fit <- fit_quietly(on_scale(left_to_right), scale = 1:7)
  expect_output(print(summary(fit)), "The rating 1 favours the first alternative most, and 7")
  expect_identical(
    check_answers(rated, on_scale(left_to_right), scale = 1:7), check_answers(rated, around_zero)
  )
})

test_that("a slip is refused with its row, and a scale that was not stated is pointed out", {
  slipped <- on_scale(replace(4 - around_zero$rating, 5, 33))
  expect_refusal(fit_quietly(slipped, scale = 1:7), "responses", "Row 5 .* 33 is not on the scale")
  expect_refusal(fit_quietly(slipped, scale = c(1, 7)), "responses", "Row 5")
  expect_refusal(fit_quietly(slipped, scale = c(1, 3, 2)), "argument", "`scale`")
  expect_refusal(fit_quietly(slipped, "choice", scale = 1:7), "argument", "for ratings")
  expect_warning(said <- capture_messages(fit_pairs(rated, slipped)), "some are 33")
  expect_match(said, "1 to 33.*`scale = 1:7`", all = FALSE)
})

test_that("a scale may have nine points", {
  file <- withr::local_tempfile(fileext = ".html")
  write_questionnaire(coffee_design(), file, scale = 9)
  form <- paste(readLines(file), collapse = " ")
  for (part in c("Very strongly prefer Option 2", "value=\"-4\"")) expect_match(form, part)
})

test_that("a code for no answer among grades is doubted", {
  d <- coffee_design()
  answers <- simulate(d, 1, 1, truth, 30, response = "rating", numeric = "price", scale = 7)
  expect_no_warning(fit_pairs(d, answers))
  for (code in c(99, -9)) {
    answers$rating[5] <- code
    expect_warning(
      fit_pairs(d, answers), paste("some are", code), class = "pairblock_warning_scale"
    )
  }
})
