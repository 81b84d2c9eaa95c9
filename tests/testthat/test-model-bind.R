park <- list(tax = c("$10", "$20", "$40"), shade = c("hedge", "awning"), paths = c("few", "many"))
as_now <- list(tax = "$0", shade = I("none"), paths = "few")
park_model <- function(status_quo = as_now, ...) {
  pair_model(
    coding = "dummy", numeric = "tax", status_quo = status_quo,
    interactions = list(c("tax", "paths")), priors = c(-0.04, 0.5, 0.6, 0.01, -0.7), ...
  )
}

test_that("a status quo off the levels is scored, stored, shown and fitted with its own values", {
  model <- park_model(replace(as_now, "paths", "many"))
  d <- quick_design(park, 6, 2, model = model, allow_repeats = FALSE)
  expect_identical(d$attributes, park)
  by_hand <- function(levels) {
    tax <- c(10, 20, 40)[levels[, 1]]
    cbind(tax, levels[, 2] - 1, levels[, 3] - 1, tax * (levels[, 3] - 1), 0)
  }
  third <- matrix(c(0, 0, 1, 0, 1), 12, 5, byrow = TRUE)
  expected <- plain_d_error(list(by_hand(d$first), by_hand(d$second), third), d$model$priors)
  expect_equal(d_error(d), expected)
  expect_identical(read_design(write_design(d, withr::local_tempfile(fileext = ".json"))), d)
  expect_match(pair_questionnaire(d), "&#36;0 \\|.* none \\|")

  d <- quick_design(park, 6, 2, model = park_model(replace(as_now, "tax", 5)))
  answers <- simulate(d, seed = 1, n_respondents = 200)
  fit <- fit_pairs(d, answers)
  long <- choice_data(d, answers)
  expect_identical(unique(long$tax[long$alt == 3]), 5)
  theirs <- fit_clogit(
    choice ~ tax * paths + I(shade == "awning") + status_quo + strata(chid), long
  )
  expect_equal(unname(coef(fit)), unname(coef(theirs))[c(1, 3, 2, 5, 4)], tolerance = 1e-6)
  now <- data.frame(tax = 5, shade = "none", paths = "few", status_quo = 1)
  expect_equal(expect_silent(predict(fit, now)), sum(coef(fit) * c(5, 0, 0, 0, 1)))
})

test_that("a slip in the status quo is not taken for a level of its own", {
  refuse <- function(pattern, ...) {
    model <- park_model(utils::modifyList(as_now, list(...)))
    expect_refusal(pair_design(park, 12, model = model), "argument", pattern)
  }
  refuse("\"none\" for \"shade\".*`I\\(\\)`", shade = "none")
  refuse("same unit", tax = "free")
  refuse("line breaks", shade = I("no\nshade"))
})
