# From the cells of a reading's variables to the labels of its attributes.

# The reading with `profiles`: for each attribute a matrix of labels like its `cells`, which has
# `levels` if the table gives their order.
with_profiles <- function(reading, sheet, known) {
  cells <- lapply(seq_along(reading$cells), function(at) {
    columns <- sheet$columns[reading$sources[at, 1:2]]
    tidied_cells(reading$cells[[at]], columns, sheet, known, reading$attributes[at])
  })
  names(cells) <- names(reading$cells)
  # Level numbers are no dummies, and nor are the labels in our own tables.
  may_be_spread <- !isTRUE(sheet$has_level_numbers) &&
    !all(c("block", "pair", "question") %in% reading$keys)
  if (may_be_spread && !reading$is_listed) {
    merged <- dummy_attributes(cells, known)
    reading$attributes <- ifelse(merged == names(cells), reading$attributes, merged)
  }
  groups <- split(seq_along(cells), factor(reading$attributes, unique(reading$attributes)))
  reading$profiles <- Map(function(at, name) {
    if (is_dummy_set(cells[at], name, known)) {
      return(merged_dummies(cells[at], name, known, sheet, reading$rows))
    }
    labelled_levels(cells[[at]], unlist(unname(sheet$labels[reading$sources[at, ]])), name, known)
  }, groups, names(groups))
  refuse_blanks(reading, sheet)
  if (may_be_spread && is.null(known)) inform_of_possible_dummies(reading$profiles)
  reading
}

# `columns` are those of the two designed alternatives.
tidied_cells <- function(cells, columns, sheet, known, name) {
  values <- coded_values(cells)$distinct
  # One column of a table may have been saved as 4.0, and another as 4.
  whole <- sub("^(-?[0-9]+)\\.0+$", "\\1", values)
  tidy <- ifelse(whole %in% values, whole, values)
  if (is.null(known)) {
    times <- function() tabulate(match(tidy, unique(tidy))[match(cells, values)])
    # A design of ours may have two levels that are spelled nearly alike, but uses each often.
    are_apart <- function(labels) {
      is_our_file(names(sheet$columns), ",") && all(times()[match(labels, unique(tidy))] > 1)
    }
    tidy <- in_one_spelling(unique(tidy), times(), name, are_apart)[match(tidy, unique(tidy))]
  }
  if (is.null(known) && all(is_number_text(tidy) | is_blank_cell(tidy))) tidy[tidy %in% "NA"] <- NA
  if (!identical(tidy, values)) cells[] <- tidy[match(cells, values)]
  blank <- sheet$given$blank
  has_blanks <- !is.null(blank) && anyNA(cells[, 1:2])
  is_third_blank <- is.na(cells[1, ncol(cells)])
  if (has_blanks) cells[is.na(cells)] <- blank
  levels <- if (all(vapply(columns, is.factor, NA))) {
    listed <- c(if (has_blanks) blank, unlist(lapply(columns, found_levels), use.names = FALSE))
    spelled <- unique(tidy)[spelled_places(listed, unique(tidy))]
    listed <- ifelse(is.na(spelled), listed, spelled)
    setdiff(listed, c("", NA, setdiff(cells[1, ], cells[, 1:2])))
  }
  structure(cells, levels = levels, is_void = if (has_blanks && is_third_blank) TRUE)
}

# Value labels in place of their codes, and in their order. `labels` holds those of all the sides.
labelled_levels <- function(cells, labels, name, known) {
  codes <- if (length(labels) > 0) found_levels(c(cells[, 1:2]))
  used <- labels[intersect(codes, names(labels))]
  if (length(used) == 0 || !are_levels(used, codes, name, known)) {
    return(cells)
  }
  if (any(labels != labels[names(labels)] & names(labels) %in% codes, duplicated(used))) {
    abort("design", "The value labels of ", quoted(name), " clash. Give each code its own.")
  }
  if (length(used) < length(codes)) {
    warn(
      "labels", "The codes ", quoted(setdiff(codes, names(used))), " of ", quoted(name),
      " have no value label, and stand for themselves beside ", quoted(used), "."
    )
  }
  is_void <- if (ncol(cells) == 3 && is_void(cells[1, 3]) && !cells[1, 3] %in% codes) TRUE
  cells[] <- labelled_cells(c(cells), labels)
  structure(cells, levels = unique(labelled_cells(codes, labels)), is_void = is_void)
}

# Labels are no levels if they are notes on some numbers, such as "free" for a price of 0, or if the
# user gave other levels.
are_levels <- function(labels, codes, name, known) {
  why <- if (length(labels) < length(codes) && !any(grepl("[0-9]", labels))) {
    "only some codes have one"
  } else if (!is.null(known) && !all(labels %in% unlist(known))) {
    "`attributes` has other labels"
  }
  if (!is.null(why)) {
    inform(
      "labels", "The codes of ", quoted(name), " are read and not its value labels ",
      quoted(labels), ", as ", why, "."
    )
  }
  is.null(why)
}

refuse_blanks <- function(reading, sheet) {
  for (name in names(Filter(anyNA, reading$profiles))) {
    is_blank <- is.na(reading$profiles[[name]][, 1:2])
    refuse_rows(sheet, is_blank, rows = reading$rows[, 1:2], function(at) {
      paste0(
        quoted(name), " is NA or blank. If a blank is a level, such as the lack of a feature, ",
        "fill those cells in or name it with `", columns_code(c(sheet$given, blank = "none")), "`"
      )
    })
  }
}
