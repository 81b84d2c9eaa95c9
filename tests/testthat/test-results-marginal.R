# Respondents whose taste for `a` differs, and the chance that a profile beats a rival among them.
own_gain <- function(n) 0.8 + 0.9 * stats::qnorm(stats::ppoints(n))
levels_of <- list(a = c("x", "y"), b = c("p", "q", "r"), c = c("u", "v"))
utility <- function(rows, gain) gain * (rows$a == "y") + c(0, 0.5, 1)[rows$b] - (rows$c == "v")
all_profiles <- expand.grid(levels_of)
is_excluded <- function(rows) rows$a == "y" & rows$b == "r"

win_chances <- function(rivals) {
  vapply(seq_len(nrow(all_profiles)), function(at) {
    mean(
      sapply(
        own_gain(99), \(gain) plogis(utility(all_profiles[at, ], gain) - utility(rivals, gain))
      )
    )
  }, 0)
}

randomised <- function(n, allowed = all_profiles) {
  rows <- allowed[sample(nrow(allowed), 10 * n, TRUE), ]
  rows <- cbind(id = rep(seq_len(n), each = 10), question = rep(1:5, each = 2), alt = 1:2, rows)
  gaps <- diff(utility(rows, sample(own_gain(n))[rows$id]))[c(TRUE, FALSE)]
  second <- rlogis(5 * n) < gaps
  cbind(rows, choice = c(rbind(1 - second, second)), half = rows$id %% 2, weight = 1 + rows$id %% 3)
}

study_fit <- function(rows, ...) {
  fit_pairs(read_study(rows, list(attributes = names(levels_of)), levels_of), ...)
}

figures <- function(table) unname(as.matrix(table[c("estimate", "std_error")]))

test_that("a design without overlap does not double the effects", {
  d <- pair_design(levels_of, 6, 2)
  truth <- list(a = c(0, 0.8), b = c(0, 0.5, 1), c = c(0, -1))
  answers <- simulate(d, 1, 1, truth, 6000, "choice", taste_sd = list(a = c(0, 0.9)))
  fit <- fit_pairs(d, answers, random = "a")
  means <- unlist(
    lapply(all_profiles, \(own) tapply(win_chances(all_profiles), own, mean)), use.names = FALSE
  )
  expect_lt(max(abs(marginal_means(fit)$estimate - means)), 0.006)
  expect_lt(
    max(abs(marginal_effects(fit)$estimate - (means - means[c(1, 1, 3, 3, 3, 6, 6)]))), 0.01
  )
  expect_identical(attr(marginal_means(fit), "reference"), 0.5)
})

test_that("modelled effects are exact averages over the profiles that both levels allow", {
  d <- pair_design(levels_of, 8, 2, exclude = list(list(a = "y", b = "r")))
  fit <- fit_pairs(d, simulate(d, 1, 1, list(a = c(0, 2), b = 0:2), 200, "choice"))
  own <- predict(fit, all_profiles)
  chances <- rowMeans(plogis(outer(own, own[!is_excluded(all_profiles)], `-`)))
  of <- function(...) mean(chances[eval(substitute(...), all_profiles)])
  effects <- marginal_effects(fit)$estimate
  expect_equal(effects[2], of(a == "y" & b != "r") - of(a == "x" & b != "r"))
  expect_equal(effects[5], of(a == "x" & b == "r") - of(a == "x" & b == "p"))
  expect_equal(marginal_means(fit)$estimate[5], of(a == "x" & b == "r"))
})

test_that("every kind of fit has marginal means that average to an even contest", {
  made <- each_kind()
  for (fit in made$fits[names(made$fits) != "opt_out"]) {
    means <- subset(marginal_means(fit), attribute == "size")
    expect_lt(abs(mean(means$estimate) - 0.5 * (fit$response == "choice")), 0.002)
    expect_gt(min(means$std_error), 0)
  }
})

test_that("a randomised study has least squares on the profiles, clustered", {
  rows <- withr::with_seed(1, randomised(300))
  fit <- study_fit(rows, weights = "weight")
  plain <- function(formula, kept = TRUE) {
    line <- lm(formula, rows[kept, ], weights = weight)
    unname(cbind(coef(line), sqrt(diag(sandwich::vcovCL(line, rows$id[kept], "HC0")))))
  }
  means <- marginal_means(fit)
  expect_equal(figures(means[means$attribute == "b", ]), plain(choice ~ 0 + b))
  effects <- marginal_effects(fit, by = "half")
  halves <- lapply(0:1, \(half) plain(choice ~ a + b + c, rows$half == half)[-1, ])
  expect_equal(figures(effects[effects$group == "1" & effects$std_error > 0, ]), halves[[2]])
  expect_true(all(c("0", "1") %in% plotted_text(plot(effects))))
  gaps <- marginal_effects(fit, by = "half", differences = TRUE)
  expect_equal(
    figures(gaps[gaps$std_error > 0, ]),
    cbind(halves[[2]][, 1] - halves[[1]][, 1], sqrt(halves[[1]][, 2]^2 + halves[[2]][, 2]^2))
  )
  expect_refusal(marginal_means(fit, differences = TRUE), "argument", "needs the groups")
})

test_that("with exclusions it has the constrained effect", {
  rows <- withr::with_seed(1, randomised(500, all_profiles[!is_excluded(all_profiles), ]))
  at <- coef(lm(choice ~ a * b + c, rows))
  expected <- c(
    at[["ay"]] + at[["ay:bq"]] / 2, at[["bq"]] + at[["ay:bq"]] / 2, at[["br"]], at[["cv"]]
  )
  expect_equal(marginal_effects(study_fit(rows))$estimate[c(2, 4, 5, 7)], expected)
})

test_that("intervals and differences come true with respondents who differ", {
  skip_on_cran()
  truth <- unlist(lapply(all_profiles, \(own) tapply(win_chances(all_profiles), own, mean)))
  d <- pair_design(levels_of, 6, 2)
  rates <- share_of_studies(200, function() {
    means <- marginal_means(study_fit(randomised(100)))
    answers <- simulate(d, 1, NULL, list(a = 0:1), 100, "choice", taste_sd = list(a = 0:1, c = 0:1))
    answers$half <- answers$id > 50
    gaps <- marginal_means(fit_pairs(d, answers), "half", differences = TRUE)
    c(mean(means$lower < truth & truth < means$upper), mean(gaps$p_value > 0.05))
  })
  expect_lt(max(abs(rates - 0.95)), 0.025)
})
