test_that("values agree with base R for any levels, ties and blocks", {
  withr::local_seed(1)
  for (case in 1:40) {
    levels <- sample(2:5, sample(2:4, 1), replace = TRUE)
    sizes <- sample(1:9, sample(2:6, 1), replace = TRUE)
    columns <- lapply(levels, function(v) factor(sample(v, 2 * sum(sizes), TRUE), seq_len(v)))
    long <- data.frame(pair = rep(seq_len(sum(sizes)), each = 2), alternative = 1:2, x = columns)
    names(long)[-(1:2)] <- letters[seq_along(levels)]
    d <- suppressWarnings(as_pair_design(long, sizes))
    efficiency <- design_efficiency(d)
    expect_equal(efficiency$value, plain_values(d))
    expect_true(all(efficiency$value <= efficiency$bound))
  }
  released <- c("criterion", "value", "bound", "efficiency", "proven", "reason")
  expect_named(efficiency, c(released, "scope", "model"))
})

test_that("the report's printed designs have the eigenvalues of their methods", {
  examples <- utils::read.csv(system.file("extdata", "report-examples.csv", package = "pairblock"))
  stated <- list(
    c(28, rep(16, 5)), c(40, rep(28, 5)), c(28, 56 / 3, rep(16, 6)), rep(32 / 3, 4), rep(24, 6),
    c(36, rep(24, 5)), c(56 / 3, rep(16, 3))
  )
  for (row in 1:7) {
    printed <- from_signs(examples$rows[row], numbers_in(examples$block_sizes[row]))
    ours <- pair_design(ncol(printed$first), printed$block_sizes, method = examples$method[row])
    expect_equal(eigen(information_matrix(printed))$values, stated[[row]])
    expect_equal(eigen(plain_information(ours))$values, stated[[row]])
  }
  expect_equal(
    plain_values(from_signs(examples$rows[7], c(3, 4, 4, 6)))[3], 10.73, tolerance = 1e-3
  )
})

test_that("a design that another beats is not called optimal", {
  beaten <- list(
    list(4, c(2, 2, 4, 4), method = 7), list(3, c(6, 6, 6), method = 4),
    list(3, c(3, 3, 5, 5, 5, 5), method = 24), list(3, c(9, 9, 9), method = 8, criterion = "E"),
    list(3, c(3, 3, 5), method = 16, criterion = "E"), list(
      3, c(5, 6), method = 17, criterion = "E"
    ),
    list(3, rep(4:5, 8:7), method = 18, criterion = "E")
  )
  for (request in beaten) {
    d <- do.call(pair_design, request)
    better <- do.call(pair_design, utils::modifyList(request, list(method = "auto")))
    at <- match(d$criterion, c("D", "A", "E"))
    expect_gt(plain_values(better)[at], plain_values(d)[at] + 1e-4)
    expect_false(design_efficiency(d)$proven[at])
  }
})

test_that("a certificate says which designs it ranges over", {
  reasons <- design_efficiency(pair_design(6, c(4, 4, 4, 4, 4, 6), method = 11))$reason
  expect_match(reasons[1], "^Meets .* all designs")
  expect_match(reasons[3], "^Meets .* every attribute differs")
})

test_that("a bound that overlap beats is never shown without its scope", {
  d <- pair_design(3, c(3, 4), criterion = "E")
  overlapping <- d
  found <- vapply(seq_along(d$first), function(cell) {
    overlapping$first[cell] <- overlapping$second[cell]
    plain_values(overlapping)[3]
  }, 0)
  expect_gt(max(found), design_efficiency(d)["E", "bound"])
  expect_identical(design_efficiency(d)$scope[c(1, 3)], c("all", "designs without overlap"))
  expect_match(one_line(d), "could be gained among designs without overlap")
  expect_match(one_line(summary(d)), "E [0-9. ]+FALSE designs without overlap")

  options <- design_catalogue(4, 7, 1, criterion = "E")
  expect_identical(options$scope[options$block_size == 7], "designs without overlap")
  expect_identical(unique(options$model), "ratings with block effects")
})

test_that("a proof names its model, as the logit prefers other designs", {
  d <- pair_design(6, 2, 6)
  logit_error <- function(d) design_power(d, list(), n_respondents = 60)$std_error
  unblocked <- suppressWarnings(as_pair_design(hadamard(12)[, 2:7], 2))
  expect_lt(mean(logit_error(unblocked)), mean(logit_error(d)))
  expect_output(print(d), "Model: +ratings with block effects")
})
