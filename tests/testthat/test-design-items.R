expect_fair <- function(d) {
  n <- length(d$attributes[[1]])
  block <- rep(seq_along(d$block_sizes), d$block_sizes)
  x <- plain_incidence(d$first, d$second, n)
  expect_lte(diff(range(colSums(abs(x)))), 1)
  expect_lte(max(abs(colSums(x)), abs(rowsum(x, block))), 1)
  expect_false(anyDuplicated(cbind(block, pmin(d$first, d$second), pmax(d$first, d$second))) > 0)
  expect_lte(max(rowsum(abs(x), block) - ceiling(2 * d$block_sizes / n)), 1)
  expect_equal(qr(x)$rank, n - 1)
}

test_that("items are shown evenly, on both sides and by every judge, at any size", {
  cases <- list(
    list(3, 2, 7), list(7, 6), list(9, 5, 11), list(12, c(20, 3, 9, 40)), list(30, 8, 12),
    list(70, 69), list(120, 15, 13), list(120, 200, 40), list(201, 30, 50)
  )
  for (case in cases) expect_fair(do.call(design_of_items, c(case, effort = 0.05)))
  near <- pair_model(priors = list(item = sqrt(1:12)))
  expect_fair(quietly(design_of_items(12, 10, 12, near, effort = 0.05)))
})

test_that("the search finds the cages, which have the most spanning trees", {
  trees <- function(...) plain_trees(design_of_items(...))
  expect_equal(c(trees(10, 15), trees(14, 21), trees(14, 21, model = NULL)), c(2000, 50421, 50421))
})

test_that("it finds symmetric graphs that swaps do not lead to", {
  # Two sets of six, less a matching: the Laplacian has 10 once, and 4 and 6 five times each.
  for (seed in 1:3) expect_equal(plain_trees(design_of_items(12, 30, seed = seed)), 10 * 24^5 / 12)
})

test_that("round robins and multipartite graphs are built, and proven", {
  for (n in c(9, 10, 66)) {
    d <- design_of_items(n, if (n == 9) 9 else n / 2, if (n == 9) 8 else n - 1)
    shown <- rowsum(
      abs(plain_incidence(d$first, d$second)), rep(seq_along(d$block_sizes), d$block_sizes)
    )
    expect_true(all(shown == shown[1]))
    expect_equal(range(plain_eigenvalues(d$first, d$second)), rep(2 * nrow(d$first) / (n - 1), 2))
    expect_identical(
      unlist(design_efficiency(d)["D", c("proven", "scope")]), c(proven = "TRUE", scope = "all")
    )
  }
  d <- design_of_items(12, 12, 4)
  expect_equal(plain_trees(d), 12 * 8^9)
  expect_match(one_line(d), "multipartite.* proven for D among designs that show no pair twice")
})

test_that("no graph passes the bound", {
  pairs <- utils::combn(6, 2)
  for (size in 7:12) {
    shares <- utils::combn(15, size, function(own) {
      d <- list(attributes = list(1:6), first = pairs[1, own], second = pairs[2, own])
      bound <- graph_bound(d)
      c(
        max(6 * det(crossprod(plain_incidence(d$first, d$second, 6))[-1, -1]), 0)^0.2 / bound$value,
        bound$is_met
      )
    })
    expect_lt(max(shares[1, ]), 1 + 1e-12)
    expect_identical(shares[1, ] > 1 - 1e-12, shares[2, ] == 1)
    if (!identical(Sys.getenv("NOT_CRAN"), "true")) break
  }
})

test_that("many items are scored as base R does, and beat random graphs", {
  worths <- qnorm(ppoints(150))
  d <- design_of_items(150, 15, 20, effort = 0.3)
  x <- plain_incidence(d$first, d$second)
  chances <- plogis(drop(x %*% worths))
  for (coding in c("effects", "dummy")) {
    coded <- if (coding == "dummy") x[, -1] else x %*% contr.sum(150)
    covariance <- solve(crossprod(coded * sqrt(chances * (1 - chances))))
    model <- pair_model(coding = coding, priors = list(item = worths))
    expect_equal(d_error(d, model), exp(mean(log(eigen(covariance)$values))))
    expect_equal(d_error(d, model, "A"), mean(diag(covariance)))
  }
  centred <- (x - apply(x, 2, ave, rep(1:20, each = 15))) %*% contr.sum(150)
  expect_equal(d_error(d, pair_model("rating")), exp(-mean(log(eigen(crossprod(centred))$values))))
  values <- function(eigenvalues) c(mean(log(eigenvalues)), -mean(1 / eigenvalues))
  random <- withr::with_seed(1, replicate(20, {
    rings <- replicate(2, sample(150))
    values(plain_eigenvalues(rings, rings[c(2:150, 1), ]))
  }))
  expect_true(all(values(plain_eigenvalues(d$first, d$second)) > random))
  near <- design_of_items(150, 15, 20, model, effort = 0.3)
  expect_lt(d_error(near), 0.87 * d_error(d, model))
})

test_that("the printout says which judges must not drop out", {
  is_needed <- function(d, block) {
    kept <- rep(seq_along(d$block_sizes), d$block_sizes) != block
    qr(plain_incidence(d$first[kept], d$second[kept], 20))$rank < 19
  }
  spare <- design_of_items(20, 20, 2, effort = 0.1)
  expect_false(is_needed(spare, 1) || is_needed(spare, 2))
  expect_match(one_line(summary(spare)), "stay so if any one block")
  tight <- design_of_items(20, c(18, 2, 2), effort = 0.1)
  needed <- Filter(function(block) is_needed(tight, block), 1:3)
  expect_match(one_line(summary(tight)), paste("goes unanswered:", toString(needed)))
})

test_that("a design of many items is stored, shuffled and joined, or refused by name", {
  d <- design_of_items(300, 30, 20, effort = 0.05)
  expect_identical(read_design(write_design(d, tempfile(fileext = ".json"))), d)
  from_csv <- quietly(read_design(write_design(d, tempfile(fileext = ".csv"))))
  expect_identical(from_csv[c("first", "second")], d[c("first", "second")])
  expect_equal(d_error(join_designs(d, shuffle_design(d))), d_error(d) / 2)
  expect_match(one_line(summary(d)), "each is shown 4 times.* standard errors of")
  expect_match(describe_study(d), "compared 300 items")
  expect_refusal(design_of_items(5001, 10, 600), "limit", "5000 items")
  expect_refusal(design_of_items(100, 10, 5), "too_few_pairs", "99 pairs")
  expect_refusal(design_of_items(100, 10, 20, exclude = list(list(item = 1))), "limit", "`exclude`")
  expect_refusal(block_design(d, 20), "limit", "pair_items")
})

test_that("the planned reliability comes true", {
  worths <- list(item = 1.2 * qnorm(ppoints(100)))
  plan <- design_power(design_of_items(100, 20, 25, effort = 0.1), worths)
  d <- design_of_items(100, 20, plan$n_needed, effort = 0.1)
  found <- vapply(simulate(d, 30, 1, worths, respondent_sd = 0.3), function(answers) {
    ranks <- item_ranks(fit_pairs(d, answers, penalty = "firth"))
    c(attr(ranks, "reliability"), cor(ranks$estimate, worths$item[as.integer(ranks$item)])^2)
  }, c(0, 0))
  expect_lt(max(abs(rowMeans(found) - 0.8)), 0.025)
})
