# The export of a survey made by `write_questionnaire()`: a column such as B2_Q5 for each question.

qualtrics_pattern <- "^b([0-9]{1,6})_q([0-9]{1,6})$"

is_qualtrics_column <- function(names) {
  grepl(qualtrics_pattern, tolower(names))
}

# The same answers in the wide shape. A respondent's block is the one that they answered.
from_qualtrics <- function(sheet, d) {
  sheet <- without_qualtrics_headings(sheet)
  keys <- pair_keys(d)
  wanted <- sprintf("b%d_q%d", keys$block, keys$question)
  is_answer <- is_qualtrics_column(names(sheet$columns))
  unknown <- setdiff(tolower(names(sheet$columns)[is_answer]), wanted)
  if (length(unknown) > 0) {
    abort("responses", sheet$source, " has ", quoted(toupper(unknown)), ", which the design lacks.")
  }
  columns <- lapply(wanted, function(name) text_cells(required_column(sheet, name)))
  cells <- do.call(cbind, columns)
  is_answered <- t(rowsum(t(!is_blank_cell(cells)) + 0, keys$block) > 0)
  refuse_rows(sheet, rowSums(is_answered) > 1, function(at) "it has answers in more than one block")
  block <- max.col(is_answered, "first")
  answers_to <- function(question) {
    pair <- ifelse(question <= d$block_sizes[block], pair_number(d, block, question), NA)
    cells[cbind(seq_along(block), pair)]
  }
  questions <- seq_len(max(d$block_sizes))
  others <- sheet$columns[!is_answer]
  if (is.na(column_at(sheet, "id"))) names(others)[tolower(names(others)) == "responseid"] <- "id"
  # The survey's own questions must not be taken for ours.
  clashes <- grepl(question_pattern, tolower(names(others))) | tolower(names(others)) == "block"
  names(others)[clashes] <- paste0("survey_", names(others)[clashes])
  answers <- stats::setNames(lapply(questions, answers_to), paste0("q", questions))
  sheet$columns <- c(others, list(block = block), answers)
  sheet
}

# Qualtrics puts the question texts and then their import IDs under the header.
without_qualtrics_headings <- function(sheet) {
  top <- text_cells(utils::head(sheet$columns[[1]], 2))
  headings <- max(0, which(startsWith(top, "{\"ImportId\"")))
  kept <- seq_along(sheet$rows) > headings
  if (!any(kept)) abort("responses", sheet$source, " holds no answers.")
  sheet$columns <- lapply(sheet$columns, `[`, kept)
  sheet$rows <- sheet$rows[kept]
  sheet
}
