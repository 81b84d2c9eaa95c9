test_that("input past a limit is refused", {
  expect_refusal(pair_design(1e9, 8), "limit", "512 attributes")
  expect_refusal(pair_design(c(2, 1e9), 8), "limit", "64 levels")
  expect_refusal(pair_design(rep(64, 20), 2000), "limit", "1024 parameters")
  expect_refusal(pair_design(4, 1e9, 1e9), "limit", "100000 pairs")
  expect_refusal(pair_design(512, 1e5), "limit", "entries")
  expect_refusal(hadamard(1e9), "limit", "4096")
  expect_refusal(design_catalogue(4, 100, 100), "limit", "catalogue")
  expect_refusal(
    simulate(pair_design(2, 4), partworths = 1:2, n_respondents = 1e9), "limit", "answers"
  )
  expect_refusal(block_matrix(pair_design(2, 2, 10000)), "limit", "entries")
})

test_that("sizes well above real use work", {
  skip_on_cran()
  expect_true(design_efficiency(pair_design(256, 8, 256))$proven[1])
  expect_true(design_efficiency(pair_design(10, 10, 2000))$proven[1])
  expect_gt(design_efficiency(quick_design(c(32, 32, 2), 20, 8))$efficiency[1], 0.9)
})

test_that("a finished study may have more pairs than a design", {
  skip_on_cran()
  n <- 104000
  table <- withr::with_seed(1, data.frame(
    id = rep(seq_len(n / 8), each = 8), time_A = runif(n), time_B = runif(n), cost_A = runif(n),
    cost_B = runif(n), noise = rlogis(n)
  ))
  gaps <- with(table, cbind(time = time_A - time_B, cost = cost_A - cost_B))
  is_first <- drop(gaps %*% c(-1, -2)) > table$noise
  study <- read_study(cbind(table[1:5], choice = ifelse(is_first, "A", "B")))
  peer <- glm.fit(gaps, is_first, family = binomial())
  expect_equal(coef(fit_pairs(study$design, study$responses)), coef(peer), tolerance = 1e-6)
})
