# Designs and fits of items, beside random graphs, BradleyTerry2 and Python's choix.

of_items <- function(n, pairs, size = pairs, ...) {
  pair_design(list(item = seq_len(n)), size, pairs / size, model = pair_model(), ...)
}

laplacian <- function(first, second, n) {
  counts <- matrix(tabulate(first + n * (second - 1), n^2), n)
  diag(rowSums(counts) + colSums(counts)) - counts - t(counts)
}

# The geometric and the harmonic mean of the eigenvalues.
graph_values <- function(first, second, n) {
  root <- tryCatch(
    chol(laplacian(c(first), c(second), n) + 1 / n), error = function(cause) diag(1e-9, n)
  )
  c(
    D = exp(2 * sum(log(diag(root))) / (n - 1)), A = (n - 1) / (sum(backsolve(root, diag(n))^2) - 1)
  )
}

# Ends are paired at random, and loops and repeats are dealt again with as many other pairs.
random_regular <- function(n, degree) {
  ends <- matrix(sample(rep(seq_len(n), degree)), ncol = 2)
  repeat {
    bad <- which(
      ends[, 1] == ends[, 2] | duplicated(
        pmin(ends[, 1], ends[, 2]) * n + pmax(ends[, 1], ends[, 2])
      )
    )
    if (length(bad) == 0) {
      return(graph_values(ends[, 1], ends[, 2], n))
    }
    again <- union(bad, sample(nrow(ends), length(bad)))
    ends[again, ] <- sample(ends[again, ])
  }
}

small <- subset(expand.grid(n = 5:20, degree = 3:6), (n * degree) %% 2 == 0 & degree < n)
shares <- mapply(function(n, degree) {
  value <- function(...) {
    with(of_items(n, n * degree / 2, ...), graph_values(first, second, n))[["D"]]
  }
  value() / value(seed = 2, effort = 10)
}, small$n, small$degree)
show_line(
  "Up to 20 items: as many trees as with ten times the effort in %d of %d sizes.",
  sum(shares > 1 - 1e-10), nrow(small)
)

set.seed(1)
show_table(do.call(rbind, Map(function(n, degree) {
  run <- timed(of_items(n, n * degree / 2))
  gains <- graph_values(run$value$first, run$value$second, n) / apply(
    replicate(100, random_regular(n, degree)), 1, max
  )
  data.frame(
    items = n, `times shown` = degree, `D, % above` = signif(100 * (gains[1] - 1), 2),
    `A, % above` = signif(100 * (gains[2] - 1), 2),
    `D, % of bound` = round(100 * design_efficiency(run$value)["D", "efficiency"], 1),
    seconds = signif(run$seconds, 2), check.names = FALSE
  )
}, c(50, 100, 120, 200, 200, 300, 400), c(4, 10, 40, 3, 6, 20, 4))))

built <- timed(of_items(1000, 10000, 50))
solved <- timed(solve(laplacian(c(built$value$first), c(built$value$second), 1000) + 1 / 1000))
show_line(
  "1,000 items in 10,000 pairs: %.1f s, or %.1f calls of solve().", built$seconds,
  built$seconds / solved$seconds
)
run <- in_process(
  "", "capture.output(pair_design(list(item = 1:n), 100, 1000, model = pair_model()))", 5000, 1
)
show_line("5,000 items in 100,000 pairs, built and printed: %.0f s and %.0f MB.", run[1], run[2])

planned <- function(spread, wanted) {
  worths <- list(item = spread * stats::qnorm(stats::ppoints(200)))
  needed <- design_power(
    of_items(200, 1000, 20, effort = 0.1), worths, reliability = wanted
  )$comparisons_needed
  d <- of_items(200, needed, 20, effort = 0.1)
  found <- rowMeans(vapply(simulate(d, 30, 1, worths, respondent_sd = 0.3), function(answers) {
    ranks <- item_ranks(fit_pairs(d, answers, penalty = "firth"))
    truth <- worths$item[as.integer(ranks$item)]
    c(
      attr(ranks, "reliability"), stats::cor(ranks$estimate, truth)^2,
      mean(ranks$lower < truth & truth < ranks$upper)
    )
  }, numeric(3)))
  data.frame(
    `sd of worths` = spread, wanted, comparisons = needed, reported = round(found[1], 3),
    `squared correlation` = round(found[2], 3), coverage = round(found[3], 3), check.names = FALSE
  )
}
show_table(do.call(rbind, Map(planned, c(0.7, 1, 1.5, 2, 1.5), c(0.8, 0.8, 0.8, 0.8, 0.9))))

d <- of_items(300, 6000, 60, effort = 0.1)
answers <- simulate(d, 1, 1, list(item = stats::qnorm(stats::ppoints(300)) * 0.7))
if (requireNamespace("BradleyTerry2", quietly = TRUE)) {
  sides <- lapply(d[c("first", "second")], factor, 1:300)
  show_table(do.call(rbind, lapply(c("none", "firth"), function(penalty) {
    fit <- function() fit_pairs(d, answers, coding = "dummy", penalty = penalty)
    seconds <- on_one_thread(median_seconds(fit, 11))
    theirs <- timed(
      summary(
        BradleyTerry2::BTm(2 - answers$choice, sides[[1]], sides[[2]], br = penalty == "firth")
      )
    )
    data.frame(
      penalty, `estimates, most apart` = signif(max(abs(coef(fit()) - coef(theirs$value)[, 1])), 1),
      seconds = signif(seconds, 2), `BTm (s)` = signif(theirs$seconds, 2),
      faster = signif(theirs$seconds / seconds, 2), check.names = FALSE
    )
  })))
}

program <- c(
  "import sys, time, choix",
  "pairs = [tuple(map(int, line.split())) for line in open(sys.argv[1])]",
  "start = time.time()", "choix.ilsr_pairwise(300, pairs)", "print(time.time() - start)"
)
is_first <- answers$choice == 1
file <- tempfile()
writeLines(
  paste(ifelse(is_first, d$first, d$second) - 1, ifelse(is_first, d$second, d$first) - 1), file
)
printed <- suppressWarnings(
  system2("python3", c("-", file), stdout = TRUE, stderr = FALSE, input = program)
)
if (is.null(attr(printed, "status"))) {
  show_line("choix, without errors: %.3f s.", as.numeric(printed))
}

setup <- c(
  "set.seed(1); a <- sample(5000, n, TRUE); b <- (a + sample(4999, n, TRUE) - 1) %% 5000 + 1",
  "liking <- (a - b) / 3000 + rnorm(n); judge <- 1:n %% 2000",
  "read <- function(...) {",
  "  table <- data.frame(judge, a, b, weight = 1 + judge %% 3, ...)",
  "  columns <- c(list(items = c('a', 'b')), setNames(...names(), ...names()))",
  "  suppressMessages(read_study(table, columns))",
  "}",
  "choices <- function() read(choice = 2 - (liking + rnorm(n) > 0))",
  "ratings <- function() read(rating = pmax(-2, pmin(2, round(liking))))"
)
jobs <- c(
  logit = "choices()", `probit, weighted` = "choices(), link = 'probit', weights = 'weight'",
  `ratings, clustered` = "ratings()",
  `grades, clustered` = "ratings(), ordinal = TRUE", logit = "choices()"
)
sizes <- c(2e5, 2e5, 2e5, 2e5, 1e6)
runs <- mapply(in_process, list(setup), sprintf("item_ranks(fit_pairs(%s))", jobs), sizes, 1)
show_table(data.frame(
  fit = names(jobs), comparisons = format(sizes, big.mark = ",", scientific = FALSE, trim = TRUE),
  seconds = signif(runs[1, ], 2), `peak MB` = round(runs[2, ]), check.names = FALSE
))
