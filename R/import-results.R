# The ways in which a table's other columns could say who won each contest between two `items`.

# `cells` is a sample of the columns' text. Where the user named the answers, only those count.
answer_readings <- function(items, sheet, cells) {
  stated <- sheet$given[names(sheet$given) %in% answer_roles]
  others <- cells[setdiff(unlist(stated) %||% names(cells), items)]
  others <- Filter(function(own) !all(is.na(own)), others)
  if (length(stated) > 0 && is.null(stated$choice)) {
    names_them <- function(name) names_the_items(others[[name]], cells[items], items)
    is_fit <- all(vapply(c(stated$winner, stated$loser), names_them, NA))
    return(if (is_fit) do.call(reading_of, c(list(TRUE, items = items), stated)))
  }
  numbers <- Filter(Negate(is.null), lapply(others, function(own) {
    if (all(is_number_text(own) | is.na(own))) as.numeric(own)
  }))
  singles <- lapply(names(others), function(name) {
    is_choice <- name %in% c(stated$choice, choice_columns(sheet))
    column_readings(name, others[[name]], numbers[[name]], items, cells[items], is_choice, sheet)
  })
  singles <- unlist(singles, recursive = FALSE)
  c(pair_readings(numbers, items, length(singles) == 0), singles)
}

names_the_items <- function(said, sides, items) {
  is_named <- said == sides[[1]] | said == sides[[2]] | said %in% tolower(items)
  # A few slips are left to the reader, which names their rows.
  any(is_named, na.rm = TRUE) &&
    isTRUE(mean(is_named[!is.na(said) & !by_distinct(said, is_tie_word)], na.rm = TRUE) >= 0.95)
}

winner_words <-
  "win|won|chosen|choice|selected|pref|label|better|best|vote|pick|result|outcome|answer"

column_readings <- function(name, said, numbers, items, sides, is_choice, sheet) {
  values <- unique(said[!is.na(said)])
  is_called <- function(words) grepl(words, tolower(name))
  is_answer <- is_choice || is_called(paste0(winner_words, "|score|response|decision|^(y|ftr)$"))
  places <- if (length(values) > 20) NA else side_places(values, items)
  of <- function(is_sure, ...) reading_of(is_sure, items = items, ...)
  if (!is.null(sheet$given$codes)) {
    return(if (all(values %in% tolower(all_codes(sheet$given$codes)))) of(is_answer, choice = name))
  }
  if (names_the_items(said, sides, items)) {
    return(naming_readings(name, items, is_answer, all(values %in% 1:2), !anyNA(places)))
  }
  if (all(!is.na(places), 1:2 %in% places, !is_called("los"))) {
    # Answers such as "model_b" say which columns are the sides.
    names_others <- any(values %in% tolower(setdiff(names(sheet$columns), items)))
    return(of(is_answer & !names_others, choice = name))
  }
  if (all(length(numbers) > 0, numbers %in% c(0, 0.5, 1, NA), length(values) > 1)) {
    is_firsts <- is_called("^(result|outcome|score|points)$") | side_of_name(name, items) %in% 1
    own <- of(is_firsts & 0.5 %in% numbers, scores = name)
    turned <- reading_of(FALSE, items = rev(items), scores = name)
    return(c(own, turned)[is_answer | 0.5 %in% numbers])
  }
  unclear_readings(name, values, numbers, items, is_answer, sheet)
}

# For a column that names one of the `items`. Items 1 and 2 may as well be sides.
naming_readings <- function(name, items, is_answer, is_one_or_two, are_sides) {
  is_loser <- grepl("los|worse|worst|not[._ ]?chosen|reject", tolower(name))
  of <- function(is_sure, ...) reading_of(is_sure, items = items, ...)
  c(
    if (!is_loser) of(is_answer & !(is_one_or_two & are_sides), winner = name),
    if (!is_answer || is_loser) of(is_loser, loser = name),
    if (is_one_or_two) of(FALSE, choice = name)
  )
}

# Grades may run either way, and so may codes.
unclear_readings <- function(name, values, numbers, items, is_answer, sheet) {
  if (length(values) > 3 && isTRUE(min(numbers, 0, na.rm = TRUE) < 0)) {
    return(
      c(
        reading_of(FALSE, items = items, rating = name),
        reading_of(FALSE, items = rev(items), rating = name)
      )
    )
  }
  if (length(values) <= 5 && (is_answer || length(sheet$columns) <= 4)) {
    answers <- in_side_order(
      sort(unique(code_text(unique(sheet$columns[[name]]))), method = "radix")
    )
    unlist(recursive = FALSE, lapply(code_offers(answers, "ties"), function(offer) {
      reading_of(FALSE, items = items, choice = name, codes = offer$codes)
    }))
  }
}

score_words <- "score|goal|point|pts|runs|games|sets"
tally_words <- "win|won|los[st]|votes|^[wl]([._ ]|$)"

# Two columns of numbers that are named as scores or as wins. If they are the `last_resort`, any two
# may be either.
pair_readings <- function(numbers, items, last_resort) {
  names <- names(Filter(function(own) all(own >= 0, na.rm = TRUE), numbers))
  called <- function(words) names[grepl(words, tolower(names))]
  counted <- names(Filter(function(own) all(own == round(own), na.rm = TRUE), numbers[names]))
  wins <- intersect(called(tally_words), counted)
  ties <- intersect(called("^(n[._ ]?)?(ties?|tied|draws?)([._ ]|$)|^[td]([._ ]|$)"), counted)
  of <- function(role, two, is_named, more = NULL) {
    order <- side_order(two, items)
    one <- \(is_sure, two) do.call(
      reading_of, c(list(is_sure, items = items), stats::setNames(list(c(two, more)), role))
    )
    c(
      one(is_named && !is.null(order), two[order %||% 1:2]),
      if (is.null(order)) one(FALSE, rev(two))
    )
  }
  scores <- setdiff(called(score_words), wins)
  found <- c(
    if (length(scores) == 2) of("scores", scores, TRUE),
    if (length(wins) == 2) of("counts", wins, TRUE, utils::head(ties, 1))
  )
  rest <- setdiff(counted, ties)
  found %||% if (last_resort && length(rest) == 2) {
    c(of("scores", rest, FALSE), of("counts", rest, FALSE, utils::head(ties, 1)))
  }
}

# The order in which two columns go with the two `items`; `NULL` if their names do not tell.
side_order <- function(two, items) {
  own <- vapply(1:2, function(at) side_of_name(two[at], items, two[3 - at]), 0L)
  if (identical(grepl("los|^l([._ ]|$)", tolower(two)), c(FALSE, TRUE)) && anyNA(own)) own <- 1:2
  if (setequal(own, 1:2)) order(own)
}

# The side that a column's `name` points to, by a word or an initial that the `other` name lacks.
side_of_name <- function(name, items, other = "") {
  words <- setdiff(name_words(name), name_words(other))
  if (length(words) == 0) {
    return(NA_integer_)
  }
  by_word <- function(own) any(words %in% own)
  by_initial <- function(own) any(words %in% substr(own, 1, 1), own %in% substr(words, 1, 1))
  for (points_to in list(by_word, by_initial)) {
    is_meant <- vapply(side_words(items), points_to, NA)
    if (sum(is_meant) == 1) {
      return(which(is_meant))
    }
  }
  c(stats::na.omit(match(side_numbers(words), 1:2)), NA_integer_)[1]
}

# Each reading is its `columns`, and says whether it `is_sure`.
reading_of <- function(is_sure, ...) {
  list(list(columns = list(...), is_sure = is_sure))
}
