# What the server accepts. Anything else ends in `refuse()`, before the database is touched.

refuse <- function(status, reason) {
  stop(structure(list(message = reason, status = status), class = c("refusal", "condition")))
}

require_that <- function(holds, what) {
  if (!isTRUE(all(holds))) refuse(400L, paste("Malformed", what))
}

longest_link <- 8000

# The most bytes that a whole set of answers can take. A character is up to 12 when it is encoded.
largest_request <- function(survey) {
  widths <- vapply(survey$people, \(own) max(longest_text, nchar(own$choices)), 0)
  2048 + 3 * longest_link + 100 * length(widths) +
    max(survey$question) * (240 + 12 * (longest_id + sum(widths)))
}

# The fields of a posted form, which must be `names` and perhaps those that have `defaults`.
posted_fields <- function(bytes, names, defaults = NULL) {
  require_that(bytes > 0x20 & bytes < 0x7f, "request")
  text <- rawToChar(bytes)
  require_that(!grepl("%(?![0-9A-Fa-f]{2})|%00", text, perl = TRUE), "request")
  parts <- strsplit(text, "&", fixed = TRUE)[[1]]
  given <- sub("=.*", "", parts)
  require_that(
    c(setequal(setdiff(given, names(defaults)), names), !anyDuplicated(given)), "request"
  )
  values <- httpuv::decodeURIComponent(chartr("+", " ", substring(parts, nchar(given) + 2, 1e9)))
  require_that(validUTF8(values), "request")
  c(stats::setNames(as.list(as_utf8(values)), given), defaults[setdiff(names(defaults), given)])
}

is_line <- function(text, longest) {
  nchar(text) <= longest & !grepl("\\p{Cc}", text, perl = TRUE)
}

posted_id <- function(text) {
  id <- trimmed(text)
  require_that(
    nzchar(id) & is_line(id, longest_id) & !grepl(placeholder_pattern, id, perl = TRUE), "id"
  )
  id
}

posted_visit <- function(fields, id) {
  require_that(grepl("^[0-9a-f]{32}$", fields$submission), "submission")
  list(id = posted_id(id), browser = fields$submission, is_typed = fields$typed == "1")
}

# The values of the link's parameters that the return addresses need.
posted_link <- function(text, names) {
  values <- if (length(names) > 0) posted_fields(charToRaw(text), names)
  require_that(is_line(as.character(values), longest_link), "link")
  values
}

# The form's file as a matrix of text.
posted_cells <- function(text, columns, most_rows) {
  arguments <- list(bytes = charToRaw(text), delimiter = ",", most_rows = most_rows + 2L)
  grid <- rs_read_rows(arguments)$value
  require_that(c(length(grid$widths) > 1, grid$widths == length(columns)), "answers")
  cells <- t(matrix(without_formula_guard(grid$cells), length(columns)))
  require_that(cells[1, ] == columns, "answers")
  `colnames<-`(cells[-1, , drop = FALSE], columns)
}

# One respondent's answers to a block. Those that another browser gave are empty.
posted_answers <- function(text, site) {
  survey <- site$survey
  columns <- c(answer_file_columns(survey, site$settings$paged), design_column)
  cells <- posted_cells(text, columns, max(survey$question))
  own <- cells[, c("id", "block", "sides_swapped", names(survey$people)), drop = FALSE]
  require_that(t(own) == own[1, ], "answers")
  numbers <- as.character(survey$question[survey$block == own[1, "block"]])
  require_that(c(
    nrow(cells) == length(numbers), setequal(cells[, "question"], numbers),
    setequal(cells[, "shown_as"], numbers)
  ), "answers")
  if (survey$is_dual) {
    cells[, 4] <- trimws(paste(cells[, 4], cells[, 5]))
    cells <- cells[, -5, drop = FALSE]
  }
  given <- cells[nzchar(cells[, 4]), , drop = FALSE]
  list(
    id = own[[1, "id"]], block = as.integer(own[1, "block"]),
    answers = checked_answers(matrix_columns(given)[-(1:2)], site),
    details = checked_details(stats::setNames(own[1, -(1:3)], names(survey$people)), site$people)
  )
}

# One answer, with the `name` of its field on the page.
posted_answer <- function(fields, site, block) {
  require_that(grepl("^[1-9][0-9]{0,14}$", fields$given), "answers")
  given <- as.double(fields$given)
  closing <- names(closing_questions(site$survey))
  if (fields$name %in% person_fields(closing)) {
    details <- stats::setNames(fields$value, closing[person_fields(closing) == fields$name])
    return(list(details = checked_details(details, site$people), given = given))
  }
  numbers <- site$survey$question[site$survey$block == block]
  question <- match(fields$name, pair_fields(block, numbers))
  require_that(c(!is.na(question), fields$shown_as %in% numbers), "answers")
  columns <- c(list(question), fields[c("value", "shown_as", "sides_swapped", "seconds")])
  list(answers = checked_answers(columns, site), given = given)
}

# The answers to all screening questions, or to none.
posted_screening <- function(text, site) {
  names <- names(screening_questions(site$survey))
  if (nzchar(text)) {
    fields <- posted_fields(charToRaw(text), person_fields(names))[person_fields(names)]
    require_that(nzchar(fields), "answers")
    checked_details(stats::setNames(unlist(fields), names), site$people)
  }
}

# `columns` starts with the question, the answer, `shown_as` and `sides_swapped`.
checked_answers <- function(columns, site) {
  seconds <- if (site$settings$paged) columns[["seconds"]]
  require_that(c(
    columns[[2]] %in% form_values(site$survey), columns[["sides_swapped"]] %in% 0:1,
    grepl("^[0-9]{1,9}(\\.[0-9]{1,3})?$", seconds)
  ), "answers")
  c(unname(columns[1:4]), list(as.double(seconds %||% NA)))
}

checked_details <- function(details, people) {
  require_that(unlist(Map(is_answer_to, details, people[names(details)])), "answers")
  details
}

is_answer_to <- function(text, question) {
  if (!nzchar(text)) {
    return(TRUE)
  }
  number <- as_numbers(text)
  switch(question$kind,
    choice = text %in% question$choices,
    number = is.finite(number) && number >= question$range[1] && number <= question$range[2],
    text = is_line(text, longest_text)
  )
}
