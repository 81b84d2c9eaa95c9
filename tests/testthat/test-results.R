market <- quick_design(coffee, 9, 2, model = pair_model(numeric = "price", neither = TRUE))
tastes <- list(price = -0.8, brand = c(0, 0.6), size = c(0, 0.3, 0.4), neither = -2.5)
choices <- simulate(market, seed = 1, partworths = tastes, n_respondents = 150)
choice_fit <- fit_pairs(market, choices)
long <- choice_data(market, choices)

test_that("clustered errors and fitted chances are those of clogit", {
  expected <- fit_clogit(choice ~ price + brand + size + neither + strata(chid), long)
  fit <- fit_pairs(market, choices, coding = "dummy")
  withr::local_package("survival")
  robust <- coxph(
    Surv(rep(1, nrow(long)), choice) ~ price + brand + size + neither + strata(chid),
    long,
    method = "breslow", cluster = id
  )
  expect_equal(
    vcov(fit, cluster = TRUE), vcov(robust) * 150 / 149, ignore_attr = TRUE, tolerance = 1e-6
  )
  odds <- exp(model.matrix(~ price + brand + size + neither, long)[, -1] %*% coef(expected))[, 1]
  chances <- unname(odds / ave(odds, long$chid, FUN = sum))[long$choice]
  expect_equal(fitted(fit), chances, tolerance = 1e-6)
  expect_equal(residuals(fit), 1 - chances, tolerance = 1e-6)
  expect_refusal(sigma(fit), "argument", "logit")
})

test_that("ratings have the residuals, sigma and sandwich of lm", {
  d <- coffee_design()
  answers <- simulate(d, 1, 1, truth, 30, "rating", respondent_sd = 1)
  fit <- fit_pairs(d, answers)
  differences <- difference_matrix(d)[(answers$block - 1) * 6 + answers$question, ]
  expected <- lm(answers$rating ~ 0 + differences + factor(answers$id))
  expect_equal(fitted(fit), unname(fitted(expected)))
  expect_equal(residuals(fit), unname(residuals(expected)))
  expect_equal(sigma(fit), sigma(expected))
  x <- model.matrix(expected)
  halves <- rowsum(x * residuals(expected), answers$id) %*% solve(crossprod(x))
  expect_equal(vcov(fit, cluster = TRUE), crossprod(halves)[1:5, 1:5] * 30 / 29, ignore_attr = TRUE)
  skip_if_not_installed("generics")
  expect_equal(generics::glance(fit)$AIC, AIC(expected))
  tidied <- generics::tidy(fit, conf.int = TRUE, cluster = FALSE)
  expect_equal(tidied$p.value, unname(coef(summary(expected))[1:5, 4]))
  expect_equal(tidied$conf.low, unname(confint(expected)[1:5, 1]))
})

test_that("willingness to pay is the gain over the first level in either coding", {
  expected <- fit_clogit(choice ~ price + brand + size + neither + strata(chid), long)
  beta <- unname(coef(expected))
  gradients <- cbind(beta[2:5] / beta[1]^2, -diag(4) / beta[1])
  for (coding in c("effects", "dummy")) {
    found <- willingness_to_pay(fit_pairs(market, choices, coding = coding, cluster = FALSE))
    expect_identical(found$level, c("named", "M", "L", "constant"))
    expect_equal(found$estimate, -beta[2:5] / beta[1], tolerance = 1e-6)
    errors <- sqrt(diag(gradients %*% vcov(expected) %*% t(gradients)))
    expect_equal(found$std_error, errors, tolerance = 1e-6)
    # At each limit, the gain plus that many prices is just significant.
    for (limits in found[c("lower", "upper")]) {
      weights <- cbind(limits, diag(4))
      sizes <- weights %*% beta / sqrt(diag(weights %*% vcov(expected) %*% t(weights)))
      expect_equal(abs(c(sizes)), rep(qnorm(0.975), 4), tolerance = 1e-5)
    }
  }
  expect_output(print(found), "against\\sbrand = own, size = S")
  expect_refusal(willingness_to_pay(choice_fit, "size"), "argument", "slope")
  flat <- simulate(market, seed = 1, partworths = list(price = 0.2), n_respondents = 40)
  expect_warning(willingness_to_pay(fit_pairs(market, flat)), class = "pairblock_warning_price")
})

test_that("logitr takes the syntactic table, and agrees on clustered errors and shares", {
  skip_if_not_installed("logitr")
  choices$id <- paste("person", choices$id)
  table <- choice_data(market, choices, coding = "dummy", syntactic = TRUE)
  pars <- c("price", "brand_named", "size_M", "size_L", "neither")
  theirs <- suppressMessages(
    logitr::logitr(table, "choice", "chid", pars, panelID = "id", clusterID = "id")
  )
  fit <- fit_pairs(market, choices, coding = "dummy")
  expect_equal(vcov(fit, cluster = TRUE), vcov(theirs), tolerance = 1e-3)
  shares <- predict(theirs, table[1:3, ], obsID = "chid")$predicted_prob
  expect_equal(predict(fit, long[1:3, ], "share"), shares, tolerance = 1e-4)
})

test_that("predictions and willingness to pay follow interactions and nesting", {
  attributes <- list(
    cost = c(1, 2, 4), drug = c("none", "A", "B"), dose = c("-", "low", "high"), days = c(1, 3)
  )
  model <- function(coding) {
    pair_model(
      coding = coding, numeric = c("cost", "days"), price = "cost",
      nested = list(dose = list(drug = c("A", "B"))),
      interactions = list(c("drug", "dose"), c("days", "drug"))
    )
  }
  d <- quick_design(attributes, 12, 3, model = model("dummy"))
  answers <- simulate(d, seed = 1, partworths = list(cost = -0.5), n_respondents = 90)
  profiles <- as.data.frame(d)[names(attributes)]
  steps <- data.frame(
    cost = 1, drug = c("none", "A", "B", "A", "none"), dose = c("-", "low", "low", "high", "-"),
    days = c(1, 1, 1, 1, 2)
  )
  results <- lapply(c("dummy", "effects"), function(coding) {
    fit <- fit_pairs(d, answers, model = model(coding))
    firsts <- profile_matrix(as_pair_design(d, model = model(coding)), 1) %*% coef(fit)
    expect_equal(predict(fit, profiles)[c(TRUE, FALSE)], c(firsts))
    utilities <- predict(fit, steps)
    found <- willingness_to_pay(fit)
    expect_equal(found$estimate, (utilities[-1] - utilities[c(1, 1, 2, 1)]) / -coef(fit)[["cost"]])
    found
  })
  expect_equal(results[[1]], results[[2]], tolerance = 1e-6)
})

test_that("predict() refuses what it cannot place, and warns outside the design", {
  offer <- data.frame(price = c(2.5, 9), brand = "own", size = "M")
  expect_warning(utilities <- predict(choice_fit, offer), "outside the range")
  expect_equal(diff(utilities), 6.5 * coef(choice_fit)[["price"]])
  expect_refusal(predict(choice_fit, offer[-2]), "argument", "brand")
  expect_refusal(predict(choice_fit, transform(offer[1, ], size = "XL")), "argument", "XL")
})

test_that("printouts say which level an effect belongs to, and against what", {
  meaning <- "brand = own, against the mean of both levels (half its gain over named)"
  expect_output(print(choice_fit), meaning, fixed = TRUE)
  expect_output(print(summary(choice_fit)), meaning, fixed = TRUE)
  expect_output(print(design_power(market, tastes)), meaning, fixed = TRUE)
  expect_output(print(summary(market)), meaning, fixed = TRUE)
  expect_output(print(fit_pairs(market, choices, coding = "dummy")), "size = L, against S")
})

test_that("planned power is within 0.03 of simulation, with and without an opt-out", {
  skip_on_cran()
  d <- coffee_design()
  with_opt_out <- as_pair_design(d, model = pair_model(neither = TRUE))
  for (case in list(list(d, NULL), list(d, 0.5), list(with_opt_out, 0.5))) {
    planned <- design_power(case[[1]], truth, 60, neither = case[[2]])$power
    studies <- simulate(case[[1]], 1200, 1, truth, 60, neither = case[[2]])
    found <- sapply(studies, function(answers) {
      fit <- suppressMessages(fit_pairs(case[[1]], answers))
      coef(summary(fit))[, 4] < 0.05
    })
    expect_lt(max(abs(rowMeans(found) - planned)), 0.03)
  }
})

test_that("tastes vary between respondents by `taste_sd`", {
  d <- coffee_design()
  answers <- simulate(
    d, 1, 1, truth, 3000, "rating",
    sigma = 0, coding = "dummy", taste_sd = list(brand = c(0, 0.5))
  )
  differences <- difference_matrix(d, "dummy")[(answers$block - 1) * 6 + answers$question, ]
  departures <- (answers$rating - drop(differences %*% dummy_truth)) * differences[, 3]
  expect_lt(max(tapply(departures, answers$id, sd)), 1e-9)
  expect_equal(sd(departures), 0.5, tolerance = 0.05)
})

test_that("labels with one unit serve as numbers, and unclear ones do not", {
  values <- function(labels) {
    unname(quick_design(list(x = labels), 4, model = pair_model(numeric = "x"))$model$numeric$x)
  }
  expect_identical(values(c("\u00a310", "\u00a312.50")), c(10, 12.5))
  expect_identical(values(c("1 hour", "2 hours")), c(1, 2))
  d <- quick_design(list(x = c("$1", "$3"), y = 1:2), 4, model = pair_model(numeric = "x"))
  fit <- fit_pairs(d, simulate(d, seed = 1, partworths = list(), n_respondents = 30))
  expect_equal(diff(predict(fit, data.frame(x = c("$2", "2.5"), y = 1))), coef(fit)[["x"]] / 2)
  unclear <- list(
    c("30 min", "1 hour"), c("free", "$5"), c("$1,000", "$2,000"), c("1.000 kr", "2.000 kr"),
    c("-$5", "-$10"), c("1-2 days", "3-4 days"), c("5 m", "9 ms")
  )
  for (labels in unclear) expect_refusal(values(labels), "argument", "needs a number")
})

test_that("a lone attribute has all the importance", {
  d <- quick_design(list(wine = LETTERS[1:4]), 6)
  fit <- fit_pairs(d, simulate(d, 1, 1, list(wine = 1:4), 10))
  expect_equal(attribute_importance(fit)$estimate, 1)
})
