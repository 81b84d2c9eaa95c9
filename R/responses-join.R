# Which of the design's questions each answer is to: its `block`, its `question` there, and whether
# the respondent saw its sides `swapped`.
asked_questions <- function(shape, id, d) {
  orders <- d$source$orders
  # Our form and the survey platforms never follow the recorded orders.
  is_on_screen <- !is.null(shape[["block"]]) || shape$id == "sys_respnum" ||
    !is.na(column_at(shape$sheet, "sides_swapped"))
  person <- if (!is.null(orders) && !is_on_screen) recorded_respondents(text_cells(id), orders$id)
  if (is.null(person)) {
    block <- shape[["block"]] %||%
      picked(given_blocks(shape$sheet, shape$block_column, d), shape$row)
    return(list(block = block, question = shape$question))
  }
  sheet <- shape$sheet
  refuse_rows(sheet, is.na(person), function(at) {
    paste("the design records what each respondent saw, but not for", quoted(id[at]))
  })
  if (!is.na(column_at(sheet, shape$block_column))) {
    given <- given_blocks(sheet, shape$block_column, d)
    refuse_rows(sheet, given != orders$block[person], function(at) {
      paste0(
        "respondent ", quoted(id[at]), " saw block ", orders$block[person[at]], ", not ", given[at],
        ". Leave the blocks out to match by `id`"
      )
    })
  }
  person <- person[shape$row]
  sizes <- d$block_sizes[orders$block]
  at <- ifelse(shape$question <= sizes[person], c(0L, cumsum(sizes))[person] + shape$question, NA)
  question <- ifelse(is.na(at), shape$question, orders$question[at])
  list(block = orders$block[person], question = question, swapped = orders$swapped[at] %in% TRUE)
}

recorded_respondents <- function(id, recorded) {
  person <- match(id, recorded)
  numbers <- as_numbers(recorded)
  # A spreadsheet or read.csv() turns "007" into 7.
  if (anyNA(person) && !anyNA(numbers) && !anyDuplicated(numbers)) {
    person <- match(as_numbers(id), numbers)
  }
  if (all(is.na(person))) {
    abort(
      c("orders", "responses"), "No `id` is among the design's recorded ones, ",
      quoted(recorded, 3), ", so it is not known what each respondent saw. Give the answers those ",
      "ids. If they follow the design's own order and sides, add a column `sides_swapped` of 0."
    )
  }
  person
}

# Answers in the design's own terms may have a column that marks those whose sides were other ones.
marked_rows <- function(sheet, name) {
  at <- column_at(sheet, name)
  if (!is.na(at)) by_distinct(sheet$columns[[at]], function(cells) text_cells(cells) %in% "1")
}

# The block of each row, by its number or by the name that it had before the design was imported.
given_blocks <- function(sheet, name, d) {
  n_blocks <- length(d$block_sizes)
  if (n_blocks == 1 && is.na(column_at(sheet, name))) {
    return(rep(1L, length(sheet$rows)))
  }
  cells <- if (!is.null(d$source$blocks)) text_cells(required_column(sheet, name))
  by_name <- match(cells, d$source$blocks)
  by_number <- match(cells, seq_len(n_blocks))
  if (any(!is.na(by_name) & is.na(by_number))) {
    refuse_rows(sheet, is.na(by_name), function(at) {
      paste0("there is no block ", quoted(cells[at]), "; the design has ", quoted(d$source$blocks))
    })
    return(by_name)
  }
  if (!anyNA(by_name) && any(by_name != by_number)) {
    abort(
      "responses", "The blocks in ", sheet$source, " could be the design's old ones, ",
      quoted(d$source$blocks),
      ", or its new numbers. If they are the new ones, set `d$source <- NULL`; if not, renumber ",
      "them first."
    )
  }
  block <- whole_numbers(sheet, name)
  refuse_rows(sheet, if (quick_range(block)[2] > n_blocks) block > n_blocks, function(at) {
    paste0("there is no block ", block[at], "; the design has ", n_blocks)
  })
  block
}
