ferry <- read_design(input("ferry.json"))

test_that("each tool's file of the ferry design gives that design, by path or as a table", {
  tables <- c("spdesign-named", "stata-dcreate", "lettered-keys", "sawtooth-fixed-task")
  for (name in c("ngene-bayesian.ngd", paste0(tables, ".csv"))) {
    same_pairs(quietly(read_design(input(name), attributes = ferry$attributes)), ferry)
    if (endsWith(name, "csv")) {
      same_pairs(
        quietly(as_pair_design(utils::read.csv(input(name)), NULL, ferry$attributes)), ferry
      )
    }
  }
  said <- capture_messages(read_design(input("spdesign-named.csv")))
  expect_match(said, "a row for each pair", all = FALSE)
  expect_match(said, "third alternative, an opt-out", all = FALSE)
  expect_true(quietly(read_design(input("spdesign-named.csv"), model = TRUE))$model$neither)
})

test_that("sides and attributes do not change places, nor profiles pass for differences", {
  d <- quietly(read_design(input("spdesign-numbered.csv")))
  expect_named(d$attributes, c("x1", "x2"))
  expect_identical(d$block_sizes, c(12L, 12L))
  file <- input("idefix-two-level.csv")
  table <- utils::read.csv(file, row.names = 1)
  for (x in list(table, as.matrix(table), file, utils::read.csv(file))) {
    d <- quietly(as_pair_design(x))
    expect_identical(c(nrow(d$first), design_efficiency(d)$efficiency[1]), c(4, 1))
  }
  rownames(table) <- NULL
  names(table) <- c("p", "q", "r")
  expect_refusal(as_pair_design(table), "design", "has none of these: .*`columns =`")
})

test_that("a table that two formats fit is refused, until `columns` says which", {
  table <- data.frame(
    car.x1 = c(1, 2, 1), car.x2 = c(1, 1, 2), bus.x1 = c(2, 1, 1), bus.x2 = c(2, 2, 1)
  )
  expect_refusal(as_pair_design(table), "design", "two ways.*`columns =`")
  columns <- list(first = c(x1 = "car.x1", x2 = "car.x2"), second = c("bus.x1", "bus.x2"))
  expect_identical(quietly(as_pair_design(table, columns = columns))$second[, 1], c(2L, 1L, 1L))
  long <- as.data.frame(ferry)[-2]
  names(long)[1:3] <- c("Fassung", "Frage", "Seite")
  long$Remarks <- "none"
  columns <- c(block = "Fassung", question = "Frage", alternative = "Seite")
  expect_match(
    capture_messages(d <- as_pair_design(long, columns = columns)), "\"Remarks\"", all = FALSE
  )
  same_pairs(d, ferry)
})

test_that("what a model needs is named, and the right model scores the design", {
  expect_warning(
    d <- quietly(read_design(input("linear-price.csv"))), "\"fare\" cannot be estimated"
  )
  expect_lt(d_error(d, pair_model(numeric = "fare")), Inf)
  expect_warning(d <- quietly(read_design(input("labelled-sides.csv"))), "\"boat\".* with the side")
  expect_lt(d_error(d, pair_model()), Inf)
  theirs <- quietly(read_design(input("every-level.csv")))
  expect_equal(plain_values(theirs)[1], 71.395, tolerance = 1e-5)
})

test_that("Ngene's syntax becomes the model, with its priors", {
  d <- quietly(read_design(input("ngene-bayesian.ngd"), model = TRUE))
  expect_equal(
    d$model$priors, c(fare = -0.3, seat_2 = 0.7, seat_3 = 0.6, view = 0.8, `fare:view` = -0.3)
  )
  expect_equal(unname(diag(d$model$sd)), c(0.1, 0.2, 0.2, 0.1, 0.1)^2)
  with_syntax <- function(...) {
    lines <- c(
      readLines(input("ngene-bayesian.ngd"))[1:14], "design", ";alts = alt1, alt2, alt3", ";model:",
      ...
    )
    quietly(read_design(saved_text(lines, ".ngd"), model = TRUE))$model$priors
  }
  expect_equal(
    with_syntax(
      "U(alt1) = a[-1] + s.dummy[0.1|0.4] * seat[1,2,3] + f[-0.2] * fare[4:9:1] + v * view[1,2] /",
      "U(alt2) = b[-1.5] + s * seat + f * fare + v * view $"
    ),
    c(fare = -0.2, seat_2 = 0.3, seat_3 = -0.1, view = 0, neither = 1.4, `(position)` = 0.5)
  )
  expect_refusal(
    with_syntax("U(alt1) = f[(t,0,1)] * fare / U(alt2) = f * fare $"), "design", "not fixed, normal"
  )
  expect_refusal(with_syntax("U(alt1) = f * fare / U(alt2) = g * fare $"), "design", "of their own")
})

test_that("answers join the pairs that each respondent saw, however they were shuffled", {
  table <- utils::read.csv(input("cbctools-shuffled.csv"))
  expected <- coef(fit_clogit(choice ~ fare + seat + view + strata(obsID), table))[["fare"]]
  expect_equal(expected, -0.348, tolerance = 2e-3)
  slope <- function(d, answers) coef(fit_pairs(d, answers, numeric = "fare"))[["fare"]]
  study <- quietly(read_study(input("cbctools-shuffled.csv")))
  expect_equal(slope(study$design, study$responses), expected, tolerance = 1e-6)
  d <- quietly(read_design(input("cbctools-shuffled.csv")))
  chosen <- table[table$choice == 1, ]
  answers <- data.frame(
    id = chosen$respID, block = chosen$blockID, question = chosen$qID, choice = chosen$altID
  )
  expect_equal(slope(d, answers), expected, tolerance = 1e-6)
  expect_identical(read_design(write_design(d, withr::local_tempfile(fileext = ".json"))), d)
  answers$block <- 3 - answers$block
  expect_refusal(slope(d, answers), "responses", "saw block 1, not 2")
})

test_that("a table of profiles and answers is split, in long form or in Apollo's", {
  expect_refusal(read_design(input("stacked.csv")), "design", "read_study")
  study <- quietly(read_study(input("stacked.csv")))
  expect_identical(c(length(unique(study$responses$id)), nrow(study$responses)), c(4L, 24L))
  table <- utils::read.csv(input("stacked.csv"))
  expected <- fit_clogit(selected ~ fare + seat + view + strata(respondent, task), table)
  likelihood <- function(study) {
    c(logLik(fit_pairs(study$design, study$responses, numeric = "fare")))
  }
  expect_equal(likelihood(study), c(logLik(expected)))
  expect_equal(likelihood(quietly(read_study(table[-(2:3)]))), c(logLik(expected)))
  sides <- split(table, table$profile)
  wide <- data.frame(
    ID = sides[[1]]$respondent, choice = 2 - sides[[1]]$selected, sides[[1]][4:6], sides[[2]][4:6],
    age = 30
  )
  names(wide)[3:8] <- paste0(names(table)[4:6], rep(1:2, each = 3))
  expect_equal(likelihood(quietly(read_study(wide))), c(logLik(expected)))
  table$selected[2] <- 1
  expect_refusal(quietly(read_study(table)), "design", "Row 1 .* 2 alternatives chosen")
})

test_that("a study with a continuous attribute is fitted as glm() fits it", {
  table <- utils::read.csv(input("continuous.csv"))
  study <- quietly(read_study(input("continuous.csv")))
  peer <- stats::glm(choice == 1 ~ 0 + I(mins1 - mins2) + I(stops1 - stops2), "binomial", table)
  fit <- fit_pairs(study$design, study$responses, numeric = "stops")
  expect_equal(unname(coef(fit)), unname(coef(peer)), tolerance = 1e-6)
  expect_error(d_error(study$design), class = "pairblock_error")
})

test_that("blocks keep their names, so that answers cannot join the wrong pairs", {
  answers <- simulate(ferry, seed = 1, partworths = list(), n_respondents = 4)
  expected <- choice_data(ferry, answers)
  renamed <- function(table, names) replace(table, "block", list(names[table$block]))
  for (names in list(0:1, c(2, 7), c("north", "south"))) {
    d <- quietly(suppressWarnings(as_pair_design(renamed(as.data.frame(ferry), names))))
    expect_identical(choice_data(d, renamed(answers, names)), expected)
  }
  d <- quietly(suppressWarnings(as_pair_design(renamed(as.data.frame(ferry), 0:1))))
  expect_refusal(choice_data(d, answers[answers$block == 1, ]), "responses", "old ones")
})

test_that("Sawtooth's fixed task is a holdout in each block", {
  d <- quietly(read_design(input("sawtooth-fixed-task.csv"), attributes = ferry$attributes))
  expect_identical(d$holdouts, list(first = matrix(2L, 1, 3), second = matrix(1L, 1, 3)))
  expect_identical(nobs(fit_pairs(d, input("sawtooth-answers.csv"))), 36L)
  expect_identical(
    quietly(
      read_design(
        write_questionnaire(d, withr::local_tempfile(fileext = ".csv")), NULL, d$attributes
      )
    ), d
  )
  expect_identical(read_design(write_design(d, withr::local_tempfile(fileext = ".json"))), d)
  expect_length(gregexpr("Question 7", pair_questionnaire(d))[[1]], 2)
  answers <- data.frame(id = 1, block = 1, question = 1:7, choice = 1)
  expect_message(long <- choice_data(d, answers), "1 answer to holdout")
  expect_identical(long$pair, rep(1:6, each = 2))
  expect_warning(
    write_questionnaire(ferry, withr::local_tempfile(fileext = ".csv"), blocks = 2), "count from 1"
  )
})

test_that("Qualtrics' exports give the real answers and nothing else", {
  read <- function(x, ...) choice_data(ferry, x, ...)[c("id", "pair", "choice")]
  expect_message(expected <- read(input("qualtrics-previews.csv")), "2 responses from previews")
  expect_identical(c(nrow(expected) / 2, length(unique(expected$id))), c(24, 4))
  for (name in c("letters", "two-headers", "other-columns", "free-text")) {
    expect_identical(quietly(read(input(paste0("qualtrics-", name, ".csv")))), expected)
  }
  table <- utils::read.csv(input("qualtrics-two-headers.csv"))
  expect_identical(read(saved_workbook(table)), expected)
  labelled <- function(labels) {
    table[-1, -(1:5)] <- lapply(table[-1, -(1:5)], function(x) c(labels, "")[match(x, 1:2, 3)])
    cbind(table, Q1 = "x", Q1 = "y")
  }
  expect_identical(read(labelled(c("Plan A", "Plan B"))), expected)
  expect_identical(read(labelled(c("Fast", "Slow")), alternatives = c("Fast", "Slow")), expected)
  expect_refusal(read(labelled(c("Fast", "Slow"))), "responses", "`alternatives`")
  expect_identical(nrow(quietly(read(table[1:11]))), 24L)
  table[2, c("B1_Q1", paste0("B2_Q", 1:6))] <- c(-99, rep(1, 6))
  expect_identical(nrow(quietly(read(table))), 2L * (24L - 1L + 6L))
  skip_if(!nzchar(Sys.which("zip")))
  archive <- withr::local_tempfile(fileext = ".zip")
  utils::zip(archive, input("qualtrics-previews.csv"), "-jq", zip = "zip")
  expect_identical(quietly(read(archive)), expected)
})

test_that("dates stay dates, another code page can be named, and CSV warns of the levels' order", {
  table <- as.data.frame(ferry)
  table$fare <- as.Date("2026-01-01") + as.integer(table$fare)
  expect_setequal(
    quietly(read_design(saved_workbook(table)))$attributes$fare, paste0("2026-01-0", 2:4)
  )
  tea <- "\u0447\u0430\u0439"
  file <- saved_text(c("alt1.x,alt2.x", paste0(tea, ",b"), paste0("b,", tea)), encoding = "CP1251")
  expect_identical(quietly(read_design(file, encoding = "CP1251"))$attributes$x, c(tea, "b"))
  expect_message(write_design(ferry, withr::local_tempfile(fileext = ".csv")), "\"view\".* signs")
})

# The design as each tool would write it, in level numbers.
in_formats <- function(d) {
  long <- data.frame(lapply(as.data.frame(d), as.integer), check.names = FALSE)
  names(long)[-(1:4)] <- names <- attr(d, "written_names")
  sides <- lapply(1:2, function(side) as.list(long[long$alternative == side, ])[-(1:4)])
  keyed <- function(...) list2DF(c(list(...), as.list(long)[-(1:4)]))
  wide <- function(form, sides_as = 1:2, ...) {
    columns <- stats::setNames(
      c(sides[[1]], sides[[2]]), sprintf(form, rep(sides_as, each = length(names)), names)
    )
    list2DF(c(list(...), columns, list(Block = long$block[long$alternative == 1])))
  }
  list(
    long,
    keyed(Version = long$block, Task = long$question, Concept = long$alternative),
    keyed(choice_set = long$pair, alt = long$alternative, block = long$block),
    keyed(BLOCK = long$block, QES = long$question, ALT = long$alternative),
    keyed(
      profileID = long$pair, blockID = long$block, respID = long$block, qID = long$question,
      altID = long$alternative
    ),
    wide("alt%s.%s", `Choice situation` = seq_len(nrow(d$first))), wide("alt%s_%s"),
    wide("%2$s_%1$s"),
    wide("%2$s%1$s"), wide("%2$s.%1$s", c("A", "B")), wide("%s.%s", c("car", "bus"))
  )
}

test_that("any design in any format comes back the same or is refused, never as another", {
  skip_on_cran()
  withr::local_seed(11)
  awkward_names <- c(
    "x1", "x2", "alt2", "id", "band3", "a", "b", "p.1", "task", "set", "A1", "v_2", "profile"
  )
  outcomes <- logical()
  for (case in 1:40) {
    d <- pair_design(sample(2:4, sample(2:3, 1), TRUE), 6, 2, seed = case, effort = 0.001)
    attr(d, "written_names") <- sample(awkward_names, length(d$attributes))
    for (table in in_formats(d)) {
      file <- withr::local_tempfile(fileext = ".csv")
      utils::write.csv(table, file, row.names = FALSE)
      read <- lapply(list(table, file), function(x) value_or_refusal(as_pair_design(x)))
      outcomes <- c(outcomes, !is.null(read[[1]]))
      expect_identical(read[[1]], read[[2]])
      if (!is.null(read[[1]])) {
        parts <- c("block_sizes", "first", "second")
        expect_identical(
          c(names(read[[1]]$attributes), read[[1]][parts]), c(attr(d, "written_names"), d[parts]),
          info = toString(names(table))
        )
      }
    }
  }
  expect_gt(mean(outcomes), 0.65)
})

test_that("one number in two spellings does not pass as two levels in silence", {
  table <- as.data.frame(ferry)
  table$fare <- as.character(table$fare)
  at <- which(table$fare == table$fare[1])[1:3]
  table$fare[at] <- paste0(table$fare[at], "e0")
  expect_refusal(as_pair_design(table), "stray_level", "may be one number")
  mended <- quietly(as_pair_design(table, attributes = ferry$attributes))
  expect_identical(mended$first, ferry$first)
})

test_that("dcreate's alternative of all ones is not kept without asking what it is", {
  file <- input("dcreate-opt-out.csv")
  expect_message(read_design(file), "an opt-out or a status quo")
  models <- lapply(offered_columns(read_design(file, model = TRUE)), function(columns) {
    read_design(file, attributes = ferry$attributes, model = TRUE, columns = columns)$model
  })
  expect_true(models[[1]]$neither)
  expect_identical(models[[2]]$status_quo, lapply(ferry$attributes, `[`, 1))
})

test_that("a row of numbers is not taken for the header", {
  file <- input("row-taken-for-header.csv")
  expect_refusal(read_design(file), "file", "columns are \"card\", \"alt\".*`columns =`")
  d <- suppressWarnings(read_design(file, columns = list(question = "card")))
  expect_identical(d$block_sizes, 6L)
})

test_that("an order of first appearance is recorded, and kept in JSON", {
  d <- read_design(input("mixed-units.csv"))
  expect_identical(d$source$guessed_order, "walk")
  expect_identical(read_design(write_design(d, withr::local_tempfile(fileext = ".json"))), d)
  expect_identical(as_pair_design(d, 3)$source, d$source)
  expect_null(as_pair_design(d, attributes = lapply(d$attributes, rev))$source)
})
