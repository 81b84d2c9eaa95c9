# The mixed logit beside logitr and Python's xlogit, where they are installed, and its growth.

source("bench/choice-problems.R", local = TRUE)
source("bench/panel.R", local = TRUE)

# The seconds of xlogit's fit with 500 Halton draws, without Python's start.
xlogit_seconds <- function(long, terms, random) {
  file <- tempfile(fileext = ".csv")
  utils::write.table(long[c("id", "chid", "choice", terms)], file, sep = ",", row.names = FALSE)
  program <- c(
    "import sys, time, numpy, xlogit",
    "rows = numpy.genfromtxt(sys.argv[1], delimiter=',', names=True)",
    "terms, start = list(rows.dtype.names[3:]), time.time()",
    "xlogit.MixedLogit().fit(numpy.column_stack([rows[term] for term in terms]), rows['choice'],",
    "  terms, alts=numpy.arange(len(rows)) % 2, ids=rows['chid'], panels=rows['id'],",
    "  randvars=dict.fromkeys(sys.argv[2:], 'n'), n_draws=500, verbose=0)",
    "print(time.time() - start)"
  )
  printed <- suppressWarnings(
    system2("python3", c("-", file, random), stdout = TRUE, stderr = FALSE, input = program)
  )
  if (is.null(attr(printed, "status"))) as.numeric(utils::tail(printed, 1)) else NA
}

long_table <- function(answers, x) {
  long <- data.frame(
    id = as.integer(answers$id), chid = seq_len(nrow(answers)), rbind(x[[1]], x[[2]]),
    choice = as.integer(c(answers$choice == 1, answers$choice == 2))
  )
  long[order(long$chid), ]
}

timed_logitr <- function(long, terms, random, ...) {
  timed(suppressMessages(logitr::logitr(
    long, "choice", "chid", terms, ...,
    panelID = "id", randPars = stats::setNames(rep("n", length(random)), random),
    drawType = "sobol", numDraws = 500, numCores = 1, numThreads = 2
  )))
}

# In willingness-to-pay space, with a fixed scale and with a lognormal one.
wtp_races <- function(name, fit, answers, x, random) {
  do.call(rbind, lapply(c("fixed", "lognormal"), function(scale) {
    varies <- scale == "lognormal"
    call <- function() suppressWarnings(fit(c(if (varies) "scale", random), space = "wtp"))
    seconds <- median_seconds(call, 3)
    theirs <- timed_logitr(
      long_table(answers, x), setdiff(colnames(x[[1]]), "price"), random,
      scalePar = "price", randScale = if (varies) "ln"
    )
    data.frame(
      study = name, scale, reported = round(c(logLik(call())), 2),
      `logitr's` = round(c(logLik(theirs$value)), 2), seconds = signif(seconds, 2),
      `logitr (s)` = signif(theirs$seconds, 2), faster = signif(theirs$seconds / seconds, 2),
      check.names = FALSE
    )
  }))
}

# `fit()` is our call. `x` has the regressors of the two alternatives of each of `answers`.
race <- function(name, fit, answers, x, random) {
  ours <- fit(random)
  terms <- colnames(x[[1]])
  long <- long_table(answers, x)
  turns <- lapply(1:5, function(...) {
    list(ours = median_seconds(function() fit(random), 11), timed_logitr(long, terms, random))
  })
  seconds <- stats::median(vapply(turns, `[[`, 0, "ours"))
  theirs <- turns[[1]][[2]]
  theirs$seconds <- stats::median(vapply(turns, \(turn) turn[[2]]$seconds, 0))
  exact <- function(fit, mark) {
    sds <- replace(numeric(length(terms)), match(random, terms), coef(fit)[paste0(mark, random)])
    panel_log_likelihood(x, answers$choice, answers$id, coef(fit)[terms], abs(sds))
  }
  data.frame(
    study = name, reported = round(c(logLik(ours)), 2), exact = round(exact(ours, "sd."), 2),
    `exact at logitr's` = round(exact(theirs$value, "sd_"), 2), seconds = signif(seconds, 2),
    `logitr (s)` = signif(theirs$seconds, 2), faster = signif(theirs$seconds / seconds, 2),
    `xlogit (s)` = signif(xlogit_seconds(long, terms, random), 2), check.names = FALSE
  )
}

product <- read_problems("mixed")[[1]]
d <- build(product)
if (requireNamespace("logitr", quietly = TRUE) && requireNamespace("mlogit", quietly = TRUE)) {
  answers <- simulate(d, seed = 1, n_respondents = 1000)
  x <- rows_of(regressors_of(d), (as.integer(answers$block) - 1) * 8 + answers$question)
  fit <- function(random, ...) fit_pairs(d, answers, random = random, ...)
  random <- colnames(x[[1]])[product$taste_sd > 0]
  blocked <- lapply(c(race, wtp_races), \(run) run("1,000 respondents", fit, answers, x, random))

  train <- get(utils::data("Train", package = "mlogit", envir = environment()))
  terms <- c("price", "time", "change", "comfort")
  # logitr needs regressors of a like size.
  train[c("price_A", "price_B")] <- train[c("price_A", "price_B")] / 1000
  train[c("time_A", "time_B")] <- train[c("time_A", "time_B")] / 60
  x <- lapply(c("_A", "_B"), \(side) `colnames<-`(as.matrix(train[paste0(terms, side)]), terms))
  study <- suppressMessages(read_study(train))
  fit <- function(random, ...) {
    fit_pairs(study$design, study$responses, numeric = terms, random = random, ...)
  }
  answers <- data.frame(id = train$id, choice = as.integer(train$choice))
  show_table(rbind(blocked[[1]], race("Train", fit, answers, x, terms[-1])))
  show_table(rbind(blocked[[2]], wtp_races("Train", fit, answers, x, terms[-1])))
}

saved <- write_design(d, tempfile(fileext = ".json"))
setup <- sprintf("d <- read_design('%s'); a <- simulate(d, seed = 1, n_respondents = n)", saved)
show_growth(setup, "fit_pairs(d, a)", c(1000, 10000, 100000))
