m <- pair_model(numeric = "price", coding = "dummy", neither = TRUE)
d <- quick_design(coffee, 8, 2, model = m)
thrifty <- simulate(d, 1, 1, list(price = -1.2, neither = -3), n_respondents = 200)
loyal <- simulate(d, 1, 2, list(price = -0.2, brand = c(0, 2), neither = -1), n_respondents = 100)
loyal$id <- loyal$id + 200
answers <- rbind(thrifty, loyal)
people <- data.frame(id = 1:300, age = 30 + 1:300 %% 20 + 8 * (1:300 > 200))
long <- choice_data(d, answers)

test_that("latent classes are the maximum that optim() finds, the largest first", {
  fit <- fit_pairs(d, answers, classes = 1:3, membership = "age", respondents = people)
  likelihoods <- plain_likelihoods(long)
  joint <- function(b) {
    second <- plogis(b[11] + b[12] * people$age)
    cbind((1 - second) * likelihoods(b[1:5]), second * likelihoods(b[6:10]))
  }
  start <- c(-1.2, 0, 0, 0, -3, -0.2, 2, 0, 0, -1, 0, 0)
  scales <- list(parscale = c(rep(1, 11), 0.02), reltol = 1e-13, maxit = 500)
  loss <- function(b) -sum(log(rowSums(joint(b))))
  best <- optim(start, loss, method = "BFGS", hessian = TRUE, control = scales)
  expect_equal(c(logLik(fit)), -best$value, tolerance = 1e-6)
  expect_equal(unname(coef(fit)), best$par, tolerance = 1e-3)
  expect_equal(unname(sqrt(diag(vcov(fit)))), sqrt(diag(solve(best$hessian))), tolerance = 0.01)
  posterior <- proportions(joint(best$par), 1)
  prices <- c(posterior %*% best$par[c(1, 6)])
  expect_equal(respondent_partworths(fit)$price, prices, tolerance = 1e-3)
  expect_equal(summary(fit)$comparison$BIC[2], BIC(fit))
})

test_that("covariates and their clustered errors agree with clogit()", {
  skip_if_not_installed("survival")
  skip_if_not_installed("sandwich")
  fit <- fit_pairs(d, answers, covariates = list(price = "age"), respondents = people)
  x <- plain_regressors(long)
  x <- cbind(x, x[, "price"] * people$age[long$id])
  strata <- survival::strata
  peer <- survival::coxph(
    survival::Surv(rep(1, nrow(x)), long$choice) ~ x + strata(long$chid),
    method = "breslow", cluster = long$id
  )
  expect_equal(unname(coef(fit)), unname(coef(peer)), tolerance = 1e-6)
  expect_equal(unname(sandwich::vcovCL(fit)), peer$var * 300 / 299, tolerance = 1e-5)
  expect_equal(sandwich::vcovCL(fit, generics::augment(fit)$id), vcov(fit, cluster = TRUE))
  by_village <- update(fit, responses = transform(answers, village = id %% 30))
  peer <- update(peer, cluster = long$id %% 30)
  expect_equal(unname(sandwich::vcovCL(by_village, ~village)), peer$var * 30 / 29, tolerance = 1e-5)
})

test_that("a covariate that is missing, misspelt or changing is reported", {
  people$age[3] <- NA
  by_age <- list(price = "age")
  expect_warning(
    fit <- fit_pairs(d, answers, covariates = by_age, respondents = people),
    class = "pairblock_warning"
  )
  expect_equal(nobs(fit), 299 * 8)
  for (ages in list(c("n/a", 2:300 %% 20), paste0("1,00", 1:300 %% 9))) {
    texts <- data.frame(id = 1:300, age = ages)
    expect_refusal(
      fit_pairs(d, answers, covariates = by_age, respondents = texts), "responses", "as text"
    )
  }
  answers$age <- seq_len(nrow(answers))
  expect_error(fit_pairs(d, answers, covariates = by_age), class = "pairblock_error")
})

fit <- fit_pairs(d, answers)
b <- coef(fit)

test_that("Fieller's limits are the prices at which the test just rejects", {
  worth <- willingness_to_pay(fit, cluster = FALSE)
  covariance <- vcov(fit, cluster = FALSE)
  expect_equal(worth$estimate, unname(-b[-1] / b[1]))
  for (limit in c(worth$lower[1], worth$upper[1])) {
    weights <- c(limit, 1, 0, 0, 0)
    expect_equal(sum(weights * b)^2 / c(weights %*% covariance %*% weights), qchisq(0.95, 1))
  }
})

test_that("importance is each attribute's share of the ranges", {
  ranges <- c(2 * abs(b[[1]]), abs(b[[2]]), diff(range(0, b[3:4])))
  expect_equal(attribute_importance(fit)$estimate, ranges / sum(ranges))
})

test_that("tidy() honours exponentiate and vcov", {
  skip_if_not_installed("generics")
  tidied <- generics::tidy(fit, exponentiate = TRUE, vcov = 4 * vcov(fit))
  expect_equal(tidied$estimate, unname(exp(b)))
  expect_equal(tidied$std.error, unname(2 * sqrt(diag(vcov(fit)))))
})

test_that("what would give a wrong figure in silence is refused", {
  classes <- fit_pairs(d, answers, classes = 2, membership = "age", respondents = people)
  market <- data.frame(price = 2:3, brand = "own", size = "S", age = 30)
  expect_refusal(predict(classes, market, "share"), "argument", "in `respondent`")
  expect_refusal(update(fit, . ~ . - size), "argument", "no formula")
  by_age <- update(fit, covariates = list(price = "age"), respondents = people)
  expect_no_warning(capture.output(by_age, summary(by_age)))
  skip_if_not_installed("sandwich")
  expect_refusal(sandwich::vcovCL(classes, ~question), "argument", "each respondent whole")
  expect_equal(sandwich::vcovCL(classes, ~id), vcov(classes, cluster = TRUE))
})
