# Each figure is worked out again from the coefficients, by hand or by plain simulation.

delta_errors <- function(f, fit) {
  slopes <- rbind(plain_slopes(f, coef(fit)))
  unname(sqrt(diag(slopes %*% vcov(fit) %*% t(slopes))))
}

health <- list(pain = c("none", "mild", "severe"), walking = c("free", "aided"), years = c(2, 5, 8))
qaly_model <- pair_model(
  coding = "dummy", numeric = "years", omit = c("pain", "walking"),
  interactions = list(c("pain", "years"), c("walking", "years")),
  priors = list(years = 0.4, `pain:years` = c(-0.06, -0.2), `walking:years` = -0.1)
)

test_that("a health state's value is its slope in years over that of full health", {
  d <- quick_design(health, 8, 2, model = qaly_model)
  fit <- fit_pairs(d, simulate(d, seed = 1, n_respondents = 400))
  changes <- trade_offs(fit, "years")
  expect_equal(changes$estimate, unname(coef(fit)[2:4] / coef(fit)[[1]]))
  state <- trade_offs(fit, "years", to = list(pain = "severe", walking = "aided"))
  value <- function(b) 1 + (b[[3]] + b[[4]]) / b[[1]]
  expect_equal(state$estimate, value(coef(fit)))
  expect_equal(state$std_error, delta_errors(value, fit), tolerance = 1e-5)
  expect_refusal(willingness_to_pay(fit, "years"), "argument", "must be a benefit")
  expect_lt(abs(state$estimate - (1 - 0.3 / 0.4)), 3 * state$std_error)
})

priced <- pair_model(
  coding = "dummy", numeric = "price", interactions = list(c("price", "brand")), neither = TRUE,
  priors = list(price = -0.8, brand = c(0, 0.3), size = c(0, 0.3, 0.5), `price:brand` = 0.2)
)
priced$priors$neither <- -2
d <- quick_design(coffee, 8, 2, model = priced)
answers <- simulate(d, seed = 1, n_respondents = 500)
fit <- fit_pairs(d, answers)
utility <- function(b, price, named, large = 0) {
  b[[1]] * price + b[[2]] * named + b[[4]] * large + b[[5]] * price * named
}

test_that("with the price in an interaction, paying what a change is worth undoes it", {
  worth <- function(b, price, to = 0, large = 0) {
    gap <- function(more) utility(b, price + to + more, 1, large) - utility(b, price, 0)
    uniroot(gap, c(-50, 50), tol = 1e-12)$root
  }
  table <- willingness_to_pay(fit, from = list(price = 3))
  expect_equal(table$estimate[1], worth(coef(fit), 3))
  expect_equal(table$std_error[1], delta_errors(\(b) worth(b, 3), fit), tolerance = 1e-4)
  whole <- willingness_to_pay(fit, to = list(brand = "named", size = "L", price = 3))
  expect_equal(whole$estimate, worth(coef(fit), 2, to = 1, large = 1))
})

test_that("simulated intervals are the percentiles over the estimates' distribution", {
  noise <- withr::with_seed(1, matrix(rnorm(6 * 2e5), ncol = 6))
  draws <- as.data.frame(sweep(noise %*% chol(vcov(fit)), 2, coef(fit), `+`))
  table <- willingness_to_pay(fit, interval = "simulation")
  limits <- quantile(-draws[[4]] / draws[[1]], c(0.025, 0.975), names = FALSE)
  expect_equal(c(table$lower[3], table$upper[3]), limits, tolerance = 0.01)
  sizes <- pmax(0, draws[[3]], draws[[4]]) - pmin(0, draws[[3]], draws[[4]])
  shares <- sizes / (sizes + 2 * abs(draws[[1]]) + abs(draws[[2]] + 3 * draws[[5]]))
  importance <- attribute_importance(fit)[3, ]
  limits <- quantile(shares, c(0.025, 0.975), names = FALSE)
  expect_equal(c(importance$lower, importance$upper), limits, tolerance = 0.01)
})

test_that("the intervals of predict() are those of the log-odds", {
  market <- data.frame(price = c(4, 2), brand = c("named", "own"), size = c("L", "S"))
  odds <- function(b) utility(b, 4, 1, 1) - utility(b, 2, 0)
  fit <- with_errors(fit, cluster = FALSE)
  limits <- plogis(odds(coef(fit)) + qnorm(c(0.5, 0.025, 0.975)) * delta_errors(odds, fit))
  shares <- predict(fit, market, "share", interval = "confidence")
  expect_equal(unname(shares[1, ]), limits, tolerance = 1e-6)
})

test_that("anova() agrees with glm() and lm() on a slope against free levels", {
  d <- coffee_design()
  x <- model.matrix(~ price + brand + size, as.data.frame(d))[, -1]
  x <- (x[c(TRUE, FALSE), ] - x[c(FALSE, TRUE), ])[rep(1:18, 40), ]
  slope <- cbind(x[, 1] + 2 * x[, 2], x[, 3:5])
  chosen <- simulate(d, 1, 1, truth, n_respondents = 120, response = "choice")
  fit <- fit_pairs(d, chosen, numeric = "price", cluster = FALSE)
  peers <- lapply(list(slope, x), \(x) glm(chosen$choice == 1 ~ x - 1, binomial))
  tested <- anova(fit, update(fit, numeric = character()))
  expect_equal(tested$`Pr(>Chisq)`, anova(peers[[1]], peers[[2]], test = "LRT")$`Pr(>Chi)`)
  sizes <- coef(peers[[1]])[3:4]
  wald <- drop(sizes %*% solve(vcov(peers[[1]])[3:4, 3:4], sizes))
  expect_equal(anova(fit)["size", "Chisq"], wald, tolerance = 1e-4)
  skip_if_not_installed("generics")
  first <- unname(fitted(peers[[1]]))
  expect_equal(generics::augment(fit)$.fitted, ifelse(chosen$choice == 1, first, 1 - first))
  rated <- simulate(d, 1, 1, truth, n_respondents = 120, response = "rating")
  fit <- fit_pairs(d, rated, numeric = "price", cluster = FALSE)
  peers <- lapply(list(slope, x), \(x) lm(rated$rating ~ x + factor(rated$id)))
  expect_equal(anova(fit, update(fit, numeric = character()))$F, anova(peers[[1]], peers[[2]])$F)
})
