# What a design knows beside its pairs about how it is fielded.

# `source` is `NULL`, or holds the names that the `blocks` had elsewhere and the `orders` in which
# respondents saw them: each one's `id` and `block`, and for all their questions in turn, which
# `question` of the block it was and whether its sides were `swapped`.
check_source <- function(source, block_sizes) {
  if (!is.list(source %||% list())) abort_argument("source", "a list", source)
  blocks <- unlist(source[["blocks"]])
  if (!is.null(blocks) && !are_names(blocks, length(block_sizes))) {
    abort("design", "`source$blocks` must name each block once.")
  }
  orders <- if (!is.null(source[["orders"]])) check_orders(source[["orders"]], block_sizes)
  if (length(c(blocks, orders)) > 0) {
    list(blocks = if (!is.null(blocks)) as_utf8(unname(blocks)), orders = orders)
  }
}

are_names <- function(names, count) {
  is.character(names) && length(names) == count && !anyNA(names) && !anyDuplicated(names)
}

check_orders <- function(orders, block_sizes) {
  if (!is.list(orders)) abort_argument("orders", "a list", orders)
  block <- check_counts(orders[["block"]], "block")
  question <- check_counts(orders[["question"]], "question")
  sizes <- block_sizes[block]
  is_whole <- are_names(unlist(orders[["id"]]), length(block)) &&
    isTRUE(sum(sizes) == length(question)) &&
    is.atomic(orders[["swapped"]]) && sum(orders[["swapped"]] %in% 0:1) == length(question) &&
    length(orders[["swapped"]]) == length(question)
  if (!is_whole ||
        !identical(question[order(rep(seq_along(sizes), sizes), question)], sequence(sizes))) {
    abort("design", "`source$orders` must give each respondent every question of one block.")
  }
  list(
    id = as_utf8(unname(unlist(orders[["id"]]))), block = block, question = question,
    swapped = orders[["swapped"]] == 1
  )
}

# Pairs that every block is asked after its own, and that fits leave out: `first` and `second`.
check_holdouts <- function(holdouts, attributes) {
  if (!is.list(holdouts)) abort_argument("holdouts", "a list", holdouts)
  sides <- lapply(c(first = "first", second = "second"), function(side) {
    check_counts(holdouts[[side]], "holdouts")
  })
  count <- length(sides$first) %/% length(attributes)
  most <- rep(lengths(attributes), each = count)
  if (any(lengths(sides) != length(most)) || any(unlist(sides) > most)) {
    abort("design", "`holdouts` must have a level of each attribute on each side.")
  }
  lapply(sides, matrix, count)
}

count_holdouts <- function(d) {
  NROW(d$holdouts$first)
}

# The design as it is asked: each block followed by the holdouts.
with_holdouts_asked <- function(d) {
  count <- count_holdouts(d)
  if (count > 0) {
    blocks <- seq_along(d$block_sizes)
    rows <- order(c(rep(blocks, d$block_sizes), rep(blocks, each = count)))
    for (side in c("first", "second")) {
      d[[side]] <- rbind(
        d[[side]], d$holdouts[[side]][rep(seq_len(count), length(blocks)), , drop = FALSE]
      )[rows, , drop = FALSE]
    }
    d$block_sizes <- d$block_sizes + count
  }
  d
}

# The same two in the shape of their JSON.
saved_source <- function(source) {
  if (!is.null(source)) {
    orders <- source$orders
    if (!is.null(orders)) orders <- c(list(id = as.list(orders$id)), lapply(orders[-1], as.double))
    list(blocks = if (!is.null(source$blocks)) as.list(source$blocks), orders = orders)
  }
}

saved_holdouts <- function(holdouts) {
  if (!is.null(holdouts)) lapply(holdouts, as.double)
}
