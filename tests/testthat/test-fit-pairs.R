test_that("ratings agree with lm() with respondent dummies", {
  for (sizes in list(c(6, 6, 6), c(3, 5, 8))) {
    d <- coffee_design(sizes)
    answers <- simulate(
      d,
      seed = 1, partworths = truth, n_respondents = 150, response = "rating", respondent_sd = 2
    )[-c(2, 30, 31), ]
    f <- difference_matrix(d, "dummy")[cumsum(c(0, sizes))[answers$block] + answers$question, ]
    reference <- stats::lm(answers$rating ~ 0 + f + factor(answers$id))
    fit <- fit_pairs(d, answers, coding = "dummy", cluster = FALSE)
    expect_equal(summary(fit)$coefficients, coef(summary(reference))[1:5, ], ignore_attr = TRUE)
    expect_equal(vcov(fit), vcov(reference)[1:5, 1:5], ignore_attr = TRUE)
    expect_equal(confint(fit, level = 0.9), confint(reference, 1:5, 0.9), ignore_attr = TRUE)
    expect_equal(stats::AIC(fit), stats::AIC(reference))
    expect_recovers(fit, dummy_truth)
  }
})

test_that("choices agree with clogit", {
  d <- coffee_design(c(3, 5, 8))
  answers <- simulate(d, seed = 1, partworths = truth, respondent_effects = rep(0.3, 900))
  long <- choice_data(d, answers, numeric = "price")
  reference <- fit_clogit(choice ~ price + brand + size + I(alt == 1) + strata(chid), long)
  fit <- fit_pairs(d, answers, coding = "dummy", numeric = "price", position = TRUE)
  expect_equal(coef(fit), coef(reference), tolerance = 1e-6, ignore_attr = TRUE)
  expect_equal(vcov(fit, cluster = FALSE), vcov(reference), tolerance = 1e-5, ignore_attr = TRUE)
  expect_equal(c(stats::logLik(fit)), reference$loglik[2])
  expect_recovers(fit, c(-0.5, 0.6, 0.3, 0.4, 0.3))
})

test_that("part-worths by level do not depend on the coding but for their origin", {
  d <- coffee_design()
  answers <- simulate(d, seed = 1, partworths = truth, n_respondents = 90)
  effects <- summary(fit_pairs(d, answers))$partworths
  dummy <- summary(fit_pairs(d, answers, coding = "dummy"))$partworths
  expect_equal(effects$partworth, dummy$partworth - stats::ave(dummy$partworth, dummy$attribute))
  expect_output(print(summary(fit_pairs(d, answers))), "540 choices by 90 respondents")
})

test_that("weak data is reported and not hidden", {
  d <- coffee_design(c(3, 5, 8))
  answers <- simulate(d, seed = 1, partworths = truth, n_respondents = 90, neither = 0)
  expect_message(
    fit_pairs(d, answers, neither = TRUE), paste(sum(answers$choice == 3), "\"neither\"")
  )
  certain <- simulate(d, seed = 1, partworths = list(brand = c(0, 100)), n_respondents = 30)
  expect_message(fit_pairs(d, certain), class = "pairblock_message_penalty")
  expect_refusal(fit_pairs(d, certain[certain$block == 1, ]), "responses", "cannot estimate")
})

test_that("a fit that was saved with version 2 keeps its methods", {
  withr::local_pdf(NULL)
  saved <- readRDS(test_path("fixtures", "fit-version-2.rds"))
  again <- fit_pairs(saved$design, saved$answers, cluster = FALSE)
  methods <- list(
    coef, fitted, residuals, logLik, nobs, confint, \(fit) vcov(fit, cluster = TRUE),
    \(fit) summary(fit)$partworths, \(fit) willingness_to_pay(fit, "price"), attribute_importance,
    \(fit) predict(fit, as.data.frame(saved$design)), \(fit) pair_model(priors = fit)$priors
  )
  for (method in methods) expect_equal(method(saved$fit), method(again), tolerance = 1e-6)
  expect_equal(plotted_marks(plot(saved$fit)), plotted_marks(plot(again)), tolerance = 1e-6)
})
