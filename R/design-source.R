# What a design knows beside its pairs about how it is fielded.

# `source` is `NULL`, or holds the names that the `blocks` had elsewhere and the `orders` in which
# respondents saw them: each one's `id` and `block`, and for all their questions in turn, which
# `question` of the block it was and whether its sides were `swapped`. An import may also note the
# attributes whose levels have a `guessed_order`, and any of the `source_flags`. A later wave has
# the entries of the information in `earlier` answers, for each respondent of one of its blocks.
check_source <- function(source, block_sizes) {
  if (!is.list(source %||% list())) abort_argument("source", "a list", source)
  blocks <- unlist(source[["blocks"]])
  if (!is.null(blocks) && !are_names(blocks, length(block_sizes))) {
    abort("design", "`source$blocks` must name each block once.")
  }
  orders <- if (!is.null(source[["orders"]])) check_orders(source[["orders"]], block_sizes)
  notes <- check_source_notes(source)
  if (length(c(blocks, orders, notes)) > 0) {
    c(list(blocks = if (!is.null(blocks)) as_utf8(unname(blocks)), orders = orders), notes)
  }
}

# Questions leave out the attributes that overlap; only some offered the third alternative; the
# model is not the one that the pairs were chosen for; a table gave winners but not their sides; and
# the pairs were chosen from earlier answers.
source_flags <- c("hidden_overlaps", "occasional_third", "later_model", "unknown_sides", "adaptive")

is_adaptive <- function(d) {
  isTRUE(d$source$adaptive)
}

# What holds for the design in any order of its pairs. Only the notes that apply are present.
check_source_notes <- function(source) {
  guessed <- unlist(source[["guessed_order"]])
  if (!is.null(guessed) && !are_names(guessed, length(guessed))) {
    abort("design", "`source$guessed_order` must name attributes, each once.")
  }
  flags <- Map(function(name) check_flag(source[[name]] %||% FALSE, name), source_flags)
  earlier <- source[["earlier"]]
  if (!is.null(earlier) && (!is_utility(earlier) || sqrt(length(earlier)) %% 1 != 0)) {
    abort("design", "`source$earlier` must hold the entries of a square matrix.")
  }
  c(
    if (!is.null(guessed)) list(guessed_order = as_utf8(unname(guessed))), Filter(isTRUE, flags),
    if (length(earlier) > 0) list(earlier = as.double(earlier))
  )
}

# Those that outlast new blocks, which are chosen for the model of the day.
notes_on_pairs <- function(source) {
  notes <- check_source_notes(source)
  notes[!names(notes) %in% c("later_model", "earlier")]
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

# Questions that every block is asked after its own, and that fits leave out: the pairs `first` and
# `second`, perhaps with the side of each that is `dominant` (or 0), and then the block's first
# `repeats` questions again.
check_holdouts <- function(holdouts, attributes, block_sizes) {
  if (!is.list(holdouts)) abort_argument("holdouts", "a list", holdouts)
  sides <- lapply(c(first = "first", second = "second"), function(side) {
    if (length(holdouts[[side]]) == 0) integer() else check_counts(holdouts[[side]], "holdouts")
  })
  count <- length(sides$first) %/% length(attributes)
  most <- rep(lengths(attributes), each = count)
  if (any(lengths(sides) != length(most)) || any(unlist(sides) > most)) {
    abort("design", "`holdouts` must have a level of each attribute on each side.")
  }
  dominant <- if (length(holdouts[["dominant"]]) > 0) check_counts(holdouts$dominant, "dominant", 0)
  repeats <- check_count(holdouts[["repeats"]] %||% 0, "repeats", 0)
  if (!length(dominant) %in% c(0, count) || any(dominant > 2) || repeats > min(block_sizes)) {
    abort("design", "`holdouts` must name sides 0 to 2, and repeat no more than a block holds.")
  }
  c(
    lapply(sides, matrix, count, length(attributes)),
    if (any(dominant > 0)) list(dominant = dominant), if (repeats > 0) list(repeats = repeats)
  )
}

warn_of_lost_orders <- function() {
  warn(
    "orders", "The recorded orders are gone. Keep the earlier design for answers that follow them."
  )
}

count_holdouts <- function(d) {
  length(check_kinds(d))
}

check_kinds <- function(d) {
  sides <- d$holdouts$dominant %||% integer(NROW(d$holdouts$first))
  c(c("holdout", "dominant")[1 + (sides > 0)], rep("repeat", d$holdouts$repeats %||% 0))
}

counted_checks <- function(d) {
  kinds <- table(factor(check_kinds(d), unique(check_kinds(d))))
  counted(c(kinds), paste(names(kinds), "question"))
}

# The design as it is asked: each block followed by the holdouts.
with_holdouts_asked <- function(d) {
  count <- count_holdouts(d)
  if (count > 0) {
    blocks <- seq_along(d$block_sizes)
    starts <- c(0L, cumsum(d$block_sizes))
    rows <- unlist(lapply(blocks, function(block) {
      own <- starts[block] + seq_len(d$block_sizes[block])
      c(
        own, nrow(d$first) + seq_len(nrow(d$holdouts$first)),
        own[seq_len(d$holdouts$repeats %||% 0)]
      )
    }))
    for (side in c("first", "second")) {
      d[[side]] <- rbind(d[[side]], d$holdouts[[side]])[rows, , drop = FALSE]
    }
    d$block_sizes <- d$block_sizes + count
    d$restrictions <- check_restrictions(d$attributes)
    d["holdouts"] <- list(NULL)
  }
  d
}

# The same two in the shape of their JSON.
saved_source <- function(source) {
  if (!is.null(source)) {
    orders <- source$orders
    if (!is.null(orders)) orders <- c(list(id = as.list(orders$id)), lapply(orders[-1], as.double))
    notes <- check_source_notes(source)
    if (!is.null(notes$guessed_order)) notes$guessed_order <- as.list(notes$guessed_order)
    c(list(blocks = if (!is.null(source$blocks)) as.list(source$blocks), orders = orders), notes)
  }
}

saved_holdouts <- function(holdouts) {
  if (!is.null(holdouts)) lapply(Filter(length, holdouts), as.double)
}
