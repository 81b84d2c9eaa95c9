# What other tools call our key columns. The first name that a table has is used.
key_aliases <- list(
  block = c("block", "version", "blockid"),
  pair = c("pair", "choice situation", "choice.situation", "choice_situation"),
  question = c("question", "task", "qes", "qid"),
  alternative = c("alternative", "concept", "alt", "altid")
)

is_design_header <- function(names) {
  found <- !is.na(key_positions(names))
  (found[["alternative"]] && sum(nzchar(names)) > 2) || !is.null(side_columns(names)) ||
    (found[["pair"]] && found[["question"]])
}

key_positions <- function(names) {
  names <- tolower(plain_cells(names))
  vapply(key_aliases, function(aliases) c(stats::na.omit(match(aliases, names)), NA)[1], 0L)
}

sheet_profiles <- function(sheet) {
  at <- key_positions(names(sheet$columns))
  sides <- side_columns(names(sheet$columns))
  is_long <- !is.na(at[["alternative"]])
  at <- at[!is.na(at)]
  keys <- lapply(
    at, function(at) whole_numbers(sheet, tolower(names(sheet$columns)[at]), least = 0)
  )
  if (!is_long && !is.null(sides)) {
    return(wide_profiles(sheet, keys, sides))
  }
  sheet$columns[at] <- NULL
  if (is_long) long_profiles(sheet, keys) else level_pair_profiles(sheet, keys)
}

long_profiles <- function(sheet, keys) {
  if (is.null(keys$question %||% keys$pair)) {
    abort("design", sheet$source, " needs a `pair` or a `question` column.")
  }
  refuse_rows(sheet, !keys$alternative %in% 1:2, function(at) {
    paste0("the alternative is ", keys$alternative[at], ", but a pair has alternatives 1 and 2")
  })
  question <- paste(keys$block, keys$question %||% keys$pair)
  refuse_rows(sheet, duplicated(paste(question, keys$alternative)), function(at) {
    paste("its question already has an alternative", keys$alternative[at])
  })
  other <- match(paste(question, 3L - keys$alternative), paste(question, keys$alternative))
  refuse_rows(sheet, is.na(other), function(at) {
    paste("its question has no alternative", 3 - keys$alternative[at])
  })
  refuse_rows(sheet, keys$pair != keys$pair[other], function(at) {
    "the two alternatives of its question have different `pair` numbers"
  })
  first <- which(keys$alternative == 1)
  arranged(sheet, lapply(keys, `[`, first), first, other[first])
}

# The columns of the two sides, matched by attribute: `alt1.x` and `alt2.x`, or `x_1` and `x_2`.
side_columns <- function(names) {
  names <- plain_cells(names)
  usable <- setdiff(seq_along(names), key_positions(names))
  for (pattern in list(c("^([^.]+)\\.(.+)$", "\\1", "\\2"), c("^(.+)[._ ]([12])$", "\\2", "\\1"))) {
    at <- usable[grepl(pattern[1], names[usable])]
    side <- tolower(sub(pattern[1], pattern[2], names[at]))
    attribute <- sub(pattern[1], pattern[3], names[at])
    if (length(unique(side)) > 1 && anyDuplicated(attribute) && !all(attribute %in% 1:2)) {
      return(list(at = at, side = side, attribute = attribute))
    }
  }
  NULL
}

wide_profiles <- function(sheet, keys, sides) {
  names <- unique(sides$side)
  if (all(grepl("[12]$", names))) names <- sort(names)
  attributes <- unique(sides$attribute)
  if (length(names) != 2 || length(sides$at) != 2 * length(attributes)) {
    abort(
      "design", sheet$source, " must have each attribute once for each of two alternatives, not ",
      quoted(names(sheet$columns)[sides$at], 12), "."
    )
  }
  both_sides <- function(attribute) {
    at <- match(paste(names, attribute), paste(sides$side, sides$attribute))
    columns <- sheet$columns[sides$at[at]]
    if (!all(vapply(columns, is.factor, NA))) columns <- lapply(columns, as_labels)
    c(columns[[1]], columns[[2]])
  }
  stacked(sheet, keys, stats::setNames(lapply(attributes, both_sides), attributes))
}

level_pair_profiles <- function(sheet, keys) {
  pattern <- "^\\( *([0-9]+) *, *([0-9]+) *\\)$"
  columns <- lapply(sheet$columns, function(column) {
    cells <- plain_cells(column)
    refuse_rows(sheet, !grepl(pattern, cells), function(at) {
      paste(
        described(cells[at]), "is not a level pair such as \"(1,2)\", and there is neither an",
        "`alternative` column nor columns such as `alt1.price` and `alt2.price`"
      )
    })
    c(sub(pattern, "\\1", cells), sub(pattern, "\\2", cells))
  })
  stacked(sheet, keys, columns)
}

# For tables with a row per pair, whose `columns` hold the first sides and then the second.
stacked <- function(sheet, keys, columns) {
  rows <- seq_along(sheet$rows)
  number <- keys$question %||% keys$pair
  if (!is.null(number)) {
    refuse_rows(sheet, duplicated(paste(keys$block, number)), function(at) {
      paste("number", number[at], "occurs twice in its block. Keep one design to a table")
    })
  }
  sheet$columns <- columns
  sheet$rows <- rep(sheet$rows, 2)
  arranged(sheet, keys, rows, rows + length(rows))
}

# Sorts the pairs by block and question.
arranged <- function(sheet, keys, first, second) {
  block <- keys$block %||% rep(1L, length(first))
  order <- order(block, keys$question %||% keys$pair %||% first)
  runs <- rle(block[order])
  has_gaps <- !identical(runs$values, seq_along(runs$values)) ||
    (!is.null(keys$question) && !identical(keys$question[order], sequence(runs$lengths)))
  if (has_gaps) {
    warn(
      "renumbered", "The blocks or questions of ", sheet$source, " do not count 1, 2, 3 and so ",
      "on, so they were renumbered. Check for missing rows; answers must use the new numbers."
    )
  }
  list(sheet = sheet, first = first[order], second = second[order], block_sizes = runs$lengths)
}
