# The estimates of the doubt's offer that is `right`. No offer is doubted again.
other_estimates <- function(x, pattern, numeric = c("fee", "shade"), right = 1) {
  offers <- pasted_columns(
    conditionMessage(expect_refusal(quietly(read_study(x)), "doubt", pattern))
  )
  expect_length(offers, 2)
  for (offer in offers) expect_no_error(quietly(read_study(x, offer)))
  unname(round(coef(study_fit(x, offers[[right]], numeric = numeric)), 4))
}

test_that("a side, a rating, counts and a lone column are doubted, with the way to read them", {
  expect_equal(
    other_estimates(input("side-as-attribute.csv"), "\"alts\".*side"), c(-0.3395, 0.9245)
  )
  expect_equal(other_estimates(input("score-as-attribute.csv"), "liking"), c(-0.3395, 0.9245))
  expect_equal(other_estimates(input("counts-ignored.csv"), "like counts"), c(-0.3892, 0.8756))
  expect_equal(
    other_estimates(input("one-sided-attribute.csv"), "\"toll_2\"", c("fee", "shade", "toll")),
    c(-0.3667, 0.7052, -0.5717)
  )
  scripts <- input("items-as-slope.csv")
  expect_equal(other_estimates(scripts, "look like names", NULL)[1:3], c(-0.9028, 0.4781, 0.2644))
})

test_that("a tie is a tie, by its word or as stated, and a bare third code is doubted", {
  expected <- c(fee = -0.3078, shade_1 = 0.5788, ties = -0.4312)
  words <- input("tie-as-opt-out.csv")
  expect_estimates(study_fit(words), expected)
  expect_estimates(study_fit(words, list(codes = c("A", "B", ties = "tie"))), expected)
  middle <- input("middle-code-tie.csv")
  offers <- offered_columns(read_study(middle))
  expect_estimates(study_fit(middle, list(codes = c(0, 2, ties = 1))), expected)
  expect_true(list(list(codes = c(0, 2, ties = 1))) %in% offers)
  numbered <- utils::read.csv(words)
  numbered$choice <- match(numbered$choice, c("A", "B", "tie"))
  expect_equal(other_estimates(numbered, "opt-out or a tie", right = 2), unname(expected))
})

test_that("the words of read_study() serve fit_pairs() too", {
  d <- coffee_design()
  answers <- simulate(d, 1, 1, truth, 30, response = "choice", neither = 0)
  sets <- list(
    c("left", "Right", "no choice"), c("first", "second", "opt-out"), c("alt1", "alt2", "SQ")
  )
  for (words in sets) {
    worded <- transform(answers, choice = words[choice])
    expect_equal(read_answers(d, worded)$choice, answers$choice)
  }
  expect_refusal(read_answers(d, transform(answers, choice = c(1, 2, "N.A")[choice])), "responses")
})

test_that("an opt-out that only some questions offer is fitted where it was offered", {
  long <- utils::read.csv(input("opt-out-sometimes.csv"))
  study <- quietly(read_study(long))
  fit <- study_fit(long)
  expect_estimates(fit, fee = -0.4376, shade_1 = 1.0230, neither = -0.4462)
  expect_match(describe_study(study$design, fit), "Some questions also offered an opt-out")
  again <- choice_data(study$design, study$responses, numeric = "fee")
  expect_equal(nrow(again), nrow(long))
  peer <- fit_clogit(choice ~ fee + shade + neither + strata(chid), again)
  expect_equal(unname(vcov(fit, cluster = FALSE)), unname(vcov(peer)), tolerance = 1e-6)
  expect_equal(pairblock:::fit_measures(fit)$mcfadden_r2, 1 - peer$loglik[2] / peer$loglik[1])
  mixed <- suppressWarnings(
    fit_pairs(study$design, study$responses, numeric = "fee", random = "fee")
  )
  means <- coef(mixed)
  points <- qnorm(ppoints(500))
  chances <- sapply(means[["fee"]] + points * means[["sd.fee"]], function(slope) {
    shade <- ifelse(again$shade == 0, 1, -1) * (1 - again$neither)
    odds <- exp(slope * again$fee + means[["shade"]] * shade + means[["neither"]] * again$neither)
    (odds / ave(odds, again$chid, FUN = sum))[again$choice]
  })
  expected <- sum(log(rowMeans(exp(rowsum(log(chances), again$id[again$choice])))))
  expect_lt(abs(logLik(mixed) - expected), 0.3)

  sides <- split(long, long$alt)
  wide <- data.frame(sides[[1]][1:2], a = sides[[1]][3:4], b = sides[[2]][3:4])
  wide$choice <- c("a", "b", "none")[long$alt[long$choice == 1]]
  wide$av <- +(paste(wide$id, wide$task) %in% paste(sides[[3]]$id, sides[[3]]$task))
  expect_equal(other_estimates(wide, "never chosen where \"av\""), c(-0.4376, 1.0230, -0.4462))
})

test_that("the wins of each side are counts, which have no respondents to cluster", {
  rows <- utils::read.csv(input("counts-ignored.csv"))
  rows[c("a", "b")] <- rows$n * outer(rows$choice, 1:2, `==`)
  wins <- aggregate(cbind(a, b) ~ fee_1 + shade_1 + fee_2 + shade_2, rows, sum)
  fit <- study_fit(wins, list(counts = c("a", "b")))
  expect_estimates(fit, fee = -0.3892, shade_1 = 0.8756)
  expect_equal(nobs(fit), sum(rows$n))
  expect_match(one_line(summary(fit)), "choices, given as counts")
  expect_refusal(vcov(fit, cluster = TRUE), "unsupported", "counts")
  expect_refusal(study_fit(transform(wins, a = a - 0.5), list(counts = c("a", "b"))), "design")
})

test_that("no nuisance column changes the estimates without being named", {
  withr::local_seed(25)
  by_question <- function(study, values) values[study$answer]
  nuisances <- list(
    rating = \(study) pmin(7, pmax(1, round(3 + 2 * study$chosen + rnorm(nrow(study))))),
    noise = \(study) sample(5, nrow(study), TRUE),
    side = \(study) c("L", "R")[study$side],
    drawn_side = \(study) (study$side + by_question(study, rbinom(144, 1, 0.5))) %% 2,
    count = \(study) by_question(study, rpois(144, 9)),
    time = \(study) by_question(study, round(rexp(144, 0.1), 1)),
    looking_time = \(study) round(rexp(nrow(study), 0.2), 2),
    weight = \(study) runif(24)[study$id],
    covariate = \(study) sample(letters, 24, TRUE)[study$id],
    row_number = \(study) 2 * seq_len(nrow(study))
  )
  for (case in seq_len(if (identical(Sys.getenv("NOT_CRAN"), "true")) 200 else 40)) {
    study <- random_study("none")
    study <- study[!is.na(study$chosen), ]
    kinds <- sample(names(nuisances), sample(3, 1))
    added <- lapply(nuisances[kinds], function(make) make(study))
    info <- paste("case", case, toString(kinds))
    names(added) <- replicate(length(added), paste(sample(letters, 6), collapse = ""))
    own <- data.frame(study[c("fee", "view", "seat")], added)
    table <- if (case %% 2 == 0) {
      data.frame(study[c("id", "task")], own, choice = +study$chosen)
    } else {
      sides <- lapply(
        1:2, \(side) setNames(own[study$side == side, ], paste0(names(own), "_", side))
      )
      data.frame(study[study$side == 1, c("id", "task")], sides, choice = study$side[study$chosen])
    }
    # Only a doubt or a refusal that names such a column will do.
    blamed <- function(cause) {
      expect_match(conditionMessage(cause), paste(names(added), collapse = "|"), info = info)
      NULL
    }
    fit <- tryCatch(
      suppressWarnings(study_fit(table), classes = "pairblock_warning_singular"),
      pairblock_error_design = blamed
    )
    if (case %% 2 == 0 && all(kinds %in% c("count", "time", "weight", "covariate"))) {
      expect_false(is.null(fit), info = info)
    }
    if (!is.null(fit)) {
      found <- unname(c(coef(fit)[c("fee", "view_1")], logLik(fit)))
      expect_equal(found, study_estimates(study), tolerance = 1e-5, info = info)
    }
  }
})

test_that("clean studies of all shapes and sizes are not doubted", {
  withr::local_seed(35)
  count <- if (identical(Sys.getenv("NOT_CRAN"), "true")) 400 else 25
  stops <- replicate(count, {
    sizes <- sample(2:5, sample(2:6, 1), TRUE)
    tasks <- sample(4:12, 1)
    n <- sample(c(8, 30, 150), 1)
    blocks <- sample(c(max(2, ceiling(sum(sizes) / tasks) + 1), n), 1)
    pairs <- (rep(seq_len(n) - 1, each = tasks) %% blocks) * tasks + seq_len(tasks)
    sides <- replicate(2, sapply(sizes, sample, blocks * tasks, TRUE)[pairs, ], simplify = FALSE)
    colnames(sides[[1]]) <- colnames(sides[[2]]) <- c(
      "fee", "wait", "size", "rooms", "age", "km"
    )[seq_along(sizes)]
    first <- rlogis(length(pairs)) < (sides[[1]] - sides[[2]]) %*% rnorm(length(sizes), 0, 0.7)
    keys <- data.frame(id = rep(seq_len(n), each = tasks), task = seq_len(tasks))
    table <- if (runif(1) < 0.5) {
      data.frame(keys, alt1 = sides[[1]], alt2 = sides[[2]], choice = 2 - c(first))
    } else {
      long <- Map(\(side, won) data.frame(keys, side, choice = +c(won)), sides, list(first, !first))
      do.call(rbind, long)[order(rep(seq_along(pairs), 2)), ]
    }
    table$income <- sample(20:90, n, TRUE)[table$id]
    tryCatch(suppressWarnings(quietly(read_study(table))), pairblock_error = conditionMessage)[1]
  })
  stops <- Filter(is.character, stops)
  expect_lt(length(stops), max(1, count / 200), label = toString(stops))
})
