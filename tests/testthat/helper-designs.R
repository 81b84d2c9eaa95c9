coffee <- list(price = c(2, 3, 4), brand = c("own", "named"), size = c("S", "M", "L"))
truth <- list(price = c(0.5, 0, -0.5), brand = c(0, 0.6), size = c(0, 0.3, 0.4))
dummy_truth <- c(-0.5, -1, 0.6, 0.3, 0.4)

is_full_run <- identical(Sys.getenv("NOT_CRAN"), "true")

awkward <- list(
  `a|b` = c("5% off", "caf\u00e9", "NA", "007"),
  `=sum` = c("=1+1", "<b>", "a|b", "[[Block]]"),
  `say "x"; y` = c("'=x", "-", "1,5", "\"q\"", "%s%n", "${e://x} *a* \\")
)

quick_design <- function(...) pair_design(..., effort = 0.05)

coffee_design <- function(sizes = c(6, 6, 6)) quick_design(coffee, sizes, allow_repeats = FALSE)

awkward_design <- function() quick_design(awkward, 8, n_blocks = 2)

read_fixture <- function(name) {
  utils::read.csv(test_path("fixtures", name), colClasses = "character")
}

numbers_in <- function(text) as.numeric(strsplit(text, " ")[[1]])

from_signs <- function(rows, block_sizes) {
  signs <- do.call(rbind, strsplit(strsplit(rows, "[ /]+")[[1]], ""))
  as_pair_design(ifelse(signs == "+", 1, -1), block_sizes)
}

expect_refusal <- function(code, kind, pattern = NULL) {
  expect_error(code, pattern, class = paste0("pairblock_error_", kind))
}

same_pairs <- function(a, b) {
  parts <- c("attributes", "block_sizes", "first", "second")
  expect_identical(unclass(a)[parts], unclass(b)[parts])
}

usual_coffee <- list(price = 3, brand = "own", size = "M")

# A slope, an interaction and, if asked for, a third alternative with a constant of -0.8.
coffee_model <- function(third = NULL, coding = "dummy", ...) {
  priors <- list(
    price = -0.5, brand = c(0, 0.6), size = c(0, 0.3, 0.4), `brand:size` = c(0.2, -0.3)
  )
  priors[third] <- -0.8
  pair_model(
    numeric = "price", interactions = list(c("brand", "size")), coding = coding, priors = priors,
    neither = identical(third, "neither"),
    status_quo = if (identical(third, "status_quo")) usual_coffee, ...
  )
}

one_line <- function(x) gsub(" +", " ", paste(utils::capture.output(x), collapse = " "))

# The strings that a plot draws, read from an uncompressed PDF file.
plotted_text <- function(code) {
  file <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(file, code, compress = FALSE, useKerning = FALSE)
  drawn <- grep(") Tj$", readLines(file, warn = FALSE), value = TRUE, useBytes = TRUE)
  gsub("\\\\", "", sub("^[^(]*\\((.*)\\) Tj$", "\\1", drawn, useBytes = TRUE), useBytes = TRUE)
}

# The `points` and `segments` that the last page holds, in the plot's own units, and its `texts`.
plotted_marks <- function(code) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  force(code)
  calls <- lapply(grDevices::recordPlot()[[1]], function(entry) as.list(entry[[2]]))
  of <- function(name) lapply(Filter(\(call) identical(call[[1]]$name, name), calls), `[`, -1)
  list(
    points = lapply(of("C_plotXY"), function(call) call[[1]][c("x", "y")]),
    segments = lapply(of("C_segments"), \(call) setNames(call[1:4], c("x0", "y0", "x1", "y1"))),
    texts = unlist(lapply(of("C_text"), `[[`, 2))
  )
}
