plain <- quick_design(coffee, 6, 2, exclude = list(list(price = 2, size = "L")))
better <- c(price = "decreasing", size = "increasing")
checked <- add_checks(plain, holdouts = 2, dominant = 1, repeats = 1, ordered = better)

test_that("checks are new, allowed, marked and saved", {
  checks <- checked$holdouts
  profiles <- rbind(checks$first, checks$second)
  expect_false(any(profiles[, 1] == 1 & profiles[, 3] == 3))
  pairs <- rbind(cbind(plain$first, plain$second), cbind(plain$second, plain$first))
  expect_false(any(duplicated(rbind(pairs, cbind(checks$first, checks$second)))[-(1:24)]))
  gain <- (checks$first - checks$second)[3, ] * c(-1, 1, 1) * c(1, -1)[checks$dominant[3]]
  expect_true(all(gain >= 0) && any(gain > 0) && gain[2] == 0)
  expect_output(print(checked), "2 holdout questions, 1 dominant")
  for (d in list(checked, add_checks(plain, repeats = 2), add_checks(plain, 1))) {
    expect_identical(read_design(write_design(d, withr::local_tempfile(fileext = ".json"))), d)
  }
  expect_refusal(add_checks(plain, dominant = 1), "argument", "ordered")
  expect_refusal(add_checks(quick_design(1, 2), 1), "restriction", "0 new pairs")
})

test_that("fits leave checks out unless asked, and check_answers() scores them", {
  answers <- simulate(checked, seed = 1, partworths = truth, n_respondents = 40)
  fit <- suppressMessages(fit_pairs(checked, answers))
  expect_equal(coef(fit), coef(fit_pairs(plain, answers[answers$question <= 6, ])))
  expect_identical(nobs(fit_pairs(checked, answers, checks = TRUE)), 400L)
  scores <- check_answers(checked, answers)
  given <- function(question) answers$choice[answers$question == question]
  expect_identical(scores$passed[scores$check == "repeat"], given(10) == given(1))
  expect_identical(scores$passed[scores$question == 9], given(9) == checked$holdouts$dominant[3])
  long <- choice_data(checked, answers, checks = TRUE)
  likeliest <- which.max(predict(fit, long[long$question == 7, ][1:2, ]))
  expect_identical(scores$passed[scores$question == 7], given(7) == likeliest)
})

test_that("answers to a respondent's own sheet join the pairs that it showed", {
  d <- order_questions(checked, 12)
  expect_setequal(d$source$orders$swapped, c(TRUE, FALSE))
  lines <- strsplit(pair_questionnaire(d, respondents = 1:12), "\n")[[1]]
  prices <- grep("^\\| price", lines, value = TRUE)
  prices <- cbind(as.numeric(substr(prices, 11, 11)), as.numeric(substr(prices, 15, 15)))
  answers <- data.frame(id = rep(1:12, each = 10), question = 1:10)
  answers$choice <- 1 + (prices[, 2] < prices[, 1])
  long <- choice_data(d, answers, numeric = "price", checks = TRUE)
  expect_identical(long$price[long$choice], as.vector(tapply(long$price, long$chid, min)))
  # Side bias is to the side that was shown first, whichever side of the design that was.
  answers$choice <- withr::with_seed(1, 1 + (runif(120) < 0.2))
  side_bias <- coef(suppressMessages(fit_pairs(d, answers, position = TRUE)))[["(position)"]]
  expect_gt(side_bias, 0.9)
  answers$rating <- answers$id - 6 + prices[, 2] - prices[, 1]
  fit <- suppressMessages(fit_pairs(d, answers, "rating", numeric = "price"))
  expect_equal(unname(coef(fit)), c(-1, 0, 0, 0))
})

test_that("recorded orders are never lost, changed or misapplied in silence", {
  d <- order_questions(plain, sprintf("%03d", 1:20))
  answers <- simulate(plain, seed = 1, partworths = truth, n_respondents = 20)
  padded <- transform(answers, id = sprintf("%03d", id))
  expect_equal(coef(fit_pairs(d, answers)), coef(fit_pairs(d, padded)))
  strangers <- transform(answers, id = id + 50)
  expect_refusal(fit_pairs(d, strangers), "orders", "No `id`")
  own_order <- fit_pairs(d, cbind(strangers, sides_swapped = 0))
  expect_equal(coef(own_order), coef(fit_pairs(plain, answers)))
  more <- expect_silent(order_questions(d, sprintf("%03d", 1:30)))$source$orders
  expect_identical(more$swapped[1:120], d$source$orders$swapped)
  expect_warning(order_questions(d, 20, seed = 2), "orders are gone")
  expect_warning(shuffle_design(d), "orders are gone")
  export <- data.frame(1:20, 1:2, matrix(answers$choice, 20, byrow = TRUE))
  names(export) <- c("sys_RespNum", "sys_CBCVersion_x", paste0("x_Random", 1:6))
  expect_equal(coef(fit_pairs(d, export)), coef(fit_pairs(plain, answers)))
})

test_that("checks read prices with units, skip what cannot be predicted and survive no bad split", {
  d <- quick_design(list(price = c("$20", "$40", "$10"), size = 1:3), 6)
  checks <- add_checks(d, dominant = 1, ordered = c(price = "decreasing"))$holdouts
  expect_identical(checks[[checks$dominant]][1], 3L)
  answers <- simulate(checked, seed = 1, partworths = truth, n_respondents = 60, neither = 0)
  scores <- check_answers(checked, answers)
  opted_out <- answers$choice[answers$question == 7] == 3
  expect_identical(is.na(scores$passed[scores$question == 7]), opted_out)
  expect_refusal(block_design(add_checks(plain, repeats = 5), 4, effort = 0.05), "design", "repeat")
})

test_that("several exports are read as one, whatever their names", {
  file <- test_path("fixtures", "inputs", "qualtrics-previews.csv")
  ferry <- read_design(test_path("fixtures", "inputs", "ferry.json"))
  other <- saved_text(gsub("R_", "R_2", readLines(file)))
  count <- function(files) nrow(suppressMessages(choice_data(ferry, files)))
  expect_identical(count(c(f = file, other)), 2L * count(file))
})
