tied <- pair_model(
  numeric = "price", coding = "dummy", ties = TRUE, position = TRUE,
  priors = list(price = -0.7, brand = c(0, 0.6), size = c(0, 0.3, 0.5), ties = -0.5, position = 0.3)
)
d <- pair_design(coffee, 6, 2, model = tied, effort = 0.02)
answers <- simulate(d, seed = 1, n_respondents = 600)
differences <- local({
  x <- model.matrix(~ as.numeric(as.character(price)) + brand + size, as.data.frame(d))[, -1]
  x[c(TRUE, FALSE), ] - x[c(FALSE, TRUE), ]
})

# Davidson's own form: a tie is in proportion to the geometric mean of the two worths.
davidson <- function(b) {
  first <- exp(differences %*% b[1:4] + b[6])
  proportions(cbind(first, 1, exp(b[5]) * sqrt(first)), 1)
}
asked <- cbind(6 * (answers$block - 1) + answers$question, answers$choice)

test_that("a fit with ties is the maximum of Davidson's likelihood", {
  loss <- function(b) -sum(log(davidson(b)[asked]))
  best <- optim(numeric(6), loss, method = "BFGS", hessian = TRUE, control = list(reltol = 1e-14))
  fit <- fit_pairs(d, answers)
  expect_named(coef(fit), c("price", "brand_named", "size_M", "size_L", "ties", "(position)"))
  expect_equal(unname(coef(fit)), best$par, tolerance = 1e-4)
  expect_equal(unname(vcov(fit)), solve(best$hessian), tolerance = 1e-3)
  expect_lt(max(abs(coef(fit) - d$model$priors) / sqrt(diag(vcov(fit)))), 3)
  expect_false("ties" %in% willingness_to_pay(fit)$attribute)
  expect_true(pair_model(priors = fit)$ties)
})

test_that("the D-error and the power come from Davidson's information", {
  chances <- function(b) c(davidson(b))
  b <- d$model$priors
  covariance <- solve(crossprod(plain_slopes(chances, b) / sqrt(chances(b))))
  expect_equal(d_error(d), det(covariance)^(1 / 6), tolerance = 1e-6, ignore_attr = TRUE)
  expect_equal(design_power(d)$std_error, sqrt(diag(covariance) / 50), tolerance = 1e-6)
  expect_output(print(d), "no bound is known for a model with ties")
})

test_that("a search for ties does better for them than one for an opt-out", {
  priors <- list(price = -0.7, brand = c(0, 0.6), size = c(0, 0.3, 0.5), neither = -0.5)
  opting <- pair_model(numeric = "price", coding = "dummy", neither = TRUE, priors = priors)
  other <- pair_design(coffee, 6, 2, model = opting, effort = 0.02)
  expect_lt(d_error(d), d_error(other, tied))
})

test_that("ties are asked, stored and read in words, but never as an opt-out", {
  expect_match(pair_questionnaire(d), "No preference")
  expect_identical(read_design(write_design(d, withr::local_tempfile(fileext = ".json"))), d)
  worded <- transform(answers, choice = c("1", "2", "No preference")[choice])
  expect_equal(coef(fit_pairs(d, worded)), coef(fit_pairs(d, answers)))
  expect_refusal(fit_pairs(d, worded, model = pair_model(neither = TRUE)), "responses", "ties")
  expect_refusal(pair_model(ties = TRUE, neither = TRUE), "argument", "one third answer")
})

test_that("the long table holds the mean of the pair for a tie", {
  expect_message(long <- choice_data(d, answers), "dummy coding")
  expect_equal(long$price[long$ties == 1], colMeans(matrix(long$price[long$alt < 3], 2)))
  expect_refusal(choice_data(d, answers, coding = "factor"), "argument", "columns of numbers")
})
