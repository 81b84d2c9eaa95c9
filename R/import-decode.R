# A table's profiles (see `arranged()`) from its reading, and the account that the user gets of it.

# Both sides of every question stacked in one `sheet`, with the `keys` of each question.
decoded_pairs <- function(sheet, reading) {
  rows <- reading$rows[, 1:2, drop = FALSE]
  first <- seq_len(nrow(rows))
  pairs <- sheet[c("source", "kind")]
  pairs$rows <- sheet$rows[rows]
  pairs$columns <- Map(function(cells, name) {
    labels <- cells[seq_len(2 * nrow(cells))]
    if (!is.null(levels(cells))) labels <- factor(labels, levels(cells))
    sources <- reading$sources[match(name, reading$attributes), 1:2]
    column <- sheet$columns[[sources[!is.na(sources)][1]]]
    structure(labels, level_numbers = sheet$has_level_numbers %||% attr(column, "level_numbers"))
  }, reading$profiles, names(reading$profiles))
  for (key in intersect(c("block", "id"), names(reading$keys))) {
    pairs[[paste0(key, "_labels")]] <- column_text(sheet, reading$keys[[key]])[rows[, 1]]
  }
  third <- reading$third
  if (identical(third, "status_quo")) third <- lapply(reading$profiles, function(cells) cells[1, 3])
  list(
    sheet = pairs, keys = lapply(reading$numbers, `[`, rows[, 1]), first = first,
    second = first + length(first), third = third, doubt = reading$doubt
  )
}

decoded_profiles <- function(sheet, reading) {
  pairs <- decoded_pairs(sheet, reading)
  c(arranged(pairs$sheet, pairs$keys, pairs$first, pairs$second), pairs[c("third", "doubt")])
}

# For a table of our own making, whose `columns` would mean nothing to the user.
made_profiles <- function(sheet, columns, known) {
  sheet <- with_named_columns(sheet, columns)
  reading <- table_reading(sheet, !is.null(columns$first), known)
  inform_of_left_out(reading)
  decoded_profiles(sheet, reading)
}

# The reading of a user's own table, with a word on what became of each column and alternative.
reported_reading <- function(sheet, is_wide, known, choice = NULL) {
  reading <- table_reading(sheet, is_wide, known, choice)
  inform(
    "columns", "The attributes are ", quoted(names(reading$profiles), 30), ", read as with\n  ",
    columns_code(reading_columns(reading, sheet))
  )
  for (name in unique(reading$attributes[duplicated(reading$attributes)])) {
    inform(
      "dummies", quoted(names(reading$cells)[reading$attributes == name], 12), " are dummies of ",
      quoted(name), ", whose levels are ", quoted(levels(reading$profiles[[name]]), 12),
      ". `attributes` gives other labels."
    )
  }
  inform_of_left_out(reading)
  if (is.null(choice)) report_design(reading, sheet) else report_study(reading, sheet)
  reading
}

# The `columns` that state the reading.
reading_columns <- function(reading, sheet) {
  sources <- reading$sources
  codes <- if (is.null(reading$rating)) reading$codes
  if (length(codes) == 3 && is.null(reading$doubt)) codes <- named_codes(codes, reading$third)
  own <- function(names) names[!names %in% sheet$made_columns]
  c(
    as.list(own(reading$keys)),
    if (is.null(reading$rating)) list(choice = own(unname(reading$choice[1]))),
    list(rating = sheet$given$rating),
    if (reading$is_wide) {
      side_entries(sources, reading$attributes)
    } else {
      list(attributes = stats::setNames(sources[, 1], reading$attributes))
    },
    list(codes = if (identical(codes, c("1", "2"))) sheet$given$codes else codes),
    sheet$given[names(sheet$given) %in% c("blank", "counts", "offered", "would_take", "decimal")]
  )
}

named_codes <- function(codes, kind) {
  codes <- all_codes(codes)
  stats::setNames(codes, c("", "", rep(kind, length(codes) - 2)))
}

inform_of_left_out <- function(reading) {
  for (why in unique(reading$left_out)) {
    names <- names(reading$left_out)[reading$left_out == why]
    inform("columns", "Left out ", quoted(names, 30), " (", why, ").")
  }
}

report_design <- function(reading, sheet) {
  # Ngene's first column numbers the design.
  unused <- reading$others[tolower(reading$others) != "design"]
  if (length(unused) > 0) {
    (if (is.null(sheet$given$attributes)) warn else inform)(
      "columns", "Left out ", quoted(unused, 30), ". Name the blocks `block`, and an attribute's ",
      "columns like ", quoted(reading$sources[1, 1:2]), "."
    )
  }
  labels <- reading$alternatives
  numbers <- side_numbers(labels[1:2])
  is_renumbered <- if (anyNA(numbers)) is.unsorted(reading$standing) else any(numbers != 1:2)
  if (isTRUE(reading$is_moving)) {
    warn("renumbered", "The fixed alternative is now always the third. Answers must follow that.")
  } else if (is_renumbered && !isTRUE(reading$is_placed)) {
    theirs <- if (anyNA(numbers)) rank(reading$standing) else stats::na.omit(side_numbers(labels))
    warn(
      "renumbered", quoted(labels[1:2]), " are now alternatives 1 and 2",
      if (length(labels) == 3) paste0(", and ", quoted(labels[3]), " is the third"), ". Answers ",
      "must use the new numbers, or be fitted with `alternatives = c(", quoted(theirs), ")`."
    )
  }
}

report_study <- function(reading, sheet) {
  if (length(reading$others) > 0) {
    # A wide table's further answers and stray attributes are among those that change.
    others <- reading$others[order(reading$others %in% reading$personal)]
    inform("columns", "Kept with the answers, and not as attributes: ", quoted(others, 30), ".")
  }
  if (!is.null(reading$third) && is.null(reading$doubt)) {
    label <- c(stats::na.omit(c(reading$alternatives[3], reading$codes[3])), "3")[1]
    inform(
      "third",
      if (isTRUE(reading$is_moving)) "The fixed profile" else paste("Alternative", quoted(label)),
      " stands for ", third_answers[[reading$third]][["noun"]], ", and is answer 3."
    )
  }
  if (!is.null(reading$offered)) {
    inform(
      "third", "Only ", sum(reading$offered), " of ", counted(length(reading$offered), "question"),
      " offered the third alternative. The answers' column `.offered` says which."
    )
  }
  ids <- column_text(sheet, reading$keys[["id"]])
  leave_out(
    "skipped", "skipped question",
    id = ids[c(reading$unasked, reading$rows[is.na(reading$chosen), 1])], verb = "Left out",
    more = if (!is.null(reading$if_third)) {
      paste0(
        " If those with no alternative chosen mean \"neither\", add `",
        entry_code(reading$if_third, "codes"), "` to `columns`."
      )
    }
  )
}
