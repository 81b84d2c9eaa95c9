ngene_model <- function(first) {
  lines <- c(
    readLines(input("ngene-bayesian.ngd"))[1:14], "design", ";alts = alt1, alt2", ";model:",
    paste("U(alt1) =", first, "/"), "U(alt2) = f * fare + s * seat $"
  )
  read_design(saved_text(lines, ".ngd"), model = TRUE, columns = list(
    attributes = c("alt1.fare", "alt1.seat")
  ))$model
}
plain <- ngene_model("f[-0.2] * fare[4,6,9] + s.dummy[0.1|0.4] * seat[1,2,3]")

test_that("level counts and ranges change nothing in Ngene's model", {
  expect_equal(plain$priors, c(fare = -0.2, seat_2 = 0.3, seat_3 = -0.1))
  counted <- "f[-0.2] * fare[4,6,9](3-5,3-5,3-5) + s.dummy[0.1|0.4] * seat[1:3:1] (4,4,4)"
  expect_identical(ngene_model(counted), plain)
  ranges <- c("1:3", "c(1:2,3)", "seq(1,3)", "seq(1,3,by=1)", "1:3:1")
  for (text in ranges) expect_equal(level_values(text), 1:3)
  expect_equal(level_values("0:1:0.3"), c(0, 0.3, 0.6, 0.9))
  expect_refusal(ngene_model("f * fare + s.dummy * seat[1:3:0]"), "design", "not listed")
  expect_refusal(ngene_model("f * fare + s.dummy * seat[1,2,3] + s"), "design", "not listed")
})

test_that("Ngene's uniform priors become draws", {
  model <- ngene_model("f[(u,-0.4,0)] * fare + s.dummy[(n,0.1,0.2)|0.4] * seat[1,2,3]")
  expect_equal(model$priors, plain$priors)
  shares <- c(0.01, 0.25, 0.9)
  quantiles <- function(name) unname(stats::quantile(model$draws[, name], shares))
  expect_equal(quantiles("fare"), stats::qunif(shares, -0.4, 0), tolerance = 1e-3)
  expect_equal(quantiles("seat_3"), stats::qnorm(shares, -0.1, 0.2), tolerance = 1e-2)
  expect_lt(abs(stats::cor(model$draws)["fare", "seat_3"]), 0.05)
})

test_that("Ngene's random parameters give their means and their spreads", {
  random <- "f[n,(n,-0.2,0.1),(u,0,0.2)] * fare + s.dummy[n,0.1,0.5|u,0.3,0.5] * seat[1,2,3]"
  expect_message(model <- ngene_model(paste(random, "+ e[ec,0.5]")), "normal tastes")
  expect_equal(model$priors, plain$priors)
  expect_equal(unname(diag(model$sd)), c(0.01, 0, 0))
  # Ngene's base is the last level, and ours the first.
  expect_equal(unname(diag(model$taste_sd)), c(0.1^2, 0.5^2 + 0.2^2 / 12, 0.5^2))
})
