worths <- qnorm(ppoints(8))
contests <- withr::with_seed(1, {
  table <- random_contests(worths, 600)
  table[c("words_a", "words_b", "weight")] <- rexp(1800)
  table$home <- rep(c(1, 0, -1), 200)
  gaps <- with(table, worths[a] - worths[b] + 0.5 * (words_a - words_b) + 0.3 * home)
  transform(table, choice = 2 - (runif(600) < plogis(gaps)), topic = c("code", "prose"))
})
terms <- list(words = c("words_a", "words_b"), "home")
by_number <- function(ranks) ranks[order(as.integer(ranks$item)), ]
centred <- function(estimates) unname(c(0, estimates) - mean(c(0, estimates)))

plain_contests <- function(table, weights = NULL) {
  table$x <- cbind(plain_incidence(table$a, table$b)[, -1], table$words_a - table$words_b)
  glm(choice == 1 ~ 0 + x + home, quasibinomial, table, weights, epsilon = 1e-13)
}

test_that("`adjust` and weights by contest give the estimates and errors of glm()", {
  fit <- contest_fit(contests[-1], adjust = terms, coding = "dummy")
  plain <- plain_contests(contests)
  expect_equal(unname(coef(fit)), unname(coef(plain)))
  expect_equal(unname(vcov(fit)), unname(summary(plain)$cov.unscaled), tolerance = 1e-6)
  expect_equal(by_number(item_ranks(fit))$estimate, centred(coef(plain)[1:7]))
  contest <- data.frame(first = 2, second = 1, words_a = 3, words_b = 1)
  expect_equal(predict(fit, contest), plogis(sum(coef(plain)[c(1, 8, 8)])), ignore_attr = TRUE)
  weighted <- contest_fit(contests[-1], adjust = terms, coding = "dummy", weights = "weight")
  plain <- plain_contests(contests, weights = contests$weight)
  expect_equal(unname(coef(weighted)), unname(coef(plain)))
  skip_if_not_installed("sandwich")
  expect_equal(
    unname(vcov(weighted)), unname(sandwich::sandwich(plain)) * 600 / 599, tolerance = 1e-6
  )
})

test_that("the reference files have their right values", {
  worths <- function(fit) with(item_ranks(fit), round(estimate[order(item)], 4))
  weighted <- fit_pairs(quietly(read_study(input("weighted-contests.csv"))), weights = "weight")
  expect_equal(worths(weighted), c(-0.8788, -0.2301, -0.2353, 0.0216, 0.8285, 0.4941))
  long <- fit_pairs(quietly(read_study(input("longer-answers-win.csv"))), adjust = terms[1])
  expect_equal(worths(long), c(-1.1689, -0.1935, 0.0922, -0.0915, 0.4030, 0.9588))
  expect_equal(round(coef(long)[["words"]], 5), 0.03961)
})

test_that("a term that cannot be used is named, and an answer without its value is left out", {
  expect_refusal(contest_fit(contests, adjust = "length"), "argument", "length")
  expect_refusal(contest_fit(contests, adjust = "topic"), "responses", "numbers.*code")
  same <- list(none = c("home", "home"))
  expect_refusal(contest_fit(contests, adjust = same), "inestimable", "never differ")
  expect_refusal(contest_fit(contests, weights = "weight", classes = 2), "unsupported")
  lacking <- transform(contests, home = replace(home, 1:3, NA))
  expect_warning(fit <- contest_fit(lacking, adjust = terms), "3 answers")
  expect_equal(coef(fit), coef(contest_fit(contests[-(1:3), ], adjust = terms)))
})

test_that("categories are fitted apart, and Elo points are 400 for odds of ten", {
  study <- quietly(read_study(contests, list(items = c("a", "b"))))
  fit <- fit_pairs(study, adjust = terms)
  ranks <- item_ranks(fit, by = "topic")
  alone <- item_ranks(contest_fit(contests[contests$topic == "prose", ], adjust = terms))
  prose <- as.data.frame(ranks)[ranks$category == "prose", ]
  expect_equal(
    prose[c("item", "estimate", "std_error")], as.data.frame(alone)[1:3], ignore_attr = TRUE,
    tolerance = 1e-6
  )
  expect_output(print(ranks), "code +prose")
  expect_true(all(c("code", "prose") %in% plotted_text(plot(ranks))))
  elo <- item_ranks(fit, scale = "elo")
  expect_equal(mean(elo$estimate), 1000)
  expect_equal(10^(diff(elo$estimate) / 400), exp(diff(item_ranks(fit)$estimate)))
})

test_that("the plot of contests has the observed and the fitted shares", {
  table <- data.frame(
    a = c("A", "A", "B"), b = c("B", "C", "C"), wins_a = c(7, 9, 6), wins_b = c(3, 1, 4)
  )
  fit <- fit_pairs(quietly(read_study(table)))
  fitted <- predict(fit, data.frame(first = "A", second = "C"))
  drawn <- plotted_marks(plot(fit, which = "contests"))$texts
  expect_equal(
    drawn[c(4, 7, 8, 16)], as.character(c(70, 90, 60, round(100 * fitted))), ignore_attr = TRUE
  )
})

test_that("simultaneous ranks hold for all items at once", {
  worths <- 1:12 / 100
  holds <- vapply(1:60, function(seed) {
    table <- random_contests(worths, 400, seed = seed)[-1]
    ranks <- item_ranks(contest_fit(table, position = TRUE), simultaneous = TRUE)
    with(ranks, all(best_rank <= 13 - as.integer(item) & 13 - as.integer(item) <= worst_rank))
  }, NA)
  expect_gte(mean(holds), 0.92)
})

test_that("worths that are explained by covariates have errors that allow for the remainder", {
  found <- withr::with_seed(1, replicate(if (is_full_run) 100 else 30, {
    items <- data.frame(item = 1:30, size = rnorm(30))
    table <- random_contests(0.5 * items$size + rnorm(30, 0, 0.6), 900, seed = sample(1e6, 1))
    fit <- contest_fit(table[-1], items = items, position = TRUE)
    c((coef(fit)[["size"]] - 0.5) / sqrt(vcov(fit)["size", "size"]), fit$remainder)
  }))
  expect_equal(sd(found[1, ]), 1, tolerance = 0.2)
  expect_equal(mean(found[2, ]), 0.6, tolerance = 0.08)
})

test_that("intervals of random worths hold where a wide spread leaves hardly any upsets", {
  held <- withr::with_seed(1, replicate(20, {
    worths <- rnorm(50, 0, 4)
    table <- random_contests(worths, 80, seed = sample(1e6, 1))
    ranks <- item_ranks(contest_fit(table[-1], penalty = "normal"))
    truth <- worths[as.integer(ranks$item)]
    mean(ranks$lower < truth - mean(truth) & truth - mean(truth) < ranks$upper)
  }))
  expect_gte(mean(held), 0.93)
})

test_that("few upsets stretch every interval outwards alike, and many stretch none", {
  few <- contest_fit(random_contests(4 * 1:12, 60)[-1], penalty = "normal")
  ranks <- item_ranks(few)
  second <- as.integer(ranks$item[2])
  limits <- unlist(ranks[2, c("lower", "upper")], use.names = FALSE)
  expect_equal(unname(confint(few)[second, ]), limits)
  expect_equal(summary(few)$partworths$upper[second], limits[2])
  expect_gt(limits[2] - ranks$estimate[2], 1.3 * (ranks$estimate[2] - limits[1]))
  contest <- data.frame(first = second, second = ranks$item[12])
  reach <- diff(predict(few, contest, "utility", interval = "confidence")[c(2, 1, 3)])
  expect_gt(reach[2], 1.3 * reach[1])
  many <- item_ranks(contest_fit(random_contests(1:4 / 3, 600)[-1], penalty = "normal"))
  expect_equal(many$upper - many$estimate, many$estimate - many$lower)
})

test_that("explained worths agree with a mixed model", {
  items <- withr::with_seed(2, data.frame(item = 1:15, size = rnorm(15), rest = rnorm(15, 0, 0.7)))
  table <- random_contests(0.5 * items$size + items$rest, 6000)[-1]
  fit <- contest_fit(table, items = items, covariates = "size")
  # With so many contests the worths are nearly normal data, whose covariance is known.
  free <- contest_fit(transform(table, a = factor(a, 1:15), b = factor(b, 1:15)), coding = "dummy")
  x <- items$size[-1] - items$size[1]
  at <- function(sd) {
    weights <- solve(vcov(free) + sd^2 * (diag(14) + 1))
    variance <- 1 / c(x %*% weights %*% x)
    slope <- variance * c(x %*% weights %*% coef(free))
    rest <- coef(free) - slope * x
    c(slope, sqrt(variance), sd, log(det(weights) * variance * sd^2) - c(rest %*% weights %*% rest))
  }
  best <- at(optimize(function(sd) at(sd)[4], c(0, 3), maximum = TRUE)$maximum)
  found <- c(coef(fit)[["size"]], sqrt(vcov(fit)["size", "size"]), fit$remainder)
  expect_equal(found, best[1:3], tolerance = 0.02)
  expect_refusal(contest_fit(table, items = items[-3, ]), "responses", "no row for")
  expect_refusal(contest_fit(table, items = items, covariates = "age"), "argument", "age")
  items$size[2] <- NA
  expect_message(lacking <- contest_fit(table, items = items, covariates = "size"), "lack a value")
  expect_equal(item_ranks(lacking)$estimate, item_ranks(fit)$estimate, tolerance = 0.02)
})
