rendered <- function(text) {
  xml2::xml_text(xml2::read_html(commonmark::markdown_html(text, extensions = TRUE)))
}

test_that("the methods hold the sizes, priors, restrictions, exclusions and errors", {
  d <- quick_design(
    coffee, 6, 3,
    model = coffee_model("neither"), exclude = list(list(price = 2, size = "L")),
    ordered = c(price = "decreasing", size = "increasing")
  )
  answers <- simulate(d, seed = 1, n_respondents = 150)
  answers$choice[1:3] <- NA
  fit <- fit_pairs(d, answers)
  text <- describe_study(d, fit)
  bound <- design_efficiency(d)["D", ]
  facts <- c(
    "price (2, 3, 4)", "18 pairs in 3 blocks of 6", "D-criterion", "price = -0.5",
    "brand_named by size_L = -0.3", "no profile had price = 2 with size = L", "an opt-out",
    paste("D-error is", signif(d_error(d), 4)), paste("a bound on", bound$scope),
    paste0("at least ", floor(1e4 * bound$efficiency) / 100, "%"), "897 choices by 150 respondents",
    "left out 3 skipped questions", "conditional logit", sprintf("%.1f", logLik(fit)),
    "were clustered by respondent", "Nyarko, E. (2019)"
  )
  for (fact in facts) expect_match(text, fact, fixed = TRUE)
  expect_match(describe_study(d, fit, cluster = FALSE), "without clustering")
  expect_refusal(describe_study(shuffle_design(d), fit), "argument", "not a fit of answers")
})

test_that("optimality is claimed only where it is proven, and an import is not ours", {
  d <- pair_design(4, 8)
  expect_match(describe_study(d), "proven D-optimal for that model and size among all designs")
  expect_no_match(describe_study(from_signs("++ +- ++ -+", 4)), "optimal for|built for")
})

test_that("questions that read_study() left out are reported", {
  d <- coffee_design()
  long <- choice_data(d, simulate(d, 1, 1, truth, n_respondents = 30))
  long$choice[1:4] <- NA
  study <- read_study(long)
  fit <- fit_pairs(study$design, study$responses)
  expect_match(describe_study(study$design, fit), "left out 2 skipped questions")
})

test_that("labels stay text", {
  skip_if_not_installed("commonmark")
  skip_if_not_installed("xml2")
  text <- rendered(describe_study(awkward_design()))
  for (label in c(names(awkward), unlist(awkward))) expect_match(text, label, fixed = TRUE)
})

test_that("priors name their level, scores and correlations, and print as plain text", {
  m <- pair_model(
    numeric = list(price = c(1, 2, 10)), priors = list(brand = c(0, 0.8)), sd = list(size = 1:3)
  )
  text <- describe_study(pair_design(coffee, 8, model = m, effort = 0.002))
  for (fact in c("brand_own = -0.4", "scored 1, 2, 10", "were correlated")) expect_match(text, fact)
  expect_match(one_line(describe_study(awkward_design())), "<b>, a|b", fixed = TRUE)
})

test_that("exclusions are told whole, and follow the answers when those are subset", {
  d <- coffee_design()
  given <- simulate(d, 1, 1, truth, n_respondents = 40, response = "choice")
  given$choice[c(1, 2, 7)] <- NA
  given$`Q1. Income` <- replace(given$id %% 5, given$id == 40, NA)
  answers <- read_answers(d, given)
  expect_equal(with(attr(answers, "exclusions"), paste(id, count)), c("1 2", "2 1"))
  told <- function(answers, ...) one_line(describe_study(d, fit_pairs(d, answers, ...)))
  expect_warning(text <- told(answers, covariates = list(brand = "Q1. Income")), "Left out 1")
  expect_match(text, "3 skipped questions and 1 respondent with no value for \"Q1. Income\"\\.")
  expect_match(told(read_answers(d, answers)), "left out 3 skipped questions\\.")
  expect_match(
    told(answers[answers$id != 1 & (answers$id != 5 | answers$question > 2), ]),
    "out 1 skipped question, 1 respondent removed before the fit and 2 answers removed before"
  )
  answers$id <- answers$id + 100
  expect_no_match(told(answers), "left out")
  expect_match(told(answers), "excluded before the fit is unknown")
  expect_no_match(told(given), "unknown")
})

test_that("exclusions survive R's ways of changing a table, or are said to be unknown", {
  d <- coffee_design()
  given <- simulate(d, 1, 1, truth, n_respondents = 40, response = "choice")
  given$choice[c(1, 2, 237)] <- NA
  answers <- read_answers(d, given)
  told <- function(answers) one_line(describe_study(d, fit_pairs(d, answers)))
  people <- data.frame(id = 1:40, age = 21:60)
  step <- 2
  changed <- list(
    transform(answers, twice = step * id), merge(answers, people),
    rbind(subset(answers, id <= 20), subset(answers, id > 20)),
    rbind(read_answers(d, given[given$id <= 20, ]), read_answers(d, given[given$id > 20, ]))
  )
  for (table in changed) expect_match(told(table), "left out 3 skipped questions\\. The model")
  expect_match(told(subset(answers, id > 1)), "1 skipped question and 1 respondent removed")
  later <- transform(as.data.frame(as.list(answers)), id = id + 100)
  for (table in list(merge(people, answers), rbind(answers, later), cbind(answers, x = 1))) {
    expect_match(told(table), "excluded before the fit is unknown")
  }
})

test_that("only a design that was built for its model is said to be", {
  m <- pair_model(priors = list(brand = c(0, 1)))
  d <- coffee_design()
  expect_match(describe_study(as_pair_design(d, model = pair_model("rating"))), "was built for")
  file <- withr::local_tempfile(fileext = ".json")
  later <- read_design(write_design(as_pair_design(d, model = m), file))
  for (other in list(join_designs(d, d, model = m), later)) {
    expect_match(describe_study(other), "judged here under a logit")
    expect_no_match(describe_study(other), "built for")
  }
  blocked <- describe_study(block_design(later, n_blocks = 2, effort = 0.01))
  expect_match(blocked, "Existing pairs were split into blocks for the D-criterion under a logit")
})

test_that("orders are said to vary only where they do", {
  d <- coffee_design()
  expect_match(describe_study(order_questions(d, 30)), "order of the questions and the sides")
  expect_no_match(describe_study(order_questions(d, 3)), "varied")
})
