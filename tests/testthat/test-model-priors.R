bound <- function(...) bind_model(pair_model(...), check_attributes(coffee))

test_that("priors and their uncertainty mean the same in every shape", {
  listed <- bound(
    coding = "dummy", numeric = "price", neither = TRUE,
    priors = list(size = c(L = 0.4, S = 0, M = 0.3), price = -0.5, neither = 1),
    sd = list(price = 0.1, size = c(0, 0.2, 0.3))
  )
  priors <- c(price = -0.5, brand_named = 0, size_M = 0.3, size_L = 0.4, neither = 1)
  expect_equal(listed$priors, priors)
  for (sd in list(c(0.1, 0, 0.2, 0.3, 0), diag(c(0.1, 0, 0.2, 0.3, 0)^2), listed$sd[5:1, 5:1])) {
    expect_equal(
      bound(coding = "dummy", numeric = "price", neither = TRUE, priors = rev(priors), sd = sd),
      listed
    )
  }
  # Levels that vary independently give effects that are centred on their mean.
  expect_equal(unname(bound(sd = list(size = c(1, 1, 1)))$sd[4:5, 4:5]), diag(2) - 1 / 3)
  expect_identical(bind_model(listed, listed$attributes), listed)
})

test_that("a pilot's fit becomes the prior, from fit_pairs(), clogit() or mlogit()", {
  d <- quick_design(coffee, 8, 2, model = coffee_model("neither"))
  answers <- simulate(d, seed = 1, n_respondents = 60)
  fit <- fit_pairs(d, answers, cluster = FALSE)
  ours <- bound(priors = fit)
  expect_equal(ours[c("priors", "sd")], list(priors = coef(fit), sd = vcov(fit)))
  expect_null(bound(priors = fit, sd = 0)$sd)
  expect_refusal(pair_model(priors = fit, coding = "effects"), "argument", "another `coding`")
  from <- function(fit) {
    bound(priors = fit, numeric = "price", interactions = list(c("brand", "size")), neither = TRUE)
  }
  long <- choice_data(d, answers)
  expect_equal(
    from(fit_clogit(choice ~ neither + size * brand + price + strata(chid), long)), ours,
    tolerance = 1e-6
  )
  short <- fit_clogit(choice ~ size + price + strata(chid), long)
  expect_refusal(from(short), "argument", "no estimate of \"brand_named\"")
  skip_if_not_installed("mlogit")
  indexed <- dfidx::dfidx(long, idx = list(c("chid", "id"), "alt"), choice = "choice")
  expect_equal(
    from(mlogit::mlogit(choice ~ price + brand * size + neither | 0, indexed)), ours,
    tolerance = 1e-4
  )
})

test_that("a clogit() fit with support.CEs' names gives the priors that fit_pairs() does", {
  attributes <- c(coffee, list(lid = c("no", "yes"), cup = c("no", "yes")))
  for (constant in c("neither", "position")) {
    terms <- list(numeric = "price", interactions = list(c("brand", "size")))
    terms[[constant]] <- TRUE
    d <- quick_design(attributes, 12, 2, model = do.call(pair_model, c(terms, coding = "dummy")))
    answers <- simulate(d, seed = 1, partworths = truth, n_respondents = 60)
    fit <- fit_clogit(
      RES ~ M + L + ASC + named + price + lid_yes + cup_yes + named.M + L:named + strata(STR),
      cedes_dataset(d, answers)
    )
    model <- do.call(pair_model, c(terms, list(priors = fit)))
    expect_message(theirs <- bind_model(model, d$attributes), "\"ASC\" is taken to mark")
    ours <- fit_pairs(d, answers, cluster = FALSE)
    expect_equal(
      theirs[c("priors", "sd")], list(priors = coef(ours), sd = vcov(ours)), tolerance = 1e-6
    )
  }
})

test_that("bad priors and terms are refused, with their cause", {
  refuse <- function(pattern, ..., kind = "argument") expect_refusal(bound(...), kind, pattern)
  refuse("5 numbers", priors = 1:3)
  refuse("\"cost\"", priors = list(cost = 1))
  refuse("each level of \"size\"", priors = list(size = 1:2))
  refuse("no covariance", sd = matrix(1, 5, 5) - diag(0.5, 5))
  refuse("no covariance", sd = diag(5) + upper.tri(diag(5)) * 0.5)
  refuse("no covariance", sd = -diag(5))
  refuse("at least 0", sd = -1)
  refuse("a column for each", draws = matrix(0, 10, 4))
  refuse("Leave `priors` out", draws = diag(5), priors = 1:5)
  refuse("50000 draws", draws = matrix(0, 50001, 5), kind = "limit")
  refuse("\"XL\" for \"size\"", status_quo = list(price = 2, brand = "own", size = "XL"))
  refuse("one level of each", status_quo = list(price = 2))
  refuse("one third answer", neither = TRUE, status_quo = usual_coffee)
  refuse("two or three attributes", interactions = c("brand", "size"))
  refuse("takes no uncertain priors", "rating", priors = truth, sd = 1)
})

test_that("priors do not pass to levels in another order", {
  d <- quick_design(coffee, 12, model = pair_model(priors = truth))
  reordered <- as_pair_design(as.data.frame(d), attributes = lapply(coffee, rev))
  expect_refusal(d_error(reordered, d$model), "argument", "another order")
})

test_that("a bare name from another package's fit is not taken for an effect in silence", {
  d <- coffee_design()
  answers <- simulate(d, seed = 1, partworths = truth, n_respondents = 60)
  long <- choice_data(d, answers, coding = "effects", numeric = "price")
  fit <- fit_clogit(choice ~ price + brand + size_S + size_M + strata(chid), long)
  expect_warning(
    bound(priors = fit, numeric = "price"), "\"brand\" is taken as the effect of \"own\""
  )
  expect_refusal(bound(priors = list(size = matrix(1:3))), "argument", "must hold vectors")
})
