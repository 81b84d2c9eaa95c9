river_design <- function() {
  m <- pair_model(
    numeric = "tax", coding = "dummy", status_quo = list(tax = 0, river = "poor", path = "no"),
    priors = list(tax = -0.03, river = c(0, 0.6, 1.2), path = c(0, 0.45), status_quo = 0.3)
  )
  levels <- list(tax = c(10, 25, 60), river = c("poor", "fair", "good"), path = c("no", "yes"))
  quick_design(levels, 10, n_blocks = 3, model = m)
}

river_truth <- c(tax = -0.03, river_fair = 0.6, river_good = 1.2, path_yes = 0.45, status_quo = 0.3)

# The regressors of each alternative, with a row for each of `answers`.
river_regressors <- function(d, answers) {
  long <- as.data.frame(d)
  coded <- cbind(
    as.numeric(as.character(long$tax)), long$river == "fair", long$river == "good",
    long$path == "yes", 0
  )
  pair <- (answers$block - 1) * 10 + answers$question
  list(coded[2 * pair - 1, ], coded[2 * pair, ], outer(0 * pair + 1, c(0, 0, 0, 0, 1)))
}

# Answers by respondents whose coefficients are the rows of `tastes`, with a `sample` and a
# `weight`.
river_answers <- function(d, tastes) {
  id <- rep(seq_len(nrow(tastes)), each = 10)
  answers <- data.frame(id, block = (id - 1) %% 3 + 1, question = 1:10)
  utilities <- sapply(river_regressors(d, answers), function(x) rowSums(x * tastes[id, ]))
  answers$choice <- max.col(utilities - log(-log(runif(length(utilities)))), "first")
  cbind(answers, sample = ifelse(id > nrow(tastes) / 2, "web", "door"), weight = 1 + id %% 4)
}

river_tastes <- function(n, sds = 0, truth = river_truth) {
  t(truth + sds * matrix(rnorm(5 * n), 5))
}

# Each respondent's log-likelihood, for a matrix of coefficients with a row for each.
river_likelihoods <- function(x, answers, tastes) {
  utilities <- sapply(x, function(own) rowSums(own * tastes[answers$id, ]))
  chosen <- utilities[cbind(seq_along(answers$id), answers$choice)]
  c(rowsum(chosen - log(rowSums(exp(utilities))), answers$id))
}

# The same averaged over two standard normal sources, which `tastes_at` turns into coefficients.
river_integral <- function(x, answers, tastes_at) {
  grid <- expand.grid(u = -9:9 / 2, v = -9:9 / 2)
  weights <- proportions(dnorm(grid$u) * dnorm(grid$v))
  each <- mapply(\(u, v) river_likelihoods(x, answers, tastes_at(u, v)), grid$u, grid$v)
  sum(log(exp(each) %*% weights))
}

for_all <- function(coefficients, n = 300) matrix(coefficients, n, length(coefficients), TRUE)

# The share of `count` studies in which each of `is_true()` holds.
share_of_studies <- function(count, is_true) {
  rowMeans(rbind(withr::with_seed(1, replicate(count, suppressWarnings(is_true())))))
}
