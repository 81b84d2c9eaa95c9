panel <- function(n = 40, taste_sd = c(0.3, 0.8, 0.5, 0.6), ...) {
  d <- order_questions(coffee_design(c(8, 7, 8)), n)
  m <- pair_model("rating", "dummy", "price", priors = c(-0.4, 0.6, 0.3, 0.5), taste_sd = taste_sd)
  answers <- simulate(d, 1, 1, n_respondents = n, model = m, respondent_sd = 1, ...)
  answers <- answers[-c(3, 20, 21, 77), ]
  answers$sides_swapped <- +(answers$id %% 3 == 0)
  shown <- 1 - 2 * answers$sides_swapped
  x <- `colnames<-`(plain_differences(d, answers) * shown, letters[1:4])
  table <- data.frame(x, y = answers$rating * shown, id = factor(answers$id))
  fit <- function(..., random = c("price", "brand", "size_M", "size_L"), cluster = FALSE) {
    suppressWarnings(fit_pairs(d, answers, model = m, random = random, cluster = cluster, ...))
  }
  list(fit = fit, table = table, d = d, answers = answers, model = m)
}

expect_as_lmer <- function(fit, terms, table) {
  control <- lme4::lmerControl(
    "bobyqa", optCtrl = list(rhoend = 1e-9), check.conv.singular = "ignore"
  )
  formula <- stats::as.formula(paste("y ~ 0 + a + b + c + d +", terms))
  peer <- suppressWarnings(lmerTest::lmer(formula, table, control = control))
  own <- seq_len(4 + grepl("one", terms))
  expect_equal(
    unname(summary(fit)$coefficients[own, ]), unname(coef(summary(peer))[own, ]), tolerance = 1e-3
  )
  spreads <- as.data.frame(lme4::VarCorr(peer))
  expect_equal(
    sort(unname(c(coef(fit)[grep("^sd", names(coef(fit)))], sigma(fit)))),
    sort(spreads$sdcor[is.na(spreads$var2)]),
    tolerance = 1e-3
  )
  expect_equal(c(logLik(fit)), c(logLik(peer)), tolerance = 1e-7)
  expect_equal(abs(residuals(fit)), abs(unname(residuals(peer))), tolerance = 1e-3)
  peer
}

test_that("raters who differ are fitted as by lmer(), with each kind of side bias", {
  skip_if_not_installed("lmerTest")
  made <- panel()
  table <- cbind(made$table, one = 1)
  apart <- "(0 + a + b + c + d || id)"
  expect_as_lmer(made$fit(), paste("id +", apart), table)
  expect_as_lmer(made$fit(random = NULL), "id + (0 + a + b || id) + (0 + c + d | id)", table)
  expect_as_lmer(made$fit(position = "none"), apart, table)
  expect_as_lmer(made$fit(position = "shared"), paste("one +", apart), table)
  expect_as_lmer(made$fit(position = "random", random = FALSE), "one + (1 | id)", table)
  some <- made$fit(position = "random", correlated = c("price", "size"))
  expect_as_lmer(some, "one + (0 + a + c + d | id) + (0 + b | id) + (1 | id)", table)
  whole <- made$fit(correlated = TRUE)
  peer <- expect_as_lmer(whole, "id + (0 + a + b + c + d | id)", table)
  expect_equal(
    coef(whole)[["cor.price:brand_named"]], attr(lme4::VarCorr(peer)$id, "correlation")[1, 2],
    tolerance = 1e-3
  )
  expect_equal(
    unname(as.matrix(respondent_partworths(whole)[-1])),
    unname(as.matrix(coef(peer)$id[letters[1:4]])), tolerance = 1e-3
  )
  test <- lmerTest::contestMD(peer, diag(length(lme4::fixef(peer)))[3:4, ])
  expect_equal(
    unlist(anova(whole)["size", 2:4]), unlist(test[4:6]), tolerance = 1e-3, ignore_attr = TRUE
  )
})

test_that("so they are at a boundary, and in a comparison of fits", {
  skip_if_not_installed("lmerTest")
  made <- panel(12, taste_sd = c(0.01, 0.8, 0.01, 0.01))
  fit <- made$fit(position = "none")
  expect_true("boundary" %in% names(fit$problems))
  large <- expect_as_lmer(fit, "(0 + a + b + c + d || id)", made$table)
  expect_as_lmer(
    made$fit(position = "none", correlated = TRUE), "(0 + a + b + c + d | id)", made$table
  )
  small <- lm(y ~ 0 + a + b + c + d, made$table)
  expect_equal(
    anova(made$fit(position = "none", random = FALSE), fit)$Chisq[2],
    2 * c(logLik(lme4::refitML(large)) - logLik(small)),
    tolerance = 1e-4
  )
})

test_that("the restricted likelihood is at its top, by a formula in base R", {
  made <- panel(15)
  x <- as.matrix(made$table[1:4])
  fixed <- cbind(x, model.matrix(~ 0 + id, made$table))
  restricted <- function(sds) {
    same <- outer(made$table$id, made$table$id, `==`)
    weights <- solve(same * (x %*% (sds[1:4]^2 * t(x))) + diag(sds[5]^2, nrow(x)))
    information <- crossprod(fixed, weights %*% fixed)
    left <- made$table$y - fixed %*% solve(information, crossprod(fixed, weights %*% made$table$y))
    logs <- determinant(information)$modulus - determinant(weights)$modulus
    -c(logs + sum(left * weights %*% left) + (nrow(x) - ncol(fixed)) * log(2 * pi)) / 2
  }
  fit <- made$fit()
  sds <- unname(c(coef(fit)[5:8], sigma(fit)))
  expect_equal(c(logLik(fit)), restricted(sds))
  expect_lt(max(abs(plain_slopes(restricted, sds))), 1e-3)
  errors <- sqrt(diag(solve(-optimHess(sds, restricted))))
  expect_equal(unname(sqrt(diag(vcov(fit)))[5:8]), errors[1:4], tolerance = 1e-3)
  made$answers$rating <- 1000 * made$answers$rating
  again <- fit_pairs(made$d, made$answers, model = made$model, random = names(coef(fit))[1:4])
  expect_equal(coef(again), 1000 * coef(fit), tolerance = 1e-5)
})

test_that("grades are fitted as by clm() and clmm(), and the probit of choices as by glm()", {
  made <- each_kind()
  peer <- glm(
    choice == 1 ~ 0 + plain_differences(made$d, made$choices), binomial("probit"), made$choices,
    epsilon = 1e-13
  )
  expect_equal(unname(coef(made$fits$probit)), unname(coef(peer)), tolerance = 1e-6)
  expect_equal(predict(made$fits$probit, type = "share"), unname(fitted(peer)), tolerance = 1e-6)
  skip_if_not_installed("ordinal")
  for (points in 4:5) {
    made <- panel(scale = points)
    table <- transform(made$table, y = factor(y))
    for (link in c("logit", "probit")) {
      fit <- made$fit(ordinal = TRUE, link = link, random = FALSE, cluster = FALSE)
      peer <- ordinal::clm(y ~ a + b + c + d, data = table, link = link, threshold = "symmetric2")
      order <- c(length(peer$alpha) + 1:4, seq_along(peer$alpha))
      expect_equal(
        unname(summary(fit)$coefficients[, 1:2]), unname(coef(summary(peer))[order, 1:2]),
        tolerance = 1e-5
      )
      expect_equal(fitted(fit), unname(fitted(peer)), tolerance = 1e-5)
    }
  }
  fit <- made$fit(ordinal = TRUE, random = FALSE, position = "random")
  peer <- ordinal::clmm(y ~ a + b + c + d + (1 | id), table, threshold = "symmetric", nAGQ = 15)
  expect_equal(c(logLik(fit)), c(logLik(peer)), tolerance = 1e-4)
  expect_equal(
    unname(summary(fit)$coefficients[1:4, 1:2]), unname(coef(summary(peer))[4:7, 1:2]),
    tolerance = 5e-3
  )
})

test_that("grades with two tastes reach the likelihood of a grid in base R", {
  made <- panel(scale = 5)
  fit <- made$fit(ordinal = TRUE, random = c("price", "brand"))
  grid <- as.matrix(expand.grid(qnorm(ppoints(60)), qnorm(ppoints(60))))
  x <- as.matrix(made$table[1:4])
  exact <- function(at) {
    cuts <- c(-Inf, -rev(at[7:8]), at[7:8], Inf)
    index <- c(x %*% at[1:4]) + x[, 1:2] %*% (at[5:6] * t(grid))
    chances <- plogis(cuts[made$table$y + 4] - index) - plogis(cuts[made$table$y + 3] - index)
    sum(log(rowMeans(exp(rowsum(log(chances), made$table$id)))))
  }
  expect_lt(abs(exact(coef(fit)) - logLik(fit)), 0.3)
  expect_lt(max(abs(vcov(fit) %*% c(plain_slopes(exact, coef(fit)))) / sqrt(diag(vcov(fit)))), 0.2)
})

test_that("classes of raters are found, with the likelihood of a formula in base R", {
  made <- each_kind()
  fit <- made$fits$rater_classes
  x <- plain_differences(made$d, made$ratings)
  id <- made$ratings$id
  exact <- function(at) {
    left <- made$ratings$rating - x %*% matrix(at[1:8], 4)
    squares <- rowsum(apply(left, 2, function(own) (own - ave(own, id))^2), id)
    sum(log(exp(-squares / (2 * at[10]^2)) %*% plogis(c(-1, 1) * at[9]) / (2 * pi * at[10]^2)^4))
  }
  at <- unname(c(coef(fit), sigma(fit)))
  expect_equal(c(logLik(fit)), exact(at))
  expect_lt(max(abs(plain_slopes(exact, at))), 0.01)
  expect_equal(
    unname(vcov(fit, cluster = FALSE)), solve(-optimHess(at, exact))[1:9, 1:9], tolerance = 1e-3
  )
  agreed <- simulate(made$d, 1, 1, truth, 60, response = "rating")
  expect_equal(names(coef(fit_pairs(made$d, agreed, classes = 1:2)))[1], "price_2")
})

test_that("the summary has the order effect, and for one attribute Scheffe's table", {
  levels <- which(diag(4) == 0, arr.ind = TRUE)
  d <- as_pair_design(data.frame(alt1.tea = levels[, 1], alt2.tea = levels[, 2]))
  answers <- simulate(
    d, 1, 1, list(tea = c(0, 1, 0.5, 2)), respondent_effects = 1:20 / 20, sigma = 1
  )
  found <- summary(fit_pairs(d, answers))
  own <- t.test(tapply(answers$rating, answers$id, mean))
  expect_equal(
    unlist(found$order_effect[c(1, 3, 4)]), c(own$estimate, own$conf.int), ignore_attr = TRUE
  )
  shown <- levels[answers$question, ]
  x <- diag(4)[shown[, 1], -1] - diag(4)[shown[, 2], -1]
  pair <- model.matrix(~ 0 + paste(pmin(shown[, 1], shown[, 2]), pmax(shown[, 1], shown[, 2])))
  signed <- pair * sign(shown[, 1] - shown[, 2])
  expected <- anova(lm(answers$rating ~ 0 + x + signed + pair))
  plain <- summary(fit_pairs(d, answers, cluster = FALSE))$scheffe
  expect_equal(as.matrix(plain), as.matrix(expected), ignore_attr = TRUE)
  expect_true(all(is.na(found$scheffe$`Pr(>F)`)))
})

test_that("what cannot be fitted is refused by name, and a lone rating is pointed out", {
  made <- panel(12, scale = 7)
  expect_refusal(made$fit(ordinal = TRUE, position = "each"), "unsupported", "each")
  expect_refusal(made$fit(link = "probit"), "unsupported", "ordinal")
  expect_refusal(made$fit(random = FALSE, penalty = "firth"), "unsupported", "Least squares")
  expect_refusal(panel(12)$fit(ordinal = TRUE), "responses", "21 grades")
  answers <- transform(made$answers[1:4], rating = rating + 4)
  d <- coffee_design(c(8, 7, 8))
  expect_refusal(fit_pairs(d, answers, ordinal = TRUE), "responses", "`scale`")
  lone <- answers[answers$id > 1 | answers$question == 1, ]
  expect_message(fit_pairs(d, lone, scale = 7:1), class = "pairblock_message_single")
})

test_that("a pilot gives its tastes and noise to the model", {
  fit <- panel()$fit()
  d <- quick_design(coffee, 6, 3, model = pair_model(priors = fit))
  expect_equal(
    unname(c(sqrt(diag(d$model$taste_sd)), d$model$sigma)), unname(c(coef(fit)[5:8], sigma(fit)))
  )
  expect_equal(design_power(d)$effect, unname(coef(fit)))
})

test_that("raters who use one point or contradict themselves are found, and few others", {
  d <- coffee_design(c(12, 12))
  answers <- simulate(d, 1, 1, truth, 200, sigma = 0.6, taste_sd = 0.5, scale = 9)
  answers$rating[answers$id == 3] <- 2
  answers$rating[answers$id == 4] <- withr::with_seed(1, sample(c(-4, 4), 12, TRUE))
  failed <- subset(check_answers(d, answers), passed %in% FALSE)
  expect_equal(failed$id[failed$check == "varied"], 3)
  expect_true(4 %in% failed$id[failed$check == "consistent"])
  expect_lt(nrow(failed), 10)
})

test_that("the power for raters who differ comes true with ten of them", {
  skip_on_cran()
  m <- pair_model(
    "rating", "dummy", "price", priors = c(-0.4, 0.8, 0.3, 0.9), taste_sd = c(0.3, 0.8, 0.5, 0.6)
  )
  d <- quick_design(coffee, 8, 2, model = m)
  tests <- sapply(simulate(d, 500, 1, n_respondents = 10), function(answers) {
    summary(suppressWarnings(fit_pairs(d, answers)))$coefficients[1:4, 5]
  })
  planned <- design_power(d, n_respondents = 10)
  expect_lt(max(abs(rowMeans(tests < 0.05) - planned$power[1:4])), 0.06)
  expect_true(all(is.na(planned$power[5:8])))
})

test_that("REML converges in small panels, where a step can jump to a spread's negative", {
  d <- pair_design(c(3, 2), 6, n_blocks = 2)
  studies <- simulate(d, 150, 1, c(0.3, 0.2, 0.4), 8, response = "rating")
  fit <- function(answers) suppressWarnings(fit_pairs(d, answers, random = c("A1", "A2")))
  expect_true(all(vapply(studies, function(answers) fit(answers)$has_converged, NA)))
})

test_that("Scheffe's table does not take side bias for a main effect or a deviation", {
  levels <- t(utils::combn(5, 2))
  for (shown in list(levels, rbind(levels, levels[1:3, 2:1]))) {
    d <- as_pair_design(data.frame(alt1.tea = shown[, 1], alt2.tea = shown[, 2]))
    studies <- simulate(d, 50, 1, numeric(4), respondent_effects = rep(0.6, 30), sigma = 1)
    tables <- lapply(studies, \(answers) summary(fit_pairs(d, answers), cluster = FALSE)$scheffe)
    rejected <- rowMeans(sapply(tables, function(table) table$`Pr(>F)`[1:3] < 0.05))
    expect_lt(max(rejected[1:2]), 0.15)
    expect_gt(rejected[3], 0.9)
    answers <- studies[[1]]
    shown <- shown[answers$question, ]
    x <- diag(5)[shown[, 1], -1] - diag(5)[shown[, 2], -1]
    pair <- model.matrix(~ 0 + paste(pmin(shown[, 1], shown[, 2]), pmax(shown[, 1], shown[, 2])))
    expected <- anova(lm(answers$rating ~ x + I(pair * sign(shown[, 1] - shown[, 2]))))
    expect_equal(tables[[1]][1:2, 1:2], expected[1:2, 1:2], ignore_attr = TRUE)
  }
})

test_that("criteria of several fits of ratings are on one footing, and choose the true kind", {
  d <- coffee_design(c(8, 8, 8))
  for (sd in c(0, 0.7)) {
    answers <- simulate(d, 1, 1, truth, 80, response = "rating", numeric = "price", taste_sd = sd)
    fit <- function(...) suppressWarnings(fit_pairs(d, answers, numeric = "price", ...))
    mixed <- fit(random = names(coffee))
    expect_message(found <- BIC(fit(), mixed, fit(classes = 2)), "maximum likelihood")
    expect_equal(which.min(found$BIC), if (sd == 0) 1 else 2)
    expect_equal(AIC(fit(), mixed)$AIC, with(anova(fit(), mixed), 2 * (npar - logLik)))
  }
  expect_refusal(AIC(mixed, fit(position = "shared")), "argument", "do not compare")
})

test_that("a standard deviation gets no Wald test, which would reject three times too often", {
  found <- summary(each_kind()$fits$raters)
  expect_equal(names(which(is.na(coef(found)[, "Pr(>|t|)"]))), "sd.brand_named")
  mixed <- coef(summary(each_kind()$fits$mixed))
  expect_identical(unname(is.na(mixed[, 4])), startsWith(rownames(mixed), "sd."))
})
