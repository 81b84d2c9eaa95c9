test_that("two-level matrices follow the report's formula", {
  d <- pair_design(5, c(3, 4, 4, 6), method = 16)
  f <- difference_matrix(d)
  z <- block_matrix(d)
  expect_identical(f, profile_matrix(d, 1) - profile_matrix(d, 2))
  expect_equal(unname(profile_matrix(d, 1)), 3 - 2 * d$first)
  expect_equal(unname(colSums(z)), c(3, 4, 4, 6))
  information <- (t(f) %*% f - t(f) %*% z %*% solve(t(z) %*% z) %*% t(z) %*% f) / 4
  expect_equal(information_matrix(d), information)
  expect_equal(information_matrix(d, normalize = TRUE), information / 17)
})

test_that("codings agree with R's own contrasts", {
  d <- coffee_design(c(5, 7))
  first <- subset(as.data.frame(d), alternative == 1)
  for (coding in c("effects", "dummy")) {
    contrast <- c(effects = "contr.sum", dummy = "contr.treatment")[[coding]]
    contrasts <- lapply(coffee, function(levels) contrast)
    expected <- stats::model.matrix(~ price + brand + size, first, contrasts)[, -1]
    expect_equal(profile_matrix(d, 1, coding), expected, ignore_attr = TRUE)
    x <- difference_matrix(d, coding) / if (coding == "effects") 2 else 1
    within <- stats::residuals(stats::lm(x ~ factor(first$block)))
    expect_equal(information_matrix(d, coding = coding), crossprod(within))
  }
  expect_equal(eigen(information_matrix(d))$values, eigen(plain_information(d))$values)
  expect_identical(
    colnames(difference_matrix(d)), c("price_2", "price_3", "brand", "size_S", "size_M")
  )
})
