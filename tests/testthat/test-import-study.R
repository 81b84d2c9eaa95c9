long <- utils::read.csv(input("long-question-ids.csv"))
wide <- utils::read.csv(input("sq-first-omitted.csv"))
two <- utils::read.csv(input("selected1-selected2.csv"))
two <- cbind(two[1:6], choice = 2 - two$selected1)

test_that("answers follow their alternatives when the status quo comes first", {
  for (name in paste0("sq-first-", c("omitted", "constant", "full"), ".csv")) {
    expect_estimates(study_fit(input(name)), fee = -0.4662, shade_1 = 0.7603, neither = -1.4441)
  }
  columns <- list(
    first = c(fee = "alt2_fee", shade = "alt2_shade"), second = c("alt3_fee", "alt3_shade")
  )
  expect_equal(coef(study_fit(wide, columns)), coef(study_fit(wide)))
  expect_warning(quietly(as_pair_design(wide[1:10, 3:6])), "alternatives = c\\(\"2\", \"3\"\\)")
})

test_that("a level that only the status quo has stays its own", {
  file <- input("sq-own-level.csv")
  expect_estimates(study_fit(file), fee = -0.2585, shade_awning = -0.1828, status_quo = -1.0483)
  expect_message(study <- read_study(file), "shade = \"none\" occurs only in the status quo")
  expect_identical(study$design$attributes$shade, c("hedge", "awning"))
  table <- utils::read.csv(file, stringsAsFactors = TRUE)
  expect_identical(read_study(table)$design$attributes$shade, c("awning", "hedge"))
  # A fee of 1 is no level number, and a blank is no fee.
  for (fee in c(1, NA)) {
    table$fee[table$alt == 3] <- fee
    expected <- fit_clogit(
      choice ~ ifelse(is.na(fee), 0, fee) + I(shade == "hedge") + I(alt == 3) + strata(id, task),
      table
    )
    expect_equal(unname(coef(study_fit(table))), unname(coef(expected)), tolerance = 1e-6)
  }
})

test_that("SurveyEngine's sides and attributes do not change places", {
  columns <- list(id = "RID", choice = "pref1")
  expect_estimates(
    study_fit(input("a1-x1-two.csv"), columns, numeric = NULL),
    x1_2 = -1.9027, x1_3 = -0.9516, x2_2 = 3.5264, x2_3 = 2.4760
  )
  expect_message(study <- read_study(input("a1-x1-four.csv"), columns), "a row for each pair")
  expect_named(study$design$attributes, paste0("x", 1:4))
})

test_that("an answer may have a column for each side", {
  file <- input("selected1-selected2.csv")
  sides <- list(first = c(fee = "fee1", shade = "shade1"), second = c("fee2", "shade2"))
  with_choice <- function(name) c(sides, choice = name)
  for (columns in list(NULL, sides, with_choice("selected1"), with_choice("selected2"))) {
    expect_estimates(study_fit(file, columns), fee = -0.5633, shade_1 = 1.2864)
  }
  table <- utils::read.csv(file)
  table$selected1[1] <- 1
  expect_refusal(read_study(table), "design", "Row 1 .* 2 alternatives chosen")
})

test_that("skipped questions, long ids and whole numbers with points are read", {
  file <- input("unanswered-zeros.csv")
  expect_estimates(study_fit(file), fee = -0.5115, shade_1 = 0.7527)
  expect_message(study <- read_study(file), "Left out 1 skipped question")
  expect_identical(nrow(study$responses), 19L)
  as_opt_out <- read_study(file, list(codes = c(1, 2, neither = 3)))
  expect_identical(sum(as_opt_out$responses$choice == 3), 1L)
  expect_estimates(study_fit(input("long-question-ids.csv")), fee = -0.2576, shade_1 = 0.1097)
  expect_identical(nobs(study_fit(input("decimal-points.csv"))), 48L)
  long[1:2, c("fee", "shade", "choice")] <- NA
  expect_equal(coef(study_fit(long)), coef(study_fit(long[-(1:2), ])))
})

test_that("an opt-out that has no marks is not taken for skipped questions", {
  rows <- lapply(2:3, function(alt) {
    profile <- stats::setNames(wide[2 * alt - 1:0], c("fee", "shade"))
    cbind(wide[1:2], alt, profile, choice = wide$choice == alt)
  })
  table <- do.call(rbind, rows)
  for (numbered in list(table, transform(table, alt = alt - 1))) {
    offers <- offered_columns(read_study(numbered))
    expect_identical(nobs(study_fit(numbered, offers[[1]])), sum(wide$choice > 1))
    expect_equal(coef(study_fit(numbered, offers[[2]])), coef(study_fit(wide)))
  }
  marked <- cbind(wide[1:6], alt2_chosen = wide$choice == 2, alt3_chosen = wide$choice == 3)
  offers <- offered_columns(read_study(marked))
  expect_equal(coef(study_fit(marked, offers[[2]])), coef(study_fit(wide)))
})

test_that("blank cells are named, with the way to make them a level", {
  file <- input("blank-is-absent.csv")
  expect_refusal(read_study(file), "design", "Row 2 .* \"shade\" is NA or blank.* 19 more rows")
  expected <- fit_clogit(choice ~ fee + shade + strata(id, task), utils::read.csv(file))
  fit <- study_fit(file, offered_columns(read_study(file))[[1]])
  expect_equal(unname(coef(fit)), unname(coef(expected)), tolerance = 1e-6)
})

test_that("answers that fit two ways are refused, and each way on offer can be pasted", {
  expected <- coef(study_fit(two))
  fits <- function(table) {
    lapply(offered_columns(read_study(table)), function(columns) {
      suppressWarnings(coef(study_fit(table, columns))[1:2])
    })
  }
  is_right <- function(table) vapply(fits(table), function(x) isTRUE(all.equal(x, expected)), NA)
  expect_true(any(is_right(transform(two, choice = choice - 1))))
  expect_true(any(is_right(transform(two, choice = 2 - choice))))
  expect_true(any(is_right(transform(two, choice = c("Fast", "Slow")[choice]))))
  expect_true(any(is_right(stats::setNames(two, chartr("12", "23", names(two))))))
  expect_refusal(read_study(transform(two, choice = c(99, choice[-1]))), "design", "\"99\"")
  swapped <- list(first = c(fee = "fee2", shade = "shade2"), second = c("fee1", "shade1"))
  expect_length(offered_columns(read_study(two, swapped)), 2)
})

test_that("the cells tell the sides from the attributes, or else the user does", {
  expected <- coef(study_fit(two))
  for (form in c("%s.%s", "%2$s.%1$s", "%s_%s", "%2$s_%1$s")) {
    names(two)[3:6] <- sprintf(form, rep(c("fee", "shade"), each = 2), c("bus", "car"))
    expect_equal(coef(study_fit(two)), expected)
  }
  two[3:6] <- lapply(two[3:6], function(cells) as.integer(cells > min(cells)))
  offers <- offered_columns(read_study(two))
  attributes <- lapply(offers, function(columns) names(read_study(two, columns)$design$attributes))
  expect_setequal(attributes, list(c("fee", "shade"), c("bus", "car")))
})

test_that("a third alternative that changes, or a fourth, is refused", {
  three <- cbind(two, fee3 = rev(two$fee1), shade3 = rev(two$shade1))
  expect_refusal(read_study(three), "design", "changes .* \"fee\", \"shade\"")
  sides <- list(first = c("fee1", "shade1"), second = c("fee2", "shade2"))
  expect_refusal(read_study(three, sides), "design", "changes")
  four <- rbind(long, transform(long, alt = alt + 2, choice = 0))
  expect_refusal(read_study(four), "design", "4 alternatives")
})

test_that("every column is used or named, and the message can be given back", {
  table <- cbind(long, row = 1:40, asc = 1, age = long$id + 20, forced_choice = rev(long$choice))
  table$rank <- 2 - table$choice
  said <- capture_messages(study <- read_study(table))
  for (name in names(table)) expect_match(said, paste0("\"", name, "\""), all = FALSE)
  expect_named(study$design$attributes, c("fee", "shade"))
  expect_named(study$responses, c("id", "block", "question", "choice", "asc", "age"))
  expect_identical(read_study(table, pasted_columns(said)[[1]]), study)
  expect_refusal(read_study(cbind(two, wait1 = 1:2)), "doubt", "\"wait1\" may be an attribute")
  children <- cbind(two, child1 = two$id %% 2, child2 = 1 - two$id %% 2)
  expect_refusal(read_study(children), "doubt", "\"child\" could be an attribute")
  battery <- stats::setNames(as.list(two[rep("id", 5)]), paste0("att", 1:5))
  expect_equal(coef(study_fit(cbind(two, battery))), coef(study_fit(two)))
})

test_that("columns that only look like an alternative's leave the reading alone", {
  expected <- coef(study_fit(two))
  names(two)[3:6] <- paste0(rep(c("fee_", "shade_"), each = 2), 1:2)
  sets <- list(
    c("start_time", "end_time", "first_click", "second_click"), c("fee_gap", "shade_gap"),
    "none_reason", "choice2"
  )
  for (names in sets) {
    table <- cbind(two, stats::setNames(rep(list(1:40), length(names)), names))
    expect_equal(coef(study_fit(table)), expected)
  }
})

test_that("a unit on one side only does not double the levels in silence", {
  expect_refusal(read_study(transform(two, fee1 = paste(fee1, "EUR"))), "stray_level", "one number")
})

test_that("the first question is shown as it was understood", {
  shown <- "row 1, is\n  first: fee = 2, shade = 0\n  second: fee = 4, shade = 1\n.* 1: second"
  expect_message(read_study(wide), shown, class = "pairblock_message_question")
  wide$choice[1:4] <- NA
  expect_message(read_study(wide), "row 5, is\n  first: fee = 6, .* 1: neither")
})

test_that("an opt-out in our own long data stays an opt-out", {
  d <- quick_design(coffee, 8, 2, model = coffee_model("neither"))
  answers <- simulate(d, seed = 1, n_respondents = 40)
  study <- read_study(choice_data(d, answers))
  expect_true(study$design$model$neither)
  expect_equal(
    coef(fit_pairs(study$design, study$responses, model = d$model)), coef(fit_pairs(d, answers))
  )
})

test_that("a row of totals, a label in two Unicode forms and a rare level are read as meant", {
  long <- utils::read.csv(input("side-as-attribute.csv"))[1:5]
  expected <- unname(coef(study_fit(long)))
  totals <- rbind(long, list("Total", NA, sum(long$fee), NA, sum(long$choice)))
  expect_message(read_study(totals), "row 289", class = "pairblock_message_totals")
  expect_equal(unname(coef(study_fit(totals))), expected)
  twins <- transform(
    long, shade = ifelse(shade == 0, "no", c("caf\u00e9", "cafe\u0301")[id %% 2 + 1])
  )
  for (levels in list(NULL, list(fee = c(1, 2, 4), shade = c("no", "caf\u00e9")))) {
    expect_equal(unname(coef(study_fit(twins, attributes = levels))), expected)
  }
  long$fee[long$id %% 2 == 1 & long$task == 1 & !duplicated(long[1:2])] <- 3
  expect_no_warning(read_study(long))
  long$fee[20] <- 5
  expect_warning(read_study(long), "\"5\" occurs only once")
  lacking <- transform(long, fee = replace(fee, 20, "n/a"))
  expect_refusal(read_study(lacking), "stray_level", "n/a")
})

test_that("a wide table whose sides have no known names is not taken for a long one", {
  wide <- utils::read.csv(input("counts-ignored.csv"))[c(1, 3:7)]
  names(wide)[2:3] <- c("fee", "shade")
  wide$choice <- 2 - wide$choice
  offer <- offered_columns(read_study(wide))[[1]]
  expect_equal(offer$second, c("fee_2", "shade_2"))
})

test_that("a workbook may have unnamed first columns", {
  long <- utils::read.csv(input("side-as-attribute.csv"))[1:5]
  labelled <- stats::setNames(cbind("x", seq_len(nrow(long)), long), c(" ", " ", names(long)))
  expect_equal(coef(study_fit(saved_workbook(labelled))), coef(study_fit(long)))
})

test_that("Sawtooth's longer name for its versions is known", {
  lines <- readLines(input("sawtooth-fixed-task.csv"))
  renamed <- saved_text(sub("Version", "Version (0 = Fixed Task)", lines))
  expect_identical(read_design(renamed), read_design(input("sawtooth-fixed-task.csv")))
})

test_that("graded answers are read on any scale, and as the differences of single ratings", {
  wide <- utils::read.csv(input("graded-study.csv"))
  columns <- offered_columns(read_study(wide))[[1]]
  expect_equal(columns, list(rating = "preference"))
  expected <- c(fee = -0.4568, shade_1 = 0.8333)
  expect_estimates(study_fit(wide, columns), expected)
  sided <- transform(wide, preference = 4 - preference)
  expect_estimates(study_fit(sided, columns, scale = 1:7), expected)
  expect_message(read_study(sided, columns, scale = 1:7), "rating 1 favours the first")
  expect_refusal(read_study(sided, columns), "scale", "which end favours")
  expect_estimates(study_fit(sided, columns, scale = 7:1), -expected)
  expect_refusal(read_study(sided, columns, scale = 1:5), "design", "not on the scale")
  alone <- cbind(wide[1:6], liking_1 = 5 + wide$preference + wide$task, liking_2 = 5 + wide$task)
  expect_estimates(study_fit(alone, offered_columns(read_study(alone))[[1]]), expected)
  sides <- lapply(1:2, function(side) {
    setNames(
      alone[c("id", "task", paste0(c("fee_", "shade_", "liking_"), side))],
      c("id", "task", "fee", "shade", "liking")
    )
  })
  expect_estimates(study_fit(do.call(rbind, sides), list(rating = "liking")), expected)
})

test_that("side bias is fitted for the sides that each respondent saw", {
  wide <- utils::read.csv(input("counts-ignored.csv"))[1:7]
  turned <- wide$id %% 3 == 0
  wide[turned, 3:7] <- cbind(wide[c(5, 6, 3, 4)], 3 - wide$choice)[turned, ]
  study <- quietly(read_study(wide))
  fit <- fit_pairs(study$design, study$responses, NULL, "dummy", "fee", position = TRUE)
  peer <- glm(choice == 1 ~ I(fee_1 - fee_2) + I(shade_1 - shade_2), binomial, wide)
  expect_equal(unname(coef(fit)), unname(coef(peer))[c(2, 3, 1)], tolerance = 1e-6)
})
