states <- list(pain = 1:3, mobility = 1:3, mood = 1:2, years = c(1, 4, 10))
valuation <- pair_model(
  coding = "dummy", numeric = "years", omit = names(states)[1:3],
  interactions = lapply(names(states)[1:3], c, "years"),
  priors = c(0.3, -0.05, -0.12, -0.04, -0.1, -0.06)
)
worst <- list(list(pain = 3, mobility = 3))

test_that("states times years need no list of coefficients, and show only the terms that exist", {
  d <- quick_design(states, 8, 3, model = valuation)
  products <- paste0(c("pain_2", "pain_3", "mobility_2", "mobility_3", "mood_2"), ":years")
  expect_named(d$model$priors, c("years", products))
  expect_true(all(is.na(summary(d)$levels$std_error[1:8])))
  answers <- simulate(d, seed = 1, n_respondents = 200)
  fit <- fit_pairs(d, answers)
  long <- choice_data(d, answers)
  theirs <- fit_clogit(choice ~ years + years:(pain + mobility + mood) + strata(chid), long)
  expect_equal(unname(coef(fit)), unname(coef(theirs)), tolerance = 1e-6)
  expect_equal(logLik(fit_pairs(d, answers, coding = "effects")), logLik(fit))
  expect_identical(summary(fit)$partworths$attribute, rep("years", 3))
  expect_true(all(products %in% plotted_text(plot(fit))))
  expect_false(any(grepl("^pain: ", plotted_text(plot(fit)))))
})

test_that("a term that cannot be estimated points to `omit`", {
  expect_refusal(
    quick_design(states, 24, model = valuation, rules = ~ pain != 3), "restriction",
    "pain_3:years.*`pair_model\\(omit"
  )
  model <- pair_model(omit = "size_S")
  d <- quick_design(coffee, 9, model = model, exclude = list(list(size = "S")))
  fit <- fit_pairs(d, simulate(d, seed = 1, partworths = list(), n_respondents = 20))
  expect_false("S" %in% summary(fit)$partworths$level)
})

test_that("joined designs hold all pairs, and keep the restrictions that those obey", {
  part <- function(...) quick_design(states, 4, 3, model = valuation, balance = "none", ...)
  a <- part(n_varying = 2, exclude = worst, rules = ~ alt1.years != alt2.years)
  b <- part(n_varying = 3, exclude = worst, rules = ~ alt1.years != alt2.years)
  d <- expect_silent(join_designs(a, b))
  expect_identical(d$first, rbind(a$first, b$first))
  expect_identical(d$restrictions$n_varying, 2:3)
  expect_identical(d$restrictions[c("exclude", "rules")], a$restrictions[c("exclude", "rules")])
  expect_equal(information_matrix(d), information_matrix(a) + information_matrix(b))
  mixed <- join_designs(a, b, by = "questions")
  expect_identical(mixed$second[9:16, ], rbind(a$second[5:8, ], b$second[5:8, ]))
  expect_identical(read_design(write_design(d, withr::local_tempfile(fileext = ".json"))), d)

  other <- part(exclude = worst, rules = ~ alt1.years == 10)
  expect_message(d <- join_designs(a, other), "`rules`")
  expect_identical(d$restrictions$exclude, a$restrictions$exclude)
  expect_refusal(join_designs(a, quick_design(states, 12)), "argument", "different models")
  expect_refusal(join_designs(a, coffee_design()), "argument", "same attributes")
})

test_that("designs that showed different prices are joined on all of them", {
  m <- pair_model(numeric = "price", priors = list(price = -0.3))
  main <- quick_design(list(price = c(2, 4, 8), size = c("S", "L")), 6, model = m)
  pilot <- quick_design(list(price = c(1, 4, 5), size = c("S", "L")), 4, model = m)
  joined <- join_designs(main, pilot, model = m)
  expect_equal(joined$attributes$price, c("1", "2", "4", "5", "8"))
  shown <- function(d) as.character(as.data.frame(d)$price)
  expect_equal(shown(joined), c(shown(main), shown(pilot)))
  expect_refusal(join_designs(main, pilot), "argument", "`model`")
})
