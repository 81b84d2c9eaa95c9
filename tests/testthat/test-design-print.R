test_that("print tells what a user has", {
  expect_snapshot(pair_design(6, c(4, 4, 4, 4, 4, 6), method = 11))
  expect_snapshot(pair_design(7, c(4, 4, 6), method = 12))
})

test_that("print fits a screen for a large design", {
  long_labels <- stats::setNames(rep(list(strrep(c("a", "b"), 90)), 30), strrep(1:30, 40))
  lines <- utils::capture.output(print(quick_design(long_labels, 10, n_blocks = 96)))
  expect_lte(length(lines), 24)
  expect_lte(max(nchar(lines)), 80)
})

test_that("only a proven design shows 100%", {
  expect_identical(percent(c(0.999999, 1, 0.5), c(FALSE, TRUE, FALSE)), c("99.99%", "100%", "50%"))
})
