# Latent classes beside flexmix, which fits the same model as a mixture of binomial regressions.

attributes <- list(a = 1:3, b = 1:3, c = 1:2, price = c(10, 20, 40))
d <- pair_design(attributes, 10, 3, model = pair_model(numeric = "price", coding = "dummy"))
kinds <- list(c(0.5, 1, 0, 0, 0.3, -0.08), c(0, 0, 1, 2, -0.5, -0.02), c(-1, -1, 0, 0.5, 2, -0.04))
x <- profile_matrix(d, 1) - profile_matrix(d, 2)

race <- function(count) {
  answers <- do.call(rbind, lapply(seq_len(count), function(kind) {
    own <- simulate(d, 1, kind, kinds[[kind]], n_respondents = 300)
    replace(own, "id", own$id + 300 * kind)
  }))
  seconds <- median_seconds(function() fit_pairs(d, answers, classes = count))
  ours <- fit_pairs(d, answers, classes = count)
  table <- data.frame(id = answers$id, first = 2 - answers$choice)
  table$x <- x[10 * (answers$block - 1) + answers$question, ]
  set.seed(1)
  theirs <- timed(flexmix::stepFlexmix(
    cbind(first, 1 - first) ~ x - 1 | id,
    data = table, k = count, nrep = 10 * count, verbose = FALSE,
    model = flexmix::FLXMRglm(family = "binomial"), control = list(tolerance = 1e-8)
  ))
  largest_first <- order(-theirs$value@prior)
  gaps <- c(flexmix::parameters(theirs$value)[, largest_first]) - coef(ours)[seq_len(6 * count)]
  data.frame(
    classes = count, respondents = 300 * count, `log-likelihood` = round(c(logLik(ours)), 2),
    flexmix = round(theirs$value@logLik, 2),
    `estimates, most SEs apart` = signif(max(abs(gaps) / sqrt(diag(vcov(ours)))[names(gaps)]), 1),
    seconds = signif(seconds, 2), `flexmix (s)` = signif(theirs$seconds, 2),
    faster = signif(theirs$seconds / seconds, 2), check.names = FALSE
  )
}

if (requireNamespace("flexmix", quietly = TRUE)) {
  show_table(on_one_thread(rbind(race(2), race(3))))
}

# Four classes answer, so that eight are too many and the likelihood has many maxima.
wide <- pair_design(15, 12, 10, model = pair_model(), effort = 0.05)
set.seed(1)
answers <- do.call(rbind, lapply(1:4, function(kind) {
  own <- simulate(wide, 1, kind, stats::rnorm(15, 0, 0.3), n_respondents = 250)
  replace(own, "id", own$id + 250 * kind)
}))
show_table(do.call(rbind, lapply(c(2, 4, 8), function(count) {
  used <- system.time(suppressWarnings(fit_pairs(wide, answers, classes = count)))
  data.frame(classes = count, `CPU seconds` = signif(sum(used[1:2]), 2), check.names = FALSE)
})))
