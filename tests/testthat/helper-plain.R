# Base-R computations that share nothing with the package but its long table.

plain_information <- function(d) {
  long <- as.data.frame(d)
  simplex <- function(levels) {
    v <- nlevels(levels)
    stats::contr.poly(v)[as.integer(levels), , drop = FALSE] * sqrt((v - 1) / 2)
  }
  coded <- do.call(cbind, lapply(long[-(1:4)], simplex))
  x <- coded[long$alternative == 1, , drop = FALSE] - coded[long$alternative == 2, , drop = FALSE]
  block <- long$block[long$alternative == 1]
  z <- outer(block, unique(block), "==") * 1
  unname(t(x) %*% x - t(x) %*% z %*% solve(t(z) %*% z) %*% t(z) %*% x)
}

plain_values <- function(d) {
  values <- eigen(plain_information(d), symmetric = TRUE)$values
  if (min(values) < 1e-8) {
    return(c(0, 0, 0))
  }
  c(exp(mean(log(values))), 1 / mean(1 / values), min(values))
}

plain_repeats <- function(d) {
  long <- as.data.frame(d)
  profiles <- matrix(do.call(paste, lapply(long[-(1:4)], as.integer)), nrow = 2)
  block <- long$block[long$alternative == 1]
  sum(duplicated(paste(block, apply(profiles, 2, min), apply(profiles, 2, max))))
}

# clogit() looks for coxph() and strata() where it is called.
fit_clogit <- function(formula, data) {
  skip_if_not_installed("survival")
  withr::local_package("survival")
  environment(formula) <- environment()
  survival::clogit(formula, data)
}

expect_recovers <- function(fit, expected) {
  errors <- sqrt(diag(stats::vcov(fit)))
  expect_lt(max(abs(stats::coef(fit) - expected) / errors), 3.5)
  expect_lt(max(errors), 0.1)
}
