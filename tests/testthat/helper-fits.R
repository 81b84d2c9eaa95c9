# A fit of each kind to one design, with its answers, and some fits of items. They are made once.
each_kind <- local({
  made <- NULL
  make <- function() {
    d <- coffee_design(c(9, 9))
    drawn <- function(...) {
      tastes <- list(brand = c(0, 2))
      answers <- simulate(d, 1, 1, truth, 120, taste_sd = tastes, numeric = "price", ...)
      cbind(
        answers, age = 20 + answers$id %% 37, village = answers$id %% 24, half = answers$id %% 2,
        weight = 1 + answers$id %% 3
      )
    }
    choices <- drawn(response = "choice")
    ratings <- drawn(response = "rating")
    opt_outs <- drawn(response = "choice", neither = -1.5)
    fit <- function(answers, ...) fit_pairs(d, answers, numeric = "price", coding = "dummy", ...)
    contests <- random_contests(qnorm(ppoints(70)) / 2, 1500)
    contests$y <- round((contests$a - contests$b) / 50 + sin(1:1500))
    few <- contests[contests$a <= 20 & contests$b <= 20, ]
    rated <- list(items = c("a", "b"), rating = "y")
    item_fits <- list(
      few = contest_fit(few[1:4], penalty = "firth"), many = contest_fit(contests[1:4]),
      probit = contest_fit(contests[1:4], link = "probit", position = TRUE),
      rated = contest_fit(contests[-4], columns = rated),
      adjusted = contest_fit(transform(few[1:4], home = sin(a * b)), adjust = "home")
    )
    list(item_fits = item_fits, d = d, choices = choices, ratings = ratings, fits = list(
      plain = fit(choices), ratings = fit(ratings), mixed = fit(choices, random = "brand"),
      classes = fit(choices, classes = 2), firth = fit(choices, penalty = "firth"),
      weighted = fit(choices, weights = "weight"),
      covariates = fit(choices, covariates = list(price = "age"), position = TRUE),
      opt_out = fit(opt_outs, model = pair_model(neither = TRUE)),
      raters = fit(ratings, random = "brand", position = "shared"),
      rater_classes = fit(ratings, classes = 2), probit = fit(choices, link = "probit"),
      scaled = fit(choices, scale_by = "half", space = "wtp"),
      worths = suppressWarnings(fit(choices, random = c("price", "brand"), space = "wtp")),
      grades = fit(drawn(response = "rating", scale = 5), ordinal = TRUE, random = "brand")
    ))
  }
  function() if (is.null(made)) made <<- make() else made
})

# The regressors of the first alternative less those of the second, for each answer.
plain_differences <- function(d, answers) {
  long <- as.data.frame(d)
  long$price <- as.numeric(as.character(long$price))
  coded <- model.matrix(~ price + brand + size, long)[, -1]
  pair <- c(0, cumsum(d$block_sizes))[answers$block] + answers$question
  `rownames<-`(coded[2 * pair - 1, ] - coded[2 * pair, ], NULL)
}

plain_glm <- function(d, answers) {
  glm(answers$choice == 1 ~ 0 + plain_differences(d, answers), binomial, epsilon = 1e-13)
}
