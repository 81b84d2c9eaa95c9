test_that("errors are those of a base-R formula, for every kind of term and prior", {
  withr::local_seed(1)
  d <- coffee_design()
  thirds <- list(none = NULL, neither = NA, status_quo = as.data.frame(usual_coffee))
  for (third in names(thirds)) {
    for (coding in list(c("effects", "contr.sum"), c("dummy", "contr.treatment"))) {
      x <- plain_alternatives(d, ~ price + brand * size, coding[2], "price", thirds[[third]])
      draws <- matrix(stats::rnorm(13 * ncol(x[[1]]), sd = 0.4), 13)
      stated <- function(...) {
        pair_model(
          coding = coding[1], numeric = "price", interactions = list(c("brand", "size")),
          neither = third == "neither", status_quo = if (third == "status_quo") usual_coffee, ...
        )
      }
      expect_equal(d_error(d, stated(priors = draws[1, ])), plain_d_error(x, draws[1, ]))
      expect_equal(d_error(d, stated(draws = draws)), plain_d_error(x, draws))
      variances <- apply(draws, 1, function(beta) diag(solve(plain_logit_information(x, beta))))
      expect_equal(d_error(d, stated(draws = draws), "A"), mean(variances))
    }
  }
})

test_that("a normal prior is integrated as closely as by a fine grid", {
  d <- quick_design(list(a = 0:2, b = 0:3), 6)
  covariance <- matrix(c(0.2, -0.1, -0.1, 0.3), 2)
  grid <- as.matrix(expand.grid(seq(-6, 6, 0.5), seq(-6, 6, 0.5)))
  x <- plain_alternatives(d, ~ a + b, numeric = c("a", "b"))
  errors <- apply(
    grid %*% chol(covariance), 1, function(beta) plain_d_error(x, beta + c(0.5, -0.3))
  )
  model <- pair_model(numeric = c("a", "b"), priors = c(0.5, -0.3), sd = covariance)
  expected <- stats::weighted.mean(errors, exp(-rowSums(grid^2) / 2))
  expect_equal(d_error(d, model), expected, tolerance = 3e-3)
})

test_that("the error of willingness to pay is the delta method's, whatever the coding", {
  d <- coffee_design()
  beta <- c(-0.5, 0.6, 0.3, 0.4)
  x <- plain_alternatives(d, ~ price + brand + size, "contr.treatment", "price")
  gradients <- cbind(beta[-1] / beta[1]^2, -diag(3) / beta[1])
  expected <- sum(diag(gradients %*% solve(plain_logit_information(x, beta)) %*% t(gradients)))
  priors <- replace(truth, "price", -0.5)
  for (coding in c("dummy", "effects")) {
    model <- pair_model(coding = coding, numeric = "price", priors = priors)
    expect_equal(d_error(d, model, "wtp"), expected)
  }
  expect_refusal(d_error(d, pair_model(), "wtp"), "argument", "`price`")
})

test_that("the rating model allows for blocks, with slopes and interactions too", {
  d <- coffee_design()
  x <- plain_alternatives(d, ~ price + brand * size, numeric = "price")
  within <- stats::resid(stats::lm(x[[1]] - x[[2]] ~ block_matrix(d)))
  model <- pair_model("rating", numeric = "price", interactions = list(c("brand", "size")))
  values <- eigen(crossprod(within))$values
  efficiency <- design_efficiency(d, model)
  expect_equal(efficiency$value, c(exp(mean(log(values))), 1 / mean(1 / values), min(values)))
  expect_true(all(efficiency$value < efficiency$bound & !efficiency$proven))
  expect_equal(unname(information_matrix(as_pair_design(d, model = model))), crossprod(within),
    ignore_attr = TRUE
  )
})

test_that("the D-error is idefix's on the same draws", {
  skip_if_not_installed("idefix")
  withr::local_seed(2)
  d <- coffee_design()
  x <- plain_alternatives(d, ~ price + brand + size, third = NA)
  stacked <- do.call(rbind, x)[order(rep(seq_len(18), 3)), ]
  draws <- matrix(stats::rnorm(40 * 6, sd = 0.5), 40)
  expect_equal(
    d_error(d, pair_model(neither = TRUE, draws = draws)), idefix::DBerr(draws, stacked, 3)
  )
})

test_that("an effect that cannot be estimated is named, and the rest are scored", {
  pairs <- as.data.frame(coffee_design(), format = "wide")
  pairs$alt1.brand[] <- "own"
  pairs$alt2.brand[] <- "named"
  expect_warning(d <- as_pair_design(pairs), "\"brand\" .* confounded with the side")
  x <- plain_alternatives(d, ~ price + size)
  within <- stats::resid(stats::lm(x[[1]] - x[[2]] ~ block_matrix(d)))
  expect_warning(error <- d_error(d), as.character(signif(det(crossprod(within))^(-1 / 4), 4)))
  expect_identical(error, Inf)
  report <- summary(d)
  expect_identical(report$inestimable, "brand")
  expect_equal(report$coefficients$std_error[-3], sqrt(diag(solve(crossprod(within)))),
    ignore_attr = TRUE
  )
  expect_identical(is.finite(report$levels$std_error), report$levels$attribute != "brand")
  expect_equal(d_error(d, pair_model()), plain_d_error(plain_alternatives(d, ~.), numeric(5)))
})
