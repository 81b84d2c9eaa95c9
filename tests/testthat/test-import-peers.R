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
  expect_equal(idefix_attributes(names), c(rep(1, 11), 2:10, 11, 11, 12, 13))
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
