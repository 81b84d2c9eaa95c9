# From large files to ranks, beside Python's arena-rank and evalica, and reading beside the last
# release. Each run is a fresh process, timed after its imports. `PYTHON` names the interpreter.

contests_file <- function(count, n_covariates = 0) {
  set.seed(1)
  a <- sample(200, count, TRUE)
  b <- (a + sample(199, count, TRUE) - 1) %% 200 + 1
  x <- matrix(round(stats::rnorm(count * n_covariates), 4), count)
  lead <- (a - b) / 80 + rowSums(x) / 5 + stats::rlogis(count)
  table <- data.frame(
    model_a = sprintf("model-%03d", 1:200)[a], model_b = sprintf("model-%03d", 1:200)[b],
    winner = c("model_b", "tie", "model_a")[findInterval(lead, c(-0.2, 0.2)) + 1]
  )
  table[sprintf("x%d", seq_len(n_covariates))] <- x
  file <- tempfile(fileext = ".csv")
  utils::write.csv(table, file, row.names = FALSE, quote = FALSE)
  file
}

profiles_file <- function(count) {
  drawn <- function(...) sample(c(...), count, TRUE)
  first <- stats::rbinom(count / 2, 1, 0.5)
  table <- data.frame(
    id = rep(seq_len(count / 20), each = 20), task = rep(1:10, each = 2), alt = 1:2,
    price = drawn(2:5), brand = drawn("own", "named", "fine"), size = drawn("S", "M", "L"),
    colour = drawn("red", "blue", "green"), eco = drawn("no", "yes"),
    choice = c(rbind(first, 1 - first))
  )
  file <- tempfile(fileext = ".csv")
  utils::write.csv(table, file, row.names = FALSE)
  file
}

# The CPU seconds, the peak memory in MB, and the numbers that the `job` gives.
ours <- function(job, file, library = dirname(find.package("pairblock"))) {
  script <- c(
    sprintf("library(pairblock, lib.loc = %s)", deparse1(library)),
    paste("file <-", deparse1(file)),
    sprintf("seconds <- sum(system.time(found <- suppressMessages({%s}))[1:2])", job),
    "peak <- grep('VmHWM', readLines('/proc/self/status'), value = TRUE)",
    "cat(seconds, as.numeric(gsub('[^0-9]', '', peak)) / 1024,",
    "format(found, digits = 10, trim = TRUE))"
  )
  numbers_in(system2(file.path(R.home("bin"), "Rscript"), "-", stdout = TRUE, input = script))
}

# The CPU seconds and the worths by name; `NA` if the peer is not installed.
theirs <- function(imports, job, file) {
  program <- c(
    "import sys, time, numpy, pandas", imports, "start = time.process_time()",
    "table = pandas.read_csv(sys.argv[1])", job, "seconds = time.process_time() - start",
    "print(seconds, *(worths - worths.mean()).sort_index())"
  )
  printed <- suppressWarnings(system2(
    Sys.getenv("PYTHON", "python3"), c("-", file), stdout = TRUE, stderr = FALSE, input = program
  ))
  if (is.null(attr(printed, "status"))) numbers_in(printed) else c(NA, NA)
}

# The fastest of five runs of each. They take turns, so that a busy spell slows both.
fastest <- function(...) {
  turns <- lapply(1:5, function(turn) lapply(list(...), function(run) run()))
  lapply(do.call(Map, c(list, turns)), function(runs) runs[[order(vapply(runs, `[`, 0, 1))[1]]])
}

ranking <- function(more = "") {
  paste0(
    "ranks <- item_ranks(fit_pairs(read_study(file), ties = 'half'", more, ")); ",
    "ranks$estimate[order(ranks$item)]"
  )
}
arena <- c(
  "from arena_rank.utils.data_utils import PairDataset, ContextualPairDataset",
  "from arena_rank.models.bradley_terry import BradleyTerry",
  "from arena_rank.models.contextual_bradley_terry import ContextualBradleyTerry"
)
from_ratings <- c(
  "worths = pandas.Series(numpy.array(found['ratings']), found['competitors'])",
  "worths *= numpy.log(10) / 400"
)
plain <- contests_file(1e6)
races <- list(
  `arena-rank` = list(file = plain, ours = ranking(), imports = arena, job = c(
    "data = PairDataset.from_pandas(table)",
    "found = BradleyTerry(200).compute_ratings_and_cis(data)", from_ratings
  )),
  `arena-rank, four covariates` = list(
    file = contests_file(1e6, 4), ours = ranking(", adjust = paste0('x', 1:4)"), imports = arena,
    job = c(
      "data = ContextualPairDataset.from_pandas(",
      "  table, ['x1', 'x2', 'x3', 'x4'], reweighted=False, normalize_features=False)",
      "found = ContextualBradleyTerry(200, 4, reg=0).compute_ratings_and_cis(data)", from_ratings
    )
  ),
  evalica = list(file = plain, ours = ranking(), imports = "import evalica", job = c(
    "codes = dict(model_a=evalica.Winner.X, model_b=evalica.Winner.Y, tie=evalica.Winner.Draw)",
    "found = evalica.bradley_terry(table.model_a, table.model_b, table.winner.map(codes))",
    "worths = numpy.log(found.scores)"
  ))
)
show_table(do.call(rbind, Map(function(race, peer) {
  both <- fastest(\() ours(race$ours, race$file), \() theirs(race$imports, race$job, race$file))
  own <- both[[1]]
  other <- both[[2]]
  data.frame(
    peer, `worths, most apart` = signif(max(abs(own[-(1:2)] - other[-1])), 1),
    seconds = round(own[1], 2), `peer (s)` = round(other[1], 1),
    faster = round(other[1] / own[1], 1), check.names = FALSE
  )
}, races, names(races))))

large <- ours(ranking(), contests_file(1e7))
show_line("Ten million contests: %.1f s and %.0f MB.", large[1], large[2])

baseline <- file.path(".build", "baseline", ".build", "library")
readings <- list(
  `1,000,000 contests` = c(
    "read_study(file, list(items = c('model_a', 'model_b'), winner = 'winner')); 0", plain
  ),
  `400,000 profiles` = c("read_study(file); 0", profiles_file(4e5))
)
if (dir.exists(baseline)) {
  show_table(do.call(rbind, Map(function(reading, rows) {
    both <- fastest(\() ours(reading[1], reading[2]), \() ours(reading[1], reading[2], baseline))
    own <- both[[1]]
    old <- both[[2]]
    data.frame(
      rows, seconds = round(own[1], 2), `release (s)` = round(old[1], 1),
      faster = round(old[1] / own[1], 1), `peak MB` = round(own[2]), `release's` = round(old[2]),
      check.names = FALSE
    )
  }, readings, names(readings))))
}
