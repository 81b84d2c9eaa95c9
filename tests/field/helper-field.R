source(file.path("..", "testthat", "helper-designs.R"), local = TRUE)

# What a program printed. It must end well.
output_of <- function(program, ...) {
  ended <- processx::run(
    program, c(...),
    error_on_status = FALSE, stderr_to_stdout = TRUE, timeout = 300, cleanup_tree = TRUE
  )
  expect(ended$status == 0, ended$stdout)
  ended$stdout
}

# Waits until what `read()` has given holds `pattern`, for two minutes at most.
expect_said <- function(process, read, pattern) {
  said <- ""
  deadline <- Sys.time() + 120
  while (!grepl(pattern, said) && process$is_alive() && Sys.time() < deadline) {
    process$poll_io(1000)
    said <- paste0(said, read())
  }
  expect_match(said, pattern)
}

# `serve_questionnaire()` in another process, with its `address`.
local_server <- function(..., port = httpuv::randomPort(), frame = parent.frame()) {
  process <- callr::r_bg(function(...) pairblock::serve_questionnaire(...), list(..., port = port))
  withr::defer(process$kill(), frame)
  expect_said(process, process$read_error, "is at http://127.0.0.1:")
  list(process = process, address = sprintf("http://127.0.0.1:%d/", port))
}

# The prices of the first side all differ from those of the second.
priced <- function(..., size = 6) {
  add_checks(quick_design(list(price = 1:4, ...), size, 2, allow_repeats = FALSE), repeats = 1)
}

expect_lower_price_won <- function(d, answers) {
  pair <- d$block_sizes[1] * (answers$block - 1) + (answers$question - 1) %% d$block_sizes[1] + 1
  is_first <- if (is.null(answers$rating)) answers$choice == 1 else answers$rating > 0
  expect_identical(is_first, d$first[pair, 1] < d$second[pair, 1])
}

cup_picture <- function(folder) {
  file <- file.path(folder, "cup.png")
  withr::with_png(file, {
    graphics::par(mar = numeric(4))
    graphics::pie(1:3, NA)
  }, 60, 60)
  file
}
