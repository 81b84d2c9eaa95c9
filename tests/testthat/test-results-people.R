d <- pair_design(list(price = 1:5, brand = c("own", "named")), 6, 2)
market <- data.frame(price = 2, brand = c("named", "own"))

# `gains` has each respondent's own utility of the named brand.
answers_for <- function(d, gains, ...) {
  asked <- with_holdouts_asked(d)
  answers <- simulate(d, 1, 1, list(), length(gains), "choice")[1:3]
  pair <- pair_number(asked, answers$block, answers$question)
  gaps <- asked$first[pair, ] - asked$second[pair, ]
  latent <- -0.5 * gaps[, 1] + gains[answers$id] * gaps[, 2]
  answers$choice <- 2 - (withr::with_seed(1, rlogis(length(pair))) < latent)
  cbind(answers, data.frame(id = seq_along(gains), ...)[answers$id, -1, drop = FALSE])
}

test_that("results are averaged over a skewed covariate, unless `respondent` names someone", {
  income <- qlnorm(ppoints(400), 0, 1.2)
  answers <- answers_for(d, income - 0.8, income = income)
  fit <- fit_pairs(
    d, answers, numeric = "price", coding = "dummy", covariates = list(brand = "income")
  )
  at <- unname(coef(fit))
  share <- function(at) mean(plogis(at[2] + at[3] * income))
  found <- predict(fit, market, "share", interval = "confidence")
  slopes <- rbind(c(plain_slopes(\(at) qlogis(share(at)), at)))
  reach <- qt(0.975, combination_df(slopes, fit)) * sqrt(c(slopes %*% vcov(fit) %*% t(slopes)))
  expect_equal(
    unname(found[1, ]), plogis(qlogis(share(at)) + c(0, -1, 1) * reach), tolerance = 1e-6
  )
  expect_lt(abs(found[1, 1] - mean(plogis(income - 0.8))), 0.02)
  expect_equal(
    predict(fit, market, "share", respondent = list(income = 2))[1], plogis(at[2] + 2 * at[3])
  )
  gains <- at[2] + at[3] * income
  expect_equal(welfare(fit, market[2, ], market)$estimate, mean(log1p(exp(gains))) / -at[1])
  expect_equal(attribute_importance(fit)$estimate[2], mean(abs(gains) / (abs(gains) - 4 * at[1])))
})

test_that("a slope that covariates change gives the mean ratio, or none if its sign turns", {
  group <- rep(c(0, 0, 1), 100)
  answers <- answers_for(d, rep(1, 300), group = group)
  fit_of <- function(answers) {
    fit_pairs(d, answers, numeric = "price", coding = "dummy", covariates = list(price = "group"))
  }
  fit <- fit_of(answers)
  at <- unname(coef(fit))
  expect_equal(willingness_to_pay(fit)$estimate, mean(-at[2] / (at[1] + at[3] * group)))
  fit$coefficients[3] <- 2
  expect_warning(found <- willingness_to_pay(fit), "not clearly below")
  expect_identical(c(found$estimate, round(found$median, 6)), c(NA, round(-at[2] / at[1], 6)))
})

test_that("shares are averaged over the groups' scales", {
  fit <- each_kind()$fits$scaled
  rows <- transform(market, size = "S")
  own <- sapply(0:1, \(half) predict(fit, rows, "share", respondent = list(half = half)))
  expect_equal(predict(fit, rows, "share"), rowMeans(own))
})

test_that("an attribute that people disagree on is important, and their holdouts are foreseen", {
  checked <- add_checks(d, holdouts = 2)
  gains <- 3 * qnorm(ppoints(400))
  answers <- answers_for(checked, gains)
  fit <- fit_pairs(checked, answers, numeric = "price", random = "brand")
  found <- attribute_importance(fit)
  expect_lt(abs(found$estimate[2] - mean(abs(gains) / (abs(gains) + 2))), 0.05)
  hits <- function(...) mean(check_answers(...)$passed)
  expect_gt(hits(checked, answers, fit = fit), hits(checked, answers) + 0.1)
  expect_equal(hits(fit, answers), hits(checked, answers, fit = fit))
  expect_refusal(
    check_answers(checked, answers, fit = each_kind()$fits$plain), "argument", "not a fit"
  )
})
