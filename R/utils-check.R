# Each check returns its argument in the type that the rest of the package expects.

abort_argument <- function(name, wanted, value) {
  abort("argument", "`", name, "` must be ", wanted, ", not ", described(value), ".")
}

check_required <- function(...) {
  frame <- parent.frame()
  for (name in c(...)) {
    if (eval(call("missing", as.name(name)), frame)) abort("argument", "`", name, "` is required.")
  }
}

check_no_dots <- function(...) {
  if (...length() > 0) {
    abort("argument", "Unknown argument ", quoted(...names() %||% ""), ". Check its spelling.")
  }
}

# R's tools pass their own arguments to methods, so one that is not known cannot be an error.
warn_of_dots <- function(..., harmless = character()) {
  unknown <- setdiff(...names() %||% rep("", ...length()), harmless)
  if (length(unknown) > 0) {
    warn("argument", "The argument ", quoted(unknown), " is not known here, and changes nothing.")
  }
}

check_counts <- function(value, name, least = 1, single = FALSE) {
  wanted <- paste(if (single) "one whole number" else "whole numbers", "of at least", least)
  is_valid <- is.numeric(value) && length(value) >= 1 && (!single || length(value) == 1) &&
    all(is.finite(value) & value >= least & value == round(value))
  if (!is_valid) abort_argument(name, wanted, value)
  if (any(value > .Machine$integer.max)) {
    abort("limit", "`", name, "` is far too large at ", max(value), ". See `design_limits()`.")
  }
  as.integer(value)
}

check_count <- function(value, name, least = 1) {
  check_counts(value, name, least, single = TRUE)
}

is_number <- function(value) {
  is.numeric(value) && length(value) == 1 && is.finite(value)
}

is_utility <- function(values) {
  is.numeric(values) && !anyNA(values) && max(0, values) < 1e100 && min(0, values) > -1e100
}

is_list_of <- function(values, is_wanted) {
  length(values) == 0 || (is.list(values) && all(vapply(values, is_wanted, NA)))
}

check_positive <- function(value, name, below = Inf, or_zero = FALSE) {
  is_above <- if (or_zero) `>=` else `>`
  if (!is_number(value) || !is_above(value, 0) || value >= below) {
    lower <- if (or_zero) "one number of at least 0" else "one number above 0"
    abort_argument(name, paste0(lower, if (below < 1e100) paste(" and below", below)), value)
  }
  as.double(value)
}

check_seed <- function(seed) {
  if (!is_number(seed) || seed != round(seed) || abs(seed) > .Machine$integer.max) {
    abort_argument("seed", "one whole number of at most 9 digits", seed)
  }
  as.integer(seed)
}

check_flag <- function(value, name) {
  if (!isTRUE(value) && !isFALSE(value)) abort_argument(name, "TRUE or FALSE", value)
  isTRUE(value)
}

check_string <- function(value, name) {
  is_valid <- is.character(value) && length(value) == 1 && !is.na(value) && nzchar(value)
  if (!is_valid || !validUTF8(as_utf8(value))) abort_argument(name, "one string", value)
  as_utf8(as.vector(value))
}

check_choice <- function(value, name, choices) {
  if (!is.character(value) || length(value) != 1 || !value %in% choices) {
    abort_argument(name, paste("one of", quoted(choices)), value)
  }
  as.vector(value)
}

check_criterion <- function(criterion, model = NULL) {
  last <- if (identical(model$response, "choice")) "wtp" else "E"
  check_choice(criterion, "criterion", c("D", "A", last))
}

check_block_sizes <- function(block_sizes, n_blocks = NULL) {
  block_sizes <- check_counts(block_sizes, "block_sizes")
  if (!is.null(n_blocks)) {
    n_blocks <- check_count(n_blocks, "n_blocks")
    if (!length(block_sizes) %in% c(1, n_blocks)) {
      abort(
        "argument", "`n_blocks` is ", n_blocks, ", but `block_sizes` has ", length(block_sizes),
        " sizes. Give one size, or leave `n_blocks` out."
      )
    }
    check_limit(mean(block_sizes) * n_blocks, "pairs")
    block_sizes <- rep_len(block_sizes, n_blocks)
  }
  check_limit(sum(as.double(block_sizes)), "pairs")
  block_sizes
}

# Sizes that cut `n_pairs` existing pairs into blocks. One size is repeated to fit.
check_cut <- function(block_sizes, n_pairs, n_blocks = NULL) {
  block_sizes <- check_block_sizes(block_sizes, n_blocks)
  if (length(block_sizes) == 1 && is.null(n_blocks) && n_pairs %% block_sizes == 0) {
    block_sizes <- rep(block_sizes, n_pairs / block_sizes)
  }
  if (sum(block_sizes) != n_pairs) {
    abort(
      "argument", "`block_sizes` adds up to ", sum(block_sizes), ", but there are ",
      counted(n_pairs, "pair"), "."
    )
  }
  block_sizes
}

check_blocks <- function(blocks, d, name = "blocks") {
  blocks <- unique(check_counts(blocks, name))
  n_blocks <- length(d$block_sizes)
  if (any(blocks > n_blocks)) abort_argument(name, paste("from 1 to", n_blocks), blocks)
  blocks
}

check_installed <- function(packages, purpose) {
  absent <- Filter(function(name) !requireNamespace(name, quietly = TRUE), packages)
  if (length(absent) > 0) {
    abort("package", purpose, " needs `install.packages(", deparse1(absent), ")`.")
  }
}
