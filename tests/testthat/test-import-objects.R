test_that("a support.CEs design comes in whole", {
  skip_if_not_installed("support.CEs")
  theirs <- suppressMessages(support.CEs::rotation.design(
    attribute.names = list(a = c("x", "y", "z"), b = c("10", "20", "30")),
    nalternatives = 2, nblocks = 3, seed = 1
  ))
  d <- as_pair_design(theirs)
  expect_identical(d$block_sizes, rep(3L, 3))
  expect_identical(as.data.frame(d, format = "wide")$alt2.b, theirs$alternatives$alt.2$b)
})

test_that("an idefix design keeps its coding and its blocks", {
  skip_if_not_installed("idefix")
  withr::local_seed(1)
  for (coding in c("E", "D")) {
    utils::capture.output(theirs <- suppressMessages(idefix::CEA(
      lvls = c(3, 2, 3), coding = rep(coding, 3), n.sets = 12, n.alts = 2, n.blocks = 2,
      par.draws = matrix(0, 1, 5), parallel = FALSE, n.start = 1
    )))
    coded <- do.call(rbind, theirs$BestDesign$Blocks)
    d <- as_pair_design(theirs)
    ours <- profile_matrix(d, 2, c(E = "effects", D = "dummy")[[coding]])
    expect_equal(ours, coded[c(FALSE, TRUE), ], ignore_attr = TRUE)
    expect_identical(d$block_sizes, c(6L, 6L))
    expect_identical(as_pair_design(theirs$BestDesign$design)$block_sizes, 12L)
  }
})

test_that("idefix's column names are told apart past ten attributes", {
  names <- c(paste0("Var1", 1:11), paste0("Var", 2:10, 1), "Var111", "Var112", "Var12", "Var132")
  expect_equal(unname(lengths(idefix_attributes(names))), c(11, rep(1, 9), 2, 1, 1))
  expect_equal(idefix_attributes(c("Var11", "Var210", paste0("Var2", 2:9)))$Var2, c(3:10, 2))
})

test_that("a cbcTools design gives each block once, without its no-choice rows", {
  skip_if_not_installed("cbcTools")
  withr::local_seed(1)
  profiles <- cbcTools::cbc_profiles(price = 1:3, type = c("b", "a"))
  utils::capture.output(theirs <- suppressMessages(cbcTools::cbc_design(
    profiles,
    method = "stochastic", n_alts = 2, n_q = 5, n_resp = 6, n_blocks = 2, no_choice = TRUE,
    n_cores = 1, n_start = 1, max_iter = 2
  )))
  d <- as_pair_design(theirs)
  expect_identical(d$block_sizes, c(5L, 5L))
  expect_identical(as.data.frame(d)$type[1:10], theirs$type[theirs$respID == 1 & theirs$altID < 3])
  random <- suppressMessages(cbcTools::cbc_design(profiles, n_alts = 2, n_q = 4, n_resp = 5))
  same_pairs(as_pair_design(cbcTools::cbc_encode(random, "dummy")), as_pair_design(random))
  expect_identical(as_pair_design(random)$block_sizes, rep(4L, 5))
})

test_that("idefix's continuous columns, constants and blocks are kept, and the D-errors agree", {
  skip_if_not_installed("idefix")
  withr::local_seed(1)
  draws <- matrix(stats::rnorm(5 * 12, sd = 0.3), 5)
  utils::capture.output(theirs <- suppressMessages(idefix::CEA(
    c(2, 11), c("C", "D"), list(c(-1, 1)), 24, 3, list(draws[, 12, drop = FALSE], draws[, -12]),
    alt.cte = c(0, 0, 1), no.choice = TRUE, parallel = FALSE, n.start = 1, n.blocks = 2,
    max.iter = 1
  )))
  d <- suppressMessages(as_pair_design(theirs, model = TRUE))
  expect_identical(d$model$numeric, list(Var1 = c(`-1` = -1, `1` = 1)))
  model <- pair_model(
    coding = d$model$coding, numeric = "Var1", neither = d$model$neither, draws = draws
  )
  expect_equal(d_error(d, model), theirs$BestDesign$DB.error, ignore_attr = TRUE)
  split <- suppressMessages(idefix::Blocks(idefix::example_design, 2, 2))
  for (x in list(idefix::example_design, split, idefix::nochoice_design)) {
    d <- suppressMessages(as_pair_design(x, model = TRUE))
    expect_identical(lengths(d$attributes), c(Time = 3L, Price = 3L, Comfort = 3L))
    coded <- if (is.list(x)) idefix::example_design else x
    expect_equal(d_error(d), idefix::DBerr(matrix(0, 1, ncol(coded)), coded, 2 + d$model$neither))
  }
})

test_that("cbcTools' and spdesign's priors are kept, and the D-errors agree", {
  skip_if_not_installed("cbcTools")
  skip_if_not_installed("spdesign")
  withr::local_seed(1)
  silently <- function(code) {
    utils::capture.output(value <- suppressWarnings(suppressMessages(code)))
    value
  }
  profiles <- cbcTools::cbc_profiles(price = 1:3, type = c("b", "a", "c"))
  both <- list(cbcTools::int_spec(c("price", "type"), with_level = "a", value = 0.1))
  for (terms in list(list(), list(no_choice = -1), list(interactions = both))) {
    priors <- do.call(
      cbcTools::cbc_priors, c(list(profiles, price = -0.2, type = c(0.1, 0.3)), terms)
    )
    theirs <- silently(cbcTools::cbc_design(
      profiles, "stochastic", priors,
      n_alts = 2, n_q = 6, n_resp = 4, no_choice = !is.null(terms$no_choice),
      n_cores = 1, n_start = 1, max_iter = 2
    ))
    d <- silently(as_pair_design(cbcTools::cbc_choices(theirs, priors), model = TRUE))
    expect_named(d$attributes, c("price", "type"))
    expect_equal(unname(d$model$priors), unname(priors$pars))
    # cbcTools leaves the opt-out's constant and interactions out of its own D-error.
    if (length(terms) == 0) {
      expect_equal(d_error(d), attr(theirs, "design_params")$d_error_prior)
    }
  }
  utility <- list(
    alt1 = "b_x1[0.1] * x1[1:4] + b_x2_dummy[c(0.2, 0.4)] * x2[c(1, 2, 3)]",
    alt2 = "b_x1 * x1 + b_x2_dummy * x2", alt3 = "b_sq[0.3] * sq[1]"
  )
  theirs <- silently(spdesign::generate_design(
    utility, 12, "mnl", "d-error", "random", "pseudo-random",
    control = list(max_iter = 5)
  ))
  d <- silently(as_pair_design(theirs, model = TRUE))
  expect_identical(lengths(d$attributes), c(x1 = 4L, x2 = 3L))
  expect_equal(d_error(d), theirs$efficiency_criteria[["d-error"]])
})

test_that("spdesign's dummies are one attribute however their levels are written", {
  skip_if_not_installed("spdesign")
  withr::local_seed(1)
  for (levels in c("[1:3]", "[c(1, 2, 3)](2:14)")) {
    utility <- list(
      alt1 = paste0("b_x1_dummy[c(0.2, 0.4)] * x1", levels, " + b_x2[0.1] * x2[1:4]"),
      alt2 = "b_x1_dummy * x1 + b_x2 * x2"
    )
    utils::capture.output(theirs <- suppressWarnings(suppressMessages(spdesign::generate_design(
      utility, 12, "mnl", "d-error", "random", "pseudo-random", control = list(max_iter = 5)
    ))))
    d <- as_pair_design(theirs, model = TRUE)
    expect_identical(lengths(d$attributes), c(x1 = 3L, x2 = 4L))
    expect_equal(d_error(d), theirs$efficiency_criteria[["d-error"]])
    same_pairs(as_pair_design(theirs$design), d)
  }
})
