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

test_that("a slip is refused with its row", {
  slipped <- on_scale(replace(4 - around_zero$rating, 5, 33))
  expect_refusal(fit_quietly(slipped, scale = 1:7), "responses", "Row 5 .* 33 is not on the scale")
  expect_refusal(fit_quietly(slipped, scale = c(1, 7)), "responses", "Row 5")
  expect_refusal(fit_quietly(slipped, scale = c(1, 3, 2)), "argument", "`scale`")
  expect_refusal(fit_quietly(slipped, "choice", scale = 1:7), "argument", "for ratings")
  expect_refusal(fit_pairs(rated, slipped), "scale", "some are 33")
})

test_that("a scale may have nine points", {
  file <- withr::local_tempfile(fileext = ".html")
  write_questionnaire(coffee_design(), file, scale = 9)
  form <- paste(readLines(file), collapse = " ")
  for (part in c("Very strongly prefer Option 2", "value=\"-4\"")) expect_match(form, part)
})

test_that("a code for no answer among grades is refused", {
  d <- coffee_design()
  answers <- simulate(d, 1, 1, truth, 30, response = "rating", numeric = "price", scale = 7)
  expect_no_warning(fit_pairs(d, answers))
  for (code in c(99, -9)) {
    answers$rating[5] <- code
    expect_refusal(fit_pairs(d, answers), "scale", paste("some are", code))
  }
})

test_that("ratings of unknown direction are refused, and so are those that never vary", {
  d <- coffee_design()
  answers <- simulate(d, 1, 1, truth, 30, response = "rating", numeric = "price", scale = 7)
  printed <- transform(answers, rating = 4 - rating)
  for (table in list(printed, cbind(printed, sides_swapped = 0))) {
    expect_refusal(fit_pairs(d, table), "scale", "run from 1 to 7.*`scale = 7:1`")
    expect_equal(coef(fit_pairs(d, table, scale = 1:7)), coef(fit_pairs(d, answers)))
  }
  for (same in list(-1, answers$id %% 5 - 2)) {
    expect_refusal(fit_pairs(d, transform(answers, rating = same)), "inestimable", "never vary")
  }
})
