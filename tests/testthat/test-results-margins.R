profiles <- data.frame(price = 2:3, brand = c("own", "named"), size = c("S", "L"))

test_that("modelsummary sets every kind of fit side by side", {
  skip_if_not_installed("modelsummary")
  skip_if_not_installed("broom")
  fits <- each_kind()$fits
  cells <- function(fits, term, ...) {
    table <- modelsummary::modelsummary(fits, "data.frame", fmt = 6, ...)
    matrix(as.numeric(gsub("[()]", "", as.matrix(table[table$term == term, -(1:3)]))), 2)
  }
  of_size <- function(fits, vcov) {
    at <- function(fit) c(coef(fit)[["size_L"]], sqrt(diag(vcov(fit)))[["size_L"]])
    unname(sapply(fits, at))
  }
  fits <- fits[!endsWith(names(fits), "classes")]
  expect_equal(cells(fits, "size_L"), of_size(fits, vcov), tolerance = 1e-4)
  robust <- of_size(fits, sandwich::vcovHC)
  expect_equal(cells(fits, "size_L", vcov = "robust"), robust, tolerance = 1e-4)
  odds <- function(term) cells(fits["mixed"], term, exponentiate = TRUE)[1]
  expect_equal(odds("price"), exp(coef(fits$mixed)[["price"]]), tolerance = 1e-5)
  expect_equal(odds("sd.brand_named"), coef(fits$mixed)[["sd.brand_named"]], tolerance = 1e-5)
  probit <- cells(fits["probit"], "price", exponentiate = TRUE)[1]
  expect_equal(probit, coef(fits$probit)[["price"]], tolerance = 1e-5)
  worth <- willingness_to_pay(fits$plain)
  expect_equal(cells(list(worth), "size = L")[, 1], unname(unlist(worth[3, 3:4])), tolerance = 1e-4)
})

test_that("marginaleffects gives utilities, their differences and ratios", {
  skip_if_not_installed("marginaleffects")
  for (fit in each_kind()$fits) {
    # Without its leverage, a clustered fit has one number of degrees of freedom too.
    own <- predict(replace(fit, "leverage", list(NULL)), profiles, interval = "confidence")
    theirs <- marginaleffects::predictions(fit, newdata = profiles, df = fit$df.residual)
    # marginaleffects has one number for the degrees of freedom, and Satterthwaite one for each row.
    within <- if (is.null(fit$satterthwaite)) 1e-4 else 2e-3
    expect_equal(cbind(theirs$estimate, theirs$conf.low), unname(own[, 1:2]), tolerance = within)
    gains <- marginaleffects::avg_comparisons(fit, variables = "brand")
    expect_equal(gains$estimate, diff(predict(fit, transform(profiles, price = 2, size = "S"))))
  }
  fit <- each_kind()$fits$mixed
  shares <- marginaleffects::predictions(fit, newdata = profiles, type = "share")
  expect_equal(shares$estimate, predict(fit, profiles, "share"))
  expect_error(marginaleffects::avg_comparisons(fit, variables = "brand", type = "share"), "among")
  ratio <- marginaleffects::hypotheses(fit, "-brand_named / price = 0")
  expect_equal(ratio$std.error, willingness_to_pay(fit)$std_error[1], tolerance = 1e-4)
})

test_that("marginaleffects gives true shares, or refuses", {
  skip_if_not_installed("marginaleffects")
  fits <- each_kind()$fits
  padded <- transform(profiles, size = factor(size, c("S", "M", "L")), age = 30)
  expect_equal(
    marginaleffects::predictions(fits$covariates, newdata = padded, type = "share")$estimate,
    predict(fits$covariates, profiles, "share", respondent = list(age = 30))
  )
  expect_error(marginaleffects::predictions(fits$plain, type = "share"), "among the rows")
  expect_error(marginaleffects::predictions(fits$plain, profiles, type = "response"), "its rival")
  gains <- marginaleffects::avg_comparisons(fits$scaled, variables = "brand", by = "half")
  expect_equal(gains$estimate[2] / gains$estimate[1], coef(fits$scaled)[["scale.1"]])
})

test_that("emmeans takes groups, covariates and the arguments of `vcov.`", {
  skip_if_not_installed("emmeans")
  fits <- each_kind()$fits
  grid <- function(fit, at, ...) {
    summary(emmeans::emmeans(fit, "brand", at = c(list(price = 2, size = "S"), at), ...))
  }
  rows <- transform(profiles, price = 2, size = "S")
  for (case in list(list(fits$scaled, list(half = 1)), list(fits$covariates, list(age = 30)))) {
    own <- predict(case[[1]], rows, interval = "confidence", respondent = case[[2]])
    expect_equal(unname(as.matrix(do.call(grid, case)[c(2, 5, 6)])), unname(own), tolerance = 1e-6)
  }
  villages <- each_kind()$choices$village
  expect_equal(
    grid(fits$plain, NULL, vcov. = sandwich::vcovCL, cluster = villages)$SE,
    grid(fits$plain, NULL, vcov. = sandwich::vcovCL(fits$plain, villages))$SE
  )
})

test_that("emmeans gives the contrasts of levels", {
  skip_if_not_installed("emmeans")
  fits <- each_kind()$fits
  contrasts <- function(fit) {
    summary(emmeans::contrast(emmeans::emmeans(fit, "size"), "trt.vs.ctrl"))
  }
  # These have their coefficients in money, and emmeans has utilities.
  in_money <- c("scaled", "worths")
  for (fit in fits[in_money]) {
    utilities <- predict(fit, data.frame(price = 2, brand = "own", size = c("S", "M", "L")))
    expect_equal(contrasts(fit)$estimate, utilities[-1] - utilities[1], tolerance = 1e-6)
  }
  for (fit in fits[!endsWith(names(fits), "classes") & !names(fits) %in% in_money]) {
    gains <- contrasts(fit)
    tests <- summary(fit)$coefficients[c("size_M", "size_L"), ]
    expect_equal(cbind(gains$estimate, gains$SE), unname(tests[, 1:2]), tolerance = 1e-6)
  }
  means <- summary(emmeans::emmeans(fits$classes, "brand", at = list(price = 2, size = "S")))
  own <- predict(fits$classes, transform(profiles, price = 2, size = "S"), interval = "confidence")
  expect_equal(means[[5]], own[, "lwr"], tolerance = 1e-5)
})

test_that("every table of results is tidy, and prints as a table", {
  skip_if_not_installed("generics")
  skip_if_not_installed("knitr")
  made <- each_kind()
  tables <- list(
    willingness_to_pay(made$fits$classes), attribute_importance(made$fits$plain),
    trade_offs(made$fits$mixed), design_power(made$d, truth, response = "choice")
  )
  for (table in tables) {
    tidied <- generics::tidy(table)
    expect_identical(class(tidied), "data.frame")
    expect_equal(anyDuplicated(tidied$term), 0)
    expect_equal(tidied$std.error, table$std_error)
    expect_length(knitr::kable(table), nrow(table) + 2)
  }
})
