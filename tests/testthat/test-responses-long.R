test_that("clogit gives back the part-worths with equal and unequal blocks", {
  for (sizes in list(c(6, 6, 6), c(3, 5, 8))) {
    d <- coffee_design(sizes)
    long <- choice_data(d, simulate(d, seed = 1, partworths = truth, n_respondents = 900))
    expect_recovers(fit_clogit(choice ~ price + brand + size + strata(chid), long), dummy_truth)
  }
})

test_that("a neither answer gets a row and a utility of its own", {
  d <- coffee_design()
  answers <- simulate(
    d, seed = 1, partworths = truth, n_respondents = 1500, neither = -0.4, coding = "dummy"
  )
  long <- choice_data(d, answers, neither = TRUE)
  fit <- fit_clogit(choice ~ price + brand + size + neither + strata(chid), long)
  expect_recovers(fit, c(dummy_truth, -0.4))
  answers$choice[answers$choice == 3] <- "Neither"
  expect_identical(choice_data(d, answers), long)
})

test_that("attributes can enter as numbers or coded columns", {
  d <- coffee_design()
  answers <- simulate(d, seed = 1, partworths = truth)
  plain <- choice_data(d, answers)
  long <- choice_data(d, answers, numeric = list(size = c(L = 30, S = 10, M = 20)))
  expect_identical(long$size, 10 * as.integer(plain$size))
  coded <- choice_data(d, answers, numeric = "price", coding = "effects")
  expect_identical(coded$price, as.numeric(as.vector(plain$price)))
  expect_identical(coded$size_S, (plain$size == "S") - as.numeric(plain$size == "L"))
  expect_refusal(choice_data(d, answers, numeric = "size"), "argument", "number for each level")
})

test_that("mlogit takes the data as it is, panel models too", {
  skip_if_not_installed("mlogit")
  withr::local_package("mlogit")
  for (sizes in list(c(6, 6, 6), c(3, 5, 8))) {
    d <- coffee_design(sizes)
    answers <- simulate(d, seed = 1, partworths = truth, n_respondents = 900)
    answers$choice[seq(5, nrow(answers), 50)] <- NA
    long <- suppressMessages(choice_data(d, answers))
    indexed <- dfidx::dfidx(long, idx = list(c("chid", "id"), "alt"), choice = "choice")
    fit <- mlogit::mlogit(choice ~ price + brand + size | 0, indexed)
    expect_recovers(fit, dummy_truth)
    ours <- suppressMessages(fit_pairs(d, answers, coding = "dummy"))
    expect_equal(coef(fit), coef(ours), tolerance = 1e-5, ignore_attr = TRUE)
  }
  panel <- mlogit::mlogit(
    choice ~ price + brand + size | 0, indexed,
    rpar = c(brandnamed = "n"), panel = TRUE, R = 20, halton = NA
  )
  expect_equal(coef(panel)[1:5], coef(fit), tolerance = 0.05, ignore_attr = TRUE)
})

test_that("ratings give a table on which polr() finds the truth, also with sides swapped", {
  skip_if_not_installed("MASS")
  d <- coffee_design()
  x <- model.matrix(~ price + brand + size, as.data.frame(d))[, -1]
  gaps <- drop((x[c(TRUE, FALSE), ] - x[c(FALSE, TRUE), ]) %*% dummy_truth)
  asked <- data.frame(id = rep(1:900, each = 6), block = rep(1:3, each = 6), question = 1:6)
  side <- ifelse(asked$id %% 2 == 0, -1, 1)
  cuts <- c(-2, -1, 0, 1)
  seen <- withr::with_seed(1, findInterval(side * gaps + rlogis(5400), cuts)) - 2
  answers <- cbind(asked, rating = side * seen, sides_swapped = as.integer(side < 0))
  table <- choice_data(d, answers, coding = "dummy")
  expect_identical(levels(table$rating), as.character(-2:2))
  fit <- MASS::polr(rating ~ price_3 + price_4 + brand_named + size_M + size_L, table, Hess = TRUE)
  misses <- (c(coef(fit), fit$zeta) - c(dummy_truth, cuts)) / sqrt(diag(vcov(fit)))
  expect_lt(max(abs(misses)), 3)
  left_to_right <- cbind(asked, rating = 3 - seen)
  expect_identical(choice_data(d, left_to_right, scale = 5)$rating, table$rating)
  expect_named(choice_data(d, left_to_right, scale = 5, syntactic = TRUE)[5], "rating")
})
