worths <- qnorm(ppoints(80))
contests <- random_contests(worths, 3000)
x <- plain_incidence(contests$a, contests$b)

test_that("the sparse fit is the logit of glm()", {
  for (coding in c("effects", "dummy")) {
    coded <- cbind(if (coding == "dummy") x[, -1] else x %*% contr.sum(80), 1)
    plain <- glm(contests$choice == 1 ~ 0 + coded, binomial, epsilon = 1e-13)
    fit <- contest_fit(contests, position = TRUE, coding = coding)
    expect_equal(unname(coef(fit)), unname(coef(plain)), tolerance = 1e-6)
    expect_equal(unname(vcov(fit, cluster = FALSE)), unname(vcov(plain)), tolerance = 1e-5)
    expect_equal(c(logLik(fit)), c(logLik(plain)))
  }
})

test_that("many items take ties, ratings, grades, the probit, weights and clustered errors", {
  table <- transform(contests, w = 1 + judge %% 3, y = round((a - b) / 30 + 1.5 * sin(1:3000)))
  table$tied <- c("first", "second", "tie")[replace(table$choice, 1:500 * 5, 3)]
  items <- list(items = c("a", "b"))
  kinds <- list(
    list(columns = c(items, choice = "tied"), position = TRUE),
    list(columns = c(items, choice = "tied"), penalty = "firth"),
    list(columns = c(items, choice = "choice"), link = "probit", weights = "w"),
    list(columns = c(items, rating = "y"), weights = "w"),
    list(columns = c(items, rating = "y"), ordinal = TRUE, position = TRUE)
  )
  for (kind in kinds) {
    sparse <- suppressWarnings(do.call(contest_fit, c(list(table), kind)))
    # The same model in other columns, which are not sparse.
    other <- sparse$table
    rows <- in_model_coding(as_dense(other$regressors), other)
    mixture <- diag(length(coef(sparse))) +
      0.01 * tcrossprod(sin(seq_along(coef(sparse))) * (seq_along(coef(sparse)) < 80))
    own <- seq_len(ncol(rows))
    other$regressors <- as_sparse(`colnames<-`(rows %*% mixture[own, own], colnames(rows)))
    dense <- estimated(sparse$plan, replace(other, "centred", 0L))
    expect_null(dense$sparse_scores)
    expect_equal(unname(coef(sparse)), drop(mixture %*% coef(dense)), tolerance = 1e-5)
    expect_equal(
      lapply(list(without_clustering(sparse)$vcov, vcov(sparse, cluster = TRUE)), unname),
      lapply(list(dense$vcov, dense$clustered), mapped_covariance, mixture), tolerance = 1e-5
    )
  }
  expect_match(one_line(summary(sparse)), "item_ranks.* \\(position\\) .* threshold")
  rated <- contest_fit(table[c("judge", "a", "b", "y")], columns = c(items, rating = "y"))
  line <- lm(table$y ~ I(x %*% contr.sum(80)) + factor(table$judge))
  plain <- summary(rated, cluster = FALSE)
  expect_equal(coef(plain), coef(summary(line))[2:80, ], ignore_attr = TRUE)
  expect_equal(model.matrix(rated), x %*% contr.sum(80), ignore_attr = TRUE)
})

test_that("an item with only the top grade has no finite worth", {
  table <- transform(contests[1:3], y = round(sin(1:3000) * 1.4))
  table$y <- ifelse(table$a == 80, 1, ifelse(table$b == 80, -1, table$y))
  expect_warning(
    fit <- contest_fit(
      table, ordinal = TRUE, penalty = "none", columns = list(items = c("a", "b"), rating = "y")
    ),
    '"80" always won'
  )
  expect_lt(max(suppressWarnings(item_ranks(fit))$std_error[-1]), 0.5)
})

test_that("it equals BTm(), with a home advantage, ties and Firth's penalty", {
  skip_if_not_installed("BradleyTerry2")
  games <- subset(BradleyTerry2::football, season == "2008-9")
  teams <- sort(unique(as.character(games$home)))
  side <- function(team, at_home) data.frame(team = factor(team, teams), at_home)
  columns <- list(items = c("home", "away"), choice = "result", codes = c(1, -1, ties = 0))
  for (br in c(FALSE, TRUE)) {
    theirs <- suppressWarnings(BradleyTerry2::BTm(
      (games$result + 1) / 2, side(games$home, 1), side(games$away, 0), ~ team + at_home, "team",
      br = br
    ))
    fit <- contest_fit(
      games, position = TRUE, coding = "dummy", ties = "half", penalty = c("none", "firth")[1 + br],
      columns = columns
    )
    expect_equal(unname(coef(fit)), unname(coef(theirs)), tolerance = 1e-5)
    expect_equal(unname(vcov(fit)), unname(vcov(theirs)), tolerance = 1e-4)
  }
})

test_that("Firth's penalty is half the log-determinant, also with a third alternative", {
  d <- river_design()
  answers <- withr::with_seed(1, river_answers(d, river_tastes(4)))
  answers$choice[answers$choice == 3] <- 1
  x <- river_regressors(d, answers)
  penalised <- function(at) {
    chances <- proportions(exp(sapply(x, `%*%`, at)), 1)
    mean <- Reduce(`+`, Map(`*`, x, asplit(chances, 2) |> lapply(c)))
    information <- Reduce(`+`, lapply(1:3, \(s) crossprod((x[[s]] - mean) * sqrt(chances[, s]))))
    sum(river_likelihoods(x, answers, for_all(at, 4))) + log(det(information)) / 2
  }
  expect_no_warning(fit <- fit_pairs(d, answers, penalty = "firth"))
  expect_lt(max(abs(plain_slopes(penalised, coef(fit)) * sqrt(diag(vcov(fit))))), 1e-4)
})

test_that("items that win or lose all are named, and groups that never met are listed", {
  for (n in c(10, 80)) {
    own <- random_contests(numeric(n), 30 * n)
    own$choice[own$a == 3 | own$b == 7] <- 2
    own$choice[own$b == 3 | own$a == 7] <- 1
    expect_warning(fit <- contest_fit(own, penalty = "none"), '"7" always won; "3" never won')
    ranks <- suppressWarnings(item_ranks(fit))
    expect_identical(ranks$estimate[c(1, n)], c(Inf, -Inf))
    rest <- item_ranks(contest_fit(subset(own, !a %in% c(3, 7) & !b %in% c(3, 7))))
    expect_equal(
      as.list(ranks[2:(n - 1), 1:3]), as.list(rest[1:3]), tolerance = 1e-4, ignore_attr = TRUE
    )
    expect_no_warning(expect_message(
      usual <- fit_pairs(fit$design, fit$answers), 'in "3", "7".*Firth',
      class = "pairblock_message_penalty"
    ))
    expect_true(all(is.finite(item_ranks(usual)$upper)))
    expect_equal(coef(usual), coef(contest_fit(own, penalty = "firth")))
    apart <- subset(own, (a <= 4) == (b <= 4))
    expect_warning(both <- contest_fit(apart, penalty = "firth"), '4 items: "1", "2", "3"')
    alone <- item_ranks(contest_fit(subset(apart, a <= 4), penalty = "firth", cluster = FALSE))
    ranks <- item_ranks(both, cluster = FALSE)
    expect_equal(
      as.list(ranks[ranks$group == 2, 1:6]), as.list(alone[1:6]), tolerance = 1e-4,
      ignore_attr = TRUE
    )
    expect_refusal(contest_fit(apart, classes = 2), "disconnected")
  }
})

test_that("ranks do not depend on the base item, and chances follow the worths", {
  fit <- contest_fit(contests)
  dummy <- contest_fit(contests, coding = "dummy")
  expect_equal(item_ranks(dummy), item_ranks(fit), tolerance = 1e-6)
  ranks <- item_ranks(fit, cluster = FALSE)
  own <- ranks[order(as.integer(ranks$item)), ]
  chances <- plogis(drop(x %*% own$estimate))
  variances <- diag(MASS::ginv(crossprod(x * sqrt(chances * (1 - chances)))))
  expect_equal(own$std_error, sqrt(variances), tolerance = 1e-6)
  expect_equal(
    attr(ranks, "reliability"), 1 - mean(variances) / var(own$estimate), tolerance = 1e-6
  )
  expect_equal(own$wins, colSums(x * (3 - 2 * contests$choice) == 1))
  expect_equal(predict(fit, data.frame(first = contests$a, second = contests$b)), chances)
  expect_equal(
    predict(fit, data.frame(item = c(contests$a[1], contests$b[1])), "share")[1], chances[1]
  )
  expect_true(paste(ranks$item[80], "(rank 80)") %in% plotted_text(plot(fit)))
  expect_true(all(ranks$item[1:10] %in% plotted_text(plot(ranks[1:10, ]))))
  second <- quietly(design_of_items(80, 20, 20, pair_model(priors = fit), effort = 0.1))
  expect_lt(mean(abs(worths[second$first] - worths[second$second])), 0.7)
})

test_that("intervals of worths and ranks come true with judges who differ", {
  d <- design_of_items(80, 20, 60, effort = 0.1)
  covers <- share_of_studies(40, function() {
    answers <- simulate(d, partworths = list(item = worths), respondent_sd = 0.4)
    ranks <- item_ranks(fit_pairs(d, answers, penalty = "firth"))
    item <- as.integer(ranks$item)
    c(
      mean(ranks$lower < worths[item] & worths[item] < ranks$upper),
      mean(ranks$best_rank <= 81 - item & 81 - item <= ranks$worst_rank)
    )
  })
  expect_lt(abs(covers[1] - 0.95), 0.02)
  expect_gt(covers[2], 0.95)
})

test_that("a judge who guesses has a high infit, and circular triads are counted", {
  d <- design_of_items(9, 36)
  answers <- simulate(d, 1, 1, list(item = 1:9 * 0.7), 20)
  answers$choice[answers$id == 5] <- rep(1:2, 18)
  judges <- check_answers(d, answers)
  expect_identical(judges$id[!judges$passed], 5L)
  signs <- plain_incidence(d$first, d$second)[answers$question, ] * (3 - 2 * answers$choice)
  # Kendall and Babington Smith's formula.
  expect_equal(
    judges$circular_triads, unname(84 - rowSums(choose(rowsum(+(signs == 1), answers$id), 2)))
  )
  expect_equal(judges$triads, rep(84, 20))
  chances <- plogis(drop(signs %*% contr.sum(9) %*% coef(fit_pairs(d, answers, penalty = "firth"))))
  sums <- rowsum(cbind((1 - chances)^2, chances * (1 - chances)), answers$id)
  expect_equal(judges$infit, unname(sums[, 1] / sums[, 2]), tolerance = 1e-5)
})

test_that("every form of a table of items gives the same fit", {
  own <- random_contests(1:6 / 3, 300)
  expected <- coef(contest_fit(own))
  named <- transform(own, winner = ifelse(choice == 1, a, b), loser = ifelse(choice == 1, b, a))
  counts <- aggregate(cbind(x = choice == 1, y = choice == 2) ~ a + b, own, sum)
  forms <- list(
    list(named[c("judge", "winner", "loser")], NULL), list(named[c("winner", "loser")], NULL),
    list(named[c("a", "b", "winner")], list(winner = "winner")),
    list(data.frame(old = own$a, new = own$b, winner = c("old", "new")[own$choice]), NULL),
    list(named[c("a", "b", "loser")], list(items = c("a", "b"), loser = "loser")),
    list(counts, list(items = c("a", "b"), counts = c("x", "y")))
  )
  for (form in forms) expect_equal(coef(contest_fit(form[[1]], columns = form[[2]])), expected)
  expect_refusal(contest_fit(forms[[1]][[1]], position = TRUE, columns = NULL), "argument", "sides")
  expect_refusal(contest_fit(transform(own, choice = judge %% 3 + 1)), "design", "ties = 3")
  named$winner[4] <- 9
  expect_refusal(contest_fit(named[c("a", "b", "winner")]), "design", "Row 4")
})

test_that("the tables that were misread come out right, or with a doubt", {
  read <- function(name, ...) coef(contest_fit(input(name), coding = "dummy", columns = list(...)))
  expect_worths <- function(found, ...) {
    expect_equal(unname(found[seq_along(c(...))]), c(...), tolerance = 1e-3)
  }
  expect_worths(read("answer-names-item.csv", winner = "choice"), -0.3625, 0.9338)
  expect_worths(read("answer-names-item.csv"), -0.3625, 0.9338)
  expect_worths(read("winner-loser.csv"), 1.2734, 1.1334, 1.2857, 1.0306, 1.8539)
  expect_worths(
    read("items-as-slope.csv", items = c("script_1", "script_2")), -0.9028, 0.4781, 0.2644
  )
  expect_refusal(read("items-as-slope.csv"), "doubt", 'items = c\\("script_1", "script_2"\\)')
})

test_that("names that look alike are not taken for two items in silence", {
  read <- function(other, ...) {
    table <- data.frame(
      winner = c("C\u00f4te d'Or", "Napa", other), loser = c("Napa", "Mosel", "Mosel")
    )
    read_study(table, ...)
  }
  for (other in c("NAPA", "Napa.", "\uff2eapa", "C\u00f4te d\u2019Or", "Co\u0302te d'Or")) {
    expect_message(study <- read(other), class = "pairblock_message_spelling")
    expect_length(study$design$attributes$item, 3)
  }
  expect_length(read("Rioja")$design$attributes$item, 4)
  listed <- list(item = c("C\u00f4te d'Or", "Napa", "NAPA", "Mosel"))
  expect_length(read("NAPA", attributes = listed)$design$attributes$item, 4)
})

test_that("sparse fits are compared by their likelihoods, and penalised ones are not", {
  fit <- contest_fit(contests)
  at_home <- contest_fit(contests, position = TRUE)
  plain <- lapply(list(x, cbind(x, 1)), \(x) glm(contests$choice == 1 ~ 0 + x, binomial))
  ratio <- anova(fit, at_home, cluster = FALSE)$Chisq[2]
  expect_equal(ratio, deviance(plain[[1]]) - deviance(plain[[2]]))
  expect_equal(anova(fit, at_home)$F[2], coef(summary(at_home))["(position)", 3]^2)
  penalised <- contest_fit(contests, penalty = "firth")
  expect_refusal(anova(penalised, at_home, cluster = FALSE), "argument", "penalty")
})

test_that("one of a few judges can fail", {
  d <- design_of_items(12, 66, 5)
  answers <- simulate(d, 1, 1, list(item = 2 * qnorm(ppoints(12))))
  answers$choice[answers$id == 1] <- 3 - answers$choice[answers$id == 1]
  expect_equal(check_answers(d, answers)$passed, 1:5 != 1)
  others <- c(1.1, 0.9, 1.3, 1)
  limit <- predict(lm(others ~ 1), data.frame(1), interval = "prediction", level = 2 * pnorm(2) - 1)
  around <- limit[3] + c(-1e-6, 1e-6)
  expect_equal(vapply(around, \(x) stand_out(c(x, others))[1], NA), c(FALSE, TRUE))
})

test_that("ratings of items are fitted without judges and with one each", {
  table <- transform(random_contests(1:4, 200), y = round(a - b + 1.5 * sin(1:200)), judge = 1:200)
  rated <- function(table, ...) {
    contest_fit(table, ..., columns = list(items = c("a", "b"), rating = "y"))
  }
  tally <- rated(table[c("a", "b", "y")])
  line <- lm(table$y ~ plain_incidence(table$a, table$b)[, -1])
  expect_equal(
    unlist(summary(tally)$order_effect[1:2]),
    c(coef(line)[1], sqrt(sandwich::vcovHC(line, "HC0")[1] * 200 / 199)), ignore_attr = TRUE
  )
  expect_match(one_line(tally), "with block effects")
  expect_refusal(rated(table[c("a", "b", "y", "judge")]), "inestimable", "\"shared\"")
})

test_that("later warnings name the item that never won, and its fit is refused as priors", {
  own <- random_contests(1:6 / 6, 300)
  own$choice <- ifelse(own$a == 6, 2, ifelse(own$b == 6, 1, own$choice))
  fit <- suppressWarnings(contest_fit(own, penalty = "none"))
  expect_warning(item_ranks(fit), "separated in \"6\", so")
  expect_refusal(suppressWarnings(pair_model(priors = fit)), "argument", "finite `coef")
})

test_that("counts and marks of ties beside winners and losers are not passed over", {
  table <- data.frame(winner = c("A", "B", "C", "B"), loser = c("B", "C", "A", "A"))
  counted <- cbind(table, Freq = c(10, 20, 5, 3))
  expect_refusal(read_study(counted), "doubt", "counts = \"Freq\"")
  expect_equal(nobs(contest_fit(counted, columns = list(counts = "Freq"))), 38)
  expect_equal(read_study(cbind(table, is_tie = c(0, 1, 0, 0)))$responses$choice == 3, 1:4 == 2)
})

test_that("the chance that an item wins leaves room for ties", {
  results <- rep(c("first", "second", "tie"), c(70, 15, 15))
  fit <- contest_fit(data.frame(judge = 1:100, a = "Elm", b = "Fir", choice = results))
  contests <- data.frame(first = c("Elm", "Fir"), second = c("Fir", "Elm"))
  expect_equal(unname(predict(fit, contests)), c(0.7, 0.15), tolerance = 1e-6)
})
