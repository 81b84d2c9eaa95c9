design_of_items <- function(n, sizes, n_blocks = NULL, model = pair_model(), ...) {
  pair_design(list(item = seq_len(n)), sizes, n_blocks, model = model, ...)
}

# A row for each pair, with 1 for its first item and -1 for its second.
plain_incidence <- function(first, second, n = max(first, second)) {
  outer(c(first), seq_len(n), `==`) - outer(c(second), seq_len(n), `==`)
}

plain_eigenvalues <- function(first, second) {
  utils::head(eigen(crossprod(plain_incidence(first, second)), TRUE, TRUE)$values, -1)
}

plain_trees <- function(d) {
  round(det(crossprod(plain_incidence(d$first, d$second))[-1, -1]))
}

# A table of comparisons between random pairs, by so many judges.
random_contests <- function(worths, count, judges = 20, seed = 1) {
  withr::with_seed(seed, {
    a <- sample.int(length(worths), count, TRUE)
    b <- (a + sample.int(length(worths) - 1, count, TRUE) - 1) %% length(worths) + 1
    choice <- 2 - (runif(count) < plogis(0.3 + worths[a] - worths[b]))
    data.frame(judge = seq_len(count) %% judges, a, b, choice)
  })
}

contest_fit <- function(table, ..., columns = list(items = c("a", "b"))) {
  study <- quietly(read_study(table, columns))
  fit_pairs(study$design, study$responses, ...)
}
