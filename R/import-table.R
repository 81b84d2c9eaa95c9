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
  at <- at[!is.na(at)]
  headers <- stats::setNames(tolower(names(sheet$columns)[at]), names(at))
  is_long <- "alternative" %in% names(at)
  if (is_long) {
    sheet$columns[[at[["alternative"]]]] <- side_numbers(sheet$columns[[at[["alternative"]]]])
  }
  keys <- lapply(headers, whole_numbers, sheet = sheet, least = 0)
  sheet$columns[at] <- NULL
  if (identical(headers["alternative"], c(alternative = "concept"))) {
    sheet$columns <- lapply(sheet$columns, as_level_numbers)
  }
  if (is_long) {
    return(long_profiles(sheet, keys))
  }
  sides <- side_columns(names(sheet$columns))
  first_cells <- vapply(sheet$columns, function(column) text_cells(column[1]), "")
  if (is.null(sides) || all(grepl(level_pair_pattern, first_cells))) {
    return(level_pair_profiles(sheet, keys))
  }
  wide_profiles(sheet, keys, sides)
}

side_numbers <- function(column) {
  cells <- tolower(plain_cells(column))
  if (all(cells %in% c("a", "b"))) match(cells, c("a", "b")) else column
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

# Headers that name an attribute and a side: the pattern, and which of its groups is the side.
side_patterns <- list(
  list("^(.+)[._ ]([12ABab])$", side = "\\2", attribute = "\\1"),
  list("^([^.]+)\\.(.+)$", side = "\\1", attribute = "\\2"),
  list("^(.+[^0-9])([12AB])$", side = "\\2", attribute = "\\1")
)

# The reading under which most columns come in twos, one for each side; `NULL` if none does.
side_columns <- function(names) {
  names <- plain_cells(names)
  readings <- lapply(side_patterns, function(pattern) {
    at <- grep(pattern[[1]], names)
    part <- function(group) sub(pattern[[1]], group, names[at])
    list(at = at, side = tolower(part(pattern$side)), attribute = part(pattern$attribute))
  })
  # Alternatives are named as in "alt1.a" or "A.a", and attributes are not.
  is_prefixed <- all(grepl("^(alt|option)?[0-9a-b]$", readings[[2]]$side))
  if (is_prefixed) readings <- readings[c(2, 1, 3)]
  twins <- vapply(readings, function(reading) {
    sum(reading$attribute %in% reading$attribute[duplicated(reading$attribute)])
  }, 0)
  if (max(twins) > 0) readings[[which.max(twins)]]
}

wide_profiles <- function(sheet, keys, sides) {
  # Ngene's first column numbers the design.
  unused <- setdiff(names(sheet$columns)[-sides$at], c("Design", "design", "DESIGN"))
  if (length(unused) > 0) {
    example <- names(sheet$columns)[sides$at[sides$attribute == sides$attribute[1]]]
    warn(
      "columns", "Left out ", quoted(unused), ". Name the blocks `block`, and an attribute's ",
      "columns like ", quoted(example), "."
    )
  }
  names <- unique(sides$side)
  if (all(grepl("[12]$|^[ab]$", names))) names <- sort(names)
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

level_pair_pattern <- "^\\( *([0-9]+) *, *([0-9]+) *\\)$"

level_pair_profiles <- function(sheet, keys) {
  pattern <- level_pair_pattern
  columns <- lapply(sheet$columns, function(column) {
    cells <- plain_cells(column)
    refuse_rows(sheet, !grepl(pattern, cells), function(at) {
      paste(
        described(cells[at]), "is not a level pair such as \"(1,2)\", and there is neither an",
        "`alternative` column nor columns such as `alt1.price` and `alt2.price`"
      )
    })
    as_level_numbers(c(sub(pattern, "\\1", cells), sub(pattern, "\\2", cells)))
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
