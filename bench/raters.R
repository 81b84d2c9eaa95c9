# Ratings by raters who differ: designs, power and fits.

# The D-error of the means and standard deviations in base R, from each block's covariance.
plain_rater_error <- function(d, problem) {
  x <- profile_matrix(d, 1) - profile_matrix(d, 2)
  sds <- problem$taste_sd
  blocks <- split(seq_len(nrow(x)), rep(seq_along(d$block_sizes), d$block_sizes))
  parts <- lapply(blocks, function(rows) {
    z <- crossprod(stats::contr.poly(length(rows)), x[rows, ])
    weights <- solve(z %*% (sds^2 * t(z)) + diag(problem$sigma^2, nrow(z)))
    slopes <- lapply(which(sds > 0), function(k) 2 * sds[k] * weights %*% tcrossprod(z[, k]))
    slopes <- c(slopes, list(2 * problem$sigma * weights))
    list(crossprod(z, weights %*% z), crossprod(sapply(slopes, c), sapply(slopes, t)) / 2)
  })
  total <- function(part) Reduce(`+`, lapply(parts, `[[`, part))
  own <- seq_len(sum(sds > 0))
  (det(solve(total(2))[own, own]) / det(total(1)))^(1 / (ncol(x) + length(own)))
}

problems <- jsonlite::read_json(
  "bench/targets/rater-problems.json", simplifyVector = TRUE, simplifyDataFrame = FALSE
)
rater_design <- function(problem, ...) {
  m <- pair_model(
    "rating", problem$coding, unlist(problem$numeric),
    taste_sd = problem$taste_sd, sigma = problem$sigma, ...
  )
  pair_design(problem$attributes, problem$block_size, problem$n_blocks, model = m, balance = "none")
}
show_table(do.call(rbind, lapply(problems, function(problem) {
  built <- timed(rater_design(problem))
  scoring <- timed(for (call in 1:500) error <- plain_rater_error(built$value, problem))
  data.frame(
    problem = problem$name, `% above best` = round(100 * (error / problem$best_error - 1), 2),
    `% above best, for raters who agree` = round(
      100 * (problem$agreed_error / problem$best_error - 1)
    ),
    `means, % of bound` = round(100 * design_efficiency(built$value)["means", "efficiency"], 1),
    seconds = signif(built$seconds, 2),
    `over 500 scorings` = signif(built$seconds / scoring$seconds, 2),
    check.names = FALSE
  )
})))

# The approximate optimum has a share of pairs that differ in `depth` attributes, and the rest in
# all.
triples <- function(k, depth, share) {
  told <- function(d) {
    c(d / k, 2 * d * (k - d) / (k * (k - 1)), (choose(d, 3) + d * choose(k - d, 2)) / choose(k, 3))
  }
  counts <- choose(k, 1:3)
  best <- exp(sum(counts * log(share * told(depth) + (1 - share) * told(k))) / sum(counts))
  sizes <- sum(counts) * c(3, 3.5, 4, 6)
  error <- function(n) d_error(pair_design(k, ceiling(n), model = pair_model(interactions = 3)))
  shares <- round(100 / vapply(sizes, error, 0) / ceiling(sizes) / best, 1)
  data.frame(
    attributes = k, t(stats::setNames(shares, paste(c(3, 3.5, 4, 6), "a parameter"))),
    check.names = FALSE
  )
}
show_table(
  do.call(rbind, Map(triples, 4:8, c(2, 2, 3, 3, 4), c(6 / 7, 5 / 6, 0.732, 0.697, 0.609)))
)

yoghurt <- problems[[3]]
d <- rater_design(yoghurt)
studies <- as.numeric(Sys.getenv("STUDIES", 2000))
planned_and_found <- function(n, scale = NULL) {
  truth <- c(0, 3, 1.5, 2.2, 3.5) / sqrt(n)
  found <- vapply(simulate(d, studies, 1, truth, n, scale = scale), function(answers) {
    fit <- suppressWarnings(fit_pairs(d, answers))
    limits <- confint(fit)[1:5, ]
    c(limits[, 1] > 0 | limits[, 2] < 0, limits[, 1] < truth & truth < limits[, 2])
  }, logical(10))
  gaps <- rowMeans(found)[1:5] - design_power(d, truth, n, scale = scale)$power[1:5]
  data.frame(
    raters = n, points = c(scale, Inf)[1], `true null rejected` = mean(found[1, ]),
    `power less plan, least` = round(min(gaps), 3), most = round(max(gaps), 3),
    `coverage, least` = round(min(rowMeans(found)[6:10]), 3), check.names = FALSE
  )
}
show_table(
  do.call(
    rbind, Map(planned_and_found, c(10, 24, 300, 24, 24, 24), list(NULL, NULL, NULL, 9, 5, 3))
  )
)

six <- rater_design(replace(problems[[1]], c("block_size", "n_blocks"), list(10, 4)))
if (requireNamespace("lme4", quietly = TRUE)) {
  answers <- simulate(six, 1, 1, rep(0.3, 6), 1000, respondent_sd = 0.5)
  table <- choice_data(six, answers, coding = "effects")
  race <- function(correlated) {
    fit <- function() fit_pairs(six, answers, position = "random", correlated = correlated)
    terms <- "A + B + C + D + E + F"
    bar <- if (correlated) "|" else "||"
    formula <- sprintf("rating ~ %s + (1 | id) + (0 + %s %s id)", terms, terms, bar)
    lmer <- function() lme4::lmer(stats::as.formula(formula), table)
    theirs <- lmer()
    # In turns, so that a slow spell of the machine falls on both.
    turns <- replicate(9, c(on_one_thread(median_seconds(fit, 21)), timed(lmer())$seconds))
    seconds <- apply(turns, 1, stats::median)
    data.frame(
      correlated,
      `means, most apart` = signif(max(abs(coef(fit())[1:6] - lme4::fixef(theirs)[-1])), 1),
      seconds = signif(seconds[1], 2), `lmer (s)` = signif(seconds[2], 2),
      faster = signif(seconds[2] / seconds[1], 2), check.names = FALSE
    )
  }
  show_table(rbind(race(FALSE), race(TRUE)))
}

saved <- write_design(six, tempfile(fileext = ".json"))
setup <- sprintf("d <- read_design('%s'); a <- simulate(d, 1, 1, rep(0.3, 6), n)", saved)
show_growth(setup, "fit_pairs(d, a)", c(1000, 10000, 100000))
