differing_raters <- function(d, nsim = 1, n = 40) {
  simulate(
    d, nsim, 1, list(price = -0.5), n,
    response = "rating", numeric = "price", taste_sd = list(brand = c(0, 1))
  )
}

test_that("a fit chooses its errors once, and each method can still override them", {
  d <- coffee_design()
  choices <- simulate(d, 1, 1, truth, 40, response = "choice")
  for (answers in list(differing_raters(d), choices)) {
    plain <- fit_pairs(d, answers, numeric = "price")
    clustered <- update(plain, cluster = TRUE)
    methods <- list(
      vcov, confint, anova, willingness_to_pay, attribute_importance, summary,
      \(fit, ...) predict(fit, as.data.frame(d), interval = "confidence", ...),
      \(fit, ...) describe_study(d, fit, ...)
    )
    for (method in methods) {
      expect_equal(method(clustered), method(plain, cluster = TRUE))
      expect_equal(method(clustered, cluster = FALSE), method(plain))
      expect_false(isTRUE(all.equal(method(clustered), method(plain))))
    }
    larger <- update(clustered, numeric = character())
    expect_warning(tests <- anova(clustered, larger), class = "pairblock_warning_cluster")
    expect_equal(tests, anova(plain, update(larger, cluster = FALSE)))
  }
})

test_that("the summary of ratings says to report the clustered tests, which keep their level", {
  d <- coffee_design()
  fit <- fit_pairs(d, differing_raters(d))
  expect_equal(summary(fit)$clustered, summary(fit, cluster = TRUE)$coefficients)
  expect_match(one_line(summary(fit)), "Report the tests below")
  expect_no_match(one_line(summary(fit, cluster = TRUE)), "Report the tests below")
  skip_on_cran()
  rejects <- rowMeans(sapply(differing_raters(d, 400), function(answers) {
    tests <- summary(fit_pairs(d, answers))
    c(tests$coefficients["brand", 4], tests$clustered["brand", 4]) < 0.05
  }))
  expect_gt(rejects[1], 0.12)
  expect_lt(abs(rejects[2] - 0.05), 0.03)
})
