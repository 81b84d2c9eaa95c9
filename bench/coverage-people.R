# The part of coverage.R for models of how people differ, and for every result. The truth is the
# same fit's result for 20,000 respondents, whose covariates are those of each study, repeated.

n_people <- 200
person <- function(id) {
  own <- (id - 1) %% n_people + 1
  data.frame(
    income = stats::qlnorm(stats::ppoints(n_people), 0, 0.6)[(own * 37) %% n_people + 1],
    group = own <= n_people / 2, weight = 1 + 3 * (own %% 3 == 0)
  )
}

# `tastes` gives a row of coefficients for each row of people.
people_study <- function(tastes, n, noise = stats::rlogis) {
  answers <- simulate(d, 1, 1, means, n)[1:3]
  people <- person(seq_len(n))
  coded <- difference_matrix(d)[(answers$block - 1) * 12 + answers$question, ]
  gaps <- rowSums(coded * tastes(people)[answers$id, ])
  cbind(answers, choice = 2 - (noise(length(gaps)) < gaps), people[answers$id, ])
}

centres <- c(-0.6, 0.8, 0.4, 0.3, 0.7)
normal <- function(people, spread = 2 * sds) {
  t(matrix(stats::rnorm(5 * nrow(people), centres, spread), 5))
}
but_price <- function(people) normal(people, c(0, 2 * sds[-1]))
lognormal <- function(people) {
  cbind(-stats::rlnorm(nrow(people), -0.7, 0.5), normal(people, c(0, 1, 0, 0, 0))[, -1])
}
two_classes <- function(people) {
  rbind(centres, c(-0.9, -0.6, 1, 0.3, -0.4))[1 + (stats::runif(nrow(people)) < 0.35), ] +
    stats::rnorm(5 * nrow(people), 0, 0.15)
}
by_income <- function(people) but_price(people) + outer(people$income - 1, c(0, 0.8, 0, 0, 0))
cases <- list(
  alike = list(normal), weights = list(normal, weights = "weight"),
  covariates = list(by_income, covariates = list(a = "income")),
  `scale_by` = list(\(people) normal(people) * (1 + 0.5 * people$group), scale_by = "group"),
  `space = "wtp"` = list(normal, space = "wtp"),
  mixed = list(but_price, random = c("a", "b", "c")),
  `mixed, normal price` = list(normal, random = c("price", "a", "b", "c")),
  `mixed, lognormal price` = list(lognormal, random = c(price = "lognormal", "a")),
  `mixed, tastes left out` = list(normal, random = "a"),
  classes = list(two_classes, classes = 2)
)

all_results <- function(fit) {
  limits <- function(table, names = c("estimate", "lower", "upper")) {
    if (all(names %in% names(table))) as.matrix(table[names]) else matrix(NA, 1, 3)
  }
  worths <- willingness_to_pay(fit)
  effects <- marginal_effects(fit)
  list(
    coefficients = cbind(coef(fit), confint(fit)), `willingness to pay` = limits(worths),
    medians = limits(worths, c("median", "median_lower", "median_upper")),
    shares = predict(fit, market, "share", interval = "confidence"),
    welfare = limits(welfare(fit, market[1, ], market)),
    importance = limits(attribute_importance(fit)),
    `marginal means` = limits(marginal_means(fit)),
    `marginal effects` = limits(effects[effects$std_error > 0, ])
  )
}

people_row <- function(name) {
  case <- cases[[name]]
  results <- function(seed, n) {
    set.seed(seed)
    quietly(all_results(do.call(fit_pairs, c(list(d, people_study(case[[1]], n)), case[-1]))))
  }
  truth <- results(0, 20000)
  held <- each_study(seq_len(studies / 2), function(seed) {
    unlist(Map(\(own, true) covers(own[, 2], own[, 3], true[, 1]), results(seed, n_people), truth))
  })
  data.frame(fit = name, t(per_cent(held)), check.names = FALSE)
}
show_table(do.call(rbind, lapply(names(cases), people_row)))
