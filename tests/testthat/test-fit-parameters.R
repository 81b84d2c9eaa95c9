d <- river_design()
answers <- withr::with_seed(1, river_answers(d, river_tastes(300) * rep(c(1, 0.6), each = 150)))
x <- river_regressors(d, answers)
is_web <- 1:300 > 150

test_that("a plain fit in units of the price is the usual one", {
  usual <- fit_pairs(d, answers)
  fit <- fit_pairs(d, answers, space = "wtp")
  expect_named(coef(fit), c("scale", names(river_truth)[-1]))
  expect_equal(unname(coef(fit)), unname(c(-coef(usual)[1], coef(usual)[-1] / -coef(usual)[1])))
  loss <- function(at) -sum(river_likelihoods(x, answers, for_all(at[1] * c(-1, at[-1]))))
  curvature <- optimHess(coef(fit), loss, control = list(ndeps = 1e-4 * coef(fit)))
  expect_equal(vcov(fit, cluster = FALSE), solve(curvature), tolerance = 1e-3)
  expect_equal(logLik(fit), logLik(usual))
  expect_equal(willingness_to_pay(fit), willingness_to_pay(usual), tolerance = 1e-6)
  expect_equal(pair_model(priors = fit), pair_model(priors = usual), tolerance = 1e-6)
  expect_refusal(fit_pairs(d, answers, space = "wtp", random = c(tax = "normal")), "unsupported")
})

test_that("a lognormal scale has the likelihood of its formula, at the top", {
  scales <- withr::with_seed(2, rnorm(300))
  worths <- withr::with_seed(3, 40 + 25 * (0.5 * scales + sqrt(0.75) * rnorm(300)))
  tastes <- 0.03 * exp(0.6 * scales) * cbind(-1, 20, worths, 15, 10)
  answers <- withr::with_seed(4, river_answers(d, tastes))
  fit <- fit_pairs(d, answers, space = "wtp", random = c("scale", "river_good"), correlated = TRUE)
  expect_named(coef(fit)[6:8], c("sd.scale", "sd.river_good", "cor.scale:river_good"))
  taste <- function(at, u, v) {
    spread <- sqrt(log1p((at[6] / at[1])^2))
    own <- at[3] + at[7] * (at[8] * u + sqrt(1 - at[8]^2) * v)
    at[1] * exp(spread * u - spread^2 / 2) * cbind(-1, at[2], own, at[4], at[5])
  }
  exact <- function(at) river_integral(x, answers, \(u, v) for_all(taste(at, u, v)))
  at <- coef(fit)
  top <- exact(at)
  expect_lt(abs(top - logLik(fit)), 0.5)
  # One standard error along the ridge of a coefficient costs a half.
  for (k in c(1, 3, 7)) {
    step <- vcov(fit)[, k] / sqrt(vcov(fit)[k, k])
    expect_equal(top - c(exact(at + step), exact(at - step)), c(0.5, 0.5), tolerance = 0.3)
  }
  worth <- willingness_to_pay(fit)
  expect_equal(worth$estimate[1:3], unname(at[2:4]))
  expect_equal(worth$std_error[1:3], unname(sqrt(diag(vcov(fit)))[2:4]), tolerance = 1e-4)
  expect_equal(worth$upper_quartile[2], at[[3]] + qnorm(0.75) * at[[7]], tolerance = 0.01)
  people <- withr::with_seed(5, taste(at, rnorm(4e5), rnorm(4e5)))
  market <- data.frame(tax = c(10, 60), river = c("poor", "good"), path = "no")
  gaps <- 50 * people[, 1] + people[, 3]
  expect_equal(diff(predict(fit, market)), mean(gaps), tolerance = 0.03)
  expect_equal(predict(fit, market, "share")[2], mean(plogis(gaps)), tolerance = 0.005)
  pilot <- suppressMessages(pair_model(priors = fit))
  expect_equal(unname(pilot$priors), unname(colMeans(people)), tolerance = 0.01)
  expect_equal(diag(pilot$taste_sd), unname(diag(cov(people))), tolerance = 0.05)
  expect_identical(pilot$price, "tax")
})

test_that("starts that end apart are reported", {
  expect_null(starts_problem(c(-100, -100.2)))
  expect_match(starts_problem(c(-100, -100, -103.2, -110)), "Of 4 .* 2 led .* by 3.2 ")
})

test_that("a group's scale is at the top of its formula", {
  fit <- fit_pairs(d, answers, scale_by = "sample")
  expect_named(coef(fit), c(names(river_truth), "scale.web"))
  each <- function(at) river_likelihoods(x, answers, outer(ifelse(is_web, at[6], 1), at[1:5]))
  expect_equal(sum(each(coef(fit))), c(logLik(fit)))
  bread <- solve(optimHess(coef(fit), \(at) -sum(each(at)), control = list(ndeps = rep(1e-5, 6))))
  scores <- sapply(
    1:6, \(k) (each(coef(fit) + 1e-6 * (1:6 == k)) - each(coef(fit) - 1e-6 * (1:6 == k))) / 2e-6
  )
  expect_lt(drop(colSums(scores) %*% bread %*% colSums(scores)), 1e-8)
  expect_equal(vcov(fit, cluster = FALSE), bread, tolerance = 1e-3)
  expect_equal(vcov(fit, cluster = TRUE), crossprod(scores %*% bread) * 300 / 299, tolerance = 1e-3)
  market <- data.frame(tax = c(10, 60), river = "good", path = "no")
  on_web <- predict(fit, market, respondent = list(sample = "web"))
  expect_equal(on_web, coef(fit)[[6]] * predict(fit, market, respondent = list(sample = "door")))
  expect_match(one_line(describe_study(d, fit)), "scale of its own, with that of door fixed at 1")
  expect_refusal(
    fit_pairs(d, cbind(answers, one = 1), scale_by = "one"), "responses", "same throughout"
  )
})

test_that("samples with different designs are pooled", {
  other <- quick_design(d$attributes, 7, n_blocks = 2, model = d$model, seed = 2)
  second <- simulate(other, seed = 1, partworths = 2 * river_truth, n_respondents = 600)
  both <- rbind(
    cbind(simulate(d, seed = 2, n_respondents = 600), study = "main"),
    transform(second, id = id + 600, block = block + 3, study = "pilot")
  )
  expect_recovers(fit_pairs(join_designs(d, other), both, scale_by = "study"), c(river_truth, 2))
})

test_that("other packages do not test a group's scale against 0", {
  skip_if_not_installed("lmtest")
  fit <- fit_pairs(d, answers, scale_by = "sample")
  tests <- lmtest::coeftest(fit, vcov(fit, cluster = TRUE))[, 3]
  expect_equal(tests, replace(coef(fit) / sqrt(diag(vcov(fit, cluster = TRUE))), 6, NA))
  skip_if_not_installed("modelsummary")
  shown <- modelsummary::get_estimates(fit, vcov = vcov(fit, cluster = TRUE))$p.value[6]
  expect_equal(shown, coef(summary(fit, cluster = TRUE))[6, 4])
})

test_that("a covariate shifts the logarithm of a lognormal coefficient", {
  income <- 1:300 %% 7
  tastes <- withr::with_seed(1, river_tastes(300, c(0, 0, 0.8, 0, 0)))
  tastes[, 1] <- -exp(-2.9 - 0.2 * income + withr::with_seed(2, rnorm(300, sd = 0.5)))
  answers <- withr::with_seed(3, cbind(river_answers(d, tastes), income = rep(income, each = 10)))
  fit <- fit_pairs(
    d, answers, random = c(tax = "lognormal", "river_good"), covariates = list(tax = "income")
  )
  exact <- function(at) {
    spread <- sqrt(log1p((at[["sd.tax"]] / at[["tax"]])^2))
    river_integral(x, answers, function(u, v) {
      tax <- at[["tax"]] * exp(at[["tax:income"]] * income + spread * u - spread^2 / 2)
      cbind(tax, at[2], at[3] + at[["sd.river_good"]] * v, at[4], at[5])
    })
  }
  expect_lt(abs(exact(coef(fit)) - logLik(fit)), 0.5)
  expect_lt(abs(coef(fit)[["tax:income"]] + 0.2), 3 * sqrt(vcov(fit)["tax:income", "tax:income"]))
  worth <- function(income) willingness_to_pay(fit, respondent = list(income = income))$estimate
  expect_equal(worth(5), worth(1) * exp(-4 * coef(fit)[["tax:income"]]))
})

test_that("the intervals of scales and worths come true", {
  skip_on_cran()
  covers <- share_of_studies(400, function() {
    answers <- river_answers(d, river_tastes(300) * ifelse(is_web, 0.6, 1))
    limits <- confint(fit_pairs(d, answers, scale_by = "sample", space = "wtp", weights = "weight"))
    truth <- c(0.03, river_truth[-1] / 0.03, 0.6)
    limits[, 1] < truth & truth < limits[, 2]
  })
  expect_lt(abs(mean(covers) - 0.95), 0.015)
  expect_gt(min(covers), 0.915)
})

test_that("the test and interval of a scale do not depend on which group is first", {
  fit <- fit_pairs(d, answers, scale_by = "sample")
  turned <- transform(answers, sample = factor(sample, c("web", "door")))
  turned <- fit_pairs(d, turned, scale_by = "sample")
  statistic <- coef(summary(fit))[6, 3]
  expect_equal(coef(summary(turned))[6, 3], -statistic, tolerance = 1e-4)
  expect_equal(unname(confint(turned)[6, ]), unname(1 / confint(fit)[6, 2:1]), tolerance = 1e-4)
  expect_equal(anova(fit)["(scale)", "F"], statistic^2)
})

test_that("in units of the price, a varying scale is shown as such, and covariates are named", {
  fit <- each_kind()$fits$worths
  own <- summary(fit)$tastes[1, ]
  expect_equal(own$term, "scale")
  expect_equal(exp(own$mean_log + own$sd_log^2 / 2), coef(fit)[["scale"]])
  expect_true(any(startsWith(plotted_text(plot(fit, which = "tastes")), "scale (100%")))
  shifted <- fit_pairs(d, answers, space = "wtp", covariates = list(tax = "weight"))
  expect_match(summary(shifted)$meanings[["river_good"]], "where the covariates of tax are 0")
})
