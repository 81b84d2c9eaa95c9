# Answers in plain tables. Each gives the shape of `answer_shape()`.

long_answers <- function(sheet) {
  columns <- c(choice = column_at(sheet, "choice"), rating = column_at(sheet, "rating"))
  columns <- columns[!is.na(columns)]
  if (length(columns) == 0) abort("responses", sheet$source, " has no `choice` or `rating` column.")
  question <- whole_numbers(sheet, "question")
  taken <- column_at(sheet, "would_take")
  list(
    follow_ups = if (!is.na(taken)) sheet$columns[[taken]], follow_up_columns = taken,
    sheet = sheet, id = "id", block_column = "block", row = seq_along(question),
    question = question,
    cells = lapply(columns, function(at) plain_cells(sheet$columns[[at]])),
    used = c(columns, column_at(sheet, c("question", "id", "block", "pair"))), is_wide = FALSE
  )
}

wide_answers <- function(sheet, d) {
  names <- tolower(names(sheet$columns))
  used <- grep(question_pattern, names)
  shape <- question_columns(sheet, used, as.integer(sub(question_pattern, "\\2", names[used])), d)
  shape$used <- c(used, column_at(sheet, c("id", "block", "pair")))
  c(shape, list(id = "id", block_column = "block"))
}

# For a row per respondent, with the `questions` in the columns `used`.
question_columns <- function(sheet, used, questions, d) {
  missing <- setdiff(seq_len(max(d$block_sizes)), questions)
  if (length(missing) > 0 || anyDuplicated(questions) || 0 %in% questions) {
    abort(
      if (is.null(sheet$delimiter) || length(used) > 0) "responses" else "file",
      sheet$source, " needs `id` and either a `question` column, or one column for each ",
      "question, named q1 to q", max(d$block_sizes), ". Its columns are ",
      quoted(names(sheet$columns), 12), "."
    )
  }
  n_rows <- length(sheet$rows)
  shape <- list(
    sheet = sheet, row = rep(seq_len(n_rows), length(used)),
    question = rep(questions, each = n_rows),
    cells = list(unknown = unlist(lapply(sheet$columns[used], plain_cells), use.names = FALSE)),
    is_wide = TRUE
  )
  with_follow_ups(shape, used)
}
