# Answers of any shape, checked against the design. Gives `id`, `pair`, `value`, `row` and `others`
# for each, the kind of `response`, and `neither`. Values are for the design's sides. An answer is
# `swapped` if it was shown the other way round, and `turned` if the user's own data have it so.
#
# `reading` holds the user's `alternatives`, `encoding`, `checks`, `scale` and `partial`. Unless it
# `keeps_order`, answers are sorted by respondent and question. The pairs are those of the `design`
# that is given back, which with `checks` includes the check questions.
read_responses <- function(responses, d, response, neither, model, reading) {
  neither <- offers_third(responses, neither, model)
  sheet <- response_sheet(responses, d, reading)
  shape <- with_dual_response(answer_shape(sheet, d), model, neither)
  sheet <- shape$sheet
  row <- shape$row
  check_limit(length(row), "answers")
  scale <- check_scale(reading$scale)
  if (is.null(scale)) {
    shape$cells <- lapply(shape$cells, with_alternatives_numbered, reading$alternatives)
  } else if (identical(response, "choice")) {
    abort("argument", "`scale` is for ratings, but `response` is \"choice\".")
  }
  response <- response_kind(shape, if (is.null(scale)) response else "rating", reading$preferred)
  cells <- shape$cells[[response]] %||% shape$cells$unknown
  if (response == "rating" && are_our_ratings(responses, shape, cells)) scale <- list()
  id <- respondent_ids(sheet, shape$id)
  asked <- asked_questions(shape, id, d)
  has_checks <- check_flag(reading$checks, "checks") && count_holdouts(d) > 0
  if (has_checks) d <- with_holdouts_asked(d)
  kept <- kept_answers(shape, asked, cells, d, id, isTRUE(reading$keeps_order))
  of_kept <- picker(kept)
  id <- of_kept(picked(id, row))
  asked <- lapply(asked, of_kept)
  row <- of_kept(row)
  of_row <- picker(row)
  taken <- if (response == "choice") list(would_take = of_kept(shape$would_take))
  taken <- Filter(length, taken)
  values <- parse_answers(
    sheet, of_kept(cells), row, response, if (length(taken) == 0) neither else FALSE, scale,
    has_ties(model)
  )
  values[rep(c("neither", "is_dual"), length(taken))] <- TRUE
  if (any(asked$swapped)) values$value <- turned(values$value, asked$swapped, response)
  pair <- pair_number(d, asked$block, asked$question)
  if (!any(shape$is_wide, has_checks)) check_pair_column(sheet, pair, row)
  check_answer_columns(sheet, values$value, row)
  others <- sheet$columns[setdiff(seq_along(sheet$columns), shape$used)]
  # A platform's own questions must not be taken for ours.
  clashes <- grepl(question_pattern, tolower(names(others))) & shape$is_wide |
    tolower(names(others)) %in% c("id", "block")
  names(others)[clashes] <- paste0("survey_", names(others)[clashes])
  unmarked <- logical(length(row))
  marked <- function(name) asked$swapped %||% of_row(marked_rows(sheet, name)) %||% unmarked
  c(values, list(
    id = id, pair = pair, design = d,
    swapped = marked("sides_swapped"), turned = marked(".turned"),
    row = of_row(sheet$rows), is_wide = shape$is_wide,
    others = c(taken, lapply(others, function(column) of_row(typed(sheet, column)))),
    response = response
  ))
}

# The answers to keep, in their order. `id` has a value for each row of the sheet.
kept_answers <- function(shape, asked, cells, d, id, keeps_order) {
  respondent <- picked(first_come(id), shape$row)
  id <- picked(id, shape$row)
  kept <- answered(shape, asked, cells, d, id)
  # A tally has a row for each answer to a question.
  is_repeat <- if (is.na(column_at(shape$sheet, ".count"))) {
    repeats(row_keys(list(respondent, asked$block, shape$question)))
  }
  refuse_rows(shape$sheet, is_repeat, rows = shape$row, function(at) {
    paste("respondent", quoted(id[at]), "already has question", shape$question[at])
  })
  if (d$method != "waves") inform_of_several_blocks(respondent, asked$block)
  if (keeps_order && !shape$is_wide) {
    return(kept)
  }
  keys <- list(respondent, asked$block, asked$question)
  if (keeps_order) keys <- shape[c("row", "question")]
  kept[do.call(order, unname(lapply(keys, picker(kept))))]
}

# Our questionnaires and `read_answers()` have put their ratings around 0 already.
are_our_ratings <- function(responses, shape, cells) {
  has <- function(name) !is.na(column_at(shape$sheet, name))
  isTRUE(shape$is_centred) || has("sides_swapped") &&
    (has("shown_as") || inherits(responses, "pair_answers") || any(startsWith(paste(cells), "-")))
}

offers_third <- function(responses, neither, model) {
  if (is.data.frame(responses)) neither <- neither %||% attr(responses, "neither")
  if (!is.null(third_name(model))) neither <- neither %||% TRUE
  if (!is.null(neither)) neither <- check_flag(neither, "neither")
  if (isFALSE(neither) && !is.null(third_name(model)) && !model$neither) {
    third <- third_called(model, "noun")
    abort("argument", "`neither` is FALSE, but the model has ", third, ". Give a `model` without.")
  }
  neither
}

# The `sheet` of real responses, and for each answer its `row`, its `question` and its `cells` by
# kind. `id` names the respondents' column. The answers' `block` is given, or stands in
# `block_column`. `used` lists the columns that these take up.
answer_shape <- function(sheet, d) {
  if (is_qualtrics_export(names(sheet$columns))) {
    qualtrics_answers(sheet, d)
  } else if (is_sawtooth_export(names(sheet$columns))) {
    sawtooth_answers(sheet, d)
  } else if (is.na(column_at(sheet, "question"))) {
    wide_answers(sheet, d)
  } else {
    long_answers(sheet)
  }
}

respondent_ids <- function(sheet, name) {
  id <- typed(sheet, required_column(sheet, name))
  # The form saves no answers without an id, so there "NA" is one.
  if (!is.na(column_at(sheet, "shown_as")) && !is.null(sheet$delimiter) && anyNA(id)) {
    id <- required_column(sheet, name)
  }
  if (is.factor(id)) levels(id) <- plain_cells(levels(id))
  is_blank <- if (is.numeric(id)) FALSE else id %in% ""
  refuse_rows(
    sheet, if (anyNA(id) || any(is_blank)) is.na(id) | is_blank, function(at) "`id` is missing"
  )
  id
}

# The answers that were given to a block's own questions. Those to holdouts are set aside.
answered <- function(shape, asked, cells, d, id) {
  is_within <- quick_range(asked$question)[2] <= min(d$block_sizes) ||
    all(asked$question <= d$block_sizes[asked$block])
  if (is_within && is.numeric(cells) && !anyNA(cells)) {
    return(seq_along(cells))
  }
  is_blank <- is_blank_cell(cells)
  sizes <- d$block_sizes[asked$block]
  is_beyond <- asked$question > sizes + count_holdouts(d)
  refuse_rows(shape$sheet, is_beyond & !(is_blank & shape$is_wide), rows = shape$row, function(at) {
    paste0(
      "block ", asked$block[at], " has no question ", asked$question[at], ", only ",
      sizes[at] + count_holdouts(d)
    )
  })
  held_out <- id[asked$question > sizes & !is_blank]
  leave_out("holdouts", "answer", why = "to holdout or check questions", id = held_out)
  is_asked <- asked$question <= sizes
  kept <- which(!is_blank & is_asked)
  if (length(kept) == 0) abort("responses", "`responses` holds no answers.")
  leave_out("skipped", "skipped question", id = id[is_blank & is_asked], verb = "Left out")
  kept
}

check_pair_column <- function(sheet, pair, rows) {
  if (!is.na(column_at(sheet, "pair"))) {
    given <- whole_numbers(sheet, "pair")[rows]
    refuse_rows(sheet, given != pair, rows = rows, function(at) {
      paste0("`pair` is ", given[at], ", but its block and question are pair ", pair[at])
    })
  }
}

inform_of_several_blocks <- function(respondent, block) {
  in_several <- if (quick_range(block)[2] > 1) {
    which(tabulate(respondent[coded_values(row_keys(list(respondent, block)))$firsts]) > 1)
  }
  if (length(in_several) > 0) {
    inform(
      "blocks", counted(length(in_several), "respondent"), " answered more than one block. If ids ",
      "start again in each block, give each respondent an `id` of their own."
    )
  }
}

check_answer_columns <- function(sheet, values, rows) {
  if (!is.na(column_at(sheet, ".count"))) whole_numbers(sheet, ".count", least = 0)
  if (!is.na(column_at(sheet, ".offered"))) {
    offered <- whole_numbers(sheet, ".offered", least = 0, below = 2)[rows]
    refuse_rows(sheet, offered == 0 & values == 3, rows = rows, function(at) {
      "the third alternative is chosen, but `.offered` is 0"
    })
  }
}

answer_rows <- function(answers, rows) {
  parts <- c("value", "id", "pair", "swapped", "turned", "row", "count", "unit", "relative")
  parts <- intersect(parts, names(answers))
  answers[parts] <- lapply(answers[parts], `[`, rows)
  answers$others <- lapply(answers$others, `[`, rows)
  answers$adjustments <- lapply(answers$adjustments, `[`, rows)
  answers
}

without_answers <- function(answers, is_dropped) {
  if (any(is_dropped)) answer_rows(answers, !is_dropped) else answers
}

# The rows of a tally that stand for any answer, with their `count`.
with_counts <- function(answers) {
  counts <- answers$others[[".count"]]
  if (is.null(counts)) {
    return(answers)
  }
  counts <- as.double(counts)
  ends <- quick_range(counts)
  if (ends[2] == 0) abort("responses", "`responses` holds no answers.")
  if (ends[2] * length(counts) >= 2^31 && sum(counts) >= 2^31) {
    abort("limit", "The counts add up to more than two billion.")
  }
  answers$others[[".count"]] <- NULL
  without_answers(c(answers, list(count = counts)), if (ends[1] == 0) counts == 0)
}

# Each row of a tally as often as it was counted.
one_by_one <- function(answers) {
  counts <- answers$count
  check_limit(sum(counts), "answers")
  if (is.null(counts)) answers else answer_rows(answers, rep(seq_along(counts), counts))
}
