# What the server accepts. Anything else ends in `refuse()`, before the database is touched.

refuse <- function(status, reason) {
  stop(structure(list(message = reason, status = status), class = c("refusal", "condition")))
}

require_that <- function(holds, what) {
  if (!isTRUE(all(holds))) refuse(400L, paste("Malformed", what))
}

# The most bytes that a whole set of answers can take. A character is up to 12 when it is encoded.
largest_request <- function(survey) {
  widths <- vapply(survey$people, \(own) max(longest_text, nchar(own$choices)), 0)
  2048 + 100 * length(widths) + max(survey$question) * (200 + 12 * (longest_id + sum(widths)))
}

# The fields of a posted form, which must be just `names`.
posted_fields <- function(bytes, names) {
  require_that(bytes > 0x20 & bytes < 0x7f, "request")
  text <- rawToChar(bytes)
  require_that(!grepl("%(?![0-9A-Fa-f]{2})|%00", text, perl = TRUE), "request")
  parts <- strsplit(text, "&", fixed = TRUE)[[1]]
  given <- sub("=.*", "", parts)
  require_that(c(setequal(given, names), length(given) == length(names)), "request")
  values <- httpuv::decodeURIComponent(chartr("+", " ", substring(parts, nchar(given) + 2, 1e9)))
  require_that(validUTF8(values), "request")
  stats::setNames(as.list(as_utf8(values)), given)
}

is_line <- function(text, longest) {
  nchar(text) <= longest & !grepl("\\p{Cc}", text, perl = TRUE)
}

posted_id <- function(text) {
  id <- trimmed(text)
  require_that(nzchar(id) & is_line(id, longest_id), "id")
  id
}

# The form's file as a matrix of text.
posted_cells <- function(text, columns, most_rows) {
  arguments <- list(bytes = charToRaw(text), delimiter = ",", most_rows = most_rows + 2L)
  grid <- rs_read_rows(arguments)$value
  require_that(c(length(grid$widths) > 1, grid$widths == length(columns)), "answers")
  cells <- t(matrix(without_formula_guard(grid$values)[grid$cells], length(columns)))
  require_that(cells[1, ] == columns, "answers")
  `colnames<-`(cells[-1, , drop = FALSE], columns)
}

# One respondent's answers to every question of one block.
posted_answers <- function(text, survey, paged) {
  cells <- posted_cells(text, answer_file_columns(survey, paged), max(survey$question))
  own <- cells[, c("id", "block", "sides_swapped", names(survey$people)), drop = FALSE]
  require_that(t(own) == own[1, ], "answers")
  numbers <- as.character(survey$question[survey$block == own[1, "block"]])
  require_that(c(
    nrow(cells) == length(numbers), setequal(cells[, "question"], numbers),
    setequal(cells[, "shown_as"], numbers), cells[, 4] %in% answer_values(survey),
    own[1, "sides_swapped"] %in% 0:1,
    if (paged) grepl("^[0-9]{1,9}(\\.[0-9]{1,3})?$", cells[, "seconds"])
  ), "answers")
  details <- stats::setNames(own[1, names(survey$people)], names(survey$people))
  require_that(unlist(Map(is_answer_to, details, survey$people)), "answers")
  list(
    id = posted_id(own[[1, "id"]]), block = as.integer(own[1, "block"]), cells = cells,
    seconds = if (paged) as.double(cells[, "seconds"]) else rep(NA_real_, nrow(cells)),
    details = details[nzchar(details)]
  )
}

is_answer_to <- function(text, question) {
  if (!nzchar(text)) {
    return(!question$required)
  }
  number <- as_numbers(text)
  switch(question$kind,
    choice = text %in% question$choices,
    number = is.finite(number) && number >= question$range[1] && number <= question$range[2],
    text = is_line(text, longest_text)
  )
}
