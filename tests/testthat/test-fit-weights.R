test_that("the weighted logit is that of svyglm()", {
  skip_if_not_installed("survey")
  made <- each_kind()
  fit <- update(made$fits$plain, d = made$d, responses = made$choices, weights = "weight")
  table <- data.frame(made$choices, plain_differences(made$d, made$choices))
  sample <- survey::svydesign(~id, weights = ~weight, data = table)
  formula <- reformulate(c(0, utils::tail(names(table), 4)), quote(choice == 1))
  theirs <- survey::svyglm(formula, sample, family = quasibinomial(), epsilon = 1e-13)
  expect_equal(unname(coef(fit)), unname(coef(theirs)), tolerance = 1e-7)
  expect_equal(unname(vcov(fit)), unname(vcov(theirs)), tolerance = 1e-6)
})

test_that("in every kind of fit a weight counts as so many copies, and only ratios matter", {
  made <- each_kind()
  kinds <- list(
    list(made$choices), list(made$choices, random = "brand"), list(made$choices, classes = 2),
    list(made$choices, link = "probit"), list(made$ratings), list(made$ratings, classes = 2),
    list(made$ratings, random = "brand"),
    list(transform(made$ratings, rating = sign(round(rating))), ordinal = TRUE)
  )
  for (kind in kinds) {
    fit <- function(answers, ...) {
      do.call(fit_pairs, c(list(made$d, answers, numeric = "price"), kind[-1], list(...)))
    }
    answers <- kind[[1]]
    weighted <- fit(answers, weights = "weight")
    copies <- lapply(
      1:3, \(copy) transform(answers[answers$weight >= copy, ], id = id + 1000 * copy)
    )
    gaps <- (coef(weighted) - coef(fit(do.call(rbind, copies)))) / sqrt(diag(vcov(weighted)))
    expect_lt(max(abs(gaps)), 0.15)
    larger <- fit(transform(answers, weight = 1000 * weight), weights = "weight")
    expect_equal(larger[c("coefficients", "vcov")], weighted[c("coefficients", "vcov")])
    even <- fit(transform(answers, weight = 7), weights = "weight")
    expect_equal(vcov(even), vcov(fit(answers), cluster = TRUE), tolerance = 1e-5)
    expect_match(
      one_line(summary(weighted)), "With weights there is no AIC.* clustered by respondent"
    )
    expect_match(one_line(describe_study(made$d, weighted)), "sampling weights")
  }
})

test_that("bad weights are refused by name, and what weights spoil says so", {
  made <- each_kind()
  fit <- function(weight, ...) {
    fit_pairs(made$d, cbind(made$choices, w = weight), weights = "w", ...)
  }
  id <- made$choices$id
  expect_refusal(fit(ifelse(id == 7, -1, 1)), "responses", '"w" is missing or negative .* "7"')
  expect_refusal(fit(ifelse(id == 8, NA, 1)), "responses", '"8"')
  expect_refusal(fit(made$choices$question, classes = 2), "unsupported", "Weights by answer")
  expect_refusal(fit("heavy"), "responses", "must be numbers")
  expect_refusal(fit(id, classes = 1:2), "unsupported", "BIC")
  expect_message(some <- fit(id %% 4), "30 respondents with a weight of 0")
  expect_identical(some$n_respondents, 90L)
  expect_refusal(vcov(some, cluster = FALSE), "unsupported", "always clustered")
  expect_refusal(AIC(some), "argument", "no AIC")
  expect_refusal(anova(some, some, cluster = FALSE), "unsupported", "always clustered")
})

test_that("results are weighted means over the respondents", {
  d <- river_design()
  answers <- withr::with_seed(1, river_answers(d, river_tastes(300)))
  answers <- transform(answers, rich = +(id > 240), weight = ifelse(id > 240, 16, 1))
  for (random in list(NULL, c(tax = "lognormal"))) {
    fit <- suppressWarnings(
      fit_pairs(d, answers, weights = "weight", covariates = list(tax = "rich"), random = random)
    )
    own <- sapply(0:1, \(rich) willingness_to_pay(fit, respondent = list(rich = rich))$estimate)
    expect_equal(willingness_to_pay(fit)$estimate, drop(own %*% c(0.2, 0.8)))
  }
  expect_match(one_line(willingness_to_pay(fit)), "sample's weighted rich")
})
