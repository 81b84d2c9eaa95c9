# Answers of any shape, checked against the design and sorted by respondent and question.
# Gives `id`, `pair`, `value` and `others` for each, the kind of `response`, and `neither`.
read_responses <- function(responses, d, response, neither, model) {
  if (is.data.frame(responses)) neither <- neither %||% attr(responses, "neither")
  if (!is.null(third_name(model))) neither <- neither %||% TRUE
  if (!is.null(neither)) neither <- check_flag(neither, "neither")
  if (isFALSE(neither) && !is.null(model$status_quo)) {
    abort("argument", "`neither` is FALSE, but the model has a status quo. Give a `model` without.")
  }
  sheet <- as_sheet(responses, "responses", is_response_header, "`id`, and `question` or `q1`")
  if (any(is_qualtrics_column(names(sheet$columns)))) sheet <- from_qualtrics(sheet, d)
  shape <- if (is.na(column_at(sheet, "question"))) wide_answers(sheet, d) else long_answers(sheet)
  keys <- respondent_keys(sheet, d)
  response <- response_kind(shape, response)
  cells <- shape$cells[[response]] %||% shape$cells$unknown
  row <- shape$row
  check_limit(length(row), "answers")
  is_blank <- is_blank_cell(cells)
  is_asked <- shape$question <= d$block_sizes[keys$block[row]]
  refuse_rows(sheet, !is_asked & !(is_blank & shape$is_wide), rows = row, function(at) {
    block <- keys$block[row[at]]
    paste0(
      "block ", block, " has no question ", shape$question[at], ", only ", d$block_sizes[block]
    )
  })
  respondent <- match(keys$id, unique(keys$id))[row]
  is_repeat <- duplicated((respondent - 1) * as.double(max(shape$question)) + shape$question)
  refuse_rows(sheet, is_repeat, rows = row, function(at) {
    paste("respondent", quoted(keys$id[row[at]]), "already has question", shape$question[at])
  })
  kept <- answered(is_blank, is_asked, respondent, shape$question)
  values <- parse_answers(sheet, cells[kept], row[kept], response, neither)
  pair <- pair_number(d, keys$block[row[kept]], shape$question[kept])
  if (!shape$is_wide) check_pair_column(sheet, pair, row[kept])
  used <- c(shape$used, column_at(sheet, c("id", "block", "pair")))
  others <- sheet$columns[-used[!is.na(used)]]
  c(values, list(
    id = keys$id[row[kept]],
    pair = pair,
    others = lapply(others, function(column) typed(sheet, column)[row[kept]]),
    response = response
  ))
}

is_response_header <- function(cells) {
  cells <- tolower(cells)
  has_questions <- cells == "question" | grepl(question_pattern, cells) | is_qualtrics_column(cells)
  any(cells %in% c("id", "responseid")) && any(has_questions)
}

check_pair_column <- function(sheet, pair, rows) {
  if (!is.na(column_at(sheet, "pair"))) {
    given <- whole_numbers(sheet, "pair")[rows]
    refuse_rows(sheet, given != pair, rows = rows, function(at) {
      paste0("`pair` is ", given[at], ", but its block and question are pair ", pair[at])
    })
  }
}

respondent_keys <- function(sheet, d) {
  id <- typed(sheet, required_column(sheet, "id"))
  if (is.factor(id)) levels(id) <- plain_cells(levels(id))
  refuse_rows(sheet, is.na(id) | id %in% "", function(at) "`id` is missing")
  n_blocks <- length(d$block_sizes)
  block <- if (n_blocks == 1 && is.na(column_at(sheet, "block"))) {
    rep(1L, length(id))
  } else {
    whole_numbers(sheet, "block")
  }
  refuse_rows(sheet, block > n_blocks, function(at) {
    paste0("there is no block ", block[at], "; the design has ", n_blocks)
  })
  refuse_rows(sheet, block != block[match(id, id)], function(at) {
    paste(
      "respondent", quoted(id[at]), "is in two blocks. Give each respondent an `id` of their own"
    )
  })
  list(id = id, block = block)
}

answered <- function(is_blank, is_asked, respondent, question) {
  if (all(is_blank)) abort("responses", "`responses` holds no answers.")
  skipped <- sum(is_blank & is_asked)
  if (skipped > 0) inform("skipped", "Left out ", counted(skipped, "skipped question"), ".")
  kept <- which(!is_blank)
  kept[order(respondent[kept], question[kept])]
}

long_answers <- function(sheet) {
  columns <- c(choice = column_at(sheet, "choice"), rating = column_at(sheet, "rating"))
  columns <- columns[!is.na(columns)]
  if (length(columns) == 0) abort("responses", sheet$source, " has no `choice` or `rating` column.")
  question <- whole_numbers(sheet, "question")
  list(
    cells = lapply(columns, function(at) plain_cells(sheet$columns[[at]])),
    row = seq_along(question),
    question = question,
    used = c(columns, column_at(sheet, "question")),
    is_wide = FALSE
  )
}

wide_answers <- function(sheet, d) {
  names <- tolower(names(sheet$columns))
  used <- grep(question_pattern, names)
  questions <- as.integer(sub(question_pattern, "\\2", names[used]))
  missing <- setdiff(seq_len(max(d$block_sizes)), questions)
  if (length(missing) > 0 || anyDuplicated(questions) || 0 %in% questions) {
    abort(
      "responses", sheet$source, " needs either a `question` column, or one column for each ",
      "question, named q1 to q", max(d$block_sizes), ". Its columns are ",
      quoted(names(sheet$columns), 12), "."
    )
  }
  columns <- lapply(sheet$columns[used], plain_cells)
  n_rows <- length(sheet$rows)
  list(
    cells = list(unknown = unlist(columns, use.names = FALSE)),
    row = rep(seq_len(n_rows), length(used)),
    question = rep(questions, each = n_rows),
    used = used,
    is_wide = TRUE
  )
}
