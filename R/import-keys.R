# The columns that say which question and alternative a row is.

# What other tools call our key columns. The first name that a table has is used.
key_aliases <- list(
  block = c("block", "version", "blockid"),
  pair = c("pair", "choice situation", "choice.situation", "choice_situation"),
  question = c("question", "task", "qes", "qid"),
  alternative = c("alternative", "concept", "alt", "altid")
)

# These could well be attributes, so they count only in a table that has no other name for the key.
loose_aliases <- list(
  question = c("choice_set", "choice.set", "choiceset", "contest_no", "obsid", "obsnum", "chid"),
  alternative = "profile"
)

key_positions <- function(names) {
  names <- tolower(plain_cells(names))
  first_of <- function(aliases) c(stats::na.omit(match(aliases, names)), NA)[1]
  at <- vapply(key_aliases, first_of, 0L)
  if (all(is.na(at[c("pair", "question")]))) at[["question"]] <- first_of(loose_aliases$question)
  if (is.na(at[["alternative"]]) && !is.na(at[["question"]])) {
    at[["alternative"]] <- first_of(loose_aliases$alternative)
  }
  at[!is.na(at)]
}

# The sheet without its key columns, with `keys` as numbers and the `block_labels` of those.
with_keys <- function(sheet) {
  at <- key_positions(names(sheet$columns))
  sheet$keys <- c(sheet$keys, Map(key_numbers, names(sheet$columns)[at], names(at), list(sheet)))
  names(sheet$keys)[length(sheet$keys) - length(at) + seq_along(at)] <- names(at)
  if ("block" %in% names(at)) sheet$block_labels <- text_cells(sheet$columns[[at[["block"]]]])
  sheet$columns[at] <- NULL
  sheet
}

# Numbers as they are; "T01" by its number; letters from A; other words as they first appear.
key_numbers <- function(name, key, sheet) {
  cells <- plain_cells(sheet$columns[[name]])
  words <- unique(cells)
  if (is.numeric(cells) || any(is_blank_cell(words) | is_number_text(words))) {
    return(whole_numbers(sheet, tolower(name), least = 0))
  }
  stems <- sub("[0-9]{1,9}$", "", words)
  numbers <- if (all(stems != words & stems == stems[1])) {
    as.integer(sub("^.*?([0-9]{1,9})$", "\\1", words, perl = TRUE))
  } else if (all(tolower(words) %in% letters)) {
    match(tolower(words), letters)
  } else if (key != "alternative") {
    seq_along(words)
  } else {
    abort(
      sheet$kind, "The alternatives in ", sheet$source, " are ", quoted(words), ". Number them 1 ",
      "and 2; if those words are a product's labels, keep them in a column as an attribute."
    )
  }
  numbers[match(cells, words)]
}

# Gives the user's columns our names. `first` and `second` name the columns of a wide table's sides.
with_named_columns <- function(sheet, columns) {
  if (length(columns) == 0) {
    return(sheet)
  }
  present <- names(sheet$columns)
  absent <- setdiff(unlist(columns), present)
  if (length(absent) > 0) {
    abort(
      "argument", "`columns` names ", quoted(absent), ", but ", sheet$source, " has ",
      quoted(present, 12), "."
    )
  }
  keys <- setdiff(names(columns), c("attributes", "first", "second"))
  attributes <- names(columns$first) %||% columns$first
  from <- c(unlist(columns[keys]), columns$first, columns$second)
  to <- c(keys, paste0(rep(c("alt1.", "alt2."), each = length(attributes)), attributes))
  renamed <- replace(
    present, tolower(present) %in% to, paste0("their_", present)[tolower(present) %in% to]
  )
  names(sheet$columns) <- replace(renamed, match(from, present), to)
  sheet$attributes <- c(columns$attributes, attributes)
  sheet
}

check_columns <- function(columns, keys = names(key_aliases)) {
  if (length(columns) == 0) {
    return(list())
  }
  known <- c(keys, "attributes", "first", "second")
  is_valid <- is.vector(columns) && all(c(names(columns), "")[seq_along(columns)] %in% known) &&
    !anyDuplicated(names(columns)) && is_list_of(as.list(columns), is.character)
  if (!is_valid || any(lengths(columns[names(columns) %in% keys]) != 1)) {
    abort_argument(
      "columns", paste("a list that gives columns' names for", quoted(known, 9)), columns
    )
  }
  columns <- as.list(columns)
  if (length(columns$first) != length(columns$second) || anyDuplicated(unlist(columns))) {
    abort("argument", "`columns` must name each column once, and as many `first` as `second`.")
  }
  columns
}

# Takes the named columns out of the sheet, and says so.
set_aside <- function(sheet, names, why) {
  names <- intersect(names(sheet$columns), names)
  if (length(names) > 0) inform("columns", "Set aside ", quoted(names, 12), ", ", why, ".")
  sheet$columns[names] <- NULL
  sheet
}

# For sources that always give level numbers, which labels such as 3, 2, 1 must not be taken for.
as_level_numbers <- function(column) {
  structure(column, level_numbers = TRUE)
}

found_levels <- function(column, more = NULL) {
  if (is.factor(column)) {
    return(union(plain_cells(levels(column)), more))
  }
  labels <- setdiff(c(text_cells(unique(column)), more), c(NA, ""))
  numbers <- as_numbers(chartr(",", ".", labels))
  if (anyNA(numbers)) labels else labels[order(numbers)]
}
