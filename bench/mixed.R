# Designs and planned errors for tastes that vary, against base R and against simulated studies.

source("bench/choice-problems.R", local = TRUE)
source("bench/panel.R", local = TRUE)

problems <- read_problems("mixed")
runs <- lapply(problems, function(problem) timed(build(problem)))
apart <- function(x, y) round(100 * max(abs(x / y - 1)), 2)

show_table(do.call(rbind, Map(function(problem, run) {
  covariance <- solve(panel_information(run$value, problem$priors, problem$taste_sd))
  error <- det(covariance)^(1 / ncol(covariance))
  planned <- design_power(run$value, n_respondents = 100 * problem$n_blocks)$std_error
  data.frame(
    problem = problem$name, `% above best` = round(100 * (error / problem$best_error - 1), 2),
    `d_error(), % apart` = apart(d_error(run$value), error),
    `planned errors, most % apart` = apart(planned, sqrt(diag(covariance) / 100)),
    seconds = signif(run$seconds, 2), check.names = FALSE
  )
}, problems, runs)))

d <- runs[[1]]$value
planned <- design_power(d, n_respondents = 150)
studies <- sapply(1:500, function(seed) {
  fit <- suppressWarnings(fit_pairs(d, simulate(d, seed = seed, n_respondents = 150)))
  estimates <- coef(fit)[planned$term]
  c(estimates, abs(estimates) > stats::qnorm(0.975) * sqrt(diag(vcov(fit))[planned$term]))
})
estimates <- studies[seq_len(nrow(planned)), ]
show_table(data.frame(
  term = planned$term, `planned error` = signif(planned$std_error, 3),
  spread = signif(apply(estimates, 1, stats::sd), 3), `planned power` = round(planned$power, 2),
  significant = round(rowSums(studies[-seq_len(nrow(planned)), ], na.rm = TRUE) / 500, 2),
  check.names = FALSE
))
