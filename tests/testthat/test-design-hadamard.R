test_that("matrices are normalised, orthogonal and integer", {
  for (n in c(1, 2, 12, 28, 36, 92, 188, 256)) {
    h <- hadamard(n)
    expect_type(h, "integer")
    expect_equal(crossprod(h), n * diag(n))
    expect_true(all(abs(h) == 1, h[1, ] == 1, h[, 1] == 1))
  }
})

test_that("impossible and unknown orders are different errors", {
  expect_refusal(hadamard(6), "hadamard_impossible", "cannot exist")
  expect_refusal(hadamard(668), "hadamard_unknown", "672")
})
