worths_of <- function(x, ...) {
  ranks <- item_ranks(quietly(fit_pairs(read_study(x, ...), ties = "half")))
  round(ranks$estimate[order(ranks$item)], 4)
}

test_that("contests of every shape have the worths that glm() gives", {
  won <- c(-0.8966, -0.3932, -0.4575, -0.0833, 1.1920, 0.6386)
  scored <- c(-0.5976, -0.1994, -0.3519, 0.0774, 0.8047, 0.2668)
  expect_equal(worths_of(input("winners-with-details.csv")), won)
  expect_equal(worths_of(input("win-matrix.csv"), list(wins = "rows")), won)
  expect_equal(worths_of(utils::read.csv(input("win-matrix.csv")), list(wins = "columns")), -won)
  for (name in c("two-scores.csv", "one-half-zero.csv", "two-words-for-a-tie.csv")) {
    expect_equal(worths_of(input(name)), scored)
  }
  codes <- c("model_a", "model_b", ties = "tie", ties = "tie (bothbad)")
  stated <- list(items = c("model_a", "model_b"), choice = "winner", codes = codes)
  expect_equal(worths_of(input("two-words-for-a-tie.csv"), stated), scored)
  expect_equal(
    worths_of(input("column-per-pair.csv"), list(pairs = ":", codes = c(1, -1))),
    c(-1.3095, -0.6273, -0.4883, 0.0530, 1.3941, 0.9781)
  )
  expect_equal(
    worths_of(input("wins-and-ties.csv")), c(-0.8024, -0.1534, -0.5453, -0.1168, 0.9861, 0.6318)
  )
  expect_refusal(
    quietly(read_study(input("win-matrix.csv"))), "design", "Alder beat Birch, 4 times"
  )
  expect_refusal(read_study(data.frame(a = LETTERS, b = rev(LETTERS))), "design", "who won")
})

# `result` is the first side's: 1, 0.5 or 0.
contest_shapes <- list(
  function(a, b, result) list(outcome = result),
  function(a, b, result) list(result = result),
  function(a, b, result) list(second_won = 1 - result),
  function(a, b, result) list(result = 2 * result - 1),
  function(a, b, result) list(verdict = 1 - 2 * result),
  function(a, b, result) list(choice = c(2, 3, 1)[2 * result + 1]),
  function(a, b, result) list(choice = c(3, 2, 1)[2 * result + 1]),
  function(a, b, result) list(choice = c(1, 2, 0)[2 * result + 1]),
  function(a, b, result) list(FTR = c("A", "D", "H")[2 * result + 1]),
  function(a, b, result) list(winner = c("right", "draw", "left")[2 * result + 1]),
  function(a, b, result) list(better = ifelse(result == 0.5, "tie", ifelse(result == 1, a, b))),
  function(a, b, result) list(worse = ifelse(result == 0.5, "tie", ifelse(result == 1, b, a))),
  function(a, b, result) list(out = ifelse(result == 0.5, "tie", ifelse(result == 1, b, a))),
  function(a, b, result) list(goals_2 = 20 - 2 * result, goals_1 = 18 + 2 * result),
  function(a, b, result) list(x = 18 + 2 * result, y = 20 - 2 * result)
)

test_that("any table of contests is read right, or its offers hold the right reading", {
  withr::local_seed(35)
  names <- list(c("item_1", "item_2"), c("home", "away"), c("Left", "Right"), c("p", "q"))
  for (case in seq_len(if (identical(Sys.getenv("NOT_CRAN"), "true")) 300 else 30)) {
    items <- if (case %% 4 == 0) as.character(101:108) else paste0("tree", 1:8)
    a <- sample(8, 120, TRUE)
    b <- (a + sample(7, 120, TRUE) - 1) %% 8 + 1
    result <- ifelse(runif(120) < 0.2 * (case %% 7 > 1), 0.5, rlogis(120) < (a - b) / 3)
    table <- data.frame(
      stats::setNames(list(items[a], items[b]), sample(names, 1)[[1]]),
      contest_shapes[[1 + case %% length(contest_shapes)]](items[a], items[b], result)
    )
    if (case %% 2 == 0) table$judge <- sample(5, 120, TRUE)
    file <- withr::local_tempfile(fileext = ".csv")
    (if (runif(1) < 0.5) utils::write.csv else utils::write.csv2)(table, file, row.names = FALSE)
    is_right <- function(columns) {
      ranks <- item_ranks(quietly(fit_pairs(read_study(file, columns), ties = "half")))
      identical(ranks$wins[match(items, ranks$item)], c(rowsum(c(result, 1 - result), c(a, b))))
    }
    found <- tryCatch(is_right(NULL), pairblock_error_design = function(refusal) {
      offers <- pasted_columns(conditionMessage(refusal))
      expect_length(
        grep("^    Row", strsplit(conditionMessage(refusal), "\n")[[1]]), length(offers)
      )
      any(vapply(offers, is_right, NA))
    })
    expect_true(found, info = paste(case, toString(names(table))))
  }
})

test_that("spellings of one item or level are one, unless the design has both", {
  expected <- c(fee = -0.3395, shade_trees = 0.9245)
  expect_message(read_study(input("letter-case.csv")), "taken as one")
  expect_estimates(study_fit(input("letter-case.csv")), expected)
  table <- data.frame(
    winner = c("Elm", "elm ", "Fir", "E\u0301", "Elm"),
    loser = c("Fir", "Fir", "\u00c9", "Elm", "FIR")
  )
  expect_length(quietly(read_study(table))$design$attributes[[1]], 3)
  table$loser[2] <- "Elm"
  expect_length(quietly(read_study(table))$design$attributes[[1]], 4)
})

test_that("a file has one decimal mark, or the call says what settles it", {
  offers <- offered_columns(read_study(input("thousands.csv")))
  expect_equal(
    coef(study_fit(input("thousands.csv"), offers[[1]]))[["fee"]], -0.001132, tolerance = 1e-3
  )
  income <- function(separator, cells, other = "1", ...) {
    rows <- paste(1:2, 1, 2, 1, 2, cells, other, sep = separator)
    file <- saved_text(
      c(paste("id", "q1", "q2", "q3", "q4", "income", "other", sep = separator), rows)
    )
    unique(read_answers(pair_design(3, 4), file, ...)$income)
  }
  expect_refusal(income("\t", c("1,500", "950")), "decimal", "\"income\".*`decimal`")
  expect_equal(income("\t", c("1,500", "950"), decimal = "."), c(1500, 950))
  expect_equal(income("\t", c("1,500", "950"), "0.5"), c(1500, 950))
  expect_equal(income(";", c("1.500", "950"), "0,5"), c(1500, 950))
  expect_equal(income(";", c("1,500", "950")), c(1.5, 950))
  expect_equal(income(",", c("1.500", "950")), c(1.5, 950))
  expect_equal(income(";", c("1 500,5", "1.200.000")), c(1500.5, 1200000))
  expect_identical(income(",", c("\"1,2\"", "3"), "0.5"), c("1,2", "3"))
})

test_that("Ngene's report, Sawtooth's timers and ratings without keys do not stop the reading", {
  design <- readLines(input("ngene-bayesian.ngd"))
  reported <- saved_text(c("Model name\tModel type\tMeasure", "D error\t0.1\t0.2\t0.3", design))
  expect_equal(quietly(read_design(reported)), quietly(read_design(input("ngene-bayesian.ngd"))))
  d <- pair_design(3, 4)
  answers <- data.frame(sys_RespNum = 1:2, sys_CBCVersion_C = 1)
  answers[c(paste0("C_Random", 1:4), paste0("sys_pagetime_Random", 1:4))] <- rep(c(2, 17), each = 8)
  expect_identical(read_answers(d, answers)$choice, rep(2L, 8))
  rated <- data.frame(
    resID = rep(1:10, each = 4), age = c(1, 2, 3, 1), rating = c(1, 0.5, 0, 1 / 6)
  )
  rated$age[5:8] <- c(2, 1, 3, 2)
  study <- quietly(read_study(rated, list(rating = "rating")))
  expect_equal(study$responses$rating[1:2], c(0.5, -1 / 6))
})

test_that("one slip in a design of ours makes no new level, and an empty file is refused", {
  d <- quick_design(list(fee = c(1.5, 95), brand = c("own", "named")), 6, 2)
  table <- as.data.frame(d)
  table$brand <- replace(as.character(table$brand), 1, toupper(table$brand[1]))
  table$fee <- replace(as.character(table$fee), match(95, table$fee), "\uff19\uff15")
  lines <- c(paste(names(table), collapse = ","), do.call(paste, c(unname(table), sep = ",")))
  expect_equal(lengths(quietly(read_design(saved_text(lines)))$attributes), c(fee = 2, brand = 2))
  expect_refusal(read_design(withr::local_tempfile(lines = character(), fileext = ".csv")), "file")
})

test_that("a word among scores is named with its row", {
  table <- utils::read.csv(input("two-scores.csv"))
  table$home_score[5] <- "n/a"
  expect_refusal(read_study(table), "design", 'Row 5 .*"home_score" is "n/a"')
})

test_that("other numbers are not taken for the items where a side's column is missing", {
  table <- utils::read.csv(input("longer-answers-win.csv"))
  expect_refusal(read_study(table[-1]), "design")
})

test_that("measured scores tell the winners of all contests, beyond those that were sampled", {
  set.seed(1)
  home <- sample(20, 600, TRUE)
  table <- data.frame(
    home = letters[home], away = letters[(home + sample(19, 600, TRUE) - 1) %% 20 + 1],
    home_score = stats::runif(600), away_score = stats::runif(600)
  )
  study <- suppressMessages(read_study(table))
  expect_equal(study$responses$choice, 2 - (table$home_score > table$away_score))
})
