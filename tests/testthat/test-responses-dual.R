beliefs <- list(price = -0.5, brand = c(0, 0.6), size = c(0, 0.3, 0.4), neither = -1)
at <- c(-0.5, 0.6, 0.3, 0.4, -1)
dual_model <- function(neither = "dual", ...) {
  pair_model(numeric = "price", coding = "dummy", neither = neither, priors = beliefs, ...)
}
d <- quick_design(coffee, 6, 2, model = dual_model(), allow_repeats = FALSE)
answers <- simulate(d, seed = 1, n_respondents = 150)

# For each pair, the chances of the first taken, the second taken, and each chosen but not taken.
plain_outcomes <- function(coefficients) {
  long <- as.data.frame(d)
  long$price <- as.numeric(as.character(long$price))
  odds <- t(matrix(exp(model.matrix(~ price + brand + size, long)[, -1] %*% coefficients[1:4]), 2))
  taken <- rowSums(odds) / (rowSums(odds) + exp(coefficients[5]))
  cbind(odds * taken, odds * (1 - taken)) / rowSums(odds)
}

plain_information <- function(outcomes, at) {
  crossprod(plain_slopes(function(at) c(outcomes(at)), at) / sqrt(c(outcomes(at))))
}

test_that("a fit has the likelihood of both answers, as does the table for other packages", {
  places <- with(answers, cbind(6 * (block - 1) + question, choice + 2 * !would_take))
  plain <- optim(
    at, function(at) -sum(log(plain_outcomes(at)[places])), method = "BFGS", hessian = TRUE,
    control = list(reltol = 1e-14)
  )
  fit <- fit_pairs(d, answers, cluster = FALSE)
  expect_equal(unname(coef(fit)), plain$par, tolerance = 1e-4)
  expect_equal(c(logLik(fit)), -plain$value)
  expect_equal(unname(vcov(fit)), solve(plain$hessian), tolerance = 1e-3)
  expect_equal(nobs(fit), 900)
  long <- choice_data(d, answers)
  expect_equal(sum(long$choice), 900 + sum(!answers$would_take))
  expect_lt(max(abs(coef(fit) - at) / sqrt(diag(vcov(fit)))), 3)
})

test_that("designs, their bounds and power count both answers", {
  information <- plain_information(plain_outcomes, at)
  expect_equal(d_error(d), det(information)^(-1 / 5), tolerance = 1e-6, ignore_attr = TRUE)
  expect_lt(d_error(d), 0.95 * d_error(d, dual_model(TRUE)))
  expect_equal(
    design_power(d, n_respondents = 100)$std_error, sqrt(diag(solve(50 * information))),
    tolerance = 1e-6
  )
  expect_gt(design_efficiency(d)$efficiency[1], 0.85)
  expect_lte(design_efficiency(d)$efficiency[1], 1)
  file <- write_design(d, withr::local_tempfile(fileext = ".json"))
  expect_identical(read_design(file), d)
})

test_that("with tastes that vary, the plan and every kind of fit agree with the truth", {
  model <- dual_model(taste_sd = list(brand = c(0, 1)))
  own <- as_pair_design(as.data.frame(d), model = model)
  answers <- simulate(own, seed = 2, n_respondents = 1500)
  fit <- fit_pairs(own, answers, cluster = FALSE)
  errors <- sqrt(diag(vcov(fit)))
  expect_lt(max(abs(coef(fit) - c(at, 1)) / errors), 3)
  planned <- design_power(own, n_respondents = 1500)$std_error
  expect_equal(planned, unname(errors), tolerance = 0.06)
  drawn <- fit_pairs(own, answers, random = "brand_named", method = "bayes")
  expect_lt(max(abs(coef(drawn) - coef(fit)) / errors), 0.5)
})

test_that("answers are read in any spelling, and a missing follow-up leaves the forced choice", {
  expected <- coef(fit_pairs(d, answers))
  for (words in list(c("No", "Yes"), 0:1, 2:1)) {
    spelled <- transform(answers, would_take = words[1 + would_take])
    expect_equal(coef(fit_pairs(d, spelled)), expected)
  }
  expect_refusal(fit_pairs(d, answers[1:4]), "responses", "`would_take`")
  expect_refusal(fit_pairs(d, transform(answers, would_take = "maybe")), "responses", "maybe")
  unasked <- transform(answers, would_take = replace(would_take, id > 1, NA))
  forced <- fit_pairs(d, answers[answers$id > 1, 1:4], neither = FALSE)
  expect_equal(coef(fit_pairs(d, unasked))[1:4], coef(forced), tolerance = 0.1)
  long <- choice_data(d, answers[1:4], neither = FALSE)
  study <- quietly(read_study(cbind(long, would_take = rep(answers$would_take, each = 2))))
  expect_equal(coef(fit_pairs(study, numeric = "price", coding = "dummy")), expected)
})

test_that("every form asks the follow-up", {
  for (format in c("html", "markdown", "qualtrics")) {
    file <- withr::local_tempfile()
    write_questionnaire(d, file, format = format, words = c(would_take = "Really?"))
    expect_gte(sum(grepl("Really?", readLines(file), fixed = TRUE)), 12)
  }
})

test_that("the server stores both answers, or neither", {
  skip_if_not_installed("httpuv")
  skip_if_not_installed("RSQLite")
  site <- local_site(d = d, questions = NULL)
  block <- site$start("A")
  name <- function(question) paste0("B", block, "_Q", question)
  expect_equal(site$save("A", name(1), "2 no")$status, 200L)
  expect_equal(site$save("A", name(2), "1 yes")$status, 200L)
  expect_equal(site$save("A", name(3), "1")$status, 400L)
  stored <- quietly(read_answers(d, site$file, partial = TRUE))
  expect_equal(stored$choice, 2:1)
  expect_equal(stored$would_take, c(FALSE, TRUE))
})
