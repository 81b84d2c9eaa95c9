# Default designs with slopes, against the best known for slopes alone and for free levels alone.

source("bench/choice-problems.R", local = TRUE)

logit_error <- function(x, utilities) {
  chances <- stats::plogis(utilities)
  det(crossprod(x * sqrt(chances * (1 - chances))))^(-1 / ncol(x))
}

show_table(do.call(rbind, lapply(read_problems("curvature"), function(problem) {
  run <- timed(build(problem, "auto"))
  d <- run$value
  slopes <- difference_matrix(d)
  utilities <- drop(slopes %*% problem$priors)
  dummies <- do.call(cbind, lapply(seq_along(d$attributes), function(j) {
    rows <- diag(length(d$attributes[[j]]))[, -1, drop = FALSE]
    rows[d$first[, j], , drop = FALSE] - rows[d$second[, j], , drop = FALSE]
  }))
  data.frame(
    problem = problem$name,
    `slopes (%)` = round(100 * problem$slopes_error / logit_error(slopes, utilities), 1),
    `levels (%)` = round(100 * problem$levels_error / logit_error(dummies, utilities), 1),
    seconds = signif(run$seconds, 2), check.names = FALSE
  )
})))
