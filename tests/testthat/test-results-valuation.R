d <- river_design()
varied <- c(0, 0, 0.9, 0, 0.7)
answers <- withr::with_seed(1, river_answers(d, river_tastes(300, varied)))
fit <- fit_pairs(d, answers)
policy <- data.frame(tax = 0, river = "good", path = "yes")
market <- data.frame(tax = c(0, 20), river = c("poor", "good"), path = "no", status_quo = 1:0)

# The worth of adding the second profile of `market`, for each row of coefficients.
plain_surplus <- function(tastes) {
  tastes <- rbind(tastes)
  log1p(exp(20 * tastes[, 1] + tastes[, 3] - tastes[, 5])) / -tastes[, 1]
}

test_that("a trade-off beyond the range of the levels is marked", {
  expect_no_match(one_line(willingness_to_pay(fit)), "extrapolated")
  fit$coefficients[["river_good"]] <- 10
  expect_match(one_line(willingness_to_pay(fit)), "for \"river good\" are extrapolated")
})

test_that("a change from the status quo counts its constant, and says so", {
  at <- coef(fit)
  change <- list(river = "good", path = "yes")
  worth <- willingness_to_pay(fit, from = "status_quo", to = change)
  expect_equal(worth$estimate, sum(at * c(0, 0, 1, 1, -1)) / -at[[1]])
  expect_match(one_line(worth), "constant is counted")
  expect_identical(willingness_to_pay(fit, to = change), worth)
  first <- willingness_to_pay(fit, from = list(river = "poor"), to = change)
  expect_equal(first$estimate, sum(at[3:4]) / -at[[1]])
  expect_match(one_line(first), "constant is not counted")
  expect_equal(unlist(welfare(fit, "status_quo", policy)), unlist(worth[-(1:2)]), tolerance = 1e-6)
  expect_refusal(
    willingness_to_pay(each_kind()$fits$plain, from = "status_quo"), "argument", "none"
  )
})

test_that("welfare is the change in the logsum, averaged over tastes or classes", {
  found <- welfare(fit, "status_quo", market)
  expect_equal(found$estimate, unname(plain_surplus(coef(fit))))
  slopes <- sapply(1:5, \(k) (plain_surplus(coef(fit) + 1e-7 * (1:5 == k)) - found$estimate) / 1e-7)
  expect_equal(found$std_error, sqrt(drop(slopes %*% vcov(fit) %*% slopes)), tolerance = 1e-4)

  mixed <- fit_pairs(d, answers, random = c("river_good", "status_quo"))
  at <- coef(mixed)
  each <- plain_surplus(withr::with_seed(1, river_tastes(4e5, c(0, 0, at[6], 0, at[7]), at[1:5])))
  found <- welfare(mixed, "status_quo", market)
  expect_equal(c(found$estimate, found$median), c(mean(each), median(each)), tolerance = 0.005)

  classes <- fit_pairs(d, answers, classes = 2)
  each <- plain_surplus(matrix(coef(classes)[1:10], 2, byrow = TRUE))
  expect_equal(welfare(classes, "status_quo", market)$estimate, sum(each * classes$classes$shares))
})

test_that("where the price is normal, welfare has only a median", {
  answers <- withr::with_seed(1, river_answers(d, river_tastes(300, c(0.015, 0, 0, 0, 0))))
  found <- welfare(fit_pairs(d, answers, random = "tax"), "status_quo", market)
  expect_true(is.na(found$estimate) && found$median_lower < found$median)
  expect_match(one_line(found), "There is no mean")
  expect_refusal(welfare(fit, "neither", market), "argument")
  expect_refusal(welfare(each_kind()$fits$probit, market, market), "argument", "logit")
})

test_that("groups are compared by likelihoods and by their own fits", {
  found <- compare_groups(fit, "sample", cluster = FALSE)
  apart <- lapply(split(answers, answers$sample), fit_pairs, d = d, cluster = FALSE)
  scaled <- fit_pairs(d, answers, scale_by = "sample")
  heights <- c(sum(sapply(apart, logLik)), logLik(scaled), logLik(fit))
  expect_equal(found$tests$statistic, -2 * diff(heights))
  expect_equal(found$tests$df, c(4, 1))
  expect_equal(found$scales$estimate, coef(scaled)[["scale.web"]])
  worths <- lapply(apart, willingness_to_pay)
  expect_equal(found$differences$estimate, worths$web$estimate - worths$door$estimate)
  expect_equal(found$differences$std_error, sqrt(worths$web$std_error^2 + worths$door$std_error^2))
  drawn <- withr::with_seed(1, lapply(apart, \(own) MASS::mvrnorm(2e5, coef(own), vcov(own))))
  ratios <- lapply(drawn, function(at) at[, 3] / -at[, 1])
  expect_lt(abs(found$differences$poe[2] - mean(ratios$web < ratios$door)), 0.01)
  expect_match(one_line(found), "p-values are too small")
  expect_true(all(c("door", "web") %in% plotted_text(plot(found))))
  expect_equal(compare_groups(scaled, "sample", cluster = FALSE), found, tolerance = 1e-6)
  expect_refusal(compare_groups(fit, "question"), "responses", "changes within")
})

test_that("tests of groups and intervals of welfare come true with respondents who differ", {
  skip_on_cran()
  surplus <- mean(plain_surplus(withr::with_seed(1, river_tastes(1e6, varied))))
  holds <- share_of_studies(80, function() {
    answers <- river_answers(d, river_tastes(300, varied))
    groups <- compare_groups(fit_pairs(d, answers, weights = "weight"), "sample")
    worth <- welfare(
      fit_pairs(d, answers, random = c("river_good", "status_quo")), "status_quo", market
    )
    c(
      c(groups$tests$p_value, groups$differences$p_value) > 0.05,
      worth$lower < surplus & surplus < worth$upper
    )
  })
  expect_lt(abs(mean(holds) - 0.95), 0.025)
  expect_gt(min(holds), 0.87)
})

test_that("shares are given for a group that explains the classes", {
  tastes <- withr::with_seed(1, river_tastes(300))
  tastes[c(1:30, 180:300), 3] <- -1
  answers <- withr::with_seed(2, river_answers(d, tastes))
  fit <- fit_pairs(d, answers, classes = 2, membership = "sample")
  at <- coef(fit)
  own <- plogis(matrix(at[1:10], 2, byrow = TRUE) %*% c(20, 0, 1, 0, -1))
  second <- plogis(sum(at[11:12]))
  shares <- predict(fit, market, "share", respondent = list(sample = "web"))
  expect_equal(shares[2], sum(own * c(1 - second, second)))
})

test_that("the clustered test of tastes agrees with the likelihood ratio where both hold", {
  tastes <- for_all(river_truth)
  tastes[261:300, ] <- for_all(c(-0.015, 0, -0.2, -0.2, -0.3), 40)
  answers <- withr::with_seed(2, river_answers(d, tastes))
  fit <- fit_pairs(d, transform(answers, sample = id > 260))
  ratio <- compare_groups(fit, "sample", cluster = FALSE)$tests
  wald <- compare_groups(fit, "sample")$tests
  expect_gt(ratio$statistic[1], 20)
  expect_equal(wald$statistic[1], ratio$statistic[1], tolerance = 0.35)
  expect_equal(wald$df, ratio$df)
})

test_that("groups are compared beside the scales that the fit has already", {
  answers <- withr::with_seed(1, river_answers(d, river_tastes(900) * rep(c(1, 0.3), each = 450)))
  answers$sex <- ifelse(answers$id %% 10 < ifelse(answers$sample == "web", 2, 8), "f", "m")
  found <- compare_groups(fit_pairs(d, answers, scale_by = "sample"), "sex")
  expect_true(found$scales$lower < 1 && found$scales$upper > 1)
  own <- fit_pairs(d, answers[answers$sex == "m", ], scale_by = "sample")
  expect_equal(found$worths$estimate[found$worths$group == "m"], willingness_to_pay(own)$estimate)
  expect_refusal(compare_groups(own, "id"), "limit", "at most 20 groups")
  shifted <- fit_pairs(d, answers, covariates = list(tax = "sex"))
  expect_refusal(compare_groups(shifted, "sex"), "argument", "out of `covariates`")
})

test_that("the status quo's constant counts without being asked for", {
  policy <- data.frame(tax = c(0, 25), river = c("poor", "good"), path = c("no", "yes"))
  own <- coef(fit)
  gain <- sum(own[c("river_good", "path_yes")]) + 25 * own[["tax"]] - own[["status_quo"]]
  expect_equal(unname(predict(fit, policy, "share")[2]), plogis(gain))
  expect_equal(willingness_to_pay(fit, to = policy[2, ])$estimate, gain / -own[["tax"]])
  unmarked <- welfare(fit, "status_quo", policy)
  expect_equal(unmarked$estimate, log1p(exp(gain)) / -own[["tax"]])
  expect_match(one_line(unmarked), "on offer in both")
  as_new <- welfare(fit, "status_quo", cbind(policy, status_quo = 0))
  expect_match(one_line(as_new), "on offer before, but not after")
  expect_refusal(welfare(fit, "status_quo", policy[-1]), "argument", "`after` has no column")
})

test_that("a change from the status quo cannot keep a level that only the status quo has", {
  m <- pair_model(numeric = "tax", status_quo = list(tax = 0, river = "poor", path = I("none")))
  gain <- function(coding, ...) {
    fit <- fit_pairs(d, answers, model = m, coding = coding)
    willingness_to_pay(fit, from = "status_quo", to = list(river = "good", ...))$estimate
  }
  expect_refusal(gain("effects"), "argument", "its level of \"path\"")
  expect_equal(gain("effects", path = "no"), gain("dummy", path = "no"))
})

test_that("groups may come from the table of respondents", {
  people <- unique(answers[c("id", "sample", "weight")])
  people <- rbind(people, transform(people[1, ], id = "refused consent"))
  apart <- fit_pairs(d, answers[1:4], respondents = people, weights = "weight")
  expect_false(any(grepl("refused consent", deparse(apart))))
  together <- fit_pairs(d, answers, weights = "weight")
  expect_equal(compare_groups(apart, "sample"), compare_groups(together, "sample"))
})
