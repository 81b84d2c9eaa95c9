route <- list(time = c(10, 15, 20, 25), cost = 1:4, changes = 0:2)
slopes <- c(-0.12, -0.8, -0.5)
route_model <- pair_model(coding = "dummy", numeric = names(route), priors = slopes)

error_by_levels <- function(d) {
  utilities <- unlist(Map(function(x, slope) slope * (x[-1] - x[1]), route, slopes))
  plain_d_error(plain_alternatives(d, ~ time + cost + changes, "contr.treatment"), utilities)
}

test_that("by default slopes can be tested, at a small cost that the printout gives", {
  d <- pair_design(route, 6, 2, model = route_model)
  straight <- pair_design(route, 6, 2, model = route_model, curvature = 0)
  expect_identical(summary(d)$levels$shown, rep(c(6L, 8L), c(8, 3)))
  # The best errors known with equal counts, and for a part-worth for each level.
  expect_gt(0.048851 / d_error(d), 0.9)
  expect_gt(0.98589 / error_by_levels(d), 0.7)
  cost <- signif(100 * (1 - d_error(straight) / d_error(d)), 2)
  expect_match(one_line(d), paste0("makes that possible, and costs .* ", cost, "% .* alone"))
  expect_equal(summary(d)$restriction_cost, summary(straight)$restriction_cost)
  expect_identical(read_design(write_design(d, withr::local_tempfile(fileext = ".json"))), d)
  answers <- simulate(d, seed = 1, n_respondents = 100)
  expect_length(coef(fit_pairs(d, answers, numeric = character())), 8)
})

test_that("the gain is the ratio of the errors level by level", {
  built <- lapply(c(0, 0.5), function(weight) {
    pair_design(route, 30, model = route_model, curvature = weight, balance = "design")
  })
  # A few borrowed profiles link the straight design's levels.
  straight <- built[[1]]
  straight$first[1:6, ] <- built[[2]]$first[1:6, ]
  straight$restrictions$balanced <- character()
  built[[2]]$curvature$levels_value <- by_levels(straight)$value
  gain <- signif(error_by_levels(straight) / error_by_levels(built[[2]]), 3)
  expect_match(one_line(built[[2]]), paste("makes that", gain, "times as precise"))
})

test_that("a design that cannot tell levels apart says so, and takes the blame for a failed fit", {
  model <- pair_model(numeric = "price", priors = list(price = -0.6))
  d <- pair_design(coffee, 6, 4, model = model, curvature = 0)
  imported <- as_pair_design(as.data.frame(d), model = model)
  for (shown in list(d, summary(d), imported)) {
    expect_match(one_line(shown), "levels of price cannot be told apart")
  }
  answers <- simulate(d, seed = 1, n_respondents = 40)
  refit <- function(d, answers) fit_pairs(d, answers, numeric = character())
  expect_refusal(refit(d, answers), "design", "whatever the answers.*\"price\" apart")
  testable <- pair_design(coffee, 6, 4, model = model)
  expect_refusal(refit(testable, answers[1, ]), "responses", "These answers")
})

test_that("curvature works with uncertain priors, an opt-out, restrictions and ratings", {
  models <- list(coffee_model("neither", sd = 0.1), pair_model("rating", numeric = "price"))
  for (model in models) {
    d <- quick_design(coffee, 8, 2, model = model, exclude = list(list(price = 2, size = "L")))
    expect_gt(d$curvature$weight, 0)
    expect_lt(d_error(d, pair_model(model$response, neither = model$neither)), Inf)
  }
})

test_that("with no room for a weight the default is none, but a given one is refused", {
  expect_null(pair_design(route, 6, model = route_model)$curvature)
  expect_null(quick_design(route, 12, model = route_model, balance = "none")$curvature)
  expect_refusal(pair_design(route, 6, model = route_model, curvature = 0.2), "too_few_pairs")
  apart <- function(...) {
    quick_design(route, 12, model = route_model, rules = ~ alt1.cost + alt2.cost == 5, ...)
  }
  expect_match(one_line(apart()), "levels of cost cannot be told apart")
  expect_refusal(apart(curvature = 0.2), "restriction", "`curvature = 0`")
  expect_refusal(apart(curvature = 2), "argument", "from 0 to 1")
})
