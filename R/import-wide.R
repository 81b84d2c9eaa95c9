# Tables with a row for each pair: ours, Ngene's, spdesign's and Apollo's.

# The ways in which a header names a side and an attribute.
side_patterns <- list(
  numbered = list(
    "^((?i:alt|option)[0-9])[._](.+)$", side = "\\1", attribute = "\\2"
  ),
  named = list("^([^.]+)\\.(.+)$", side = "\\1", attribute = "\\2"),
  suffixed = list("^(.+?)(?|[._ ]([0-9ABab])|([0-9AB]))$", side = "\\2", attribute = "\\1")
)

# The columns (`at`), each with its `side` and `attribute`, and the two `designed` sides that have
# the same attributes; `NULL` if there are no such two.
side_columns <- function(names, way) {
  pattern <- side_patterns[[way]]
  names <- replace(plain_cells(names), key_positions(names), "")
  at <- grep(pattern[[1]], names, perl = TRUE)
  part <- function(group) sub(pattern[[1]], group, names[at], perl = TRUE)
  found <- list(at = at, side = tolower(part(pattern$side)), attribute = part(pattern$attribute))
  is_shared <- found$attribute %in% found$attribute[duplicated(found$attribute)]
  sides <- unique(found$side[is_shared])
  if (all(grepl("[0-9]$|^[ab]$", sides))) sides <- sort(sides)
  designed <- utils::head(sides, 2)
  # Only with numbered sides is a column of one side alone, such as "alt3_sq", sure to belong to it.
  if (way != "numbered") found <- lapply(found, `[`, is_shared)
  is_pair <- length(designed) == 2 && length(unique(found$side)) <= 3 &&
    (way != "suffixed" || toString(designed) %in% c("1, 2", "a, b"))
  if (is_pair) c(found, list(designed = designed))
}

# The ways that fit a header. "alt1_x1" is never taken for side 1 of "alt1_x", nor "price.1" for
# attribute 1 of the side "price".
wide_ways <- function(names) {
  if ("alternative" %in% names(key_positions(names))) {
    return(character())
  }
  found <- Filter(
    length, sapply(names(side_patterns), side_columns, names = names, simplify = FALSE)
  )
  if (!all(found$numbered$attribute %in% 1:2)) {
    return("numbered")
  }
  if (names_sides(found$named, "choice situation" %in% tolower(names))) {
    return("named")
  }
  is_unlikely <- all(found$named$attribute %in% c(1:3, "A", "B")) ||
    length(unique(found$named$side)) > 2
  setdiff(names(found), if (is_unlikely) "named")
}

# Ngene always puts the side first, and so does "A.x1".
names_sides <- function(found, is_ngene) {
  is_lettered <- toString(found$designed) %in% c("a, b", "1, 2") && !any(
    tolower(found$attribute) %in% c(1:2, "a", "b")
  )
  !is.null(found) && (is_ngene || is_lettered)
}

wide_profiles <- function(sheet, way) {
  sheet <- with_keys(sheet)
  sides <- side_columns(names(sheet$columns), way)
  # Ngene's first column numbers the design.
  unused <- setdiff(names(sheet$columns)[-sides$at], c("Design", "design", "DESIGN"))
  if (length(unused) > 0) {
    example <- names(sheet$columns)[sides$at[sides$attribute == sides$attribute[1]]]
    (if (length(sheet$attributes) > 0) inform else warn)(
      "columns", "Left out ", quoted(unused), ". Name the blocks `block`, and an attribute's ",
      "columns like ", quoted(example), "."
    )
  }
  of_side <- function(side) {
    stats::setNames(
      sheet$columns[sides$at[sides$side == side]], sides$attribute[sides$side == side]
    )
  }
  two <- lapply(sides$designed, of_side)
  if (!setequal(names(two[[1]]), names(two[[2]])) ||
        any(vapply(two, \(x) anyDuplicated(names(x)), 0) > 0)) {
    abort(
      sheet$kind, sheet$source, " must have each attribute once for each of two alternatives, not ",
      quoted(names(sheet$columns)[sides$at], 12), "."
    )
  }
  profiles <- stacked(sheet, Map(both_sides, two[[1]], two[[2]][names(two[[1]])]))
  other <- setdiff(sides$side, sides$designed)
  if (length(other) > 0) {
    profiles$third <- wide_third(of_side(other), other, sides$designed, names(two[[1]]), sheet)
  }
  syntax <- sheet$utilities
  if (!is.null(sheet$trailer)) syntax <- function() ngene_utilities(sheet$trailer)
  if (!is.null(syntax)) {
    profiles$model <- function(d) utility_model(d, syntax(), sides$designed, profiles$third)
  }
  profiles
}

both_sides <- function(first, second) {
  if (is.factor(first) &&
        is.factor(second)) c(first, second) else c(as_labels(first), as_labels(second))
}

wide_third <- function(columns, side, designed, attributes, sheet) {
  third <- third_alternative(columns, sheet)
  if (grepl("[0-9]$", side) && side < designed[2]) {
    warn(
      "renumbered", quoted(designed), " are now alternatives 1 and 2, and ", quoted(side),
      " is the third. Answers must use the new numbers."
    )
  }
  if (is.list(third) && any(names(third) %in% attributes)) third else "neither"
}

level_pair_pattern <- "^\\( *([0-9]+) *, *([0-9]+) *\\)$"

has_level_pairs <- function(sheet) {
  cells <- lapply(
    sheet$columns[setdiff(seq_along(sheet$columns), key_positions(names(sheet$columns)))], `[`, 1
  )
  length(cells) > 0 && all(grepl(level_pair_pattern, vapply(cells, text_cells, "")))
}

level_pair_profiles <- function(sheet) {
  sheet <- with_keys(sheet)
  stacked(sheet, lapply(sheet$columns, function(column) {
    cells <- plain_cells(column)
    refuse_rows(sheet, !grepl(level_pair_pattern, cells), function(at) {
      paste(described(cells[at]), "is not a level pair such as \"(1,2)\"")
    })
    as_level_numbers(
      c(sub(level_pair_pattern, "\\1", cells), sub(level_pair_pattern, "\\2", cells))
    )
  }))
}

# `columns` hold the first sides and then the second.
stacked <- function(sheet, columns) {
  keys <- sheet$keys
  rows <- seq_along(sheet$rows)
  number <- keys$question %||% keys$pair
  if (!is.null(number)) {
    refuse_rows(sheet, duplicated(row_ids(list(keys$id, keys$block, number))), function(at) {
      paste("number", number[at], "occurs twice in its block. Keep one design to a table")
    })
  }
  sheet$columns <- columns
  sheet$rows <- rep(sheet$rows, 2)
  arranged(sheet, keys, rows, rows + length(rows))
}
