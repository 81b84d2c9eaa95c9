# The exports of survey platforms. Each gives the shape of `answer_shape()`.

qualtrics_pattern <- "^b([0-9]{1,6})_q([0-9]{1,6})(_of[0-9]{1,2})?$"
sawtooth_pattern <- "^(.+)_(random|fixed)([0-9]{1,6})$"

is_qualtrics_export <- function(names) {
  any(grepl(qualtrics_pattern, tolower(names)))
}

is_sawtooth_export <- function(names) {
  "sys_respnum" %in% tolower(names) && any(are_sawtooth_answers(tolower(names)))
}

# Page timers are named like answers.
are_sawtooth_answers <- function(names) {
  grepl(sawtooth_pattern, names) & !startsWith(names, "sys_")
}

block_question_pattern <- "^b([0-9]{1,6})_q?([0-9]{1,6})$"

# Others name the answers B2_5, and may number on through the blocks. Only a whole set of such
# columns is renamed, as a grid of personal questions may look alike.
with_block_questions <- function(sheet, d) {
  names <- tolower(names(sheet$columns))
  at <- grep(block_question_pattern, names)
  block <- as.integer(sub(block_question_pattern, "\\1", names[at]))
  number <- as.integer(sub(block_question_pattern, "\\2", names[at]))
  sizes <- d$block_sizes + count_holdouts(d)
  is_plain <- any(names == "question" | grepl(question_pattern, names))
  for (question in list(number, number - c(0L, cumsum(sizes))[block])) {
    is_whole <- isTRUE(all(question >= 1 & question <= sizes[block])) &&
      length(at) == sum(sizes[unique(block)])
    if (is_whole && !is_plain) {
      names(sheet$columns)[at] <- sprintf("B%d_Q%d", block, question)
      break
    }
  }
  sheet
}

# A survey from `write_questionnaire()` has a column such as B2_Q5 for each question, or B2_Q5_of7
# for a scale of 7 points. A respondent's blocks are those in which they answered anything.
qualtrics_answers <- function(sheet, d) {
  names <- tolower(names(sheet$columns))
  used <- grep(qualtrics_pattern, names)
  block <- as.integer(sub(qualtrics_pattern, "\\1", names[used]))
  question <- as.integer(sub(qualtrics_pattern, "\\2", names[used]))
  sizes <- (d$block_sizes + count_holdouts(d))[match(block, seq_along(d$block_sizes))]
  is_unknown <- is.na(sizes) | question < 1 | question > sizes
  if (any(is_unknown)) {
    abort(
      "responses", sheet$source, " has ", quoted(toupper(names[used][is_unknown])),
      ", which the design lacks."
    )
  }
  scale <- unique(sub(qualtrics_pattern, "\\3", names[used]))
  if (length(scale) > 1) abort("responses", sheet$source, " mixes different kinds of question.")
  for (asked in unique(block)) {
    wanted <- sprintf("b%d_q%d%s", asked, seq_len(d$block_sizes[asked]), scale)
    lapply(wanted, required_column, sheet = sheet)
  }
  sheet <- without_trial_runs(without_qualtrics_headings(sheet, used))
  id <- if (is.na(column_at(sheet, "responseid"))) "id" else "responseid"
  cells <- do.call(cbind, lapply(sheet$columns[used], text_cells))
  # Qualtrics can mark a question that was seen but skipped.
  cells[cells %in% "-99"] <- NA
  is_taken <- t(
    rowsum(t(!is_blank_cell(cells)) + 0, block) > 0
  )[, match(block, sort(unique(block))), drop = FALSE]
  rows <- row(cells)[is_taken]
  inform_of_unfinished(status_cells(sheet, "finished") %in% c("0", "false"), rows)
  shape <- list(
    sheet = sheet, id = id, row = rows, block = block[col(cells)[is_taken]],
    question = question[col(cells)[is_taken]],
    cells = if (nzchar(scale)) {
      list(rating = centred_points(sheet, cells[is_taken], rows, as.integer(substring(scale, 4))))
    } else {
      list(unknown = cells[is_taken])
    },
    used = c(used, column_at(sheet, id)), is_wide = TRUE, is_centred = nzchar(scale)
  )
  with_follow_ups(shape, used, c(is_taken))
}

# An export holds a scale's point as its number, or as its label, which starts with that number.
centred_points <- function(sheet, cells, rows, n_points) {
  points <- match(code_text(sub("^([0-9]+):.*$", "\\1", cells)), seq_len(n_points))
  refuse_rows(sheet, is.na(points) & !is_blank_cell(cells), rows = rows, function(at) {
    paste0("the rating is ", quoted(cells[at]), ", not a point from 1 to ", n_points)
  })
  scale_values(n_points)[points]
}

# Under the header stand the question texts and, but for Excel, their import IDs.
without_qualtrics_headings <- function(sheet, answers) {
  top <- lapply(sheet$columns, function(column) text_cells(utils::head(column, 2)))
  # Legacy exports call their own columns V1 to V10, and name them among the question texts.
  is_legacy <- grepl("^V[0-9]+$", names(top)) & identical(tolower(top$V1[1]), "responseid")
  names(top)[is_legacy] <- vapply(top[is_legacy], `[`, "", 1)
  names(sheet$columns) <- names(top)
  has_ids <- grep("^\\{[\"']ImportId", top[[1]], useBytes = TRUE)
  id <- top[tolower(names(top)) == "responseid"]
  texts <- vapply(top[answers], `[`, "", 1)
  has_texts <- length(id) == 1 && !isTRUE(startsWith(id[[1]][1], "R_")) &&
    !any(is_blank_cell(texts)) && !any(is_bare_answer(texts))
  kept <- seq_along(sheet$rows) > max(has_ids, has_texts)
  if (!any(kept)) abort("responses", sheet$source, " holds no answers.")
  sheet_rows(sheet, kept)
}

# What a platform notes of each response, in lower case; empty if it has no such column.
status_cells <- function(sheet, name) {
  column <- sheet$columns[tolower(names(sheet$columns)) == name]
  if (length(column) > 0) tolower(code_text(column[[1]])) else character(length(sheet$rows))
}

# `answered` holds the rows that have answers.
inform_of_unfinished <- function(is_unfinished, answered) {
  has_answers <- seq_along(is_unfinished) %in% answered
  if (any(has_answers)) leave_out("unfinished", "respondent", sum(!has_answers), "with no answers")
  if (any(is_unfinished & has_answers)) {
    inform(
      "unfinished", "Kept the answers of ", counted(sum(is_unfinished & has_answers), "respondent"),
      " who did not finish. To leave them out, drop their rows."
    )
  }
}

without_trial_runs <- function(sheet) {
  cells <- function(name) status_cells(sheet, name)
  # Qualtrics numbers its kinds of response as bits: 1 for a preview, 2 for a test and 8 for spam.
  is_trial <- grepl("preview|test|spam", cells("status")) |
    cells("distributionchannel") %in% c("preview", "test") |
    bitwAnd(match(cells("status"), 1:64, 0L), 11L) > 0
  if (all(is_trial)) abort("responses", sheet$source, " holds only previews, tests and spam.")
  leave_out("previews", "response", sum(is_trial), "from previews, tests or spam")
  sheet_rows(sheet, !is_trial)
}

# Sawtooth names an exercise's columns sys_CBCVersion_Name, Name_Random1 and Name_Fixed1.
sawtooth_answers <- function(sheet, d) {
  names <- tolower(names(sheet$columns))
  used <- which(are_sawtooth_answers(names))
  part <- function(group) sub(sawtooth_pattern, group, names[used])
  if (length(unique(part("\\1"))) > 1) {
    abort(
      "responses", sheet$source, " holds the exercises ", quoted(unique(part("\\1"))), ". Keep one."
    )
  }
  version <- paste0("sys_cbcversion_", part("\\1")[1])
  is_random <- part("\\2") == "random"
  number <- as.integer(part("\\3"))
  is_known <- is_random | number <= NROW(d$holdouts$first) & length(unique(d$block_sizes)) == 1
  leave_out("holdouts", "fixed task", sum(!is_known))
  question <- number + max(d$block_sizes) * !is_random
  sheet <- sawtooth_respondents(sheet, used)
  shape <- question_columns(sheet, used[is_known], question[is_known], d)
  shape$used <- c(used, column_at(sheet, c("sys_respnum", version)))
  c(shape, list(id = "sys_respnum", block_column = version))
}

# Sawtooth's status is 5 for a respondent who finished, and 4 for one who was disqualified. Those
# who left before the first task have no version.
sawtooth_respondents <- function(sheet, answers) {
  status <- status_cells(sheet, "sys_respstatus")
  is_out <- grepl("^4$|disqualified", status)
  leave_out("disqualified", "disqualified respondent", sum(is_out))
  is_blank <- lapply(sheet$columns[answers], function(column) is_blank_cell(plain_cells(column)))
  has_answers <- !Reduce(`&`, is_blank)
  if (!any(has_answers & !is_out)) abort("responses", sheet$source, " holds no answers.")
  inform_of_unfinished(grepl("^[1-3]$|incomplete", status[!is_out]), which(has_answers[!is_out]))
  sheet_rows(sheet, has_answers & !is_out)
}
