travel <- list(mode = c("car", "bus"), time = c(10, 20, 40), cost = c(1, 2, 3))

test_that("rules label the sides, and interactions give each its own slope", {
  model <- pair_model(numeric = c("time", "cost"), interactions = list(c("mode", "time")))
  rules <- list(~ alt1.mode == "car" & alt2.mode == "bus", ~ max(alt1.time, alt2.time) > 10)
  d <- quick_design(travel, 6, 2, model = model, rules = rules)
  for (d in list(d, shuffle_design(d, 3, sides = "pair"), block_design(d, 4, swap_sides = TRUE))) {
    pairs <- as.data.frame(d, format = "wide")
    expect_true(all(pairs$alt1.mode == "car" & pairs$alt2.mode == "bus"))
    expect_false(any(pairs$alt1.time == 10 & pairs$alt2.time == 10))
  }
  expect_lt(d_error(d), Inf)
  expect_match(one_line(d), "could not be told from the effect of mode")
})

test_that("rules hold under the rating model, for each profile and across sides", {
  cheapest <- 2
  rules <- list(~ size < "L" || price > cheapest, ~ abs(alt1.price - alt2.price) <= 1)
  long <- as.data.frame(quick_design(coffee, 6, 3, rules = rules))
  expect_false(any(long$size == "L" & long$price == 2))
  expect_true(all(abs(diff(matrix(as.integer(long$price), 2))) <= 1))
})

test_that("a large rule is evaluated at once, unless it mixes up pairs", {
  wide <- list(a = 1:10, b = 1:10)
  d <- quick_design(wide, 30, rules = ~ alt1.a + alt1.b != alt2.a + alt2.b)
  expect_true(all(rowSums(d$first) != rowSums(d$second)))
  mixing <- ~ alt1.a + alt1.b > max(alt2.a, alt2.b)
  expect_refusal(pair_design(wide, 30, rules = mixing), "argument", "pmax")
})

test_that("a faulty rule is refused, with its cause", {
  refuse <- function(rules, kind, pattern, attributes = travel) {
    expect_refusal(quick_design(attributes, 12, model = pair_model(), rules = rules), kind, pattern)
  }
  refuse(~ mode != "Car", "argument", "\"Car\", not \"car\", \"bus\"")
  refuse(~ time %in% c(10, 30), "argument", "\"30\"")
  refuse(~ cost > fare, "argument", "fare")
  refuse(~ cost + 1, "argument", "TRUE or FALSE")
  refuse(cost ~ time, "argument", "one-sided")
  refuse(~ cost > 3, "restriction", "No pair obeys")
  refuse(list(~ cost > 1, ~ cost < 2), "restriction", "No pair .* `rules`")
  refuse(~ alt1.cost == alt2.cost, "restriction", "\"cost_1\", \"cost_2\" is lost")
  refuse(~ A1 + A2 + A3 + A4 + A5 + A6 > 9, "limit", "one rule", rep(60, 6))
})

test_that("a nested attribute shows its first level exactly where it does not apply", {
  trial <- list(drug = c("placebo", "A", "B"), schedule = c("none", "daily", "weekly"), cost = 1:2)
  nested <- list(schedule = list(drug = c("A", "B")))
  left_out <- c(effects = "drug_placebo:schedule", dummy = "drug_B:schedule_weekly")
  for (coding in names(left_out)) {
    model <- pair_model(
      coding = coding, nested = nested, interactions = list(c("drug", "schedule"))
    )
    d <- quick_design(trial, 12, model = model)
    long <- as.data.frame(d)
    expect_identical(long$drug == "placebo", long$schedule == "none")
    # Five treatments and two costs.
    expect_length(d$model$priors, 4 + 1)
    expect_lt(d_error(d), Inf)
    expect_match(one_line(d), paste("Left out: schedule_none,", left_out[[coding]]))
  }
})

test_that("a term that an exclusion makes impossible is named, and can be omitted", {
  build <- function(...) {
    model <- pair_model(coding = "dummy", interactions = list(c("brand", "size")), ...)
    quick_design(coffee, 12, model = model, exclude = list(list(brand = "named", size = "L")))
  }
  expect_refusal(build(), "restriction", "\"brand_named:size_L\" is lost")
  expect_lt(d_error(build(omit = "brand_named:size_L")), Inf)
})

test_that("a rule compares numbers as numbers, and says if it bars nothing", {
  steps <- list(p = 1:4 / 10)
  d <- quick_design(steps, 6, model = pair_model(), rules = ~ abs(alt1.p - alt2.p) <= 0.1)
  expect_true(all(abs(d$first - d$second) == 1) && d_error(d) < Inf)
  expect_refusal(quick_design(steps, 6, rules = ~ p >= "0.2"), "argument", "number with text")
  expect_warning(quick_design(steps, 6, rules = ~ p < 3), "restricts nothing")
})

test_that("nesting binds a status quo and any design that is scored under it", {
  trial <- list(drug = c("placebo", "A", "B"), schedule = c("none", "daily", "weekly"))
  model <- function(...) pair_model(nested = list(schedule = list(drug = c("A", "B"))), ...)
  expect_refusal(d_error(quick_design(trial, 9), model()), "argument", "design breaks `nested`")
  odd <- model(status_quo = list(drug = "placebo", schedule = "daily"))
  expect_refusal(quick_design(trial, 9, model = odd), "argument", "`status_quo` breaks `nested`")
  d <- quick_design(trial, 9, model = model(coding = "dummy"))
  expect_equal(summary(d)$levels$std_error[4:6], summary(d, model = model())$levels$std_error[4:6])
})

test_that("interactions of two-level attributes can be had with n_varying", {
  d <- quick_design(2, 4, model = pair_model(interactions = "all"), n_varying = 1)
  expect_equal(d_error(d), (2 * 2 * 4)^(-1 / 3))
})
