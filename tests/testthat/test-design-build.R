test_that("each method gives the D and E of its reference cases", {
  cases <- read_fixture("method-cases.csv")
  expect_setequal(cases$method, 1:27)
  for (row in split(cases, seq_len(nrow(cases)))) {
    sizes <- numbers_in(row$block_sizes)
    d <- pair_design(as.numeric(row$K), rev(sizes), method = as.numeric(row$method))
    expect_equal(plain_values(d)[c(1, 3)], as.numeric(c(row$D, row$E)), tolerance = 1e-6)
    expect_equal(d$block_sizes, rev(sizes))
  }
})

test_that("attributes may be a count, numbers of levels or labels", {
  expect_identical(quick_design(2, 4)$attributes, list(A1 = c("1", "2"), A2 = c("1", "2")))
  expect_identical(lengths(quick_design(c(x = 3, y = 2), 6)$attributes), c(x = 3L, y = 2L))
  expect_identical(quick_design(list(fee = c(1e5, 0.25)), 2)$attributes$fee, c("100000", "0.25"))
})

test_that("auto beats the report's methods where they are not best", {
  expect_equal(plain_values(pair_design(4, c(2, 2, 4, 4)))[1], 12)
  expect_equal(plain_values(pair_design(7, c(4, 4, 6), criterion = "E"))[3], 12)
  expect_equal(plain_values(pair_design(3, c(9, 9, 9), criterion = "E"))[3], 224 / 9)
  expect_equal(plain_values(pair_design(12, c(rep(3, 6), rep(2, 4)), method = "search"))[1], 24)
})

test_that("each criterion has its own best design", {
  values <- sapply(c("D", "A", "E"), function(x) plain_values(pair_design(6, 6, 3, criterion = x)))
  expect_equal(diag(values), c(17.581499, 17.379310, 16), tolerance = 1e-7)
  expect_gt(values[2, "A"], values[2, "D"])
})

test_that("among optimal designs, one without repeats and with balanced levels is chosen", {
  d <- pair_design(8, 8, n_blocks = 3)
  expect_equal(c(plain_values(d)[1], plain_repeats(d)), c(24, 0))
  long <- as.data.frame(pair_design(c(3, 3, 2, 6), 9, n_blocks = 4))
  expect_true(all(table(long$block, long$A4) >= 2))
})

test_that("a call gives one design on any thread count and leaves the random stream alone", {
  withr::local_seed(1)
  before <- .Random.seed
  build <- function(threads, ...) {
    withr::with_options(list(pairblock.threads = threads), quick_design(11, 5, 5, ...))
  }
  expect_identical(build(1), build(2))
  expect_false(identical(build(1)$first, build(1, seed = 2)$first))
  expect_identical(.Random.seed, before)
})

test_that("a target ends the search once it is reached", {
  expect_gte(plain_values(pair_design(20, 9, 12, target = 100, effort = 1e5))[1], 100)
})

test_that("errors say what to change and blame the user's call", {
  error <- expect_refusal(
    pair_design(c(4, 4, 4, 4, 2, 3), 12), "too_few_pairs", "at least 16 pairs"
  )
  expect_identical(conditionCall(error), quote(pair_design(c(4, 4, 4, 4, 2, 3), 12)))
  error <- expect_refusal(design_efficiency(pair_design(NA, 4)), "argument", "`attributes`")
  expect_identical(conditionCall(error), quote(pair_design(NA, 4)))
  expect_refusal(pair_design(3, 4.5), "argument", "whole numbers.*4.5")
  expect_refusal(pair_design(3), "argument", "`block_sizes` is required")
  expect_refusal(pair_design(3, c(4, 4), 3), "argument", "`n_blocks` is 3")
  expect_refusal(pair_design(3, 8, method = 28), "argument", "1 to 27")
  expect_refusal(pair_design(3, 8, method = "%s%n"), "argument", "%s%n")
  expect_refusal(pair_design(6, 5, 3, method = 6), "method", "even block sizes, not 5")
  expect_refusal(pair_design(9, 6, 3, method = 1), "method", "room for 8 of the 9")
  expect_refusal(pair_design(c(3, 3), 8, method = 6), "method", "two levels")
})
