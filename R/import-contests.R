# Whether a table holds contests between items, and which of its columns say who met and who won.

loser_names <- c(
  winner = "loser", won = "lost", chosen = "not_chosen", candidate_chosen = "candidate_not_chosen",
  w = "l"
)

# The sheet with a row for each contest, and its reading among what is `given`; `NULL` if it is a
# table of profiles.
as_contests <- function(sheet) {
  given <- sheet$given
  of_profiles <- length(c(given$first, given$attributes, given$alternative, given$offered)) > 0
  stated <- given[intersect(names(given), c("items", "winner", "loser", "scores", "wins", "pairs"))]
  if (all(length(stated) == 0, of_profiles)) {
    return(NULL)
  }
  may_be_grid <- length(stated) == 0 | length(c(given$wins, given$pairs)) > 0
  stacked <- if (may_be_grid) stacked_contests(sheet)
  if (!is.null(stacked)) {
    return(stacked)
  }
  if (has_answers_stated(given) && any(!is.null(given$items), length(stated) == 2)) {
    return(sheet)
  }
  cells <- sampled_cells(sheet)
  sides <- if (is.null(given$items)) name_pairs(cells) else list(given$items)
  readings <- contest_readings(sheet, cells, sides)
  if (length(stated) > 0 || holds_contests(sheet, cells, readings, sides)) {
    one_reading(sheet, readings, sides)
  }
}

has_answers_stated <- function(given) {
  any(names(given) %in% answer_roles)
}

# The text of the columns that are no keys, in up to 5,000 rows from all over the table. Of a
# measurement, which is slow to write out, 200 values tell enough.
sampled_cells <- function(sheet) {
  rows <- unique(round(seq(1, length(sheet$rows), length.out = 5000)))
  names <- setdiff(names(sheet$columns), c(key_names(sheet, TRUE), judge_column(sheet)))
  lapply(sheet$columns[names], function(column) {
    own <- column[rows]
    if (!is.numeric(own)) {
      return(by_distinct(code_text(own), tolower))
    }
    own <- plain_cells(own)
    is_measured <- sum(unique(utils::head(own, 200)) %% 1 > 0, na.rm = TRUE) > 100
    code_text(replace(own, is_measured & seq_along(own) > 200, NA))
  })
}

# The pairs of columns that draw on one set of names, and seldom have the same in one row. Words
# come before numbers, and more names before fewer.
name_pairs <- function(cells) {
  distinct <- lapply(cells, function(own) unique(own[!is.na(own)]))
  is_text <- vapply(distinct, function(own) !all(is_number_text(own)), NA)
  is_whole <- vapply(distinct, function(own) all(grepl("^[0-9]+$", own)), NA)
  is_whole <- is_whole & !grepl(
    paste0(score_words, "|^(wins?|loss(es)?|ties?)$|wins"), tolower(names(cells))
  )
  names <- names(cells)[(is_text | is_whole) & lengths(distinct) > 0]
  pairs <- if (length(names) %in% 2:100) utils::combn(names, 2, simplify = FALSE)
  pairs <- Filter(function(two) {
    own <- distinct[two]
    shared <- length(intersect(own[[1]], own[[2]]))
    is_alike <- shared >= min(lengths(own)) / 3 && length(union(own[[1]], own[[2]])) >= 3
    setequal(tolower(two), c("winner", "loser")) ||
      (is_alike && isTRUE(mean(cells[[two[1]]] == cells[[two[2]]], na.rm = TRUE) <= 0.05))
  }, pairs)
  sizes <- vapply(pairs, function(two) length(unique(unlist(distinct[two]))), 0)
  is_worded <- vapply(pairs, function(two) all(is_text[two]), NA)
  pairs[order(!is_worded, -sizes)]
}

contest_readings <- function(sheet, cells, sides) {
  roles <- lapply(sides, winner_and_loser)
  is_plain <- lengths(roles) == 0
  is_worded <- vapply(sides, function(two) anyNA(as_numbers(stats::na.omit(cells[[two[1]]]))), NA)
  # Beside names, two columns of numbers are scores or the like.
  is_open <- is_plain & (is_worded | !any(is_worded))
  of_sides <- lapply(utils::head(sides[is_open], 3), answer_readings, sheet = sheet, cells = cells)
  of_sides <- unlist(of_sides, recursive = FALSE)
  names_winner <- vapply(of_sides, function(own) own$is_sure && !is.null(own$columns$winner), NA)
  if (all(is_plain) || any(names_winner)) {
    return(if (all(is_plain)) of_sides else of_sides[names_winner])
  }
  own <- roles[!is_plain][[1]]
  others <- setdiff(names(cells), own)
  is_tie <- third_kind(sub("^is[._]?|d$", "", tolower(others))) %in% "ties"
  tied <- Filter(function(name) !is.null(chosen_marks(sheet, name)), others[is_tie])
  reading_of(TRUE, winner = own[1], loser = own[2], tied = utils::head(tied, 1))
}

# The two names with the winner's first, if they differ only in words such as "won" and "lost".
winner_and_loser <- function(two) {
  for (own in list(two, rev(two))) {
    plain <- gsub("[. ]", "_", tolower(own))
    swapped <- mapply(function(winner, loser) {
      sub(paste0("(^|_)", winner, "(_|$)"), paste0("\\1", loser, "\\2"), plain[1])
    }, names(loser_names), loser_names)
    if (plain[2] %in% setdiff(swapped, plain[1])) {
      return(own)
    }
  }
}

holds_contests <- function(sheet, cells, readings, sides) {
  keys <- names(key_names(sheet, TRUE))
  if (length(sides) == 0 || "alternative" %in% keys) {
    return(FALSE)
  }
  paired <- side_readings(unkeyed(sheet$header, key_names(sheet, TRUE)))
  n_attributes <- max(0, vapply(paired, function(own) length(unique(own$variable)), 0))
  sure <- Filter(function(own) own$is_sure, readings)
  if (is.null(sheet$given$rating %||% sheet$given$counts %||% choice_columns(sheet))) {
    return(any(length(sure) > 0, !"id" %in% keys, n_attributes <= 1))
  }
  # A few numbers beside other columns are more likely an attribute's levels.
  names <- stats::na.omit(unique(unlist(cells[sides[[1]]])))
  could_be_levels <- all(is_number_text(names), length(names) <= 10, length(cells) > 3)
  is_survey <- "id" %in% keys && any(n_attributes > 0, c("question", "pair") %in% keys)
  any(vapply(sure, function(own) !is.null(own$columns$winner), NA)) ||
    all(length(readings) > 0, n_attributes <= 1, !is_survey, !could_be_levels)
}

# The sheet with the one reading that is sure, or with several such that agree on every contest.
one_reading <- function(sheet, readings, sides) {
  given <- sheet$given[!names(sheet$given) %in% setdiff(answer_roles, "counts")]
  with_reading <- function(own) {
    replace(sheet, "given", list(utils::modifyList(given, Filter(length, own$columns))))
  }
  sure <- lapply(Filter(function(own) own$is_sure, readings), with_reading)
  outcomes <- if (length(sure) > 1) lapply(sure, sampled_outcomes)
  if (length(sure) > 0 && length(unique(outcomes)) <= 1) {
    return(c(sure[[1]], is_guessed = TRUE))
  }
  if (length(sides) == 0) {
    abort(
      "argument", "In `columns`, give the two columns of the `items`, or a `winner` and a `loser`."
    )
  }
  if (length(readings) == 0) refuse_stray_scores(sheet)
  why <- paste0(
    sheet$source, " holds contests between the items in ", quoted(sides[[1]]), ", but ",
    if (length(readings) > 0) "it is not clear who won." else paste(
      "no column says who won.",
      "Name the `winner`, `choice`, `scores`, `counts` or `rating` in `columns =`."
    )
  )
  changes <- lapply(readings[order(!vapply(readings, `[[`, NA, "is_sure"))], `[[`, "columns")
  refuse_with_offers(sheet, why, changes, given)
}

sampled_outcomes <- function(sheet) {
  sheet <- sheet_rows(sheet, seq_len(min(length(sheet$rows), 5000)))
  tryCatch(
    suppressMessages(item_answers(sheet, coded_items(sheet, NULL))[1:2]),
    pairblock_error = function(cause) NULL
  )
}

# One word in a column of scores hides that column.
refuse_stray_scores <- function(sheet) {
  names <- names(sheet$columns)
  for (name in names[grepl(paste0(score_words, "|", tally_words), tolower(names))]) {
    cells <- text_cells(sheet$columns[[name]])
    is_word <- !is_number_text(cells) & !is_blank_cell(cells)
    refuse_rows(sheet, is_word & mean(is_word) < 0.5, function(at) {
      paste0(quoted(name), " is ", quoted(cells[at]), ", not a number. Mend it, or leave it blank")
    })
  }
}
