test_that("standard errors and power agree with simulation", {
  skip_on_cran()
  d <- coffee_design(c(5, 6, 8))
  small <- lapply(truth, `*`, 0.6)
  for (response in c("choice", "rating")) {
    n <- c(choice = 80, rating = 14)[[response]]
    planned <- design_power(d, small, n, response = response, coding = "dummy")
    studies <- simulate(d, 600, 1, small, n_respondents = n, response = response)
    tables <- sapply(studies, function(x) summary(fit_pairs(d, x, coding = "dummy"))$coefficients)
    expect_lt(max(abs(apply(tables[1:5, ], 1, stats::sd) / planned$std_error - 1)), 0.1)
    expect_lt(max(abs(rowMeans(tables[16:20, ] < 0.05) - planned$power)), 0.065)
  }
})

test_that("the number needed is the first whole round that is enough", {
  d <- coffee_design()
  for (response in c("choice", "rating")) {
    power_at <- function(n) design_power(d, list(brand = c(0, 0.2)), n, 0.9, response = response)
    needed <- power_at(30)$n_needed
    expect_identical(needed[-3], rep(Inf, 4))
    expect_gte(power_at(needed[3])$power[3], 0.9)
    expect_lt(power_at(needed[3] - 3)$power[3], 0.9)
  }
})

test_that("a `sigma` means ratings, and what was assumed is said", {
  d <- coffee_design()
  rated <- design_power(d, truth, response = "rating", sigma = 2)
  expect_identical(design_power(d, truth, sigma = 2), rated)
  expect_match(one_line(rated), "ratings with a standard deviation of 2")
  expect_message(chosen <- design_power(d, truth), class = "pairblock_message_response")
  expect_identical(chosen, expect_silent(design_power(d, truth, response = "choice")))
  expect_match(one_line(chosen), "answers are choices")
  expect_named(simulate(d, partworths = truth, sigma = 1), c("id", "block", "question", "rating"))
  expect_message(simulate(d, partworths = truth), "taken to be choices")
  for (ask in list(design_power, simulate)) {
    expect_warning(
      ask(d, partworths = truth, model = pair_model(), sigma = 1), class = "pairblock_warning_sigma"
    )
  }
})

test_that("power allows for a short scale, and says so where it does not", {
  d <- pair_design(list(price = 1:3, a = 1:2, b = 1:2, c = 1:3), 8, 2, effort = 0.1)
  truth <- list(
    d, partworths = c(-1, 0.12, 0.8, 0.15, 0.6), 30, response = "rating", numeric = "price"
  )
  names(truth)[3] <- "n_respondents"
  unbounded <- do.call(design_power, truth)
  expect_match(one_line(unbounded), "assumes ratings on an unbounded line")
  expect_refusal(design_power(d, list(), response = "choice", scale = 5), "argument", "for ratings")
  skip_on_cran()
  for (tastes in list(NULL, c(1, 0, 0.8, 0, 0))) {
    own <- c(truth, list(scale = 3, taste_sd = tastes))
    found <- sapply(do.call(simulate, c(own, nsim = 3000, seed = 2)), function(answers) {
      random <- if (!is.null(tastes)) c("price", "b")
      fit <- suppressWarnings(fit_pairs(d, answers, numeric = "price", random = random))
      generics::tidy(fit)$p.value[1:5] < 0.05
    })
    expect_lt(max(abs(do.call(design_power, own)$power[1:5] - rowMeans(found))), 0.03)
    expect_gt(unbounded$power[2], mean(found[2, ]) + 0.1)
  }
})
