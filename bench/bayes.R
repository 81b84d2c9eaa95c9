# Hierarchical Bayes: the race with bayesm, calibration, coverage and growth.

# Six attributes of three levels give twelve tastes, which are correlated within and between them.
# A share of their variance may be `common` to all.
pricing_study <- function(n, seed, attributes = 6, common = 0) {
  count <- 2 * attributes
  sds <- rep_len(c(0.45, 0.6, 0.8, 0.6), count)
  apart <- abs(outer(seq_len(count), seq_len(count), `-`))
  covariance <- (common + (1 - common) * 0.3^apart) * tcrossprod(sds)
  means <- rep_len(c(0.6, -0.3, 0.2, 0.5, -0.8), count)
  levels <- stats::setNames(rep(3, attributes), paste0("x", seq_len(attributes)))
  d <- pair_design(levels, 12, n_blocks = 10, model = pair_model(), effort = 0.05)
  set.seed(seed)
  own <- matrix(stats::rnorm(n * count), n) %*% chol(covariance) + rep(means, each = n)
  c(answered(d, own), list(means = means, sds = sds))
}

# The answers of people with the coefficients `own`.
answered <- function(d, own) {
  answers <- data.frame(id = rep(seq_len(nrow(own)), each = d$block_sizes[1]))
  answers$block <- (answers$id - 1) %% length(d$block_sizes) + 1
  answers$question <- seq_len(d$block_sizes[1])
  x <- difference_matrix(d)[(answers$block - 1) * d$block_sizes[1] + answers$question, ]
  answers$choice <- 2 - (stats::rlogis(nrow(x)) < rowSums(x * own[answers$id, ]))
  list(design = d, responses = answers, x = x, own = own)
}

sampled <- function(study, ...) fit_pairs(study$design, study$responses, method = "bayes", ...)

cpu_timed <- function(code) {
  seconds <- system.time(code)
  list(value = code, seconds = seconds[["user.self"]] + seconds[["sys.self"]])
}

race_row <- function(name, seconds, draws, own, study) {
  effective <- min(apply(draws, 3, posterior::ess_bulk))
  sds <- apply(draws, 3, mean)[-seq_along(study$means)]
  data.frame(
    sampler = name, `CPU seconds` = signif(seconds, 3), `effective draws` = round(effective),
    `a second` = signif(effective / seconds, 3),
    `RMSE of part-worths` = round(sqrt(mean((own - study$own)^2)), 3),
    `RMSE of SDs` = round(sqrt(mean((sds - study$sds)^2)), 3), check.names = FALSE
  )
}

race <- function(seed) {
  study <- pricing_study(400, seed)
  people <- lapply(split(seq_len(nrow(study$x)), study$responses$id), function(rows) {
    x <- study$x[rep(rows, each = 2), ] * c(1, 0)
    list(y = study$responses$choice[rows], X = x)
  })
  utils::capture.output(peer <- cpu_timed(bayesm::rhierMnlRwMixture(
    list(p = 2, lgtdata = unname(people)), list(ncomp = 1), list(R = 20000, keep = 5, nprint = 0)
  )))
  kept <- 801:4000
  shared <- t(vapply(peer$value$nmix$compdraw[kept], function(draw) {
    c(draw[[1]]$mu, sqrt(diag(solve(tcrossprod(draw[[1]]$rooti)))))
  }, numeric(24)))
  ours <- on_one_thread(cpu_timed(sampled(study)))
  rbind(
    race_row(
      "bayesm", peer$seconds, array(shared, c(length(kept), 1, 24)),
      rowMeans(peer$value$betadraw[, , kept], dims = 2), study
    ),
    race_row(
      "pairblock", ours$seconds, as.array(ours$value)[, , 1:24],
      as.matrix(respondent_partworths(ours$value)[-1]), study
    )
  )
}

# Simulation-based calibration (Talts and others 2018): a truth that is drawn from the prior has an
# even rank among the posterior draws.
calibration_ranks <- function(seed) {
  d <- pair_design(rep(3, 3), 8, n_blocks = 3, model = pair_model(), effort = 0.05)
  set.seed(seed)
  moments <- crossprod(difference_matrix(d)) / 24
  student <- function(count) stats::rnorm(count) / sqrt(stats::rchisq(1, 3) / 3)
  ratio <- function() 0.001 + 0.999 * stats::plogis(2.5 * stats::rnorm(1))
  wishart_root <- function(size, ratio) {
    t(chol(stats::rWishart(1, size / ratio, diag(size))[, , 1] * ratio / size))
  }
  means <- backsolve(chol(moments), student(6))
  root <- cbind(wishart_root(6, ratio()), 0.8 * stats::rnorm(1) * stats::rnorm(6))
  scales <- abs(0.5 * student(3))
  of_terms <- ratio()
  for (term in 1:3) {
    at <- 2 * term - 1:0
    shaped <- wishart_root(2, of_terms) %*% root[at, ]
    root[at, ] <- backsolve(chol(moments[at, at]), shaped) * scales[term] / sqrt(sum(shaped^2) / 2)
  }
  own <- t(means + root %*% matrix(stats::rnorm(7 * 48), 7))
  fit <- suppressWarnings(sampled(answered(d, own)))
  covariance <- tcrossprod(root)
  truth <- c(means, sqrt(diag(covariance)), stats::cov2cor(covariance)[upper.tri(covariance)])
  stats::setNames(colMeans(sweep(as.array(fit), 3, truth, `<`), dims = 2), names(coef(fit)))
}

covered <- function(seed, attributes, common) {
  study <- pricing_study(200, seed, attributes, common)
  fit <- sampled(study)
  count <- length(study$means)
  limits <- confint(fit, seq_len(2 * count))
  is_in <- limits[, 1] <= c(study$means, study$sds) & c(study$means, study$sds) <= limits[, 2]
  own <- as.matrix(respondent_partworths(fit, 0.95)[-seq_len(count + 1)])
  c(
    tastes = count, common = common,
    means = mean(is_in[seq_len(count)]), SDs = mean(is_in[-seq_len(count)]),
    `part-worths` = mean(own[, seq_len(count)] <= study$own & study$own <= own[, -seq_len(count)]),
    `SD over the truth` = mean(coef(fit)[count + seq_len(count)] / study$sds)
  )
}

table <- race(1)
show_table(table)
show_line("pairblock has %.0f times as many a second.", table[2, 4] / table[1, 4])
ranks <- on_one_thread(each_study(1:300, calibration_ranks))
evenness <- apply(ranks, 1, \(own) stats::chisq.test(tabulate(1 + own %/% 0.10001, 10))$p.value)
show_line("Calibration: the least of %d p-values is %.3f.", length(evenness), min(evenness))
coverage <- mapply(function(studies, ...) {
  rowMeans(on_one_thread(each_study(seq_len(studies), \(seed) covered(seed, ...))))
}, c(100, 100, 20), attributes = c(2, 6, 15), common = c(0, 0, 0.4))
show_table(as.data.frame(round(t(coverage), 3)))

# A fresh process on one thread. That takes most of an hour, unless `MOST_RESPONDENTS` is lower.
growth <- function(respondents, attributes, levels, varying, pairs) {
  tastes <- attributes * (levels - 1)
  partial <- if (varying < attributes) paste(", n_varying =", varying) else ""
  setup <- sprintf(paste(
    "d <- pair_design(rep(%g, %g), %g, n_blocks = 20, model = pair_model(), effort = 0.05%s);",
    "a <- simulate(d, 1, 1, sin(1:%5$g) / 3, n, taste_sd = rep(0.4, %5$g));",
    "options(pairblock.threads = 1)"
  ), levels, attributes, pairs, partial, tastes)
  job <- "cat(with(fit_pairs(d, a, method = 'bayes')$posterior, c(iterations, effective)), '')"
  found <- round(in_process(setup, job, respondents, times = 1))
  names(found) <- c("iterations", "effective draws", "seconds", "peak MB")
  data.frame(respondents, tastes, pairs, t(found), check.names = FALSE)
}
sizes <- data.frame(
  respondents = c(1000, 10000, 500), attributes = c(15, 15, 20), levels = c(3, 3, 6),
  varying = c(15, 15, 4), pairs = c(12, 12, 30)
)
sizes <- sizes[sizes$respondents <= as.numeric(Sys.getenv("MOST_RESPONDENTS", Inf)), ]
if (nrow(sizes) > 0) show_table(do.call(rbind, do.call(Map, c(list(growth), sizes))))
