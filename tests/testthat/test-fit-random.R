# Every level is equally liked on average, and each respondent has their own taste for each.
brand_study <- function(n_brands, n, response = "choice", neither = FALSE) {
  brands <- LETTERS[seq_len(n_brands)]
  model <- pair_model(response, numeric = "price", neither = neither)
  d <- quick_design(list(brand = brands, price = 1:3), 12, 4, model = model)
  tastes <- list(brand = rep(1.5, n_brands))
  answers <- simulate(
    d, 1, 1, list(price = -0.5), n, taste_sd = tastes, neither = if (neither) -1
  )
  list(d = d, answers = answers, market = data.frame(brand = brands, price = 2))
}

# The same pairs, with the brands listed backwards.
reversed <- function(d) {
  count <- length(d$attributes$brand)
  d$attributes$brand <- rev(d$attributes$brand)
  d$model$attributes$brand <- d$attributes$brand
  d$model$priors <- unname(d$model$priors)
  for (side in c("first", "second")) d[[side]][, 1] <- count + 1L - d[[side]][, 1]
  d
}

each_coding <- function(study, ...) {
  fit <- function(d, coding) fit_pairs(d, study$answers, coding = coding, random = "brand", ...)
  suppressWarnings(
    list(fit(study$d, "effects"), fit(study$d, "dummy"), fit(reversed(study$d), "dummy"))
  )
}

test_that("the shares of a named attribute depend neither on coding nor on order", {
  for (case in list(list(4, 300), list(8, 150), list(3, 300, neither = TRUE))) {
    study <- do.call(brand_study, case)
    market <- study$market
    if (isTRUE(case$neither)) market <- cbind(market[c(1:3, 1), ], neither = c(0, 0, 0, 1))
    fits <- each_coding(study)
    shares <- sapply(fits, predict, market, "share")
    expect_lt(max(abs(shares - shares[, 1])), 0.004)
    expect_lt(diff(range(shares[seq_len(case[[1]]), ])), 0.08)
    expect_lt(diff(range(sapply(fits, logLik))), 0.7)
  }
})

test_that("many levels have one standard deviation, as in lmer() with a random effect for each", {
  study <- brand_study(8, 40, "rating")
  fits <- each_coding(study, position = "none")
  pair <- (study$answers$block - 1) * 12 + study$answers$question
  levels <- diag(8)[study$d$first[pair, 1], ] - diag(8)[study$d$second[pair, 1], ]
  x <- model.matrix(fits[[2]])
  same <- outer(study$answers$id, study$answers$id, `==`) * tcrossprod(levels)
  restricted <- function(sds) {
    weights <- solve(sds[1]^2 * same + diag(sds[2]^2, nrow(x)))
    information <- crossprod(x, weights %*% x)
    left <- study$answers$rating - x %*% solve(
      information, crossprod(x, weights %*% study$answers$rating)
    )
    -c(
      determinant(information)$modulus - determinant(weights)$modulus + sum(left * weights %*% left)
    ) / 2
  }
  # A dummy coefficient is the difference of two levels.
  sds <- c(coef(fits[[2]])[["sd.brand_B"]] / sqrt(2), sigma(fits[[2]]))
  expect_lt(max(abs(plain_slopes(restricted, sds))), 1e-3)
  error <- sqrt(solve(-optimHess(sds, restricted))[1, 1])
  expect_equal(sqrt(vcov(fits[[2]])["sd.brand_B", "sd.brand_B"] / 2), error, tolerance = 1e-3)
  expect_equal(coef(fits[[1]])[["sd.brand_A"]], sds[1] * sqrt(7 / 8), tolerance = 1e-6)
  expect_equal(fitted(fits[[1]]), fitted(fits[[3]]), tolerance = 1e-6)
  expect_equal(attr(logLik(fits[[1]]), "df"), 10)
})

test_that("single coefficients stay independent", {
  study <- brand_study(3, 60, "rating")
  fit <- fit_pairs(study$d, study$answers, coding = "dummy", random = c("brand_B", "brand_C"))
  expect_identical(names(coef(fit))[-(1:3)], c("sd.brand_B", "sd.brand_C"))
})

test_that("errors are clustered where tastes vary that the fit leaves out", {
  study <- brand_study(3, 200, "rating")
  expect_identical(fit_pairs(study$d, study$answers, random = "brand_A")$errors, "clustered")
  expect_null(fit_pairs(study$d, study$answers, random = "brand")$errors)
})
