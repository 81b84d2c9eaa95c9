test_that("a shuffle is recorded, stays within blocks and costs nothing", {
  d <- coffee_design(c(5, 7, 6, 6))
  twice <- shuffle_design(shuffle_design(d, seed = 2), seed = 3)
  record <- twice$shuffle
  expect_true(any(record$swapped) && is.unsorted(record$source_pair))
  expect_identical(rep(1:4, d$block_sizes)[record$source_pair], rep(1:4, d$block_sizes))
  expected <- ifelse(
    record$swapped, d$second[record$source_pair, 3], d$first[record$source_pair, 3]
  )
  expect_identical(twice$first[, 3], expected)
  expect_equal(plain_information(twice), plain_information(d))
})

test_that("answers to a shuffled design join correctly after a round trip", {
  d <- coffee_design()
  expect_warning(
    shuffled <- shuffle_design(d, sides = "pair"), class = "pairblock_warning_efficiency"
  )
  file <- write_design(shuffled, withr::local_tempfile(fileext = ".json"))
  answers <- simulate(d, seed = 1, partworths = truth, n_respondents = 60)
  seen_as <- match((answers$block - 1) * 6 + answers$question, shuffled$shuffle$source_pair)
  fielded <- transform(
    answers,
    question = (seen_as - 1) %% 6 + 1,
    choice = ifelse(shuffled$shuffle$swapped[seen_as], 3 - choice, choice)
  )
  expect_equal(coef(fit_pairs(read_design(file), fielded)), coef(fit_pairs(d, answers)))
})
