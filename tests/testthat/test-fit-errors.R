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
    clustered <- fit_pairs(d, answers, numeric = "price")
    plain <- update(clustered, cluster = FALSE)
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
    expect_true(all(is.na(anova(clustered, clustered)$F)))
    tests <- anova(clustered, larger, cluster = FALSE)
    expect_equal(tests, anova(plain, update(larger, cluster = FALSE)))
  }
})

test_that("errors are plain where clusters are unknown, or the model allows for them", {
  made <- each_kind()
  expect_equal(vcov(made$fits$mixed), vcov(made$fits$mixed, cluster = FALSE))
  contests <- random_contests(1:6 / 6, 300)
  for (judge in list(1, 1:300)) {
    fit <- contest_fit(replace(contests, "judge", judge))
    expect_equal(vcov(fit), vcov(fit, cluster = FALSE))
  }
  many <- random_contests(1:40 / 40, 600)
  for (judges in c(10, 100)) {
    fit <- contest_fit(replace(many, "judge", 1:600 %% judges))
    expect_equal(vcov(fit), vcov(fit, cluster = judges == 10))
  }
})

test_that("clustered tests of ratings to one block are those of the raters' own estimates", {
  d <- coffee_design(12)
  answers <- differing_raters(d, n = 8)
  x <- plain_differences(d, answers)[1:12, ]
  own <- t(coef(lm(matrix(answers$rating, 12) ~ x))[-1, ])
  fit <- fit_pairs(d, answers, numeric = "price", coding = "dummy")
  expect_equal(c(t(confint(fit))), c(apply(own, 2, \(values) t.test(values)$conf.int)))
  hotelling <- anova(lm(own[, 3:4] ~ 1), test = "Hotelling-Lawley")$`Pr(>F)`[1]
  expect_equal(anova(fit)["size", "Pr(>F)"], hotelling)
  smaller <- update(fit, model = pair_model("rating", omit = "size"))
  expect_equal(anova(smaller, fit)$`Pr(>F)`[2], hotelling)
})

test_that("a covariate that few respondents have gets their degrees of freedom", {
  skip_if_not_installed("generics")
  d <- coffee_design(12)
  answers <- transform(differing_raters(d, n = 200), rare = id <= 6)
  tidied <- generics::tidy(fit_pairs(d, answers, covariates = list(brand = "rare")))
  expect_gt(min(tidied$df[1:5]), 150)
  expect_lt(tidied$df[6], 6)
})

test_that("what one respondent decides has at least its plain error", {
  d <- coffee_design(12)
  answers <- transform(differing_raters(d), lone = id == 1)
  fit <- fit_pairs(d, answers, covariates = list(brand = "lone"))
  expect_equal(vcov(fit)[6, 6], vcov(fit, cluster = FALSE)[6, 6])
  for (n in c(10, 80)) {
    contests <- random_contests(numeric(n), 60 * n)
    contests$judge <- ifelse(contests$a == 3 | contests$b == 3, 1, seq_len(60 * n) %% 12)
    fit <- contest_fit(contests)
    errors <- sapply(list(NULL, FALSE), function(cluster) {
      with(item_ranks(fit, cluster = cluster), std_error[match(3:4, item)])
    })
    expect_equal(errors[1, 1], errors[1, 2])
    expect_gt(abs(errors[2, 1] / errors[2, 2] - 1), 0.001)
  }
})

test_that("default intervals and tests come true with eight raters who differ", {
  skip_on_cran()
  d <- coffee_design(c(9, 9))
  found <- rowMeans(sapply(differing_raters(d, 400, 8), function(answers) {
    fit <- fit_pairs(d, answers, numeric = "price")
    vapply(c(TRUE, FALSE), \(cluster) prod(confint(fit, "brand", cluster = cluster)) > 0, NA)
  }))
  expect_lt(abs(found[1] - 0.05), 0.025)
  expect_gt(found[2], 0.12)
})
