# The answers of a study, as the place of the alternative chosen: 1, 2, 3 for the third, or `NA`.

# The one column of the answers; or one for each alternative, such as "selected1" and "selected2",
# named by their sides. `NULL` if there is none.
choice_columns <- function(sheet) {
  names <- names(sheet$columns)
  single <- names[alias_position(study_aliases$choice, sheet$header)]
  if (!"alternative" %in% names(key_positions(sheet$header))) {
    for (found in choice_families(names, single)) {
      is_marked <- vapply(names[found$at], \(name) !is.null(chosen_marks(sheet, name)), NA)
      if (all(is_marked)) {
        return(stats::setNames(names[found$at], found$side))
      }
    }
  }
  if (!is.na(single)) single
}

# The sets of names that differ only in their sides, and hold `member` or else are called choices.
choice_families <- function(names, member = NA) {
  families <- lapply(side_ways(), function(way) {
    found <- split_names(names, way)
    is_choice <- if (is.na(member)) {
      tolower(found$variable) %in% study_aliases$choice
    } else {
      names[found$at] == member
    }
    found[found$variable %in% found$variable[is_choice][1], ]
  })
  is_family <- function(found) {
    nrow(found) %in% 2:3 && all(!is.na(side_numbers(found$side)) | is_third_word(found$side))
  }
  Filter(is_family, families)
}

as_marks <- function(cells) {
  marks <- c(`0` = FALSE, false = FALSE, no = FALSE, `1` = TRUE, true = TRUE, yes = TRUE)
  unname(marks[tolower(code_text(cells))])
}

# Whether each row is marked as chosen, by its label or its code; `NULL` if a cell is no such mark.
chosen_marks <- function(sheet, name) {
  found <- coded_values(sheet$columns[[name]])
  codes <- plain_cells(found$distinct)
  for (words in list(labelled_cells(codes, sheet$labels[[name]]), codes)) {
    if (all(!is.na(as_marks(words)) | is_blank_cell(codes))) {
      return(as_marks(words)[found$at])
    }
  }
}

# The reading with the place `chosen` in each question, and the `codes` that stand for the places.
with_answers <- function(reading, sheet) {
  choice <- reading$choice
  rows <- reading$rows
  if (length(choice) > 1) {
    marks <- do.call(cbind, lapply(choice, function(name) chosen_marks(sheet, name)[rows[, 1]]))
    reading <- with_coded_answers(reading, sheet, names(choice)[marked_column(sheet, marks, rows)])
    return(with_unmarked(reading, sheet, marks))
  }
  cells <- matrix(code_text(sheet$columns[[choice]])[rows], nrow(rows))
  cells[is.na(rows)] <- cells[row(rows)[is.na(rows)], 1]
  marks <- chosen_marks(sheet, choice)
  # A long table may give the code of the chosen alternative in all the rows of a question.
  is_repeated <- !differs(cells) && (is.null(marks) || "0" %in% reading$alternatives)
  if (reading$is_wide || (is_repeated && !is.null(reading$codes))) {
    return(with_coded_answers(reading, sheet, cells[, 1], sheet$labels[[choice]]))
  }
  if (is.null(marks)) {
    refuse_rows(sheet, is.na(as_marks(cells)) & !is.na(cells), rows = rows, function(at) {
      paste0("`choice` is ", described(cells[at]), ", not 1 or 0")
    })
  }
  marks <- matrix(marks[rows], nrow(rows))
  reading$chosen <- marked_column(sheet, marks, rows)
  with_unmarked(reading, sheet, marks)
}

with_offers <- function(reading, sheet) {
  rows <- reading$rows
  name <- sheet$given$offered
  offered <- !is.na(rows[, ncol(rows)])
  if (!is.null(name)) {
    marks <- chosen_marks(sheet, name)[ifelse(offered, rows[, ncol(rows)], rows[, 1])]
    refuse_rows(sheet, is.na(marks %||% NA), rows = rows[, 1], function(at) {
      paste(quoted(name), "must be 1 where the third alternative was offered, and otherwise 0")
    })
    offered <- offered & marks
  }
  refuse_rows(sheet, !offered & reading$chosen %in% 3, rows = rows[, 1], function(at) {
    "the third alternative is chosen, but was not offered"
  })
  if (!all(offered)) reading$offered <- offered
  reading
}

# A question with nothing marked was skipped, unless it went to a third alternative without marks.
with_unmarked <- function(reading, sheet, marks) {
  is_unmarked <- is.na(reading$chosen) & rowSums(!is.na(marks)) > 0
  if (!reading$is_wide && !any(c("question", "pair", "alternative") %in% names(reading$keys))) {
    refuse_rows(sheet, is_unmarked, rows = reading$rows[, 1], function(at) {
      "neither it nor the next row is chosen. Name the column of the `question` in `columns =`"
    })
  }
  codes <- sheet$given$codes
  if (ncol(marks) == 3 || length(codes) == 2 || (is.null(codes) && !any(is_unmarked))) {
    return(reading)
  }
  if (length(codes) == 3) {
    reading$chosen[is_unmarked] <- 3L
    reading$codes <- codes
    return(reading)
  }
  with_few_skips(reading, sheet, is_unmarked)
}

# Skips are few, and leave no alternative out of the count. `if_third` holds the `codes` that would
# read them as a third alternative.
with_few_skips <- function(reading, sheet, is_unmarked) {
  codes <- reading$codes %||% names(reading$choice)
  free <- setdiff(1:3, side_numbers(codes))[1]
  reading$if_third <- c(codes, stats::setNames(as.character(free), reading$third %||% "neither"))
  has_gap <- free < max(side_numbers(codes), 0, na.rm = TRUE) || !is.null(reading$third)
  if (has_gap || sum(is_unmarked) >= max(10, 0.15 * length(is_unmarked))) {
    why <- paste0(
      sheet$source, " has ", counted(sum(is_unmarked), "question"), " with nothing marked as ",
      "chosen. They were skipped, or went to a third alternative."
    )
    tied <- if (is.null(reading$third)) list(list(codes = c(codes, ties = as.character(free))))
    refuse_with_offers(
      sheet, why, c(list(list(codes = codes), list(codes = reading$if_third)), tied)
    )
  }
  reading
}

# Whether some `sides` of a matrix differ in any row. The first rows mostly tell.
differs <- function(cells, sides = seq_len(ncol(cells))) {
  in_rows <- function(rows) {
    own <- cells[rows, sides, drop = FALSE]
    ids <- matrix(first_come(own), nrow(own), ncol(own))
    any(ids != ids[, 1])
  }
  in_rows(seq_len(min(nrow(cells), 100))) || in_rows(TRUE)
}

marked_column <- function(sheet, marks, rows) {
  times <- rowSums(marks, na.rm = TRUE)
  refuse_rows(sheet, times > 1, rows = rows[, 1], function(at) {
    paste("its question has", times[at], "alternatives chosen, not one")
  })
  replace(max.col(marks & !is.na(marks), "first"), times == 0, NA)
}

# Value labels say more than their codes, so they are tried first.
with_coded_answers <- function(reading, sheet, cells, labels = NULL) {
  values <- unique(cells[!is.na(cells)])
  words <- labelled_cells(values, labels)
  codes <- sheet$given$codes
  if (is.null(codes)) {
    places <- answer_places(words, reading)
    if (anyNA(places) && !is.null(labels)) {
      places <- answer_places(values, reading)
      places[is_third_word(words) & places < 3] <- NA
    }
    if (anyNA(places)) refuse_codes(sheet, reading, cells, values, places)
    codes <- values[match(seq_len(max(places, length(reading$alternatives))), places)]
    attr(codes, "more") <- if (sum(places == 3) > 1) values[places == 3][-1]
  } else {
    places <- pmin(match_side(values, all_codes(codes)), 3L)
    places[is.na(places)] <- pmin(match_side(words, all_codes(codes)), 3L)[is.na(places)]
    refuse_rows(sheet, cells %in% values[is.na(places)], rows = reading$rows[, 1], function(at) {
      paste0("the choice is ", quoted(cells[at]), ", not one of the `codes` ", quoted(codes))
    })
  }
  if (reading$is_wide && !anyNA(codes[1:2])) reading$codes <- codes[!is.na(codes)]
  reading$chosen <- places[match(cells, values)]
  reading$said_third <- third_kind(words[match(3, places)])
  reading
}

# The place that each distinct answer stands for; `NA` where that is not sure.
answer_places <- function(values, reading) {
  labels <- reading$alternatives
  standing <- rank(reading$standing)
  numbers <- side_numbers(labels)
  # Alternatives such as a car and a bus count in the order in which the table has them.
  if (anyNA(numbers[1:2])) numbers <- standing
  said <- decoded_answers(values)
  answers <- said$number
  places <- match_side(values, labels)
  is_open <- is.na(places)
  places[is_open] <- match(answers, numbers, incomparables = NA)[is_open]
  places[is_open & !is.na(said$third)] <- 3L
  # With the sides given as 2 and 1, the answer 1 may be either of them.
  if (identical(numbers[1:2], c(2, 1))) places[is_number_text(values)] <- NA
  is_open <- is.na(places)
  if (sum(is_open) == 1 && is_third_number(answers[is_open], numbers, places, standing)) {
    places[is_open] <- 3L
  }
  # Several words may name one kind of third answer.
  is_synonym <- duplicated(said$third, incomparables = NA)
  replace(places, places %in% places[duplicated(places) & !is_synonym], NA)
}

# An answer that no alternative has is the third's if it makes the numbers run. A 0 may as well be a
# skipped question, or the start of another count.
is_third_number <- function(number, numbers, places, standing) {
  three <- c(numbers[1:2], number)
  has_columns <- length(numbers) == 3
  if (!is.na(numbers[3]) || anyNA(three) || any(diff(sort(three)) != 1)) {
    return(FALSE)
  }
  if (all(three == 1:3)) {
    return(!has_columns || standing[3] == 3)
  }
  all(1:2 %in% places) && (number != 0 || has_columns)
}

refuse_codes <- function(sheet, reading, cells, values, places) {
  sorted <- in_side_order(values)
  row <- reading$rows[match(TRUE, cells %in% values[is.na(places)]), 1]
  why <- paste0(
    "Row ", sheet$rows[row], " of ", sheet$source, ": it is not clear what the choice ",
    quoted(values[is.na(places)][1]), " stands for, as the answers are ", quoted(sorted),
    " and the alternatives ", quoted(reading$alternatives), ". Leave skipped questions blank."
  )
  kinds <- if (length(reading$alternatives) == 3) reading$third else c("neither", "ties")
  offers <- code_offers(sorted, kinds)
  agreement <- vapply(
    offers, function(own) sum(match(values, own$codes) == places, na.rm = TRUE), 0
  )
  refuse_with_offers(sheet, why, offers[order(-agreement)])
}

# Every way in which the distinct `answers` could be two sides and a third answer of one of the
# `kinds`. Words for a third answer are no side.
code_offers <- function(answers, kinds) {
  sides <- answers[!is_third_word(answers)]
  if (!length(sides) %in% 2:4) {
    return(list())
  }
  said <- unique(stats::na.omit(third_kind(answers)))
  if (length(said) == 1 && said %in% kinds) kinds <- said
  upwards <- utils::combn(sides, 2, simplify = FALSE)
  twos <- c(upwards, lapply(upwards, rev))
  # Of signed answers, the highest is usually for the first side and the lowest for the second.
  if (any(startsWith(sides, "-"))) {
    twos <- twos[order(vapply(twos, \(two) diff(as_numbers(two)), 0))]
  }
  unlist(recursive = FALSE, lapply(twos, function(two) {
    rest <- setdiff(answers, two)
    lapply(kinds, \(kind) list(codes = c(two, stats::setNames(rest, rep(kind, length(rest))))))
  }))
}
