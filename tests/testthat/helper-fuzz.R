# Shared by the property tests and by tools/fuzz.R.

odd_values <- function() {
  invalid <- rawToChar(as.raw(c(0x61, 0xff)))
  list(
    NULL, NA, NA_integer_, NA_real_, NA_character_, NaN, Inf, -Inf, -1, 0, 1, 2, 3, 2.5, 1e9, 1e300,
    1e-300, TRUE, FALSE, "", " ", "a", "%s%n", "D", "price", invalid, c(1, NA), c(2, 2), c(
      "a", "a"
    ),
    c("price", "size"), c(a = 2, a = 3), character(), integer(), list(), list(1), list(NULL),
    list(list()), list(a = 1), list(price = NA), list(price = list(1, 2)), list(list(price = NULL)),
    list(a = 1:2, a = 1:2), stats::setNames(list(1:2), NA), stats::setNames(list(1:2), invalid),
    list(price = c(1e300, 0, -1e300)), factor("a"), factor(1:2), as.raw(1), 1i, Sys.Date(),
    as.difftime(2, units = "days"), matrix(2), matrix(1, 2, 2), matrix(NA_real_, 4, 2),
    matrix("a", 2, 2), matrix(0, 0, 0), array(1, c(2, 2, 2)), data.frame(), data.frame(id = 1),
    data.frame(a = 1:2, b = c("x", NA)), mean, quote(x), quote(f(x)), y ~ x, emptyenv(),
    structure(list(), class = "pair_design"), structure(1, class = "cedes")
  )
}

# The value, or `NULL` after a refusal. Any other error, or a bug report, is passed on.
value_or_refusal <- function(code) {
  ours <- c("pairblock_warning", "pairblock_message")
  tryCatch(
    suppressMessages(suppressWarnings(code, classes = ours), classes = ours),
    pairblock_error = function(error) if (inherits(error, "pairblock_error_internal")) stop(error)
  )
}

damaged <- function(bytes) {
  snippets <- c(
    "\"", ",", "\t", "\n", "\r", "[", "]", "{", "}", ":", "0", "-1", "1e999", "2147483648", "null",
    "\\u0000", "\\ud800", "|||", "%s", "NA", " ", ".", "alt3.", "'", "\u00e9", "1.5", "true"
  )
  for (edit in seq_len(sample(3, 1))) {
    at <- sample(length(bytes), 1)
    span <- at:min(length(bytes), at + sample(c(0, 0, 3, 20), 1))
    piece <- switch(sample(6, 1),
      raw(),
      as.raw(sample(0:255, 1)),
      charToRaw(sample(snippets, 1)),
      charToRaw(as.character(sample(0:9, 1))),
      c(bytes[span], bytes[span]),
      return(bytes[seq_len(at)])
    )
    bytes <- c(bytes[seq_len(at - 1)], piece, bytes[-seq_len(max(span))], if (at == 1) as.raw(10))
  }
  bytes
}

ngene_lines <- function() {
  c(
    "Design\tChoice situation\talt1.price\talt1.size\talt2.price\talt2.size\tBlock\t",
    paste0(
      "1\t", 1:8, "\t", c(2, 3, 4, 2, 3, 4, 2, 4), "\t", c(0, 1, 0, 1, 0, 1, 1, 0), "\t",
      c(3, 4, 2, 4, 2, 3, 2, 3), "\t", c(1, 0, 1, 0, 1, 0, 0, 1), "\t",
      c(2, 1, 1, 2, 1, 2, 2, 1), "\t"
    ),
    "||||||||||", "design", ";alts = alt1, alt2", ";model: U(alt1) = b1 * price[2,3,4] $"
  )
}

# Reads one damaged copy of the file. Whatever is accepted must be a design that can be used.
read_damaged <- function(bytes, file, read = read_design) {
  writeBin(damaged(bytes), file)
  d <- value_or_refusal(read(file))
  if (!is.null(d)) {
    rated <- design_efficiency(d, model = pair_model("rating"))
    stopifnot(!anyNA(as.data.frame(d)), rated$efficiency <= 1 + 1e-9)
  }
  !is.null(d)
}
