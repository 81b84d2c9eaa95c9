test_that("with a third alternative and interactions, every route gives back the part-worths", {
  for (third in c("neither", "status_quo")) {
    d <- quick_design(coffee, 8, 3, model = coffee_model(third))
    answers <- simulate(d, seed = 1, n_respondents = 3000)
    fit <- fit_pairs(d, answers, cluster = FALSE)
    expect_recovers(fit, d$model$priors)
    long <- choice_data(d, answers)
    long$third <- long[[third]]
    expected <- fit_clogit(choice ~ price + brand * size + third + strata(chid), long)
    order <- c(1:4, 6:7, 5)
    expect_equal(unname(coef(fit)), unname(coef(expected))[order], tolerance = 1e-6)
    expect_equal(unname(vcov(fit)), unname(vcov(expected))[order, order], tolerance = 1e-6)
    expect_equal(c(logLik(fit)), c(logLik(expected)))
    planned <- design_power(d, n_respondents = 3000)
    expect_equal(planned$std_error, unname(sqrt(diag(vcov(fit)))), tolerance = 0.03)
    formula <- RES ~ price + named + M + L + named.M + named.L + ASC + strata(STR)
    ours <- fit_clogit(formula, cedes_dataset(d, answers))
    expect_equal(unname(coef(ours)), unname(coef(fit)) * c(rep(1, 6), -1), tolerance = 1e-6)
  }
})

test_that("mlogit and support.CEs agree, with an opt-out or a status quo", {
  skip_if_not_installed("mlogit")
  skip_if_not_installed("support.CEs")
  for (third in c("neither", "status_quo")) {
    d <- quick_design(coffee, 8, 3, model = coffee_model(third))
    answers <- simulate(d, seed = 1, n_respondents = 300)
    expected <- unname(coef(fit_pairs(d, answers)))
    long <- choice_data(d, answers)
    long$third <- long[[third]]
    indexed <- dfidx::dfidx(long, idx = list(c("chid", "id"), "alt"), choice = "choice")
    fit <- mlogit::mlogit(choice ~ price + brand * size + third | 0, indexed)
    expect_equal(as.vector(coef(fit))[c(1:4, 6:7, 5)], expected, tolerance = 1e-5)

    cedes <- as_cedes(d)
    design <- support.CEs::make.design.matrix(
      cedes,
      optout = third == "neither", categorical.attributes = c("brand", "size"),
      continuous.attributes = "price", common = attr(cedes, "common")
    )
    wide <- data.frame(ID = 1:300, BLOCK = 1:3, q = matrix(answers$choice, 300, byrow = TRUE))
    dataset <- support.CEs::make.dataset(wide, design, names(wide)[-(1:2)])
    fit <- fit_clogit(RES ~ price + named + M + L + named:M + named:L + ASC + strata(STR), dataset)
    expect_equal(unname(coef(fit))[c(1:4, 6:7, 5)], expected * c(rep(1, 6), -1), tolerance = 1e-6)
  }
})

test_that("ratings are fitted with the model's slopes and interactions", {
  model <- pair_model("rating", numeric = "price", interactions = list(c("brand", "size")))
  d <- quick_design(coffee, 8, 2, model = model)
  answers <- simulate(d, seed = 1, partworths = 1:6 / 10, n_respondents = 200, respondent_sd = 1)
  x <- plain_alternatives(d, ~ price + brand * size, numeric = "price")
  x <- (x[[1]] - x[[2]])[8 * (answers$block - 1) + answers$question, ]
  expected <- coef(stats::lm(answers$rating ~ x + factor(answers$id)))[2:7]
  expect_equal(unname(coef(fit_pairs(d, answers))), unname(expected))
  expect_recovers(fit_pairs(d, answers), 1:6 / 10)
})
