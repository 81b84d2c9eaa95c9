test_that("fitted values, residuals and frames follow the rows of the user's data", {
  made <- each_kind()
  order <- withr::with_seed(1, sample(nrow(made$choices)))
  kinds <- list(list(), list(random = "brand"), list(classes = 2))
  for (answers in list(made$choices, made$ratings)) for (people in kinds) {
    fit <- function(answers) do.call(fit_pairs, c(list(made$d, answers, numeric = "price"), people))
    sorted <- fit(answers)
    mixed <- fit(answers[order, ])
    expect_equal(fitted(mixed), fitted(sorted)[order], tolerance = 0.01)
    expect_equal(residuals(mixed), residuals(sorted)[order], tolerance = 0.01)
    expect_equal(model.matrix(mixed), model.matrix(sorted)[order, ], ignore_attr = TRUE)
    expect_identical(model.frame(mixed)[[1]], answers[[4]][order])
  }
})

test_that("a vector of clusters in the user's order meets the right answers", {
  skip_if_not_installed("sandwich")
  made <- each_kind()
  answers <- made$choices[order(made$choices$question), ]
  answers$choice[c(3, 50)] <- NA
  peer <- plain_glm(made$d, answers)
  fit <- fit_pairs(made$d, answers, numeric = "price", coding = "dummy")
  for (cluster in answers[c("id", "village")]) {
    expect_equal(
      unname(sandwich::vcovCL(fit, cluster)), unname(sandwich::vcovCL(peer, cluster)),
      tolerance = 1e-6
    )
  }
})

test_that("after read_study() they follow its table's rows and sides, and fit_pairs() takes it", {
  made <- each_kind()
  wide <- as.data.frame(made$d, format = "wide")
  table <- data.frame(made$ratings[c("id", "question")], wide[rep(1:18, 60), -(1:3)])
  table$y <- made$ratings$rating
  is_turned <- table$id %% 3 == 0
  table[is_turned, 3:9] <- cbind(table[is_turned, c(6:8, 3:5)], -table$y[is_turned])
  table <- table[withr::with_seed(1, sample(nrow(table))), ]
  study <- quietly(read_study(table, list(rating = "y")))
  fit <- fit_pairs(study, numeric = "price")
  coded <- function(side) {
    cbind(
      as.numeric(as.character(side[[1]])), side[[2]] == "own", outer(side[[3]], c("S", "M"), `==`)
    )
  }
  x <- coded(table[3:5]) - coded(table[6:8])
  peer <- lm(table$y ~ x + factor(table$id))
  expect_equal(fitted(fit), unname(fitted(peer)))
  expect_equal(residuals(fit), unname(residuals(peer)))
  expect_equal(predict(fit), drop(x %*% coef(peer)[2:5]))
  expect_equal(model.matrix(fit)[, "price"], x[, 1])
  frame <- model.frame(fit)
  expect_equal(frame$rating, table$y)
  expect_equal(frame$size[, "first"], as.character(table[[5]]))
  expect_equal(coef(update(fit, position = FALSE))[[1]], coef(lm(table$y ~ 0 + x))[[1]])
  expect_match(describe_study(study, fit), "1,080 ratings")
})

test_that("answers to recorded orders keep the sides that were seen", {
  d <- order_questions(coffee_design(), 30)
  seen <- data.frame(id = rep(1:30, each = 6), question = 1:6, rating = round(3 * sin(1:180)))
  fit <- fit_pairs(d, seen)
  expect_equal(fitted(fit) + residuals(fit), seen$rating)
  expect_equal(c(rowsum(residuals(fit), seen$id)), numeric(30))
})

test_that("a tally is weights, however large its counts", {
  table <- data.frame(a = c("x", "y", "x"), b = c("y", "z", "z"), won = 3:5, lost = c(2, 1, 1))
  fit <- function(times) {
    table[3:4] <- table[3:4] * times
    contest_fit(table, columns = list(items = c("a", "b"), counts = c("won", "lost")))
  }
  expect_equal(nobs(fit(1e7)), 1.6e8)
  expect_equal(coef(fit(1e7)), coef(fit(1)))
  expect_equal(vcov(fit(1e7)) * 1e7, vcov(fit(1)))
  expect_length(fitted(fit(1e7)), 6)
  expect_equal(sum(item_ranks(fit(10))$wins), 160)
  skip_if_not_installed("sandwich")
  x <- plain_incidence(c(1, 2, 1), c(2, 3, 3))[rep(rep(1:3, 2), unlist(table[3:4])), ] %*%
    contr.sum(3)
  peer <- glm(rep(1:0, c(12, 4)) ~ 0 + x, binomial, epsilon = 1e-13)
  expect_equal(unname(sandwich::vcovHC(fit(1))), unname(sandwich::vcovHC(peer)), tolerance = 1e-6)
  expect_equal(unname(sandwich::vcovCL(fit(1))), unname(sandwich::vcovCL(peer)), tolerance = 1e-6)
})

test_that("least squares is exact for ratings of any size, and for those without noise", {
  made <- each_kind()
  x <- plain_differences(made$d, made$ratings)
  for (noise in c(0, 1e-4, 1)) for (unit in c(1e-6, 1e6)) {
    y <- unit * (c(x %*% 1:4) + noise * made$ratings$rating - 100)
    answers <- replace(made$ratings, "rating", y)
    fit <- expect_no_warning(
      quietly(fit_pairs(made$d, answers, numeric = "price", coding = "dummy"))
    )
    peer <- lm(y ~ x + factor(answers$id))
    expect_equal(unname(coef(fit)) / unit, unname(coef(peer)[2:5]) / unit, tolerance = 1e-7)
    expect_lt(abs(sigma(fit) - sigma(peer)) / unit, 1e-5 * noise + 1e-5 * (noise == 0))
  }
  expect_refusal(fit_pairs(made$d, replace(made$ratings, "rating", -2)), "responses", "never vary")
})
