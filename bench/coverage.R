# How often default intervals cover, and default tests reject a true null, when respondents differ.
# The truth of a fit that leaves tastes out is its own estimate from 30,000 respondents.

studies <- as.integer(Sys.getenv("STUDIES", 400))
quietly <- function(code) suppressMessages(suppressWarnings(code))
per_cent <- function(held) round(100 * rowMeans(rbind(held), na.rm = TRUE), 1)
covers <- function(lower, upper, truth) mean(lower <= truth & truth <= upper, na.rm = TRUE)

model <- pair_model(numeric = "price", coding = "dummy")
d <- pair_design(list(price = 1:3, a = 1:2, b = 1:2, c = 1:3), 12, 2, model = model, effort = 0.1)
means <- c(-0.4, 0.5, 0.3, 0, 0)
sds <- c(0.3, 0.5, 0.5, 0.4, 0.4)
market <- data.frame(price = 1:2, a = 1:2, b = 1:2, c = 1)
kinds <- list(
  logit = list(), probit = list(fit = list(link = "probit")),
  ratings = list(answers = list(response = "rating")),
  grades = list(answers = list(response = "rating", scale = 5), fit = list(ordinal = TRUE))
)

drawn <- function(kind, count, n, truth = means, taste_sd = sds) {
  do.call(simulate, c(list(d, count, n, truth, n, taste_sd = taste_sd), kind$answers))
}

fitted_by <- function(kind, answers, ...) {
  quietly(do.call(fit_pairs, c(list(d, answers, ...), kind$fit)))
}

results_of <- function(fit) {
  worths <- quietly(willingness_to_pay(fit))
  type <- if (fit$response == "choice") "share" else "utility"
  list(
    coefficients = cbind(coef(fit), confint(fit)),
    `willingness to pay` = as.matrix(worths[c("estimate", "lower", "upper")]),
    predictions = predict(fit, market, type, interval = "confidence")
  )
}

alike_row <- function(name, n) {
  kind <- kinds[[name]]
  truth <- results_of(fitted_by(kind, drawn(kind, 1, 30000)))
  held <- each_study(drawn(kind, studies, n), function(answers) {
    fit <- fitted_by(kind, answers)
    found <- Map(\(own, true) covers(own[, 2], own[, 3], true[, 1]), results_of(fit), truth)
    plain <- confint(fit, cluster = FALSE)
    c(
      unlist(found), `anova()` = anova(fit)["c", "Pr(>F)"] < 0.05,
      `cluster = FALSE` = covers(plain[, 1], plain[, 2], truth$coefficients[, 1])
    )
  })
  data.frame(fit = name, respondents = n, t(per_cent(held)), check.names = FALSE)
}
show_table(do.call(rbind, Map(alike_row, rep(names(kinds), each = 2), c(8, 100))))

groups_row <- function(name, n) {
  held <- each_study(drawn(kinds[[name]], studies, n), function(answers) {
    answers$group <- answers$id <= n / 2
    fit <- fitted_by(kinds[[name]], answers, numeric = character())
    quietly(compare_groups(fit, "group", respondents = answers[c("id", "group")]))$tests$p_value
  })
  rates <- per_cent(held < 0.05)
  data.frame(fit = name, respondents = n, tastes = rates[1], scale = rates[2])
}
show_table(do.call(rbind, Map(groups_row, rep(c("logit", "ratings"), each = 2), c(40, 200))))

weak_row <- function(slope) {
  truth <- replace(means, 1, slope)
  held <- each_study(drawn(kinds$ratings, studies, 30, truth), function(answers) {
    fit <- fitted_by(kinds$ratings, answers)
    vapply(c(Fieller = "fieller", delta = "delta"), function(method) {
      found <- quietly(willingness_to_pay(fit, interval = method))
      covers(found$lower[1], found$upper[1], truth[2] / -slope)
    }, 0)
  })
  data.frame(`price's slope` = slope, t(per_cent(held)), check.names = FALSE)
}
show_table(do.call(rbind, lapply(c(-0.05, -0.15), weak_row)))

sd_row <- function(name, n) {
  found <- vapply(c(`0` = 0, `0.3` = 0.3, `1` = 1), function(sd) {
    all <- drawn(kinds[[name]], studies, n, taste_sd = sd * (1:5 == 2))
    per_cent(each_study(all, function(answers) {
      limits <- confint(fitted_by(kinds[[name]], answers, random = "a"))[6, ]
      covers(limits[1], limits[2], sd)
    }))
  }, 0)
  data.frame(fit = name, respondents = n, t(found), check.names = FALSE)
}
show_table(do.call(rbind, Map(sd_row, c("logit", "ratings", "ratings"), c(200, 10, 100))))

# People who differ, and every result. The truth is the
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

# Each judge has worths of their own, and compares pairs that are drawn at random.
item_study <- function(worths, judges, each) {
  count <- length(worths)
  judge <- rep(seq_len(judges), each = each)
  a <- sample(count, length(judge), TRUE)
  b <- (a + sample(count - 1, length(judge), TRUE) - 1) %% count + 1
  own <- matrix(stats::rnorm(judges * count, worths, 0.7), count)
  choice <- 2 - (stats::rlogis(length(judge)) < own[cbind(a, judge)] - own[cbind(b, judge)])
  columns <- list(items = c("a", "b"), choice = "choice")
  ranks <- quietly(item_ranks(fit_pairs(read_study(data.frame(judge, a, b, choice), columns))))
  ranks[order(as.integer(ranks$item)), ]
}

item_row <- function(items, sd, judges, each) {
  worths <- sd * stats::qnorm(stats::ppoints(items))
  truth <- item_study(worths, 4000, 100)$estimate
  held <- replicate(studies / 4, {
    ranks <- item_study(worths, judges, each)
    covers(ranks$lower, ranks$upper, truth)
  })
  data.frame(
    items, `sd of worths` = sd, judges, `pairs each` = each, worths = per_cent(held),
    check.names = FALSE
  )
}
set.seed(1)
show_table(do.call(rbind, Map(
  item_row, c(10, 100, 100, 100, 100, 100), c(1, 1, 1, 1, 2, 2), c(8, 8, 40, 20, 12, 40),
  c(45, 500, 20, 45, 65, 65)
)))
