# Profiles are what every format gives: a `sheet` whose columns are the attributes, and the rows in
# it of the `first` and `second` alternative of each pair, in order. They may also have
# `block_sizes`, the rows of `holdouts`, a `third` alternative, a `source` (see `check_source()`),
# and a function `model` that gives the other tool's model for a design. `doubt` stops to ask what
# the third alternative is.

# Sorts the pairs by block and question. `keys` has an entry for each pair.
arranged <- function(sheet, keys, first, second) {
  order <- order(
    keys$id %||% keys$block %||% integer(length(first)), keys$question %||% keys$pair %||% first
  )
  keys <- lapply(keys, `[`, order)
  profiles <- list(sheet = sheet, first = first[order], second = second[order])
  if (!is.null(keys$id)) {
    return(shared_blocks(profiles, keys))
  }
  runs <- rle(keys$block %||% rep(1L, length(first)))
  is_counted <- function(numbers) is.null(numbers) || identical(numbers, sequence(runs$lengths))
  if (!is_counted(keys$question) && !identical(sort(keys$question), seq_along(first))) {
    warn(
      "renumbered", "The questions of ", sheet$source, " do not count 1, 2, 3 and so on, so they ",
      "were renumbered. Check for missing rows; answers must use the new numbers."
    )
  }
  labels <- sheet$block_labels[profiles$first[cumsum(runs$lengths)]]
  c(profiles, list(block_sizes = runs$lengths, source = kept_labels(labels, sheet)))
}

# Labels other than 1, 2, 3 stay with the design, so that answers which use them join the right
# pairs.
kept_labels <- function(labels, sheet) {
  if (is.null(labels) || identical(as_numbers(labels), as.double(seq_along(labels)))) {
    return(NULL)
  }
  (if (anyNA(as_numbers(labels))) inform else warn)(
    "renumbered", "The blocks ", quoted(labels), " of ", sheet$source, " are now blocks 1 to ",
    length(labels), ". The design keeps the old names, so answers may use them."
  )
  list(blocks = labels)
}

# For a table with each respondent's own questions. Those who saw the same pairs share a block,
# which stands in its first respondent's order. `shown` says, for each question in the table, which
# of the block's it is and whether its sides are swapped.
shared_blocks <- function(profiles, keys) {
  ids <- row_ids(profiles$sheet$columns)
  sides <- list(ids[profiles$first], ids[profiles$second])
  pair <- row_ids(list(do.call(pmin, sides), do.call(pmax, sides)))
  people <- coded_values(keys$id)
  person <- people$at
  in_order <- order(person, pair)
  seen <- sequence_ids(pair[in_order], person[in_order])
  given <- keys$block[people$firsts]
  block <- row_ids(list(given, seen))
  keeps_blocks <- !is.null(given) && max(block) == length(unique(given))
  if (keeps_blocks) block <- match(given, sort(unique(given)))
  # A pair that a respondent saw twice is told from itself by its turn.
  turn <- turns(row_ids(list(person, pair)))
  base <- which(person %in% which(!duplicated(block)))
  base <- base[order(block[person[base]])]
  place <- row_ids(list(block[person], pair, turn))
  at <- match(place, place[base])
  block_sizes <- tabulate(block[person[base]])
  shown <- list(
    id = profiles$sheet$id_labels[profiles$first], row = profiles$first, block = block[person],
    question = sequence(block_sizes)[at], swapped = sides[[1]] != sides[[1]][base][at]
  )
  labels <- if (keeps_blocks) profiles$sheet$block_labels[profiles$first[base][cumsum(block_sizes)]]
  profiles[c("first", "second")] <- lapply(profiles[c("first", "second")], `[`, base)
  source <- c(kept_labels(labels, profiles$sheet), list(orders = own_orders(shown, keeps_blocks)))
  c(profiles, list(block_sizes = block_sizes, source = source, shown = shown))
}

# For each of the sorted `groups`, a number that it shares with those that have the same `values`.
sequence_ids <- function(values, groups) {
  ids <- integer(max(groups))
  for (at in split(seq_along(groups), sequence(tabulate(groups)))) {
    ids[groups[at]] <- max(ids) + row_ids(list(ids[groups[at]] + 1L, values[at]))
  }
  ids
}

# `NULL` if the blocks alone say what each respondent saw.
own_orders <- function(shown, keeps_blocks) {
  is_lead <- !duplicated(shown$id)
  is_plain <- !any(shown$swapped) && identical(shown$question, sequence(rle(shown$id)$lengths))
  has_own_numbers <- identical(shown$id[is_lead], as.character(shown$block[is_lead]))
  if (!is_plain || !(keeps_blocks || has_own_numbers)) {
    c(lapply(shown[c("id", "block")], `[`, is_lead), shown[c("question", "swapped")])
  }
}
