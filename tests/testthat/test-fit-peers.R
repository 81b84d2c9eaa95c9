# The comparisons of docs/peers.md.
study <- peer_study()
ours <- function(...) fit_pairs(study$d, study$answers, ...)
recorded <- dget(test_path("fixtures", "peer-results.txt"))
varying <- c("brand_named", "size_L")

# The sign of a standard deviation is arbitrary in the peers, and that of nothing else.
expect_same <- function(ours, theirs, tolerance = 1e-4) {
  is_sd <- grepl("^sd[._]", names(theirs))
  theirs <- replace(as.vector(theirs), is_sd, abs(theirs[is_sd]))
  expect_equal(unname(ours), theirs, tolerance = tolerance)
}

expect_same_fit <- function(fit, theirs, tolerance = 1e-4) {
  expect_same(coef(fit), theirs$coefficients, tolerance)
  expect_same(sqrt(diag(vcov(fit))), theirs$errors, max(tolerance, 0.005))
}

test_that("mlogit gives the same numbers", {
  skip_if_not_installed("mlogit")
  long <- choice_data(study$d, study$answers, coding = "dummy")
  indexed <- dfidx::dfidx(long, idx = list(c("chid", "id"), "alt"))
  formula <- choice ~ price + brand_named + size_M + size_L | 0
  theirs <- mlogit::mlogit(formula, indexed)
  expect_same(coef(ours()), coef(theirs))
  expect_same(diag(vcov(ours(cluster = TRUE))), diag(sandwich::vcovCL(theirs, study$answers$id)))
  expect_same(coef(ours(weights = "w")), coef(mlogit::mlogit(formula, indexed, weights = w)))
  theirs <- mlogit::mlogit(
    formula, indexed, rpar = c(brand_named = "n"), panel = TRUE, R = 200, halton = NA
  )
  expect_same(coef(ours(random = "brand")), coef(theirs), 0.01)
})

test_that("logitr gave the same numbers", {
  theirs <- recorded$logitr
  expect_same_fit(ours(cluster = FALSE), theirs$plain)
  expect_same_fit(ours(), theirs$clustered)
  expect_same_fit(ours(weights = "w"), theirs$weighted)
  expect_same_fit(ours(space = "wtp", cluster = FALSE), theirs$worths)
  expect_same_fit(ours(random = varying), theirs$mixed, 0.01)
  expect_same_fit(ours(random = varying, space = "wtp"), theirs$mixed_worths, 0.01)
  expect_same(predict(ours(), peer_market, "share"), theirs$shares)
  found <- coef(ours(random = varying, correlated = TRUE))
  root <- replace(matrix(0, 2, 2), c(1, 2, 4), theirs$correlated$coefficients[5:7])
  tastes <- crossprod(root)
  expected <- c(theirs$correlated$coefficients[1:4], sqrt(diag(tastes)), cov2cor(tastes)[2])
  expect_same(found, expected, 0.01)
})

test_that("support.CEs gave the same table and numbers, also with a third alternative", {
  for (third in list(NULL, "neither", "status_quo")) {
    theirs <- recorded$support.CEs[[c(third, "pair")[1]]]
    own <- peer_study(third)
    dataset <- cedes_dataset(own$d, own$answers[own$answers$id <= 2, ])
    expect_equal(lapply(dataset[names(theirs$dataset)], as.double), theirs$dataset)
    fit <- fit_pairs(own$d, own$answers, cluster = FALSE)
    # Their constant marks the pair, and ours the third alternative.
    expect_same(coef(fit) * c(1, 1, 1, 1, -1)[seq_along(coef(fit))], theirs$coefficients, 1e-6)
    worths <- willingness_to_pay(fit, interval = "delta")[1:3, c("estimate", "lower", "upper")]
    expect_equal(unname(as.matrix(worths)), theirs$worths, tolerance = 1e-6)
    expect_equal(fit_measures(fit)$mcfadden_r2, theirs$mcfadden_r2, tolerance = 1e-6)
  }
})

test_that("the peers that are installed still give what was recorded", {
  skip_if_not_installed("logitr", "1.2.0")
  skip_if_not_installed("support.CEs")
  expect_equal(peer_results(), recorded[-1], tolerance = 1e-4)
})
