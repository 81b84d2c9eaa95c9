skip_if_not_installed("sandwich")

d <- coffee_design()
answers <- simulate(d, 1, 1, truth, 60, response = "choice")
people <- data.frame(id = 1:60, age = 20:79, village = 1:60 %% 12, email = paste0("x", 1:60, "@y"))
export <- cbind(answers, people[answers$id, -1], half = answers$id %% 2)

test_that("a saved fit holds no column that it does not use", {
  by_age <- list(brand = "age")
  fits <- list(
    fit_pairs(d, export), fit_pairs(d, answers, covariates = by_age, respondents = people),
    do.call(fit_pairs, list(d, export)),
    do.call(fit_pairs, list(d, answers, covariates = by_age, respondents = people))
  )
  for (fit in fits) {
    fit$call[[1]] <- quote(fit_pairs)
    expect_length(grepRaw("x17@y", serialize(fit, NULL), fixed = TRUE), 0)
    expect_equal(coef(update(fit)), coef(fit))
  }
  expect_length(grepRaw("x17@y", serialize(export, NULL), fixed = TRUE), 1)
})

test_that("a further column is found in the user's data, or taken from `respondents`", {
  shuffled <- export[order(sin(seq_len(nrow(export)))), ]
  fit <- fit_pairs(d, shuffled)
  by_village <- sandwich::vcovCL(fit, shuffled$village)
  expect_equal(sandwich::vcovCL(fit, ~village), by_village)
  joined <- fit_pairs(d, answers, covariates = list(brand = "age"), respondents = people)
  expect_equal(sandwich::vcovCL(joined, ~village), sandwich::vcovCL(joined, export$village))
  halves <- marginal_means(fit, by = "half")
  shuffled <- export
  expect_equal(marginal_means(fit, by = "half"), halves)
  shuffled$choice <- 3 - shuffled$choice
  expect_refusal(marginal_means(fit, by = "half"), "data", "gone or have changed")
  given <- unique(export[c("id", "half")])
  expect_equal(marginal_means(fit, by = "half", respondents = given), halves)
  expect_refusal(compare_groups(fit, "sex"), "argument", "There are .*village")
})
