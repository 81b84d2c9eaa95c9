# One rater in each block, from the covariance of their contrasts and its derivatives.
plain_rater_information <- function(d, formula, covariance, sigma) {
  sides <- plain_alternatives(d, formula, "contr.treatment", "price")
  sds <- sqrt(diag(covariance))
  shifts <- lapply(which(sds > 0), function(k) {
    half <- (seq_along(sds) == k) %o% covariance[k, ] / sds[k]
    half + t(half)
  })
  blocks <- split(seq_len(nrow(d$first)), rep(seq_along(d$block_sizes), d$block_sizes))
  parts <- lapply(blocks, function(rows) {
    z <- crossprod(contr.poly(length(rows)), (sides[[1]] - sides[[2]])[rows, ])
    weights <- solve(z %*% covariance %*% t(z) + diag(sigma^2, nrow(z)))
    slopes <- c(
      lapply(shifts, function(shift) weights %*% z %*% shift %*% t(z)), list(2 * sigma * weights)
    )
    list(crossprod(z, weights %*% z), crossprod(sapply(slopes, c), sapply(slopes, t)) / 2)
  })
  lapply(1:2, function(part) Reduce(`+`, lapply(parts, `[[`, part)))
}

linked_tastes <- tcrossprod(rbind(c(0.3, 0, 0), c(0.2, 0.7, 0), 0, c(0, -0.3, 0.5), 0, 0))

rater_model <- function(taste_sd = linked_tastes) {
  pair_model(
    "rating", "dummy", "price", list(c("brand", "size")),
    taste_sd = taste_sd, sigma = 1.3
  )
}

test_that("the errors of raters who differ are those of a formula in base R", {
  d <- quick_design(
    coffee, c(5, 7, 8),
    model = rater_model(), exclude = list(list(price = 2, size = "L")), balance = "design"
  )
  parts <- plain_rater_information(d, ~ price + brand * size, linked_tastes, 1.3)
  spreads <- solve(parts[[2]])[1:3, 1:3]
  expect_equal(d_error(d), (det(spreads) / det(parts[[1]]))^(1 / 9))
  expect_equal(d_error(d, criterion = "A"), mean(c(diag(solve(parts[[1]])), diag(spreads))))
  expect_equal(unname(solve(information_matrix(d))[7:9, 7:9]), spreads)
  expect_equal(design_efficiency(d)["means", "value"], det(parts[[1]])^(1 / 6))
  expect_identical(read_design(write_design(d, withr::local_tempfile(fileext = ".json"))), d)
  expect_match(describe_study(d), "linear mixed model.*SD was taken to be 1.3.*the means under")
})

test_that("a design for raters who differ beats one for those who agree, also in new blocks", {
  m <- pair_model("rating", taste_sd = 0.5)
  agreed <- pair_design(c(3, 3, 2), 6, 4)
  d <- quick_design(c(3, 3, 2), 6, 4, model = m)
  regrouped <- block_design(agreed, 6, model = m, swap_sides = TRUE, effort = 0.05)
  expect_lt(d_error(d), 0.97 * d_error(agreed, m))
  expect_lte(d_error(regrouped), d_error(agreed, m))
  keys <- function(d) {
    sort(paste(pmin(d$first %*% 4^(0:2), d$second %*% 4^(0:2)), (d$first + d$second) %*% 8^(0:2)))
  }
  expect_equal(keys(regrouped), keys(agreed))
  sizes <- design_catalogue(c(3, 3, 2), 6, 2, effort = 0.02, model = m)
  expect_equal(unique(sizes$model), "ratings by raters who differ")
  expect_match(one_line(summary(agreed)), "If raters differed: .* at least [0-9.]+%")
  expect_equal(d_error(agreed, pair_model("rating", sigma = 2)), 4 * d_error(agreed))
})

test_that("no design passes the bound on the means, and an orthogonal one meets it", {
  d <- quick_design(5, 8, 3, model = pair_model("rating", taste_sd = 0.4, sigma = 1.5))
  row <- design_efficiency(d)["means", ]
  expect_equal(row$bound, 3 * 32 / (1.5^2 + 0.16 * 32))
  expect_true(row$proven)
  short <- quick_design(6, 4, 6, model = pair_model("rating", taste_sd = 0.4))
  expect_equal(design_efficiency(short)["means", "bound"], 6 * 3 * 32 / (6 * (1 + 0.16 * 32)))
  withr::local_seed(26)
  shares <- replicate(12, {
    root <- matrix(rnorm(36, sd = 0.4) * (runif(36) < 0.3), 6) + diag(0.01, 6)
    d <- quick_design(
      coffee, sample(4:14, 3), model = rater_model(tcrossprod(root)), balance = "none"
    )
    means <- plain_rater_information(d, ~ price + brand * size, tcrossprod(root), 1.3)[[1]]
    det(means)^(1 / 6) / design_efficiency(d)["means", "bound"]
  })
  expect_lt(max(shares), 1)
  levels <- quick_design(c(3, 4), 12, 2, model = pair_model("rating", "dummy", taste_sd = 1:5 / 5))
  expect_gt(design_efficiency(levels)["means", "efficiency"], 0.9)
})

test_that("interactions of three have the regressors of model.matrix(), and a known optimum", {
  m <- pair_model(coding = "dummy", numeric = "price", interactions = list(names(coffee)))
  d <- quick_design(
    coffee, 12, model = pair_model(interactions = 3, numeric = "price", coding = "dummy"),
    n_blocks = 2
  )
  sides <- plain_alternatives(d, ~ price * brand * size, "contr.treatment", "price")
  expect_equal(d_error(d), det(crossprod(sides[[1]] - sides[[2]]) / 4)^(-1 / 11))
  answers <- simulate(d, 1, 1, seq(-0.5, 0.5, 0.1), 40, response = "rating", sigma = 1e-6)
  expect_equal(unname(coef(fit_pairs(d, answers))), seq(-0.5, 0.5, 0.1), tolerance = 1e-5)
  expect_match(names(coef(fit_pairs(d, answers, model = m)))[6], "price:brand_named:size_L")
  best <- pair_design(4, 56, model = pair_model(interactions = 3))
  expect_equal(d_error(best), 1 / 32)
})

test_that("interactions of three reach 97% of the approximate optimum with few pairs", {
  for (size in list(c(5, 2, 5 / 6), c(7, 3, 0.697), c(8, 4, 0.609))) {
    k <- size[1]
    counts <- choose(k, 1:3)
    # The share of the terms of each order that differ, where `depth` attributes do.
    differing <- function(depth) vapply(1:3, \(r) sum(dhyper(c(1, 3), depth, k - depth, r)), 0)
    optimum <- sum(counts * log(size[3] * differing(size[2]) + (1 - size[3]) * differing(k)))
    n <- 3 * sum(counts) + 1
    d <- quick_design(k, n, model = pair_model(interactions = 3))
    sides <- plain_alternatives(d, ~ .^3, "contr.sum")
    found <- determinant(crossprod(sides[[1]] - sides[[2]]) / (4 * n))$modulus
    expect_gt(exp((found - optimum) / sum(counts)), 0.97)
  }
})
