test_that("every kind of fit goes through every tool", {
  skip_if_not_installed("sandwich")
  skip_if_not_installed("generics")
  withr::local_pdf(NULL)
  made <- each_kind()
  for (fit in c(made$fits, made$item_fits)) {
    n <- nobs(fit)
    expect_equal(unname(coef(summary(fit))[, 2]), unname(sqrt(diag(vcov(fit)))))
    expect_true(all(confint(fit)[, 1] < coef(fit) & coef(fit) < confint(fit)[, 2]))
    expect_equal(unique(c(lengths(list(fitted(fit), predict(fit))), nrow(model.frame(fit)))), n)
    expect_equal(nrow(generics::augment(fit)), n)
    expect_equal(sandwich::vcovCL(fit, type = "HC0"), vcov(fit, cluster = TRUE), tolerance = 1e-6)
    expect_true(all(anova(fit)$Df > 0))
    expect_match(describe_study(fit$design, fit), paste(format(n, big.mark = ","), fit$response))
    expect_gt(length(plotted_text(plot(fit))), 3)
  }
})

test_that("classes, lognormal tastes and scales go with every family, and find the truth", {
  d <- coffee_design(c(9, 9))
  answers <- data.frame(id = rep(1:400, each = 9), block = rep(1:2, each = 9), question = 1:9)
  answers$group <- answers$id %% 4 > 1
  x <- plain_differences(d, answers)
  given <- function(tastes, ...) {
    latent <- rowSums(x * tastes[answers$id, ]) * ifelse(answers$group, 0.6, 1)
    noisy <- latent + withr::with_seed(1, rnorm(3600))
    fit <- function(answers, ...) {
      fit_pairs(d, answers, numeric = "price", coding = "dummy", scale_by = "group", ...)
    }
    list(
      fit(cbind(answers, rating = noisy), ...),
      fit(cbind(answers, choice = 2 - (noisy > 0)), link = "probit", ...),
      fit(
        cbind(answers, rating = (noisy > 0.5) - (noisy < -0.5)),
        link = "probit", ordinal = TRUE, ...
      )
    )
  }
  expect_near <- function(fits, truth) {
    for (fit in fits) {
      expected <- c(truth, if (inherits(fit$kind, "grade")) 0.5, 0.6)
      expect_lt(max(abs(coef(fit) - expected) / sqrt(diag(vcov(fit)))), 3.5)
      expect_lt(max(sqrt(diag(vcov(fit)))), 0.25)
    }
    expect_equal(sigma(fits[[1]]), 1, tolerance = 0.05)
  }
  usual <- c(-0.5, 0.6, 0.3, 0.4)
  alike <- given(for_all(usual, 400))
  expect_near(alike, usual)
  peer <- nls(
    rating ~ x %*% b * ifelse(group, scale, 1), alike[[1]]$answers, list(b = usual, scale = 1)
  )
  without_bias <- update(alike[[1]], responses = alike[[1]]$answers, position = FALSE)
  expect_equal(unname(coef(without_bias)), unname(coef(peer)), tolerance = 1e-5)
  expect_equal(sigma(without_bias), sigma(peer))
  other <- c(-0.1, -1, 1, 1.5)
  expect_near(
    given(rbind(for_all(usual, 280), for_all(other, 120)), classes = 2),
    c(usual, other, qlogis(0.3))
  )
  prices <- -0.5 * exp(0.5 * withr::with_seed(2, rnorm(400)) - 0.125)
  varied <- given(cbind(prices, for_all(usual[-1], 400)), random = c(price = "lognormal"))
  expect_near(varied, c(usual, 0.5 * sqrt(expm1(0.25))))
  expect_gt(
    cor(respondent_partworths(varied[[1]])$price, prices * ifelse(1:400 %% 4 > 1, 0.6, 1)), 0.6
  )
  expect_match(describe_study(d, varied[[1]]), "maximum simulated likelihood")
  groups <- compare_groups(alike[[1]], "group", respondents = unique(answers[c("id", "group")]))
  expect_lt(groups$tests$p_value[2], 1e-4)
})

test_that("Firth's penalty for the probit and for grades is half the log-determinant", {
  made <- each_kind()
  answers <- transform(made$ratings[1:36, ], rating = sign(round(rating)))
  x <- plain_differences(made$d, answers)
  answers$rating[x[, 4] != 0] <- x[x[, 4] != 0, 4]
  fit <- function(...) {
    fit_pairs(made$d, answers, numeric = "price", coding = "dummy", ordinal = TRUE, ...)
  }
  for (link in c("logit", "probit")) {
    below <- if (link == "logit") plogis else pnorm
    probabilities <- function(at) {
      ends <- below(outer(-c(x %*% at[1:4]), c(-Inf, -at[5], at[5], Inf), `+`))
      c(ends[, -1] - ends[, -4])
    }
    penalised <- function(at) {
      information <- crossprod(plain_slopes(probabilities, at) / sqrt(probabilities(at)))
      sum(log(probabilities(at)[1:36 + 36 * (answers$rating + 1)])) + log(det(information)) / 2
    }
    expect_warning(fit(link = link, penalty = "none"), "separated in \"size_L\"")
    expect_no_warning(found <- fit(link = link))
    expect_lt(max(abs(plain_slopes(penalised, coef(found)))), 1e-3)
  }
})

test_that("a tie is half a win in any fit", {
  d <- quick_design(coffee, 9, 2, model = pair_model(ties = TRUE))
  answers <- simulate(d, 1, 1, c(truth, ties = -0.5), 60)
  wins <- c(1, 0, 0.5)[answers$choice]
  for (link in c("logit", "probit")) {
    fit <- fit_pairs(d, answers, numeric = "price", coding = "dummy", ties = "half", link = link)
    peer <- glm(wins ~ 0 + plain_differences(d, answers), quasibinomial(link), epsilon = 1e-13)
    expect_equal(unname(coef(fit)), unname(coef(peer)), tolerance = 1e-6)
  }
})

test_that("fits of every kind that were saved with version 4 keep their figures", {
  skip_if_not_installed("sandwich")
  saved <- readRDS(test_path("fixtures", "fit-version-4.rds"))
  for (kind in names(saved$fits)) {
    fit <- saved$fits[[kind]]
    found <- list(
      coefficients = \() coef(summary(fit))[, 1:2], predicted = \() head(predict(fit), 30),
      fitted = \() head(fitted(fit), 30), matrix = \() head(model.matrix(fit), 30),
      by_village = \() sandwich::vcovCL(fit, ~village),
      ranks = \() as.data.frame(item_ranks(fit))[c("item", "estimate", "std_error", "wins")]
    )
    for (name in names(Filter(length, saved$figures[[kind]]))) {
      expected <- saved$figures[[kind]][[name]]
      if (name == "coefficients") expected <- expected[, 1:2]
      # One of its classes is separated, so most of that covariance is rounding error.
      if (kind == "classes" && name == "by_village") {
        expect_equal(diag(found[[name]]())[1:4], diag(expected)[1:4], tolerance = 1e-3)
        next
      }
      expect_equal(found[[name]](), expected, ignore_attr = TRUE, info = paste(kind, name))
    }
    expect_match(describe_study(fit$design, fit), paste(nobs(fit), fit$response))
    again <- with(check_fit(fit), estimated(plan, table))
    expect_equal(again$log_likelihood, fit$log_likelihood, tolerance = 1e-4, info = kind)
  }
  expect_refusal(vcov(saved$fits$items, cluster = TRUE), "argument", "earlier release")
})
