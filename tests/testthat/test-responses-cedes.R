as_wide <- function(answers) {
  wide <- stats::reshape(
    answers, direction = "wide", idvar = c("id", "block"), timevar = "question"
  )
  stats::setNames(wide, c("ID", "BLOCK", paste0("q", seq_len(ncol(wide) - 2))))
}

their_dataset <- function(cedes, wide, optout = FALSE) {
  matrix <- support.CEs::make.design.matrix(cedes, optout, c("brand", "size"), "price")
  support.CEs::make.dataset(wide, matrix, names(wide)[-(1:2)])
}

model <- RES ~ price + named + M + L + strata(STR)

test_that("the whole support.CEs workflow gives back the part-worths", {
  skip_if_not_installed("support.CEs")
  d <- coffee_design()
  cedes <- expect_silent(as_cedes(d))
  printed <- utils::capture.output(support.CEs::questionnaire(cedes))
  expect_length(grep("^Question", printed), 18)
  expect_output(print(cedes), "Design information")
  wide <- as_wide(simulate(d, seed = 1, partworths = truth, n_respondents = 600))
  fit <- fit_clogit(model, their_dataset(cedes, wide))
  expect_recovers(fit, c(-0.5, 0.6, 0.3, 0.4))
  expect_equal(support.CEs::gofm(fit)$N, 3600)
  expect_equal(
    support.CEs::mwtp(fit, "price", method = "delta")$mwtp.table[1], 1.2, tolerance = 0.2
  )
  same_pairs(as_pair_design(cedes), d)
})

test_that("cedes_dataset() matches make.dataset() where that is right", {
  skip_if_not_installed("support.CEs")
  d <- coffee_design()
  for (neither in list(NULL, 0)) {
    wide <- as_wide(
      simulate(d, seed = 1, partworths = truth, n_respondents = 12, neither = neither)
    )
    theirs <- their_dataset(as_cedes(d), wide, !is.null(neither))
    ours <- cedes_dataset(d, wide, !is.null(neither), numeric = "price")
    expect_setequal(names(ours), names(theirs))
    ours$STR <- 100 * ours$ID + ours$QES
    expect_equal(ours, theirs[names(ours)])
  }
})

test_that("unequal blocks are warned of, and have routes that are right", {
  d <- coffee_design(c(3, 5, 8))
  expect_warning(cedes <- as_cedes(d), class = "pairblock_warning_unequal_blocks")
  wide <- as_wide(simulate(d, seed = 1, partworths = truth, n_respondents = 600))
  fit <- fit_clogit(model, cedes_dataset(d, wide, numeric = "price"))
  expect_recovers(fit, c(-0.5, 0.6, 0.3, 0.4))
  skip_if_not_installed("support.CEs")
  of_block <- function(block) {
    their_dataset(cedes, wide[wide$BLOCK == block, 1:(2 + d$block_sizes[block])])
  }
  expect_equal(coef(fit_clogit(model, do.call(rbind, lapply(1:3, of_block)))), coef(fit))
  printed <- utils::capture.output(support.CEs::questionnaire(as_cedes(d, block = 3)))
  expect_length(grep("^Question", printed), 8)
})

test_that("shared labels are made distinct, with a warning", {
  d <- quick_design(
    list(fee = 1:2, tea = c("no", "yes"), milk = c("no", "yes"), age = c("<5", ">5")), 8
  )
  expect_warning(cedes <- as_cedes(d), class = "pairblock_warning_shared_labels")
  labels <- lapply(cedes$alternatives$alt.1[-(1:3)], levels)
  expect_identical(labels[1:2], list(fee = c("1", "2"), tea = c("tea_no", "tea_yes")))
  dataset <- cedes_dataset(d, simulate(d, seed = 1, partworths = 1:4))
  expect_identical(names(dataset)[7:10], c("X2", "tea_yes", "milk_yes", "age2_.5"))
})

test_that("more than 100 questions keep their own strata", {
  d <- quick_design(8, 104)
  expect_warning(
    suppressWarnings(as_cedes(d), classes = "pairblock_warning_shared_labels"),
    class = "pairblock_warning_many_questions"
  )
  dataset <- cedes_dataset(d, simulate(d, seed = 1, partworths = numeric(8), n_respondents = 3))
  expect_true(all(table(dataset$STR) == 2))
})
