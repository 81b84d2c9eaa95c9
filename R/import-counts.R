# Tables in which a row stands for several answers.

# The wins of each side become a row for each side. Such a table needs no respondents.
with_counted_rows <- function(sheet) {
  names <- sheet$given$counts
  if (is.null(names)) {
    return(sheet)
  }
  n_rows <- length(sheet$rows)
  if (length(names) == 2) {
    wins <- unlist(lapply(names, counts_in, sheet = sheet))
    sheet <- sheet_rows(sheet, rep(seq_len(n_rows), 2))
    sheet$columns[[names[1]]] <- as_labels(wins)
    sheet <- with_made_column(sheet, "choice", rep(c("first", "second"), each = n_rows))
  }
  has_id <- "id" %in% names(key_names(sheet, TRUE))
  if (has_id) sheet else with_made_column(sheet, "id", as_labels(seq_along(sheet$rows)))
}

# A column in a `role` that the table lacks.
with_made_column <- function(sheet, role, values) {
  name <- utils::tail(make.unique(c(names(sheet$columns), paste0(".", role))), 1)
  sheet$columns[[name]] <- values
  sheet$header <- c(replace(sheet$header, tolower(sheet$header) == role, ""), role)
  sheet$made_columns <- c(sheet$made_columns, name)
  sheet
}

counts_in <- function(sheet, name) {
  whole_numbers(sheet, tolower(name), least = 0)
}

# For the given questions of a reading. A long table has them in the row of the one chosen.
answer_counts <- function(sheet, reading, questions) {
  if (!is.null(sheet$given$counts)) {
    sides <- pmin(reading$chosen[questions], ncol(reading$rows))
    counts_in(sheet, sheet$given$counts[1])[reading$rows[cbind(questions, sides)]]
  }
}
