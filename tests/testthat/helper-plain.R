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

# A matrix of regressors for each alternative, from model.matrix(). `third` is that alternative's
# profile as a one-row data frame, or `NA` for an opt-out.
plain_alternatives <- function(d, formula, coding = "contr.sum", numeric = NULL, third = NULL) {
  long <- as.data.frame(d)
  profiles <- rbind(long[-(1:4)], if (is.data.frame(third)) third)
  profiles[numeric] <- lapply(profiles[numeric], function(x) as.numeric(as.vector(x)))
  contrasts <- lapply(Filter(is.factor, stats::model.frame(formula, profiles)), function(x) coding)
  x <- stats::model.matrix(formula, profiles, if (length(contrasts) > 0) contrasts)
  x <- unname(x[, -1, drop = FALSE])
  sides <- lapply(1:2, function(side) x[which(long$alternative == side), , drop = FALSE])
  if (is.null(third)) {
    return(sides)
  }
  last <- c(x[nrow(x), ] * is.data.frame(third), 1)
  c(lapply(sides, cbind, 0), list(matrix(last, nrow(d$first), length(last), byrow = TRUE)))
}

# The sum over questions of X'(diag(P) - PP')X.
plain_logit_information <- function(alternatives, beta) {
  Reduce(`+`, lapply(seq_len(nrow(alternatives[[1]])), function(question) {
    x <- do.call(rbind, lapply(alternatives, function(x) x[question, ]))
    chances <- drop(exp(x %*% beta) / sum(exp(x %*% beta)))
    t(x) %*% (diag(chances) - chances %o% chances) %*% x
  }))
}

plain_d_error <- function(alternatives, draws) {
  mean(apply(rbind(draws), 1, function(beta) {
    det(plain_logit_information(alternatives, beta))^(-1 / length(beta))
  }))
}
