# The numbers of a text file are read here, by one decimal mark for the whole file. They leave as
# text with a decimal point and no marks between thousands.

decimal_marks <- c(".", ",")

check_decimal <- function(decimal) {
  if (!is.null(decimal)) check_choice(decimal, "decimal", decimal_marks)
}

# Each cell as such text if it is a number with this decimal `mark`, and else `NA`.
plain_numbers <- function(cells, mark) {
  between <- paste0("[", setdiff(decimal_marks, mark), " '\u00a0\u202f\u2019]")
  pattern <- sprintf(
    paste0(
      "^[-+\u2212]?(?=[%1$s]?\\d)((0|[1-9]\\d*)?|[1-9]\\d{0,2}(%2$s\\d{3})+)",
      "([%1$s]\\d+)?([eE][-+]?\\d+)?$"
    ),
    mark, between
  )
  cells <- chartr("\uff10-\uff19\uff0e", "0-9.", cells)
  is_number <- grepl(pattern, cells, perl = TRUE)
  plain <- chartr(paste0(mark, "\u2212"), ".-", gsub(between, "", cells[is_number], perl = TRUE))
  replace(rep(NA_character_, length(cells)), is_number, plain)
}

# For the distinct cells of a column, their `readings` by each mark that makes numbers of them all.
# There are none if both leave them as they are.
number_readings <- function(cells) {
  has_letters <- function(cells) any(grepl("[A-DF-Za-df-z]", setdiff(cells, "NA"), perl = TRUE))
  if (has_letters(utils::head(cells, 100))) {
    return(NULL)
  }
  is_given <- !is_blank_cell(cells)
  is_marked <- grepl("[^-+0-9]", cells, perl = TRUE) & is_given
  if (any(is_marked) && !has_letters(cells[is_marked])) {
    readings <- lapply(stats::setNames(nm = decimal_marks), function(mark) {
      replace(cells, is_marked, plain_numbers(cells[is_marked], mark))
    })
    Filter(Negate(anyNA), readings)
  }
}

# `columns` holds the distinct cells of each. A column that only one mark can read tells the file's.
# Failing that, commas between cells go with a point, and semicolons with a comma.
with_plain_numbers <- function(columns, delimiter, decimal, source) {
  readings <- lapply(columns, number_readings)
  told <- unique(unlist(lapply(readings[lengths(readings) == 1], names)))
  stated <- decimal %||% if (length(told) == 1) told
  usual <- if (length(told) < 2) switch(delimiter, `,` = ".", `;` = ",")
  Map(function(cells, own, name) {
    mark <- stated %||% usual_mark(cells, own, usual, name, source)
    # Beside decimal points, "1,2" in a file with commas is a list of answers.
    is_list <- all(identical(names(own), ","), delimiter == ",", !identical(mark, ","))
    if (length(own) == 0 || is_list) cells else own[[mark %||% 1]] %||% own[[1]]
  }, columns, readings, names(columns))
}

# If the two `readings` of some cells differ, only the delimiter's `usual` mark can settle them.
usual_mark <- function(cells, readings, usual, name, source) {
  unclear <- if (length(readings) == 2) cells[which(readings[[1]] != readings[[2]])]
  if (length(unclear) > 0) {
    if (is.null(usual) || !all(grepl(usual, unclear, fixed = TRUE))) {
      refuse_numbers(unclear[1], name, source)
    }
    usual
  }
}

refuse_numbers <- function(cell, name, source) {
  abort(
    c("decimal", "file"), "In ", source, ", ", quoted(name), " has ", cell, ", which is ",
    in_prose(as_labels(as.numeric(vapply(decimal_marks, plain_numbers, "", cells = cell))), "or"),
    ". Give the file's `decimal` mark, \".\" or \",\"."
  )
}
