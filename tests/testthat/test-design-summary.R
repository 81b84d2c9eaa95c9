test_that("summary counts what respondents see", {
  d <- as_pair_design(data.frame(
    block = rep(1:2, each = 4),
    alt1.x = c(1, 2, 3, 2, 1, 2, 1, 2), alt1.y = c(1, 2, 1, 2, 2, 2, 1, 1),
    alt2.x = c(2, 3, 1, 1, 2, 1, 2, 2), alt2.y = c(2, 1, 2, 1, 1, 2, 1, 2)
  ))
  report <- summary(d, ordered = c("x", "y"))
  long <- as.data.frame(d)
  expect_equal(report$by_block$x, unclass(table(long$block, long$x)), ignore_attr = TRUE)
  expect_identical(report$levels$fewest, c(3L, 3L, 0L, 4L, 4L))
  expect_identical(report$overlap, c(x = 1 / 8, y = 2 / 8))
  expect_identical(report$repeats, 4L)
  expect_identical(report$dominated, c(1L, 4L, 6L, 7L, 8L))
  expect_null(summary(d)$dominated)
  expect_output(print(report), "Blocks that miss a level: 1 \\(no. 2\\)")
})

test_that("standard errors are those of least squares with block effects", {
  d <- coffee_design(c(5, 7))
  fit <- stats::lm(seq_len(12)^2 ~ 0 + difference_matrix(d) + block_matrix(d))
  covariance <- summary(fit)$cov.unscaled[1:2, 1:2]
  expected <- sqrt(c(diag(covariance), sum(covariance)))
  expect_equal(summary(d)$levels$std_error[1:3], unname(expected))
})
