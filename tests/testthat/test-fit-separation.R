kinds_of_people <- list(
  alike = list(penalty = "none"), tastes = list(random = "size"), classes = list(classes = 2)
)

two_kinds_of_answers <- function(d, n = 150) {
  tastes <- list(c(0, 1.5, 2), c(0, -1, -1.5))
  do.call(rbind, lapply(1:2, function(kind) {
    truth <- list(price = -0.5, brand = c(0, 0.6), size = tastes[[kind]])
    answers <- simulate(d, 1, kind, truth, n, response = "choice", numeric = "price")
    replace(answers, "id", answers$id + n * (kind - 1))
  }))
}

test_that("every kind of fit names a separated covariate, and keeps the other estimates", {
  d <- coffee_design(c(9, 9))
  answers <- two_kinds_of_answers(d)
  answers$group <- ifelse(answers$id <= 3, "few", "all")
  pair <- 9 * (answers$block - 1) + answers$question
  is_decided <- answers$group == "few" & d$first[pair, 2] != d$second[pair, 2]
  answers$choice[is_decided] <- 3 - d$first[pair, 2][is_decided]
  for (people in kinds_of_people) {
    fit_to <- function(answers, ...) {
      do.call(fit_pairs, c(list(d, answers, numeric = "price", coding = "dummy", ...), people))
    }
    expect_warning(
      fit <- fit_to(answers, covariates = list(brand = "group")),
      "separated in \"brand_named:group_few\"",
      class = "pairblock_warning_separation"
    )
    methods <- one_line(describe_study(d, fit))
    expect_match(methods, "figures that need it are NA. (?!Leave)", perl = TRUE)
    rest <- coef(fit_to(answers[!is_decided, ]))
    expect_equal(coef(fit)[names(rest)], rest, tolerance = 0.02)
    expect_warning(
      worth <- willingness_to_pay(fit, respondent = list(group = "few")),
      class = "pairblock_warning_separation"
    )
    expect_identical(is.na(worth$estimate), worth$attribute == "brand")
    market <- data.frame(price = 2, brand = c("own", "named"), size = "S")
    shares <- function(group) {
      suppressWarnings(predict(fit, market, "share", respondent = list(group = group)))
    }
    expect_identical(unname(is.na(c(shares("few"), shares("all")))), c(TRUE, TRUE, FALSE, FALSE))
  }
})

test_that("an opt-out that nobody chose is named, with the way out", {
  d <- coffee_design(c(9, 9))
  answers <- two_kinds_of_answers(d)
  for (people in kinds_of_people) {
    fit_to <- function(...) do.call(fit_pairs, c(list(d, answers, ...), people))
    m <- pair_model(numeric = "price", neither = TRUE)
    expect_warning(fit <- fit_to(model = m), "in \"neither\".*`neither = FALSE`")
    without <- fit_to(model = m, neither = FALSE)
    names <- names(coef(without))
    expect_equal(coef(fit)[names], coef(without), tolerance = 0.02)
    expect_equal(vcov(fit)[names, names], vcov(without), tolerance = 0.05)
    figures <- cbind(coef(fit), coef(summary(fit))[, 1:2], confint(fit))
    expect_true(all(is.na(figures) == grepl("neither", rownames(figures))))
  }
})

test_that("results of a correlated fit on a boundary have the errors that studies show", {
  skip_on_cran()
  d <- quick_design(list(price = 1:4, a = 1:2, b = 1:3, c = 1:2), 10, n_blocks = 3)
  m <- pair_model(
    numeric = "price", coding = "dummy", priors = c(-0.5, 0.6, 0.3, 0.5, 0.4),
    taste_sd = c(0, 0.5, 0.8, 0.1, 0.8)
  )
  fits <- lapply(simulate(d, 30, 1, n_respondents = 250, model = m), function(answers) {
    suppressWarnings(fit_pairs(d, answers, model = m, random = letters[1:3], correlated = TRUE))
  })
  expect_gt(sum(vapply(fits, function(fit) "correlation" %in% names(fit$problems), NA)), 3)
  market <- data.frame(price = 2:3, a = 1:2, b = c(1, 3), c = 1:2)
  figures <- sapply(fits, simplify = "array", function(fit) {
    worth <- willingness_to_pay(fit)
    odds <- qlogis(predict(fit, market, "share", interval = "confidence"))[1, ]
    cbind(c(worth$median, odds[1]), c(worth$median_upper - worth$median, odds[3] - odds[1]) / 1.96)
  })
  ratios <- figures[, 2, ] / apply(figures[, 1, ], 1, sd)
  expect_lt(max(ratios), 1.8)
  expect_gt(min(ratios), 0.55)
})

test_that("a shift or a scale that the answers leave open is named", {
  d <- river_design()
  answers <- withr::with_seed(1, river_answers(d, river_tastes(300, c(0, 0, 0, 0.6, 0))))
  answers$rare <- +(answers$id <= 6)
  x <- river_regressors(d, answers)
  decided_by <- function(weights) {
    utilities <- sapply(x, `%*%`, weights)
    is_decided <- answers$rare == 1 & rowSums(utilities != 0) > 0
    transform(answers, choice = ifelse(is_decided, max.col(utilities, "first"), choice))
  }
  expect_open <- function(name, ...) {
    expect_no_warning(expect_warning(
      fit <- fit_pairs(d, ..., cluster = TRUE), paste0("separated in \"", name, "\""),
      class = "pairblock_warning_separation"
    ))
    expect_true(all(is.na(coef(summary(fit))[name, ])))
  }
  expect_open(
    "path_yes:rare", decided_by(c(0, 0, 0, 1, 0)),
    random = c(path = "lognormal"), covariates = list(path = "rare")
  )
  expect_open("scale.1", decided_by(river_truth), scale_by = "rare")
  expect_open("scale.1", decided_by(-river_truth), scale_by = "rare")
})

test_that("a membership that the answers leave open does not look precise when clustered", {
  d <- coffee_design(c(9, 9))
  answers <- transform(two_kinds_of_answers(d), few = id %in% 1:6)
  fit <- suppressWarnings(fit_pairs(d, answers, classes = 2, membership = "few", cluster = TRUE))
  expect_gt(coef(summary(fit))["membership.class2.few_TRUE", 4], 0.5)
})
