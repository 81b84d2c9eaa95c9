river <- list(tax = c(0, 10, 20, 40), fish = c("few", "some", "many"), path = c("no", "yes"))
better <- c(tax = "decreasing", fish = "increasing", path = "increasing")
river_model <- function(tax = 0, ...) {
  pair_model(status_quo = list(tax = tax, fish = "few", path = "no"), coding = "dummy", ...)
}

# The pairs with an alternative that does not trade a gain against a loss, beside the status quo.
one_sided_pairs <- function(d, tax = 0) {
  long <- as.data.frame(d)
  gains <- cbind(
    tax - as.numeric(as.vector(long$tax)), as.integer(long$fish) - 1, as.integer(long$path) - 1
  )
  unique(long$pair[!(apply(gains, 1, max) > 0 & apply(gains, 1, min) < 0)])
}

test_that("with `ordered`, every alternative is a rival of the status quo", {
  model <- river_model(numeric = "tax")
  for (seed in 1:5) {
    d <- expect_silent(quick_design(river, 6, 2, seed = seed, model = model, ordered = better))
    expect_length(one_sided_pairs(d), 0)
    expect_identical(summary(d)$levels$shown[1:4], c(0L, 8L, 8L, 8L))
  }
  expect_identical(read_design(write_design(d, withr::local_tempfile(fileext = ".json"))), d)
  expect_match(one_line(summary(d)), "also against the status quo.*miss a level: none")
  expect_length(one_sided_pairs(with_holdouts_asked(add_checks(d, holdouts = 3))), 0)
  off <- quick_design(river, 6, 2, model = river_model(15, numeric = "tax"), ordered = better)
  expect_length(one_sided_pairs(off, 15), 0)
})

test_that("summary() counts dominance against the status quo", {
  d <- quick_design(river, 12, model = river_model(numeric = "tax"))
  among_two <- summary(d, ordered = better, model = pair_model())$dominated
  expect_gt(length(setdiff(one_sided_pairs(d), among_two)), 0)
  expect_setequal(summary(d, ordered = better)$dominated, union(among_two, one_sided_pairs(d)))
})

test_that("the rule gives way where a level's own coefficient needs it to", {
  expect_message(
    d <- quick_design(river, 12, model = river_model(), ordered = better),
    class = "pairblock_message_status_quo"
  )
  expect_lt(d_error(d), Inf)
  expect_length(summary(d, model = pair_model())$dominated, 0)
})

test_that("an order that the user never gave is not used in silence", {
  walks <- list(walk = c("800 m", "2 km", "9 km"), rent = c(400, 500))
  nearer <- c(walk = "decreasing", rent = "decreasing")
  expect_message(d <- quick_design(walks, 6, ordered = nearer), "increase as listed")
})

test_that("a balance that gives way is the nearest that the rules allow", {
  prices <- list(price = 1:4, size = c("S", "M", "L"))
  model <- pair_model(numeric = "price")
  expect_message(
    d <- pair_design(prices, 12, model = model, rules = ~ alt1.price == 1), "12, 4, 4, 4 times"
  )
  expect_identical(tabulate(d$second[, 1], 4), c(0L, 4L, 4L, 4L))
  expect_match(one_line(d), "as nearly balanced")
})

test_that("an import's levels are not ranked in an order that was guessed", {
  file <- test_path("fixtures", "inputs", "mixed-units.csv")
  d <- suppressWarnings(read_design(file))
  expect_error(summary(d, ordered = c(walk = "decreasing")), "units differ")
  levels <- list(walk = c("800 m", "2 km", "9 km"), rent = c(400, 500))
  stated <- read_design(file, attributes = levels)
  expect_no_warning(summary(stated, ordered = c(walk = "decreasing")))
  long <- as.data.frame(d)
  long$walk <- c("near", "far", "farther")[match(long$walk, c("800 m", "2 km", "9 km"))]
  expect_warning(summary(as_pair_design(long), ordered = c(walk = "decreasing")), "first appeared")
})
