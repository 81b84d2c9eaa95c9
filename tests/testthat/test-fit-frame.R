test_that("the formula, frame and matrix are those of the model", {
  made <- each_kind()
  fits <- made$fits
  shown <- vapply(fits, function(fit) deparse1(formula(fit)), "")
  main <- "~ 0 + price + brand + size"
  expect_equal(unname(shown[c("mixed", "ratings")]), paste(c("choice", "rating"), main))
  expect_equal(shown[["covariates"]], paste("choice", main, "+ position + price:age"))
  expect_equal(attr(terms(fits$opt_out), "term.labels"), c("price", "brand", "size", "neither"))
  differences <- plain_differences(made$d, made$choices)
  for (fit in fits) {
    expect_equal(model.matrix(fit)[seq_len(nobs(fit)), 1:4], differences, ignore_attr = TRUE)
    frame <- model.frame(fit)
    expect_named(frame, all.vars(formula(fit)))
    expect_equal(frame$price[, "first"] - frame$price[, "second"], differences[, 1])
    expect_equal(drop((frame$size[, 1:2] == "L") %*% c(1, -1)), differences[, 4])
  }
  expect_equal(attr(model.matrix(fits$covariates), "assign"), c(1, 2, 3, 3, 4, 5))
  expect_equal(model.frame(fits$covariates)$age, made$choices$age)
})

test_that("labels of any kind serve in a formula", {
  d <- awkward_design()
  fit <- fit_pairs(d, simulate(d, 1, 1, list(), 60, response = "choice"))
  expect_named(model.frame(fit), c("choice", names(awkward)))
})

test_that("without new data, there is a prediction for each answer", {
  made <- each_kind()
  peer <- plain_glm(made$d, made$choices)
  expect_equal(predict(made$fits$plain), unname(predict(peer)))
  link <- predict(peer, se.fit = TRUE)
  limits <- predict(made$fits$plain, type = "share", interval = "confidence", cluster = FALSE)
  expect_equal(limits[, "upr"], plogis(unname(link$fit + qnorm(0.975) * link$se.fit)))
  for (fit in Filter(function(fit) fit$response == "choice", made$fits)) {
    is_first <- model.frame(fit)$choice == 1
    expect_equal(predict(fit, type = "share")[is_first], fitted(fit)[is_first], tolerance = 1e-3)
  }
})

test_that("augment() follows the rows that it is given", {
  skip_if_not_installed("generics")
  made <- each_kind()
  answers <- made$choices[rev(seq_len(nrow(made$choices))), ]
  answers$choice[2] <- NA
  added <- generics::augment(fit_pairs(made$d, answers, numeric = "price"), data = answers)
  first <- unname(fitted(plain_glm(made$d, answers)))
  expect_equal(added$.fitted[-2], ifelse(answers$choice[-2] == 1, first, 1 - first))
  expect_true(is.na(added$.fitted[2]))
  expect_refusal(generics::augment(made$fits$plain, data = answers[-1, ]), "argument", "every")
  profiles <- data.frame(price = 2:3, brand = "named", size = "S")
  for (fit in made$fits) {
    expect_equal(generics::augment(fit, newdata = profiles)$.fitted, predict(fit, profiles))
  }
  aged <- generics::augment(made$fits$covariates, newdata = cbind(profiles, age = c(20, 50)))
  expect_equal(
    aged$.fitted[2], predict(made$fits$covariates, profiles, respondent = list(age = 50))[2]
  )
})

test_that("McFadden's R-squared is against equal chances, and the BIC counts answers", {
  skip_if_not_installed("generics")
  made <- each_kind()
  peer <- plain_glm(made$d, made$choices)
  row <- generics::glance(made$fits$plain)
  expect_equal(row$mcfadden_r2, 1 - peer$deviance / peer$null.deviance)
  expect_equal(c(row$BIC, row$bic_n), c(BIC(peer), 1080))
  expect_match(one_line(summary(made$fits$mixed)), "McFadden.*BIC .* n = 1,080 answers")
})

test_that("fits of every kind that were saved with version 3 keep their figures", {
  skip_if_not_installed("sandwich")
  saved <- readRDS(test_path("fixtures", "fit-version-3.rds"))
  for (kind in names(saved$fits)) {
    fit <- saved$fits[[kind]]
    figures <- saved$figures[[kind]]
    expect_equal(summary(fit)$partworths, figures$partworths)
    typical <- if (!is.null(fit$covariates)) as.list(fit$covariates$means)
    worth <- suppressWarnings(willingness_to_pay(fit, cluster = TRUE, respondent = typical))
    kept <- !grepl("lower|upper", names(worth))
    expect_equal(
      worth[kept], figures$worth[kept], ignore_attr = TRUE,
      tolerance = if (tastes_vary(check_fit(fit))) 2e-3 else 1e-6
    )
    expect_equal(sandwich::vcovCL(fit, ~village), figures$by_village)
    expect_equal(head(generics::augment(fit)), figures$augmented)
    expect_match(describe_study(saved$design, fit), paste(nobs(fit), fit$response))
  }
  expect_match(describe_study(saved$design, saved$fits$plain), "left out 2 skipped questions")
})
