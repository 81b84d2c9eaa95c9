# Choice designs against the best known D-errors, and side by side with idefix if it is installed.
# Every design is scored by the base-R formula here, on 4,000 random draws that the package never
# sees.

source("bench/choice-problems.R", local = TRUE)

random_draws <- function(problem, count) {
  set.seed(4000001, kind = "Mersenne-Twister", normal.kind = "Inversion")
  if (all(problem$sd == 0)) count <- 1
  t(
    problem$priors + problem$sd * matrix(stats::rnorm(count * length(problem$priors)), ncol = count)
  )
}

# A row for each alternative of each question in turn, as idefix holds a design.
stacked_regressors <- function(d) {
  sides <- lapply(1:2, profile_matrix, d = d)
  if (d$model$neither || !is.null(d$model$status_quo)) {
    third <- d
    for (name in names(d$model$status_quo)) {
      level <- match(d$model$status_quo[[name]], d$attributes[[name]])
      third$first[, names(d$attributes) == name] <- level
    }
    third$restrictions$balanced <- character()
    sides <- c(lapply(sides, cbind, 0), list(cbind(profile_matrix(third, 1) * !d$model$neither, 1)))
  }
  do.call(rbind, sides)[order(rep(seq_len(nrow(d$first)), length(sides))), ]
}

plain_error <- function(x, problem) {
  question <- rep(seq_len(problem$n_pairs), each = 2 + has_third(problem))
  mean(apply(random_draws(problem, 4000), 1, function(beta) {
    odds <- drop(exp(x %*% beta))
    chances <- odds / rowsum(odds, question)[question]
    information <- crossprod(x * chances, x) - crossprod(rowsum(x * chances, question))
    exp(-c(determinant(information)$modulus) / ncol(x))
  }))
}

above <- function(error, target) if (is.null(target)) NA else round(100 * (error / target - 1), 2)

# CEA() with its 12 starts, on 200 draws, until it ends or its time is up. It has neither
# interactions nor a status quo, so it is timed on the main effects with an opt-out there.
idefix_run <- function(problem, most_seconds) {
  is_numeric <- names(problem$attributes) %in% problem$numeric
  widths <- ifelse(is_numeric, 1, lengths(problem$attributes) - 1)
  draws <- random_draws(problem, 200)
  main <- draws[, seq_len(sum(widths)), drop = FALSE]
  third <- has_third(problem)
  setTimeLimit(elapsed = most_seconds)
  on.exit(setTimeLimit())
  timed(tryCatch(
    idefix::CEA(
      unname(lengths(problem$attributes)),
      ifelse(is_numeric, "C", if (problem$coding == "dummy") "D" else "E"),
      c.lvls = if (any(is_numeric)) unname(problem$attributes[is_numeric]),
      n.sets = problem$n_pairs, n.alts = 2 + third, no.choice = third,
      par.draws = if (third) list(draws[, ncol(draws), drop = FALSE], main) else main,
      alt.cte = if (third) c(0, 0, 1), parallel = FALSE
    )$BestDesign$design,
    error = function(cause) if (!grepl("time limit", conditionMessage(cause))) stop(cause)
  ))
}

races <- requireNamespace("idefix", quietly = TRUE)
most_seconds <- as.numeric(Sys.getenv("IDEFIX_SECONDS", 200))
table <- do.call(rbind, lapply(problems, function(problem) {
  seconds <- on_one_thread(median_seconds(function() build(problem), 3))
  error <- plain_error(stacked_regressors(build(problem)), problem)
  balanced <- if (!is.null(problem$balanced_error)) {
    plain_error(stacked_regressors(build(problem, "design")), problem)
  }
  theirs <- if (races) idefix_run(problem, most_seconds)
  data.frame(
    problem = problem$name,
    `% above best` = above(error, problem$best_error),
    `% above idefix` = above(error, problem$idefix_error),
    `balanced, % above target` = above(balanced, problem$balanced_error),
    seconds = signif(seconds, 2),
    `idefix ended` = races && !is.null(theirs$value),
    faster = c(signif(theirs$seconds / seconds, 2), NA)[1],
    check.names = FALSE
  )
}))
show_table(table)
show_line(
  "Geometric means: %.2f%% below idefix's recorded error, and at least %.0f times as fast.",
  100 - 100 * geometric_mean(1 + stats::na.omit(table$`% above idefix`) / 100),
  geometric_mean(table$faster)
)

means <- "means <- rep(c(-0.6, -0.3, 0, 0.3), 10)"
normal <- c(means, "m <- pair_model(priors = means, sd = 0.25)")
drawn <- c(means, "m <- pair_model(draws = t(matrix(rnorm(n * 40, means, 0.25), 40)))")
growth <- list(
  `40 parameters, normal prior, n pairs` = list(
    normal, "pair_design(rep(5, 10), 10, n / 10, model = m)", c(300, 600, 1200)
  ),
  `40 parameters, 600 pairs, n draws` = list(
    drawn, "pair_design(rep(5, 10), 10, 60, model = m)", c(500, 5000, 50000)
  )
)
show_table(do.call(rbind, Map(function(name, job) {
  runs <- sapply(job[[3]], function(n) in_process(job[[1]], job[[2]], n, times = 1))
  data.frame(
    job = name, n = toString(job[[3]]), seconds = toString(signif(runs[1, ], 2)),
    `peak MB` = toString(round(runs[2, ])),
    check.names = FALSE
  )
}, names(growth), growth)))

for (effort in c(0.1, 1)) {
  run <- timed(pair_design(23, 1000, model = pair_model(interactions = "all"), effort = effort))
  show_line(
    "276 parameters in 1,000 pairs, effort %g: %.1f s, D-error %.6f.", effort, run$seconds,
    d_error(run$value)
  )
}
