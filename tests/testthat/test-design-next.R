worths <- withr::with_seed(1, rnorm(24))
contests <- random_contests(worths[1:20], 600)
fit <- contest_fit(contests)

# The item numbers of each pair.
numbered <- function(d) matrix(as.integer(d$attributes[[1]][c(d$first, d$second)]), ncol = 2)

plain_variances <- function(pairs, worths) {
  rows <- plain_incidence(pairs[, 1], pairs[, 2], length(worths))
  information <- crossprod(rows * sqrt(c(dlogis(rows %*% worths))))
  inverse <- solve(information + 1 / length(worths) + diag(1e-6, length(worths)))
  diag(inverse) - mean(inverse)
}

test_that("the next pairs of items are as good as greedy ones, and better than even ones", {
  d <- next_pairs(fit, 10, n_blocks = 6, items = 21:24)
  expect_equal(d$block_sizes, rep(10, 6))
  estimates <- c(with(item_ranks(fit), estimate[order(as.integer(item))]), numeric(4))
  earlier <- as.matrix(contests[c("a", "b")])
  error <- function(added) mean(plain_variances(rbind(earlier, added), estimates))
  every <- t(combn(24, 2))
  rows <- plain_incidence(every[, 1], every[, 2])
  rows <- rows * sqrt(c(dlogis(rows %*% estimates)))
  known <- plain_incidence(earlier[, 1], earlier[, 2], 24)
  information <- crossprod(known * sqrt(c(dlogis(known %*% estimates)))) + diag(1e-3, 24)
  greedy <- replicate(60, {
    images <- rows %*% solve(information)
    best <- which.max(rowSums(images^2) / (1 + rowSums(images * rows)))
    information <<- information + tcrossprod(rows[best, ])
    best
  })
  expect_lt(error(numbered(d)), 1.01 * error(every[greedy, ]))
  expect_lt(error(numbered(d)), 0.8 * error(every[seq(1, 276, length.out = 60), ]))
  expect_identical(next_pairs(fit, 10, n_blocks = 6, items = 21:24), d)
})

test_that("`top` spends the pairs on the best, and groups that never met get linked", {
  best <- as.integer(item_ranks(fit)$item[1:8])
  share <- function(...) mean(numbered(next_pairs(fit, 10, n_blocks = 6, ...)) %in% best)
  expect_gt(share(top = 4), 0.85)
  expect_lt(share(), 0.6)
  apart <- suppressWarnings(contest_fit(contests[(contests$a <= 10) == (contests$b <= 10), ]))
  expect_true(all(rowSums(numbered(next_pairs(apart, 5)) <= 10) == 1))
})

# A first wave and so many chosen ones, each with as many pairs as there are items.
chosen_waves <- function(truth, rounds, ...) {
  count <- length(truth)
  answered <- function(d) list(design = d, responses = simulate(d, partworths = list(item = truth)))
  waves <- list(answered(design_of_items(count, count, effort = 0.05)))
  for (round in seq_len(rounds)) {
    waves[[round + 1]] <- answered(next_pairs(quietly(fit_pairs(waves)), count, ...))
  }
  waves
}

test_that("after six adaptive rounds the reliability is true, and intervals cover", {
  found <- withr::with_seed(1, replicate(if (is_full_run) 12 else 6, {
    truth <- setNames(rnorm(60, 0, 1.5), 1:60)
    waves <- chosen_waves(truth, 6)
    fit <- quietly(fit_pairs(waves))
    ranks <- item_ranks(fit)
    # The same contests as another tool would give them.
    pairs <- do.call(rbind, lapply(waves, function(wave) numbered(wave$design)))
    table <- data.frame(a = pairs[, 1], b = pairs[, 2], choice = fit$answers$choice)
    expect_equal(item_ranks(contest_fit(table))$estimate, ranks$estimate, tolerance = 0.01)
    truth <- truth[ranks$item] - mean(truth)
    with(
      ranks,
      c(attr(ranks, "reliability") - cor(estimate, truth)^2, mean(lower < truth & truth < upper))
    )
  }))
  expect_lt(abs(mean(found[1, ])), 0.03)
  expect_gt(mean(found[2, ]), 0.93)
})

test_that("a few chosen rounds show how widely the worths are spread", {
  spreads <- withr::with_seed(1, replicate(4, {
    truth <- setNames(rnorm(120, 0, 0.5), 1:120)
    quietly(fit_pairs(chosen_waves(truth, 3, effort = 0.5)))$remainder
  }))
  expect_lt(sqrt(mean((spreads - 0.5)^2)), 0.15)
})

test_that("few comparisons give the true reliability, or none if only neighbours met", {
  truth <- withr::with_seed(2, rnorm(200, 0, 0.7))
  ranks <- item_ranks(quietly(contest_fit(random_contests(truth, 800))))
  true <- cor(ranks$estimate, truth[as.integer(ranks$item)])^2
  expect_lt(abs(attr(ranks, "reliability") - true), 0.1)
  # Each round, items meet those with as many wins.
  swiss <- withr::with_seed(1, Reduce(function(table, round) {
    wins <- tabulate(c(0, ifelse(table$choice == 1, table$a, table$b)), 200)
    sides <- matrix(order(wins, runif(200)), 2)
    won <- rlogis(100) < truth[sides[1, ]] - truth[sides[2, ]]
    rbind(table, data.frame(a = sides[1, ], b = sides[2, ], choice = 2 - won))
  }, 1:6, NULL))
  ranks <- item_ranks(quietly(contest_fit(swiss)))
  expect_identical(attr(ranks, "reliability"), NA_real_)
  expect_output(print(ranks), "Too few unequal")
})

pilot <- quick_design(
  coffee, 6, model = pair_model(numeric = "price"), exclude = list(list(price = 2, size = "L"))
)
first <- simulate(pilot, seed = 1, partworths = truth, n_respondents = 40)

test_that("a main study makes up for its pilot, within its restrictions and its bound", {
  fit <- fit_pairs(pilot, first, coding = "dummy")
  model <- pair_model(numeric = "price", coding = "dummy", priors = coef(fit))
  d <- next_pairs(fit, 3, n_respondents = 20, model = model, effort = 0.1)
  expect_false(any(with(as.data.frame(d), price == 2 & size == "L")))
  earlier <- solve(vcov(fit, cluster = FALSE))
  joint <- function(d) {
    rows <- plain_differences(d, list(block = 1, question = 1:3))
    det(earlier + 20 * crossprod(rows * sqrt(c(dlogis(rows %*% coef(fit))))))^(-1 / 4)
  }
  expect_equal(d_error(d), 20 * joint(d), ignore_attr = TRUE, tolerance = 1e-6)
  expect_gt(design_efficiency(d)$efficiency[1], 0.9)
  expect_lte(design_efficiency(d)$efficiency[1], 1)
  expect_identical(read_design(write_design(d, withr::local_tempfile(fileext = ".json"))), d)
})

test_that("waves are fitted as their joined table is", {
  main <- next_pairs(fit_pairs(pilot, first), 6, 2, effort = 0.05)
  second <- simulate(main, seed = 2, partworths = truth, n_respondents = 60)
  both <- fit_pairs(list(pilot, main), list(first, second), same_respondents = FALSE)
  joined <- fit_pairs(
    join_designs(pilot, main, model = pair_model(numeric = "price")),
    rbind(first, transform(second, id = id + 40, block = block + 1))
  )
  expect_equal(coef(both), coef(joined))
  expect_equal(vcov(both), vcov(joined))
  waves <- function(...) fit_pairs(list(pilot, main), ...)
  expect_refusal(waves(list(first, second), random = "brand"), "argument", "same_respondents")
  expect_refusal(waves(list(first)), "argument", "2 waves")
  expect_refusal(waves(list(first, second[-4])), "responses", "In wave 2")
})

test_that("what does not apply is refused", {
  expect_refusal(next_pairs(fit_pairs(pilot, first), 6, top = 3), "argument", "for items")
  expect_refusal(next_pairs(fit, 6, speed = 2), "argument", "Further arguments")
  expect_refusal(next_pairs(fit, 6, items = NA), "argument", "names of items")
})
