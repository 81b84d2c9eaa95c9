cafe <- list(price = c(2, 3, 4), size = c("S", "M", "L"), brand = c("own", "named"))
means <- c(-0.8, -0.4, 0.1, 0.5)
d <- quick_design(cafe, 10, 3, model = pair_model(numeric = "price", price = "price"))
cafe_answers <- function(n, ..., sds = c(0.5, 0.6, 0.6, 0.9)) {
  simulate(d, 1, 1, means, n, taste_sd = sds, ...)
}
bayes <- function(answers, ..., design = d) fit_pairs(design, answers, method = "bayes", ...)
answers <- cafe_answers(200)
fit <- bayes(answers)

# In standard errors of the second fit.
expect_near <- function(fit, peer, most = 0.5, names = names_of(peer)) {
  expect_lt(max(abs(coef(fit)[names] - coef(peer)[names]) / sqrt(diag(vcov(peer)))[names]), most)
}
names_of <- function(fit) grep("^cor", names(coef(fit)), value = TRUE, invert = TRUE)

test_that("the chains run until they have mixed, and the posterior package agrees", {
  skip_if_not_installed("posterior")
  draws <- posterior::as_draws(fit)
  expect_identical(posterior::variables(draws), names(coef(fit)))
  expect_equal(colMeans(as.array(fit), dims = 2), coef(fit))
  row <- generics::glance(fit)
  expect_equal(row$r_hat, max(apply(draws, 3, posterior::rhat)), tolerance = 1e-3)
  expect_equal(
    row$effective_draws, min(apply(draws[, , 1:8], 3, posterior::ess_bulk)), tolerance = 0.03
  )
  expect_true(row$r_hat < 1.01 && row$effective_draws >= 400)
})

test_that("the draws are the same on any number of threads", {
  withr::local_options(pairblock.threads = 1)
  expect_identical(as.array(bayes(answers)), as.array(fit))
})

test_that("the posterior is near the likelihood's fit, for every family and map", {
  skip_on_cran()
  many <- cafe_answers(800)
  many$age <- many$id %% 7
  many$mode <- many$id %% 2
  rated <- cafe_answers(200, response = "rating", scale = 5)
  declined <- cafe_answers(800, neither = -2, sds = c(0.5, 0.6, 0.6, 0.9, 0))
  cases <- list(
    list(many, covariates = list(brand = "age"), scale_by = "mode"), list(many, link = "probit"),
    list(many, random = c("brand", price = "lognormal"), covariates = list(price = "age")),
    list(many, random = c("brand", "price"), space = "wtp"), list(rated),
    list(rated, ordinal = TRUE),
    list(declined, model = pair_model(numeric = "price", neither = TRUE))
  )
  for (case in cases) {
    if (is.null(case$random)) case$random <- c("price", "brand")
    case$correlated <- FALSE
    peer <- do.call(fit_pairs, c(list(d), case, cluster = FALSE))
    own <- do.call(bayes, case)
    expect_near(own, peer)
    expect_equal(sqrt(diag(vcov(own))), sqrt(diag(vcov(peer))), tolerance = 0.12)
    expect_equal(respondent_partworths(own), respondent_partworths(peer), tolerance = 0.06)
    expect_equal(own$sigma, peer$sigma, tolerance = 0.01)
  }
})

test_that("the prior depends on no unit, coding or order of levels", {
  few <- cafe_answers(25, neither = -2, sds = c(0.5, 0.6, 0.6, 0.9, 0))
  utility_variances <- function(unit, coding, sizes) {
    own <- d
    own$first[, 2] <- match(cafe$size, sizes)[d$first[, 2]]
    own$second[, 2] <- match(cafe$size, sizes)[d$second[, 2]]
    own$attributes$size <- sizes
    own["model"] <- list(NULL)
    model <- pair_model(numeric = list(price = unit * cafe$price), neither = TRUE, coding = coding)
    fit <- bayes(few, design = own, model = model)
    prior <- pairblock:::prior_for_rust(fit$plan, fit$table)
    x <- pairblock:::answer_differences(fit$table, 3)
    cbind(rowSums((x %*% prior$mean_root)^2), rowSums((x %*% prior$taste_root)^2))
  }
  expect_equal(
    utility_variances(1, "effects", cafe$size), utility_variances(100, "dummy", rev(cafe$size))
  )
  narrow <- bayes(answers[answers$id <= 10, ], prior = c(tastes = 0.01))
  expect_lt(max(apply(as.array(narrow)[, , 5:8], 3, median)), 0.02)
})

test_that("results come from the draws", {
  draws <- matrix(as.array(fit), ncol = length(coef(fit)))
  limits <- function(values) unname(quantile(values, c(0.025, 0.975), type = 6))
  expect_equal(unname(confint(fit)["sd.price", ]), limits(draws[, 5]))
  fixed <- bayes(answers, random = c("size", "brand"))
  ratios <- as.array(fixed)[, , "brand"] * -2 / -as.array(fixed)[, , "price"]
  worth <- willingness_to_pay(fixed)
  found <- unlist(worth[worth$attribute == "brand", c("lower", "upper")], use.names = FALSE)
  expect_equal(abs(found[order(abs(found))]), limits(abs(ratios)), tolerance = 0.03)
  expect_match(one_line(worth), "posterior intervals")
  expect_match(describe_study(d, fit), "Hamiltonian Monte Carlo.*R-hat")
  expect_equal(unname(pair_model(priors = fit)$priors), unname(coef(fit)[1:4]))
  withr::local_pdf(NULL)
  for (which in c("partworths", "tastes", "chains")) expect_no_error(plot(fit, which = which))
  tables <- list(
    attribute_importance(fit), marginal_means(fit),
    willingness_to_pay(fit)[c("median_lower", "median_upper")],
    summary(fit)$partworths, anova(fit), generics::tidy(fit, TRUE)[-(4:5)], generics::augment(fit)
  )
  for (table in tables) expect_false(anyNA(table))
})

test_that("each respondent has intervals and probabilities of their own", {
  answers$rich <- answers$id > 100
  answers$choice[answers$rich] <- 3 - answers$choice[answers$rich]
  moved <- bayes(answers, random = "brand", covariates = list(price = "rich", brand = "rich"))
  own <- respondent_partworths(moved, level = 0.9)
  expect_true(all(own$lower.price < own$price & own$price < own$upper.price))
  expect_true(all(own$lower.brand < own$brand & own$brand < own$upper.brand))
  own <- respondent_partworths(fit)
  market <- data.frame(price = 3, size = "M", brand = c("own", "named"))
  shares <- predict(fit, market, "share", own = TRUE)
  expect_gt(abs(cor(shares[, 1], own$brand)), 0.97)
  expect_equal(unname(colMeans(shares)), predict(fit, market, "share"), tolerance = 0.03)
  utilities <- rowSums(
    difference_matrix(d)[(answers$block - 1) * 10 + answers$question, ] * own[answers$id, 2:5]
  )
  expect_gt(cor(predict(fit, own = TRUE), utilities), 0.995)
})

test_that("chains that have not mixed say so in every result", {
  fit$plan$most_iterations <- 20
  expect_warning(short <- pairblock:::refitted(fit, fit$table, "all"), "have not mixed") |>
    suppressWarnings()
  short$has_warned <- NULL
  for (result in list(coef, confint, summary, attribute_importance, respondent_partworths)) {
    expect_warning(result(short), class = "pairblock_warning_sampler")
  }
})

test_that("what a Bayesian fit cannot do is refused", {
  answers$weight <- answers$id
  cases <- list(classes = 2, random = FALSE, weights = "weight", cluster = TRUE)
  for (name in names(cases)) {
    expect_refusal(do.call(bayes, c(list(answers), cases[name])), "unsupported", "Bayesian fit")
  }
  wide <- quick_design(rep(5, 8), 20, 3, model = pair_model())
  expect_refusal(
    fit_pairs(wide, simulate(wide, 1, 1, numeric(32), 30), random = TRUE), "limit", "bayes"
  )
  expect_refusal(bayes(answers[answers$question == 1, ]), "inestimable", "several answers")
  expect_refusal(AIC(fit), "unsupported", "holdout")
  expect_refusal(anova(fit, fit), "unsupported")
  expect_refusal(bayes(answers, prior = c(mean = 2)), "argument", "`means` or `tastes`")
  expect_refusal(as.array(fit_pairs(d, answers)), "argument", "bayes")
})

test_that("`random = TRUE` is every term that is not named beside it", {
  mixed <- fit_pairs(d, answers, random = c(TRUE, price = "lognormal"), position = TRUE)
  expect_identical(summary(mixed)$tastes$shape, c("lognormal", rep("normal", 3)))
})
