# The next pairs of items beside a greedy choice, and what studies in waves report.

studies <- as.integer(Sys.getenv("STUDIES", 30))
quietly <- function(code) suppressMessages(suppressWarnings(code))
named <- function(worths) stats::setNames(worths, sprintf("i%04d", seq_along(worths)))

# Rounds in which each item meets one other.
random_pairs <- function(count, items) {
  rounds <- replicate(ceiling(2 * count / items), sample(items))
  matrix(rounds[seq_len(2 * count)], ncol = 2, byrow = TRUE)
}

study_of <- function(pairs, worths) {
  won <- stats::runif(nrow(pairs)) < stats::plogis(worths[pairs[, 1]] - worths[pairs[, 2]])
  sides <- matrix(names(worths)[pairs], ncol = 2)
  table <- data.frame(a = sides[, 1], b = sides[, 2], choice = 2 - won)
  quietly(read_study(table, list(items = c("a", "b"), choice = "choice")))
}

pairs_of <- function(d, worths) {
  matrix(match(d$attributes[[1]], names(worths))[c(d$first, d$second)], ncol = 2)
}

# The covariance of the worths against their mean, in base R.
covariance_of <- function(pairs, worths, ridge = 0) {
  n <- length(worths)
  counts <- matrix(tabulate(pairs[, 1] + n * (pairs[, 2] - 1), n^2), n)
  weights <- (counts + t(counts)) * stats::dlogis(outer(worths, worths, `-`))
  inverse <- solve(diag(rowSums(weights) + ridge) - weights + 1 / n)
  inverse - mean(inverse)
}

# One pair after another, each the best for the mean variance at the estimates.
greedy_pairs <- function(earlier, estimates, count) {
  v <- covariance_of(earlier, estimates, 1e-3)
  w <- v %*% v
  weights <- stats::dlogis(outer(estimates, estimates, `-`))
  apart <- function(m) outer(diag(m), diag(m), `+`) - 2 * m
  t(replicate(count, {
    pair <- arrayInd(which.max(apart(w) / (1 / weights + apart(v))), dim(v))
    u <- v[, pair[1]] - v[, pair[2]]
    g <- w[, pair[1]] - w[, pair[2]]
    factor <- 1 / (1 / weights[pair] + u[pair[1]] - u[pair[2]])
    g <- g - factor * (g[pair[1]] - g[pair[2]]) / 2 * u
    v <<- v - factor * tcrossprod(u)
    w <<- w - factor * tcrossprod(cbind(u, g), cbind(g, u))
    c(pair)
  }))
}

beside_greedy <- function(known, new, earlier, count) {
  worths <- named(stats::rnorm(known + new))
  pairs <- random_pairs(earlier, known)
  fit <- quietly(fit_pairs(study_of(pairs, worths)))
  ranks <- item_ranks(fit)
  estimates <- c(ranks$estimate[match(names(worths)[1:known], ranks$item)], numeric(new))
  run <- timed(next_pairs(fit, count / 10, 10, items = names(worths)))
  error <- function(added) mean(diag(covariance_of(rbind(pairs, added), worths, 1e-6)))
  own <- error(pairs_of(run$value, worths))
  c(
    error(greedy_pairs(pairs, estimates, count)) / own,
    error(random_pairs(count, known + new)) / own, run$seconds
  )
}

set.seed(1)
sizes <- data.frame(
  items = c(50, 200, 200, 500), newcomers = c(10, 0, 20, 50), earlier = c(5000, 2000, 8000, 8000),
  pairs = c(300, 1000, 1000, 1000)
)
found <- apply(
  sizes, 1, function(size) rowMeans(replicate(3, do.call(beside_greedy, as.list(unname(size)))))
)
show_table(
  cbind(
    sizes, greedy = round(found[1, ], 3), even = round(found[2, ], 2),
    seconds = signif(found[3, ], 2)
  )
)

worths <- named(stats::rnorm(5000))
fit <- quietly(fit_pairs(study_of(random_pairs(1e5, 5000), worths)))
show_line("5,000 pairs among 5,000 items: %.0f s.", timed(next_pairs(fit, 50, 100))$seconds)

# A first round of `size` pairs at random, and then `rounds` that `next_wave()` gives.
in_waves <- function(worths, size, rounds, next_wave) {
  waves <- list(study_of(random_pairs(size, length(worths)), worths))
  for (round in seq_len(rounds)) waves <- c(waves, list(next_wave(waves, round)))
  waves
}

in_rounds <- function(worths, size, rounds, top = NULL) {
  in_waves(worths, size, rounds, function(waves, round) {
    d <- next_pairs(quietly(fit_pairs(waves)), size, top = top, seed = round)
    list(design = d, responses = simulate(d, partworths = list(item = worths)))
  })
}

ranks_of <- function(waves, worths, ...) {
  ranks <- quietly(item_ranks(fit_pairs(waves, ...)))
  cbind(ranks, truth = worths[ranks$item] - mean(worths), reported = attr(ranks, "reliability"))
}

# As another tool would give them.
as_one_table <- function(waves) {
  fit <- quietly(fit_pairs(waves))
  d <- fit$design
  pair <- c(0, cumsum(d$block_sizes))[fit$answers$block] + fit$answers$question
  sides <- matrix(d$attributes$item[c(d$first[pair], d$second[pair])], ncol = 2)
  table <- data.frame(a = sides[, 1], b = sides[, 2], choice = fit$answers$choice)
  quietly(read_study(table, list(items = c("a", "b"), choice = "choice")))
}

# As in a Swiss tournament, each item meets its neighbour by the estimates so far.
by_neighbours <- function(worths, size, rounds) {
  in_waves(worths, size, rounds, function(waves, round) {
    ranks <- quietly(item_ranks(fit_pairs(waves, penalty = "normal")))
    in_order <- function() {
      match(ranks$item, names(worths))[order(ranks$estimate + stats::rnorm(nrow(ranks), 0, 0.1))]
    }
    pairs <- matrix(replicate(2 * size / length(worths), in_order()), ncol = 2, byrow = TRUE)
    study_of(pairs, worths)
  })
}

held <- function(ranks) with(ranks, mean(lower < truth & truth < upper))

show_reliability <- function(rounds, ...) {
  settings <- data.frame(...)
  names(settings) <- c("items", "pairs a round", "sd of worths", "skewness")
  found <- apply(settings, 1, function(own) {
    found <- each_study(seq_len(2 * studies), function(seed) {
      set.seed(seed)
      drawn <- if (own[4] == 0) stats::rnorm(own[1]) else (stats::rgamma(own[1], 4) - 4) / 2
      worths <- named(own[3] * drawn)
      waves <- rounds(worths, own[2], 6)
      ranks <- ranks_of(waves, worths)
      table <- ranks_of(as_one_table(waves), worths)
      plain <- ranks_of(waves, worths, penalty = "firth")
      truly <- function(ranks) stats::cor(ranks$estimate, ranks$truth)^2
      c(
        `squared correlation` = truly(ranks), given = !is.na(ranks$reported[1]),
        error = ranks$reported[1] - truly(ranks), coverage = held(ranks),
        `one table: error` = table$reported[1] - truly(table), `one table: coverage` = held(table),
        `plain: error` = max(0, 1 - mean(plain$std_error^2) / stats::var(plain$estimate)) -
          truly(plain),
        `plain: coverage` = held(plain)
      )
    })
    append(rowMeans(found, na.rm = TRUE), c(scatter = stats::sd(found["error", ], TRUE)), 3)
  })
  show_table(cbind(settings, round(t(found), 3)))
}

show_reliability(
  in_rounds, c(rep(100, 6), 40, 250, 150), c(50, 50, 50, 100, 200, 200, 30, 125, 150),
  c(0.5, 1, 2, 1, 1, 2, 1.5, 0.7, 1.5), c(rep(0, 8), 1)
)
show_reliability(by_neighbours, 100, c(50, 50, 50, 100, 200), c(0.5, 1, 2, 1, 1), 0)

found <- each_study(seq_len(studies), function(seed) {
  set.seed(seed)
  worths <- named(stats::rnorm(100))
  c(vapply(list(NULL, 10), function(top) {
    ranks <- ranks_of(in_rounds(worths, 500, 4, top), worths)
    best <- rank(-ranks$truth) <= 10
    c(sum(best[1:10]), stats::cor(ranks$estimate[best], ranks$truth[best], method = "kendall"))
  }, c(0, 0)))
})
show_table(data.frame(
  top = c("all", "10"), `of the best ten, found` = round(rowMeans(found)[c(1, 3)], 1),
  `their order, tau` = round(rowMeans(found)[c(2, 4)], 2), check.names = FALSE
))

# Worths that one covariate explains in part, and contests that have a length and a weight.
found <- each_study(seq_len(10 * studies), function(seed) {
  set.seed(seed)
  size <- stats::rnorm(30)
  worths <- named(0.5 * size + stats::rnorm(30, 0, 0.6))
  pairs <- random_pairs(900, 30)
  table <- data.frame(a = names(worths)[pairs[, 1]], b = names(worths)[pairs[, 2]])
  table[c("words", "weight")] <- list(stats::rnorm(900), stats::rexp(900))
  table$choice <- 2 - (stats::rlogis(900) < worths[table$a] - worths[table$b] + 0.5 * table$words)
  study <- quietly(read_study(table, list(items = c("a", "b"), choice = "choice")))
  holds <- function(fit, name) abs(sum(sign(confint(fit, name) - 0.5))) < 2
  items <- data.frame(item = names(worths), size)
  explained <- fit_pairs(study, adjust = "words", items = items)
  weighted <- quietly(fit_pairs(study, adjust = "words", weights = "weight"))
  ranks <- item_ranks(quietly(fit_pairs(study, adjust = "words")), simultaneous = TRUE)
  true_ranks <- rank(-worths)[ranks$item]
  c(
    covariate = holds(explained, "size"),
    `explained worths` = held(ranks_of(study, worths, adjust = "words", items = items)),
    `weighted length` = holds(weighted, "words"),
    `weighted worths` = held(ranks_of(study, worths, adjust = "words", weights = "weight")),
    `all ranks at once` = all(ranks$best_rank <= true_ranks & true_ranks <= ranks$worst_rank)
  )
})
show_table(as.data.frame(t(round(100 * rowMeans(found), 1)), check.names = FALSE))

# Normal worths from few contests, where a wide spread leaves hardly any upsets.
sparse <- expand.grid(`sd of worths` = c(1, 2, 4, 6), `contests an item` = c(3, 10))
found <- apply(sparse, 1, function(own) {
  rowMeans(each_study(seq_len(4 * studies), function(seed) {
    set.seed(seed)
    worths <- named(stats::rnorm(80, 0, own[1]))
    study <- study_of(random_pairs(40 * own[2], 80), worths)
    c(
      `estimated sd` = quietly(fit_pairs(study, penalty = "normal"))$remainder,
      coverage = held(ranks_of(study, worths, penalty = "normal"))
    )
  }))
})
show_table(cbind(sparse, round(t(found), 3)))
