# The columns that say which respondent, question and alternative a row is.

# What other tools call our key columns. The first name that a table has is used.
key_aliases <- list(
  block = c("block", "version", "blockid", "version (0 = fixed task)", "version..0...fixed.task."),
  pair = c("pair", "choice situation", "choice.situation", "choice_situation"),
  question = c("question", "task", "qes", "qid"),
  alternative = c("alternative", "concept", "alt", "altid")
)

# These could well be attributes, so they count only in a table that has no other name for the key.
loose_aliases <- list(
  question = c(
    "choice_set", "choice.set", "choiceset", "contest_no", "obsid", "obsnum", "chid", "choice_task"
  ),
  alternative = "profile"
)

study_aliases <- list(
  id = c(
    "id", "respondent", "respid", "caseid", "responseid", "resp_id", "respondent_id", "rid",
    "id_individual", "resid"
  ),
  choice = c("choice", "selected", "chosen", "res", "pref1")
)

# What tools add for each alternative that is no attribute: their own keys, and further answers.
extra_names <- paste0(
  "^(profileid|obsid|no_choice|neither|status_quo|prob|rating|(forced|second|dual)[._ ]?choice|",
  "(choice|chosen|selected|pref|best|worst)[._ ]?([0-9]*|repeated|forced|second|none))$"
)

column_roles <- function() {
  c(names(key_aliases), names(study_aliases))
}

alias_position <- function(aliases, names) {
  c(stats::na.omit(match(aliases, tolower(names))), NA)[1]
}

key_positions <- function(names) {
  names <- plain_cells(names)
  at <- vapply(key_aliases, alias_position, 0L, names)
  if (all(is.na(at[c("pair", "question")]))) {
    at[["question"]] <- alias_position(loose_aliases$question, names)
  }
  if (is.na(at[["alternative"]]) && !is.na(at[["question"]])) {
    at[["alternative"]] <- alias_position(loose_aliases$alternative, names)
  }
  at[!is.na(at)]
}

# The names of the key columns, by their roles. Any table may be given an `id`.
key_names <- function(sheet, is_study) {
  has_id <- is_study || isTRUE(sheet$has_extras) || !is.null(sheet$given$id)
  id <- if (has_id) alias_position(study_aliases$id, sheet$header)
  at <- c(id = id, key_positions(sheet$header))
  stats::setNames(names(sheet$columns)[at], names(at))[!is.na(at)]
}

# For each row, a number for each of `keys` but the alternative.
row_numbers <- function(sheet, keys) {
  keys <- keys[names(keys) != "alternative"]
  Map(function(name, role) {
    if (role == "id") respondent_numbers(sheet, name) else key_numbers(sheet, name)
  }, keys, names(keys))
}

respondent_numbers <- function(sheet, name) {
  found <- coded_values(sheet$columns[[name]])
  ids <- plain_cells(found$distinct)
  refuse_rows(sheet, is_blank_cell(ids)[found$at], function(row) "the respondent is missing")
  first_come(ids)[found$at]
}

# Numbers as they are; "T01" by its number; letters from A; other words as they first appear.
key_numbers <- function(sheet, name) {
  words <- unique(plain_cells(coded_values(sheet$columns[[name]])$distinct))
  if (is.numeric(words) || any(is_blank_cell(words) | is_number_text(words))) {
    return(whole_numbers(sheet, tolower(name), least = 0, below = 2^53))
  }
  stems <- sub("[0-9]{1,9}$", "", words)
  numbers <- if (all(stems != words & stems == stems[1])) {
    as.integer(sub("^.*?([0-9]{1,9})$", "\\1", words, perl = TRUE))
  } else if (all(tolower(words) %in% letters)) {
    match(tolower(words), letters)
  } else {
    seq_along(words)
  }
  numbers[match(plain_cells(sheet$columns[[name]]), words)]
}

# Whether a column describes the respondents: it differs between them, and never within one.
is_personal <- function(column, id) {
  if (is.null(id) || length(id) < 2 * max(id)) {
    return(FALSE)
  }
  values <- first_come(plain_cells(column))
  max(values) > 1 && all(values == values[match(id, id)])
}

# For sources that always give level numbers, which labels such as 3, 2, 1 must not be taken for.
as_level_numbers <- function(column) {
  structure(column, level_numbers = TRUE)
}

found_levels <- function(column) {
  if (is.factor(column)) {
    return(unique(plain_cells(levels(column))))
  }
  labels <- setdiff(text_cells(coded_values(column)$distinct), c(NA, ""))
  numbers <- as_numbers(plain_numbers(labels, "."))
  if (anyNA(numbers)) numbers <- as_numbers(chartr(",", ".", labels))
  if (anyNA(numbers)) labels else labels[order(numbers)]
}

# Spreadsheets change the case, read.csv() turns spaces into dots, and Sawtooth adds "Att 1 - ".
loosely <- function(names) {
  gsub("^att[ .][0-9]+[ .-]+|[[:punct:] ]", "", tolower(names), useBytes = TRUE)
}

judge_column <- function(sheet) {
  known <- c(
    if (!is.null(sheet$given$id)) "id",
    outer(c("judge", "worker", "rater", "annotator", "voter"), c("", "_id"), paste0),
    study_aliases$id
  )
  names(sheet$columns)[alias_position(known, sheet$header)]
}
