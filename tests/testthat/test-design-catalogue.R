test_that("every estimable option is listed, best first", {
  options <- design_catalogue(8, max_block_size = 6, max_blocks = 4, effort = 0.05)
  grid <- expand.grid(size = 2:6, blocks = 1:4)
  grid <- grid[grid$blocks * (grid$size - 1) >= 8, ]
  expect_setequal(paste(options$n_blocks, options$block_size), paste(grid$blocks, grid$size))
  expect_false(is.unsorted(-round(options$per_pair[options$repeats == 0], 3)))
  d <- pair_design(8, options$block_size[5], options$n_blocks[5], effort = 0.05)
  expect_equal(options$value[5], plain_values(d)[1])
  expect_refusal(design_catalogue(8, 3, 3), "too_few_pairs", "max_blocks")
})
