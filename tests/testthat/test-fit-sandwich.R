skip_if_not_installed("sandwich")

test_that("robust errors are those of glm() and lm()", {
  made <- each_kind()
  logit <- plain_glm(made$d, made$choices)
  squares <- lm(rating ~ 0 + plain_differences(made$d, made$ratings) + factor(id), made$ratings)
  for (type in paste0("HC", 0:3)) {
    own <- function(fit) unname(sandwich::vcovHC(fit, type = type)[1:4, 1:4])
    expect_equal(own(made$fits$plain), own(logit), tolerance = 1e-6)
    expect_equal(own(made$fits$ratings), own(squares))
  }
  for (fit in made$fits[c("mixed", "classes")]) {
    expect_equal(sandwich::vcovHC(fit, "HC1"), vcov(fit, cluster = TRUE))
  }
  clustered <- fit_pairs(made$d, made$ratings, numeric = "price", coding = "dummy", cluster = TRUE)
  expect_equal(sandwich::vcovHC(clustered), sandwich::vcovHC(made$fits$ratings))
})

test_that("the bootstrap draws whole respondents, as it does for glm() with their clusters", {
  made <- each_kind()
  drawn <- function(...) withr::with_seed(1, unname(sandwich::vcovBS(..., R = 30)))
  peer <- plain_glm(made$d, made$choices)
  expect_equal(drawn(made$fits$plain), drawn(peer, made$choices$id), tolerance = 1e-5)
  own <- fit_pairs(made$d, made$choices, numeric = "price", coding = "dummy")
  expect_equal(drawn(own, ~village), drawn(peer, made$choices$village), tolerance = 1e-5)
  for (fit in made$fits[c("ratings", "mixed", "classes")]) {
    ratios <- sqrt(diag(suppressWarnings(drawn(fit))) / diag(vcov(fit, cluster = TRUE)))
    expect_lt(abs(log(median(ratios))), 0.3)
  }
  expect_refusal(drawn(made$fits$mixed, ~question), "argument", "each respondent whole")
})

test_that("lmtest names the terms of each fit", {
  skip_if_not_installed("lmtest")
  made <- each_kind()
  test <- lmtest::lrtest(made$fits$plain, made$fits$covariates)
  expect_match(attr(test, "heading")[2], "size + position + price:age", fixed = TRUE)
  expect_equal(test$Chisq, anova(made$fits$plain, made$fits$covariates, cluster = FALSE)$Chisq)
  expect_refusal(lmtest::lrtest(made$fits$raters, made$fits$ratings), "argument", "Restricted")
})
