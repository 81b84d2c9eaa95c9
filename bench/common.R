library(pairblock)
options(pairblock.progress = FALSE)

read_targets <- function(name) utils::read.csv(file.path("bench", "targets", name))

numbers_in <- function(text) as.numeric(strsplit(as.character(text), " ")[[1]])

# The value of `code`, with the seconds that it took.
timed <- function(code) {
  start <- Sys.time()
  list(value = code, seconds = as.numeric(Sys.time() - start, units = "secs"))
}

# For a race with a peer that has only one.
on_one_thread <- function(code) {
  before <- options(pairblock.threads = 1)
  on.exit(options(before))
  code
}

median_seconds <- function(run, times = 5) {
  stats::median(vapply(seq_len(times), function(...) timed(run())$seconds, 0))
}

geometric_mean <- function(x) exp(mean(log(x)))

# D of any design's ±1 differences, in base R, so that all packages are scored alike.
plain_d <- function(x, sizes) {
  block <- rep(seq_along(sizes), sizes)
  within <- x - (rowsum(x, block) / sizes)[block, ]
  exp(c(determinant(crossprod(within))$modulus) / ncol(x))
}

d_of <- function(d) plain_d(difference_matrix(d) / 2, d$block_sizes)

show_table <- function(table) {
  is_number <- vapply(table, is.numeric, NA)
  table[is_number] <- lapply(table[is_number], function(x) vapply(signif(x, 6), format, ""))
  row <- function(cells) paste("|", cells, "|")
  rule <- paste(rep("---", ncol(table)), collapse = " | ")
  body <- do.call(paste, c(unname(table), sep = " | "))
  writeLines(c(row(c(paste(names(table), collapse = " | "), rule, body)), ""))
}

show_line <- function(...) writeLines(c(sprintf(...), ""))

# The median seconds of a job, and the peak memory in MB, in a fresh process (Linux only).
in_process <- function(setup, job, n, times = 3) {
  script <- tempfile(fileext = ".R")
  writeLines(c(
    "source('bench/common.R')", paste("n <-", n), setup, "invisible(gc())",
    paste0("seconds <- median_seconds(function() ", job, ", ", times, ")"),
    "peak <- grep('VmHWM', readLines('/proc/self/status'), value = TRUE)",
    "cat(seconds, as.numeric(gsub('[^0-9]', '', peak)) / 1024)"
  ), script)
  numbers_in(system2(file.path(R.home("bin"), "Rscript"), script, stdout = TRUE))
}

show_growth <- function(setup, job, sizes) {
  runs <- sapply(sizes, function(n) in_process(setup, job, n, times = 1))
  show_table(data.frame(
    respondents = sizes, seconds = signif(runs[1, ], 2), `peak MB` = round(runs[2, ]),
    check.names = FALSE
  ))
}

each_study <- function(all, f) simplify2array(parallel::mclapply(all, f, mc.cores = 2))
