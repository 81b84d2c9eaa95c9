test_that("a scrambled orthogonal design gets its blocks back", {
  withr::local_seed(1)
  x <- difference_matrix(pair_design(6, 6, 4))[sample(24), ]
  d <- block_design(x, 6)
  expect_equal(plain_values(d), rep(24, 3))
  expect_setequal(apply(difference_matrix(d), 1, toString), apply(x, 1, toString))
  turned <- x * sample(c(-1, 1), 24, replace = TRUE)
  expect_equal(plain_values(block_design(turned, n_blocks = 4, swap_sides = TRUE)), rep(24, 3))
})

test_that("uneven splits and impossible ones are handled", {
  d <- quick_design(4, 11)
  expect_identical(block_design(d, n_blocks = 3, effort = 0.05)$block_sizes, c(4L, 4L, 3L))
  expect_refusal(block_design(d, 4), "argument", "11 pairs")
  expect_refusal(block_design(d, 1), "too_few_pairs")
})

test_that("repeats stay forbidden, and are avoided wherever a split can", {
  d <- quick_design(6, 10, n_blocks = 100, allow_repeats = FALSE)
  expect_identical(plain_repeats(block_design(d, 8, effort = 0.01)), 0L)
  crowded <- quick_design(3, 4, n_blocks = 4, allow_repeats = FALSE)
  expect_refusal(block_design(crowded, 8), "restriction", "allow_repeats.*smaller blocks")
})

test_that("pairs with ties are not held to the bounds for pairs without", {
  x <- matrix(c(-1, 0, -1, 1, -1, 1, -1, 1, 1, 0, -1, -1, 0, 1, -1, 1, 1, -1), 6)
  expect_gte(plain_values(block_design(x, c(2, 4), criterion = "E", swap_sides = TRUE))[3], 4.4999)
})
