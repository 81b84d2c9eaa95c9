d <- coffee_design(12)

rated <- function(nsim, n, price = -0.5, spread = 1) {
  simulate(
    d, nsim, 1, list(price = price, brand = c(0, 0.6)), n,
    response = "rating", numeric = "price", taste_sd = list(brand = c(0, spread))
  )
}

rated_fit <- function(answers, ...) {
  suppressWarnings(fit_pairs(d, answers, numeric = "price", coding = "dummy", ...))
}

test_that("every route to a willingness to pay has the same interval, unbounded if need be", {
  for (price in c(-0.5, -0.001)) {
    answers <- simulate(
      d, 1, 1, list(price = price, brand = c(0, 0.6)), 60, response = "choice", numeric = "price"
    )
    fit <- rated_fit(answers)
    limits <- function(table) unname(unlist(table[1, c("lower", "upper")]))
    worth <- limits(suppressWarnings(willingness_to_pay(fit)))
    expect_identical(all(is.infinite(worth)), price > -0.5)
    own <- data.frame(price = 2, brand = "own", size = "S")
    surplus <- suppressWarnings(welfare(fit, own, transform(own, brand = "named")))
    expect_equal(limits(surplus), worth, tolerance = 1e-6)
    in_money <- rated_fit(answers, space = "wtp")
    expect_equal(unname(confint(in_money)["brand_named", ]), worth, tolerance = 1e-3)
    tests <- lapply(list(fit, in_money), \(own) abs(coef(summary(own))["brand_named", 3]))
    expect_equal(tests[[1]], tests[[2]], tolerance = 1e-5)
  }
})

test_that("the interval of a willingness to pay covers with a weak price", {
  skip_on_cran()
  held <- rowMeans(vapply(rated(400, 20, -0.03), function(answers) {
    fit <- rated_fit(answers)
    vapply(c("fieller", "delta"), function(method) {
      found <- suppressWarnings(willingness_to_pay(fit, interval = method))
      found$lower[1] < 20 && 20 < found$upper[1]
    }, NA)
  }, logical(2)))
  expect_gt(held[1], 0.93)
  expect_lt(held[2], 0.88)
})

test_that("the interval of a standard deviation starts at 0 or above, and covers", {
  skip_on_cran()
  for (spread in c(0, 1)) {
    limits <- sapply(rated(300, 12, spread = spread), function(answers) {
      confint(rated_fit(answers, random = "brand"))["sd.brand_named", ]
    })
    expect_true(all(limits[1, ] >= 0 & limits[2, ] > limits[1, ]))
    # At zero, only the lower limit can miss.
    wanted <- if (spread == 0) 0.975 else 0.95
    expect_lt(abs(mean(limits[1, ] <= spread & spread <= limits[2, ]) - wanted), 0.03)
  }
})
