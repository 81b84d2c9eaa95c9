# The comparisons of docs/peers.md.
m <- pair_model(
  numeric = "price", coding = "dummy", priors = list(price = -0.6, brand = c(0, 0.8)),
  taste_sd = list(brand = c(0, 1))
)
d <- quick_design(list(price = 2:4, brand = c("own", "named")), 8, n_blocks = 2, model = m)
answers <- transform(simulate(d, seed = 1, n_respondents = 400), w = 1 + id %% 3)
long <- choice_data(d, answers, coding = "dummy", numeric = "price")
long[c("id", "chid")] <- lapply(long[c("id", "chid")], as.integer)
plain <- function(...) fit_pairs(d, answers, random = FALSE, ...)
mixed <- fit_pairs(d, answers)

expect_same <- function(ours, theirs, tolerance = 1e-4) {
  expect_equal(abs(unname(ours)), abs(as.vector(theirs)), tolerance = tolerance)
}

test_that("mlogit gives the same numbers", {
  skip_if_not_installed("mlogit")
  indexed <- dfidx::dfidx(long, idx = list(c("chid", "id"), "alt"))
  formula <- choice ~ price + brand_named | 0
  theirs <- mlogit::mlogit(formula, indexed)
  expect_same(coef(plain()), coef(theirs))
  clustered <- sandwich::vcovCL(theirs, answers$id)
  expect_same(diag(vcov(plain(cluster = TRUE))), diag(clustered))
  expect_same(coef(plain(weights = "w")), coef(mlogit::mlogit(formula, indexed, weights = w)))
  theirs <- mlogit::mlogit(
    formula, indexed, rpar = c(brand_named = "n"), panel = TRUE, R = 200, halton = NA
  )
  expect_same(coef(mixed), coef(theirs), 0.01)
})

test_that("logitr gives the same numbers", {
  skip_if_not_installed("logitr")
  theirs <- function(...) {
    suppressMessages(logitr::logitr(long, "choice", "chid", ..., numCores = 1))
  }
  weighted <- theirs(c("price", "brand_named"), weights = "w", clusterID = "id", robust = TRUE)
  expect_same(coef(plain(weights = "w")), coef(weighted))
  expect_same(diag(vcov(plain(weights = "w"))), diag(vcov(weighted)), 0.01)
  expect_same(coef(plain(space = "wtp")), coef(theirs("brand_named", scalePar = "price")))
  worths <- theirs(
    "brand_named", scalePar = "price", randPars = c(brand_named = "n"), panelID = "id",
    drawType = "sobol", numDraws = 1000
  )
  expect_same(coef(fit_pairs(d, answers, space = "wtp")), coef(worths), 0.01)
})
