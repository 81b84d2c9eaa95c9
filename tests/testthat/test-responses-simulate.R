test_that("noiseless ratings are utility differences plus the respondent's effect", {
  d <- coffee_design(c(3, 5))
  answers <- simulate(
    d, partworths = truth, response = "rating", sigma = 0, respondent_effects = 1:2
  )
  long <- as.data.frame(d)
  utility <- truth$price[long$price] + truth$brand[long$brand] + truth$size[long$size]
  expect_equal(answers$rating, -diff(matrix(utility, 2))[1, ] + rep(1:2, c(3, 5)))
})

test_that("choices, neither among them, come with their logit probabilities", {
  d <- coffee_design(8)
  answers <- simulate(d, 1, 1, truth, n_respondents = 1e5, neither = -0.4, coding = "dummy")
  long <- as.data.frame(d)
  utility <- truth$price[long$price] - 0.5 + truth$brand[long$brand] + truth$size[long$size]
  expected <- 1e5 * proportions(exp(cbind(t(matrix(utility, 2)), -0.4)), 1)
  misfit <- sum((table(answers$question, answers$choice) - expected)^2 / expected)
  expect_lt(misfit, stats::qchisq(0.999, 16))
})

test_that("a seed repeats the answers and leaves the stream alone", {
  d <- coffee_design()
  withr::local_seed(5)
  before <- .Random.seed
  studies <- simulate(d, 2, seed = 1, partworths = truth)
  expect_identical(studies[[1]], simulate(d, seed = 1, partworths = truth))
  expect_false(identical(studies[[1]], studies[[2]]))
  expect_identical(.Random.seed, before)
})

test_that("part-worths are matched by name, and slips are refused", {
  d <- coffee_design()
  draw <- function(partworths, ...) simulate(d, seed = 1, partworths = partworths, ...)
  expect_identical(draw(list(size = c(L = 2, S = 0, M = 1))), draw(list(size = 0:2)))
  expect_identical(draw(list(price = -1), numeric = "price"), draw(list(price = -(2:4))))
  expect_refusal(draw(list(sise = 0:2)), "argument", "\"sise\"")
  expect_refusal(draw(list(brand = 1)), "argument", "one slope if it is named in `numeric`")
  expect_refusal(draw(list(size = 1:2)), "argument", "each level")
  expect_refusal(draw(list(price = c(0, 1, 5)), numeric = "price"), "argument", "not on a line")
  expect_refusal(draw(truth, respondents = 5), "argument", "\"respondents\"")
})
