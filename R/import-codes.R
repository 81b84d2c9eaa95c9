# The one decoder of what an answer says, for answers that come alone and with their profiles.

third_patterns <- c(
  neither = "none|neither|no[._ -]?choice|opt[._ -]?out|none[._ ]of[._ ]these",
  status_quo = "sq|status[._ -]?quo",
  ties = "ties?([._ -]?\\(?both.*)?|tied|draw|equal|indifferent|no[._ -]?(preference|difference)"
)

# Those that may also name an alternative's columns.
third_words <- paste(third_patterns[c("neither", "status_quo")], collapse = "|")

place_words <- c(left = 1, right = 2, first = 1, second = 2)

# The kind of third answer that each label names, or `NA`.
third_kind <- function(labels) {
  kinds <- rep(NA_character_, length(labels))
  labels <- tolower(labels)
  for (kind in names(third_patterns)) {
    kinds[grepl(paste0("^(", third_patterns[[kind]], ")$"), labels, perl = TRUE)] <- kind
  }
  kinds
}

is_third_word <- function(labels) {
  !is.na(third_kind(labels))
}

match_side <- function(cells, labels) {
  by_distinct(cells, function(cells) match(tolower(cells), tolower(labels)))
}

# 2 for "2", "alt2", "B", "Option B" or "right"; `NA` for a label that holds no number.
side_numbers <- function(labels) {
  labels <- tolower(labels)
  end <- sub("^[^0-9]*?([0-9]+)$|^(?:.*[._ ]|alt|option)([a-z])$", "\\1\\2", labels, perl = TRUE)
  numbers <- cbind(as_numbers(labels), as_numbers(end), match(end, letters), place_words[labels])
  numbers[cbind(seq_along(labels), max.col(!is.na(numbers), "first"))]
}

# Text that can be nothing but an answer.
is_bare_answer <- function(text) {
  is_number_text(text) | is_third_word(text) | tolower(text) %in% names(place_words) |
    grepl("^((alt(ernative)?|opt(ion)?)[._ ]?)?[a-z0-9]$", tolower(text))
}

# For distinct answers, the `number` of the side that each names, or the kind of `third`. A label
# such as "Plan B" counts only where no other answer could mean the same side.
decoded_answers <- function(values) {
  text <- code_text(values)
  number <- side_numbers(text)
  is_plain <- is_bare_answer(text)
  labelled <- grep("^.+ [AB12]$", text)
  if (length(unique(sub(".$", "", text[labelled]))) == 1) is_plain[labelled] <- TRUE
  number[!is_plain & number %in% number[duplicated(number)]] <- NA
  list(number = number, third = third_kind(text))
}

name_words <- function(name) {
  tolower(regmatches(name, gregexpr("\\p{Lu}?\\p{Ll}+|\\p{Lu}+|[0-9]+", name, perl = TRUE))[[1]])
}

# For each of two `columns`, the words of its name that the other's lacks.
side_words <- function(columns) {
  lapply(1:2, function(at) setdiff(name_words(columns[at]), name_words(columns[3 - at])))
}

# Between items, nothing is an opt-out.
is_tie_word <- function(words) {
  third_kind(words) %in% "ties" |
    grepl("^(both([._ -]?(bad|good))?|same)$", tolower(words), perl = TRUE)
}

# For distinct answers, the side of the two `columns` that each names, 3 for a tie, or `NA`.
side_places <- function(answers, columns) {
  own <- side_words(columns)
  places <- match_side(answers, columns)
  by_word <- rep(1:2, lengths(own))[match(tolower(answers), unlist(own))]
  # Beside columns 0 and 1, or B and A, a plain number or letter could count either way.
  numbers <- lapply(own, function(words) stats::na.omit(side_numbers(words)))
  is_in_order <- all(numbers[[1]] == 1 | numbers[[1]] > 3) && all(
    numbers[[2]] == 2 | numbers[[2]] > 3
  )
  by_number <- match(decoded_answers(answers)$number, if (is_in_order) 1:2)
  places <- ifelse(is.na(places), ifelse(is.na(by_word), by_number, by_word), places)
  replace(replace(places, places %in% places[duplicated(places)], NA), is_tie_word(answers), 3L)
}
