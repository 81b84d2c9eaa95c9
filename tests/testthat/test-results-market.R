cafe <- list(price = c(2, 3, 4), size = c("S", "M", "L"), brand = c("own", "named"))
model <- pair_model(numeric = "price", price = "price", neither = TRUE)
d <- quick_design(cafe, 8, 3, model = model, exclude = list(list(price = 2, size = "L")))
cafe_answers <- function(seed, design = d, n = 150, means = c(-1, -0.4, 0.1, 0.3, -3)) {
  simulate(design, 1, seed, means, n, taste_sd = c(0, 0, 0, 1.2, 0))
}
answers <- cafe_answers(1)
answers$young <- answers$id <= 50
mixed <- fit_pairs(d, answers, random = "brand")
markets <- data.frame(
  scenario = rep(1:3, each = 2), price = c(2, 4, 3, 4, 4, 4), size = "M", brand = c("own", "named")
)

test_that("each scenario has the shares of predict(), and its change from the first", {
  shuffled <- markets[c(1, 3, 5, 2, 4, 6), ]
  shares <- market_shares(mixed, shuffled, neither = TRUE)
  expect_identical(shares$scenario, c(shuffled$scenario, 1:3))
  for (own in split(shares, shares$scenario)) {
    alone <- predict(mixed, as.data.frame(own)[c(names(cafe), "neither")], "share", interval = TRUE)
    expect_equal(unname(alone), cbind(own$estimate, own$lower, own$upper), tolerance = 2e-3)
    expect_equal(own$change, own$estimate - shares$estimate[shares$scenario == 1])
  }
  entered <- market_shares(mixed, cbind(markets[c(2, 3, 4), ], product = c("b", "a", "b")))
  expect_equal(entered$change, c(0, entered$estimate[2], -entered$estimate[2]))
  withr::local_pdf(NULL)
  alone <- market_shares(mixed, markets[1:2, -1])
  for (table in list(shares, entered, alone)) expect_no_error(plot(table))
})

test_that("a change has the delta method's interval", {
  fit <- fit_pairs(d, answers)
  change <- function(at) diff(plogis(at[["price"]] * c(-2, 0) + 2 * at[["brand"]]))
  slopes <- sapply(
    1:5, \(k) (change(replace(coef(fit), k, coef(fit)[k] + 1e-6)) - change(coef(fit))) / 1e-6
  )
  row <- market_shares(fit, markets)[5, ]
  expect_equal(row$change, change(coef(fit)))
  expect_equal(
    (row$change_upper - row$change) / sqrt(c(slopes %*% vcov(fit) %*% slopes)), 1.98,
    tolerance = 3e-3
  )
})

test_that("groups and classes have their own shares", {
  alone <- market_shares(fit_pairs(d, answers[answers$young, ]), markets)
  split <- market_shares(fit_pairs(d, answers), markets, by = "young")
  expect_equal(split$lower[split$group == "TRUE"], alone$lower)
  moved <- fit_pairs(d, answers, covariates = list(brand = "young"))
  expect_equal(
    market_shares(moved, markets, by = "young")$upper[7:12],
    market_shares(moved, markets, respondent = list(young = TRUE))$upper
  )
  classes <- fit_pairs(d, answers, classes = 2)
  own <- matrix(market_shares(classes, markets, by = "class")$estimate, ncol = 2)
  expect_equal(c(own %*% summary(classes)$shares$share), market_shares(classes, markets)$estimate)
})

rivals <- data.frame(price = 3, size = "M", brand = "named")

test_that("the best line is that of trying every allowed one", {
  all <- subset(expand.grid(cafe, stringsAsFactors = FALSE), price > 2 | size != "L")
  all$margin <- all$price - 1 - c(S = 0, M = 0.3, L = 0.4)[all$size]
  for (n in 1:2) {
    lines <- combn(nrow(all), n)
    table <- rbind(
      cbind(all[c(lines), ], scenario = c(col(lines))),
      cbind(rivals, margin = 0, scenario = seq_len(ncol(lines)))
    )
    shares <- market_shares(mixed, table, neither = TRUE)
    profits <- tapply(shares$estimate * shares$margin, shares$scenario, sum, na.rm = TRUE)
    best <- best_profiles(mixed, rivals, "profit", list(1, size = c(0, 0.3, 0.4)), n)
    expect_equal(best$estimate, rep(max(profits), n), tolerance = 1e-4)
    expect_equal(sum(best$value), best$estimate[1])
    expect_match(one_line(best), paste("All", ncol(lines)))
  }
  expect_identical(best_profiles(mixed, rivals)$price, 2)
  finer <- best_profiles(
    mixed, goal = "revenue", levels = list(price = c(2.1, 2.2), size = c("S", "L"))
  )
  expect_identical(finer$size, "S")
})

test_that("a search finds the best of too many profiles", {
  wide <- quick_design(rep(4, 14), 30, 4, model = pair_model())
  fit <- fit_pairs(wide, simulate(wide, 1, 1, sin(1:42) / 3, 200))
  rival <- as.data.frame(lapply(wide$attributes, `[`, 1))
  best <- best_profiles(fit, rival)
  worths <- summary(fit)$partworths
  wanted <- sapply(split(worths, worths$attribute), \(own) own$level[which.max(own$partworth)])
  expect_identical(unlist(best[names(wanted)]), wanted)
  expect_match(one_line(best), "search")
})

test_that("the winner's interval covers where all profiles are equally good", {
  skip_on_cran()
  even <- quick_design(rep(3, 5), 10, 3, model = pair_model())
  rival <- as.data.frame(lapply(even$attributes, `[`, 1))
  is_covered <- sapply(simulate(even, 150, 1, numeric(10), 40), function(answers) {
    best <- best_profiles(fit_pairs(even, answers), rival)
    best$lower <= 0.5 && 0.5 <= best$upper
  })
  expect_gt(mean(is_covered), 0.92)
})

test_that("a market that cannot be simulated is refused", {
  expect_refusal(best_profiles(mixed, rivals, "profit"), "argument", "`cost`")
  expect_refusal(best_profiles(mixed, rivals, "profit", list(size = 1:2)), "argument", "all levels")
  expect_refusal(best_profiles(mixed, rivals, levels = list(price = 9)), "argument", "outside")
  expect_refusal(best_profiles(mixed, rivals, n = 6), "argument", "1 to 5")
  expect_refusal(market_shares(mixed, cbind(markets, product = 1)), "argument", "twice")
})

test_that("holdouts of the user's own compare fits", {
  pairs <- data.frame(price = c(3, 3, 2, 4), size = "M", brand = c("own", "named"))
  checked <- add_checks(d, pairs)
  expect_equal(unname(checked$holdouts$second), rbind(c(2, 2, 2), c(3, 2, 2)))
  answers <- cafe_answers(2, checked, 300)
  fits <- list(
    alike = fit_pairs(checked, answers),
    bayes = fit_pairs(checked, answers, method = "bayes", random = "brand")
  )
  scores <- do.call(holdout_scores, c(list(answers), fits))
  expect_equal(scores$hit_rate[1], mean(check_answers(fits$alike, answers)$passed))
  expect_gt(diff(scores$hit_rate), 0.08)
  seen <- proportions(table(answers[answers$question > 8, c("choice", "question")]), 2)
  shares <- market_shares(fits$bayes, cbind(pairs, scenario = c(1, 1, 2, 2)), neither = TRUE)
  expect_equal(scores$share_error[2], mean(abs(shares$estimate[order(shares$scenario)] - c(seen))))
  expect_refusal(add_checks(d, pairs[1:3, ]), "argument", "two rows")
  expect_refusal(add_checks(d, transform(pairs, size = "XL")), "argument", "among")
})
