# Answers of either shape, checked against the design and sorted by respondent and question.
# Gives `id`, `pair`, `value` and `others` for each, the kind of `response`, and `neither`.
read_responses <- function(responses, d, response, neither) {
  if (!is.null(neither)) neither <- check_flag(neither, "neither")
  sheet <- as_sheet(responses, "responses", is_response_header, "an `id` column")
  shape <- if (is.na(column_at(sheet, "question"))) wide_answers(sheet, d) else long_answers(sheet)
  keys <- respondent_keys(sheet, d)
  response <- response_kind(shape, response)
  cells <- shape$cells[[response]] %||% shape$cells$unknown
  row <- shape$row
  check_limit(length(row), "answers")
  is_blank <- is.na(cells) | cells %in% c("", "NA")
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
  others <- sheet$columns[-stats::na.omit(c(shape$used, column_at(sheet, c("id", "block"))))]
  c(values, list(
    id = keys$id[row[kept]],
    pair = pair_number(d, keys$block[row[kept]], shape$question[kept]),
    others = lapply(others, function(column) typed(sheet, column)[row[kept]]),
    response = response
  ))
}

is_response_header <- function(cells) {
  "id" %in% tolower(cells) && sum(nzchar(cells)) > 1
}

pair_number <- function(d, block, question) {
  c(0L, cumsum(d$block_sizes))[block] + question
}

respondent_keys <- function(sheet, d) {
  id <- typed(sheet, required_column(sheet, "id"))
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
  pattern <- "^(q|qes|question|x)?[ ._]?([0-9]{1,6})$"
  names <- tolower(names(sheet$columns))
  used <- grep(pattern, names)
  questions <- as.integer(sub(pattern, "\\2", names[used]))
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

response_kind <- function(shape, wanted) {
  offered <- names(shape$cells)
  if (shape$is_wide) {
    return(wanted %||% guessed_kind(shape$cells$unknown))
  }
  if (is.null(wanted) && length(offered) > 1) {
    abort("responses", "`responses` has both `choice` and `rating`. Say which with `response`.")
  }
  if (!is.null(wanted) && !wanted %in% offered) {
    abort("responses", "`responses` has no `", wanted, "` column. `fit_pairs()` takes either kind.")
  }
  wanted %||% offered
}

# A few stray values among choices must be an error, not a reason to read them all as ratings.
guessed_kind <- function(cells) {
  cells <- tolower(cells[!is.na(cells) & !cells %in% c("", "NA")])
  if (length(cells) == 0 || mean(cells %in% c(0:3, "neither", "none")) > 0.75) {
    return("choice")
  }
  inform("ratings", "Reading the answers as ratings, as many are not 1 or 2.")
  "rating"
}

parse_answers <- function(sheet, cells, rows, response, neither) {
  if (response == "rating") {
    return(list(value = decimal_numbers(sheet, cells, rows, "the rating")))
  }
  distinct <- unique(cells)
  is_word <- tolower(distinct) %in% c("neither", "none")
  neither <- neither %||% any(is_word)
  numbers <- if (is.numeric(distinct)) distinct else as_numbers(sub(",0+$", "", distinct))
  numbers[is_word | numbers %in% 0] <- 3
  value <- match(numbers, seq_len(2 + neither))[match(cells, distinct)]
  refuse_rows(sheet, is.na(value), rows = rows, function(at) {
    paste0(
      "the choice is ", described(cells[at]), ", not 1 or 2. For a \"neither\" answer (3 or 0) ",
      "set `neither = TRUE`; for ratings use `fit_pairs(response = \"rating\")`"
    )
  })
  # In answers coded 0 and 1, the 0 is an alternative and not "neither".
  if (any(as.character(distinct) == "0") && !2 %in% value) {
    abort("responses", "The choices hold 0 but no 2. Code the two alternatives as 1 and 2.")
  }
  list(value = value, neither = neither)
}
