test_that("a tiny problem reaches the best of all designs", {
  attributes <- list(a = c(0, 1, 3), b = c("x", "y"))
  profiles <- cbind(rep(attributes$a, 2), rep(0:1, each = 3))
  pairs <- utils::combn(6, 2)
  designs <- utils::combn(15 + 2, 3) - 0:2
  for (beta in list(c(0, 0), c(0.9, -1.4))) {
    x <- profiles[pairs[1, ], ] - profiles[pairs[2, ], ]
    x <- x * sqrt(stats::dlogis(drop(x %*% beta)))
    information <- apply(designs, 2, function(rows) crossprod(x[rows, ]), simplify = FALSE)
    information <- Filter(function(matrix) det(matrix) > 1e-9, information)
    best <- c(
      D = min(vapply(information, det, 0)^-0.5),
      A = min(vapply(information, function(matrix) mean(diag(solve(matrix))), 0))
    )
    model <- pair_model(coding = "dummy", numeric = "a", priors = beta)
    for (criterion in names(best)) {
      d <- pair_design(attributes, 3, criterion = criterion, model = model, balance = "none")
      expect_equal(d_error(d, criterion = criterion), best[[criterion]])
    }
  }
})

test_that("with all interactions, pairs differ in as many attributes as Grasshoff et al. found", {
  for (case in list(c(3, 2, pairs = 12), c(4, 2, pairs = 80), c(3, 3, pairs = 162))) {
    k <- case[[1]]
    v <- case[[2]]
    d <- pair_design(rep(v, k), case[["pairs"]], model = pair_model(interactions = "all"))
    depth <- k - 1 - (k - 2) %/% v
    expect_gt(mean(rowSums(d$first != d$second) %in% c(depth, depth + 1)), 0.97)
    # The information of the best mixture of depths, from the shares that a depth gives.
    unit <- (diag(v - 1) + 1) * 2 / (v - 1) / 4
    log_det <- function(weight) {
      depths <- depth + 0:1
      mix <- c(weight, 1 - weight)
      main <- sum(mix * depths / k)
      both <- sum(mix * depths * (2 * k * v - 2 * k - depths * v - v + 2) / (2 * v * k * (k - 1)))
      k * log(det(main * unit)) + choose(k, 2) * log(det(both * 4 * kronecker(unit, unit)))
    }
    best <- stats::optimize(log_det, 0:1, maximum = TRUE, tol = 1e-9)$objective
    least <- exp(-best / length(d$model$priors)) / case[["pairs"]]
    expect_gte(d_error(d), least * (1 - 1e-6))
    expect_lt(d_error(d), least * 1.01)
  }
})

test_that("an unbounded attribute sets the favourite's chance where Kanninen found it", {
  for (case in list(c(2, 0.824), c(3, 0.773), c(4, 0.740))) {
    bounded <- stats::setNames(rep(list(c(0, 0.5, 1)), case[1] - 1), letters[seq_len(case[1] - 1)])
    attributes <- c(bounded, list(free = seq(0, 3.1, by = 0.05)))
    model <- pair_model(numeric = names(attributes), priors = c(rep(0.2, case[1] - 1), 1))
    d <- pair_design(attributes, 8, model = model, balance = "none")
    expect_true(all(abs(d$first - d$second)[, -case[1]] == 2))
    expect_equal(apply(summary(d)$probabilities, 1, max), rep(case[2], 8), tolerance = 0.015)
  }
})

test_that("at zero priors the logit gets a Hadamard design, which block effects would forbid", {
  for (k in c(6, 23)) {
    n <- 4 * (k %/% 4 + 1 + (k == 6))
    expect_equal(d_error(pair_design(k, 2, n / 2, model = pair_model())), 1 / n)
  }
})

test_that("the pairs needed follow the model", {
  attributes <- stats::setNames(rep(list(1:4), 7), letters[1:7])
  for (response in c("choice", "rating")) {
    model <- pair_model(response, numeric = letters[1:7])
    expect_lt(d_error(quick_design(attributes, 5, 3, model = model)), Inf)
    expect_refusal(pair_design(attributes, 6, model = model), "too_few_pairs", "7 parameters")
  }
  expect_lt(
    d_error(
      quick_design(attributes, 4, model = pair_model(numeric = letters[1:7], neither = TRUE))
    ), Inf
  )
})

test_that("each criterion is best served by its own design, and a target ends the search", {
  criteria <- c("D", "A", "wtp")
  designs <- lapply(criteria, function(criterion) {
    pair_design(coffee, 12, criterion = criterion, model = coffee_model("neither"))
  })
  errors <- sapply(designs, function(d) design_efficiency(d)$error)
  expect_identical(apply(errors, 1, which.min), 1:3)
  target <- 1.1 * errors[1, 1]
  early <- pair_design(coffee, 12, model = coffee_model("neither"), target = target)
  expect_true(d_error(early) <= target && d_error(early) > errors[1, 1])
})

test_that("one call gives one design, whatever the threads", {
  build <- function(threads) {
    withr::local_options(pairblock.threads = threads)
    quick_design(coffee, 6, 3, model = coffee_model("status_quo", sd = 0.2))
  }
  expect_identical(build(1), build(3))
})

test_that("sides and blocks make side bias cheap, and its cost is that of a base-R formula", {
  withr::local_seed(1)
  d <- pair_design(coffee, 8, 4, model = coffee_model())
  side_bias_cost <- function(d) {
    x <- plain_alternatives(d, ~ price + brand * size, "contr.treatment", "price")
    x[[1]] <- cbind(x[[1]], block_matrix(d))
    x[[2]] <- cbind(x[[2]], 0 * block_matrix(d))
    information <- plain_logit_information(x, c(d$model$priors, numeric(4)))
    1 - (det(information[1:6, 1:6]) * det(solve(information)[1:6, 1:6]))^(-1 / 6)
  }
  expect_equal(summary(d)$side_bias_cost, side_bias_cost(d))
  expect_equal(summary(d)$lean_cost, side_bias_cost(d))
  expect_warning(turned <- shuffle_design(d, sides = "pair"), "favour one side")
  expect_equal(d_error(turned), d_error(d))
  expect_lt(side_bias_cost(d), side_bias_cost(turned) / 4)
  expect_identical(plain_repeats(d), 0L)
  mended <- block_design(turned, 8, swap_sides = TRUE)
  expect_equal(d_error(mended), d_error(d))
  expect_lt(side_bias_cost(mended), side_bias_cost(turned) / 4)
})

test_that("balance holds under every model, and its cost is shown", {
  attributes <- list(time = c(10, 15, 20, 25), cost = 1:4)
  model <- pair_model(numeric = names(attributes), priors = c(-0.2, -1.2))
  spread <- function(d) vapply(as.data.frame(d)[-(1:4)], function(x) diff(range(table(x))), 0)
  d <- pair_design(attributes, 8, model = model, curvature = 0)
  free <- pair_design(attributes, 8, model = model, balance = "none")
  expect_true(all(spread(d) == 0) && all(spread(free) > 1))
  # The published design of Bliemer, Rose and Chorus (2017) has this error.
  expect_lt(d_error(d), 0.0573441)
  expect_equal(summary(d)$restriction_cost, 1 - d_error(free) / d_error(d))
  expect_match(one_line(d), "balanced; the cost is 11.9% of D-efficiency")
  for (model in list(NULL, pair_model("rating", interactions = "all"), pair_model(sd = 0.3))) {
    d <- quick_design(c(5, 3), 7, 3, model = model, balance = c("design", "blocks"))
    expect_true(all(spread(d) <= 1) && all(unlist(summary(d)$by_block) > 0))
  }
})

test_that("every block shows every level that it has room for", {
  d <- pair_design(c(3, 8, 2, 3, 8), 8, 9, balance = "blocks")
  expect_true(all(unlist(summary(d)$by_block) > 0))
  expect_gte(plain_values(d)[1], 71.395)
  for (criterion in c("A", "E")) {
    small <- quick_design(c(7, 2), 3, 6, criterion, balance = "blocks")
    expect_true(all(rowSums(summary(small)$by_block$A1 > 0) == 6))
  }
})

test_that("automatic balance passes over a barred level, and gives way to a rule", {
  model <- pair_model(numeric = "price")
  d <- quick_design(coffee, 9, model = model, exclude = list(list(price = 3)))
  expect_identical(summary(d)$levels$shown[1:3], c(9L, 0L, 9L))
  rule <- ~ alt1.price == 2
  expect_message(quick_design(coffee, 9, model = model, rules = rule), "not balanced")
  expect_refusal(
    quick_design(coffee, 9, model = model, rules = rule, balance = "design"),
    "restriction", "`rules` together with `balance`"
  )
})

test_that("priors that leave no choice in doubt are refused", {
  for (priors in list(list(price = -80), list(price = -1e6, size = c(0, 1e5, 1e7)))) {
    model <- pair_model(numeric = "price", priors = priors)
    expect_refusal(quick_design(coffee, 12, model = model), "priors", "all but certain")
  }
  expect_refusal(quick_design(coffee, 12, model = pair_model(), criterion = "E"), "argument", "wtp")
  expect_refusal(quick_design(4, 8, model = pair_model(), method = 6), "argument", "rating model")
})

test_that("a catalogue under a model lists its errors", {
  options <- design_catalogue(coffee, 4, 3, model = coffee_model(), effort = 1)
  expect_setequal(paste(options$n_blocks, options$block_size), c("2 3", "2 4", "3 2", "3 3", "3 4"))
  d <- pair_design(coffee, 4, 3, model = coffee_model())
  expect_equal(options$error[options$n_pairs == 12], d_error(d))
  expect_equal(
    options$per_pair, min(options$error * options$n_pairs) / options$error / options$n_pairs
  )
  expect_false(any(options$proven))
})
