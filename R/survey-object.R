# The one description of a questionnaire, from which every format is rendered. `options` holds the
# arguments of `write_questionnaire()`. All of the user's text comes out escaped for the format.
new_survey <- function(d, format, options) {
  check_format_carries(format, options)
  escape <- escape_for(format)
  answers <- survey_answers(d, options)
  words <- check_words(options$words)
  illustrations <- check_illustrations(options$illustrations, d, format)
  asked <- asked_pairs(d, format, options, words)
  keys <- pair_keys(asked$design)
  rows <- which(keys$block %in% asked$blocks)
  keys <- lapply(keys, `[`, rows)
  is_overlap <- (asked$design$first == asked$design$second)[rows, , drop = FALSE]
  hides <- check_flag(options$hide_overlap, "hide_overlap") || isTRUE(d$source$hidden_overlaps)
  if (options$hide_overlap && any(is_overlap)) warn_of_hidden_levels(design_model(d), answers)
  c(keys, lapply(answers, escape), survey_content(options, escape, words, illustrations), list(
    heading = escape(asked$headings)[keys$block],
    is_check = keys$question > asked$design$block_sizes[keys$block] - count_holdouts(d),
    names = escape(names(asked$design$attributes)),
    name_pictures = vapply(names(asked$design$attributes), \(x) picture_rows(illustrations, x), 0L),
    is_shaded = is_overlap & options$shade_overlap,
    is_hidden = hidden_rows(is_overlap & hides, asked$design, rows, is.null(answers$scale)),
    profiles = survey_profiles(
      asked$design, rows, is.null(answers$scale), illustrations, format, words
    ),
    is_dual = is_dual(d$model) && is.null(answers$scale),
    third_value = if (has_ties(d$model)) "tie" else "neither",
    fixed = c(unlist(d$model$status_quo), options$codes[[1]]),
    design = questions_fingerprint(d), escape = escape,
    english = english_arguments(options, answers),
    columns_run = column_direction(answers$answers, writing_direction(words$language)),
    is_large = length(d$attributes) == 1 && is_shown_large(illustrations),
    has_id_line = is.null(options$respondents) &&
      length(c(options$introduction, options$consent, options$questions)) > 0
  ))
}

# The survey of some of its questions.
survey_rows <- function(survey, rows) {
  vectors <- c("block", "question", "heading", "is_check")
  survey[vectors] <- lapply(survey[vectors], `[`, rows)
  survey[c("is_shaded", "is_hidden")] <- lapply(survey[c("is_shaded", "is_hidden")], function(own) {
    own[rows, , drop = FALSE]
  })
  survey$profiles <- rapply(survey$profiles, function(own) own[rows], how = "list")
  survey
}

survey_content <- function(options, escape, words, illustrations) {
  direction <- writing_direction(words$language)
  paragraphs <- function(name) {
    text <- options[[name]] %||% character()
    if (!is.character(text)) abort_argument(name, "text, with a string for each paragraph", text)
    escape(with_whole_numbers(vapply(text, check_string, "", name, USE.NAMES = FALSE), direction))
  }
  list(
    prompt = escape(with_whole_numbers(check_string(options$prompt, "prompt"), direction)),
    words = lapply(words, escape), given_words = options$words, direction = direction,
    decimal_mark = decimal_mark(words$language), introduction = paragraphs("introduction"),
    consent = paragraphs("consent"), people = check_questions(options$questions, escape, words),
    glossary = glossary(illustrations, escape), pictures = illustrations[c("picture", "alt")]
  )
}

# The `design` as it is asked, with the `blocks` to put out and the `headings` of all.
asked_pairs <- function(d, format, options, words) {
  asked <- with_holdouts_asked(d)
  if (!is.null(options$codes)) {
    if (!is.null(options$illustrations)) {
      abort("argument", "`illustrations` would give away what `codes` hide. Give one of the two.")
    }
    asked <- blinded(asked, options$codes, words$sample)
  }
  if (is.null(options$respondents)) {
    blocks <- check_blocks(options$blocks %||% seq_along(d$block_sizes), d)
    warn_of_fielding(d, blocks, format)
    return(list(
      design = asked, blocks = blocks, headings = paste(words$block, seq_along(d$block_sizes))
    ))
  }
  if (!is.null(options$blocks)) abort("argument", "Give `blocks` or `respondents`, not both.")
  asked <- as_seen_by(d, options$respondents, asked)
  headings <- paste(words$respondent, as_labels(options$respondents))
  list(design = asked, blocks = seq_along(headings), headings = headings)
}

# For each column of a question's table and each attribute, the `labels` and the rows of their
# `pictures`.
survey_profiles <- function(d, rows, is_choice, illustrations, format, words) {
  column <- function(levels_of) {
    by_attribute(d, function(index) {
      levels <- rep_len(levels_of(index), length(rows))
      name <- names(d$attributes)[index]
      list(
        labels = by_distinct(levels, function(own) {
          is_lone <- length(d$attributes) == 1
          shown <- shown_labels(own, d$attributes[[index]], is_lone, words$language)
          illustrated_labels(illustrations, name, own, shown, format, if (is_lone) words$open)
        }),
        pictures = picture_rows(illustrations, name, levels)
      )
    })
  }
  sides <- lapply(unclass(d)[c("first", "second")], function(levels) {
    column(function(index) d$attributes[[index]][levels[rows, index]])
  })
  usual <- if (is_choice) d$model$status_quo
  c(unname(sides), if (!is.null(usual)) list(column(function(index) as.vector(usual[[index]]))))
}

# A row stays where the status quo differs from the pair, as the choice then turns on it.
hidden_rows <- function(is_hidden, d, rows, is_choice) {
  if (is_choice && !is.null(d$model$status_quo) && !isTRUE(d$source$hidden_overlaps)) {
    usual <- status_quo_profile(d$model)$levels[rep(1, length(rows)), , drop = FALSE]
    is_hidden <- is_hidden & d$first[rows, , drop = FALSE] == usual
  }
  is_hidden
}

warn_of_hidden_levels <- function(model, answers) {
  has_opt_out <- length(answers$answers) == 3 && is.null(model$status_quo) && !has_ties(model)
  if (has_opt_out || is_dual(model) || length(model$interactions) > 0) {
    warn(
      "overlap", "With an opt-out or interactions, the model takes respondents to weigh the ",
      "levels that `hide_overlap` leaves out. Use `shade_overlap` instead."
    )
  }
}

check_format_carries <- function(format, options) {
  paper <- c("markdown", "html")
  whole <- c(paper, "qualtrics", xlsform_formats)
  carriers <- list(
    scale = whole, shade_overlap = c("html", "qualtrics"), respondents = paper,
    introduction = whole, consent = whole, questions = whole, illustrations = whole, codes = whole,
    hide_overlap = whole
  )
  check_flag(options$shade_overlap, "shade_overlap")
  for (name in names(carriers)) {
    if (!isFALSE(options[[name]] %||% FALSE) && !format %in% carriers[[name]]) {
      abort("argument", "`", name, "` needs one of the formats ", quoted(carriers[[name]]), ".")
    }
  }
}

# The values that the answers to a pair are saved as.
answer_values <- function(survey) {
  if (is.null(survey$scale)) {
    c("1", "2", survey$third_value)[seq_along(survey$answers)]
  } else {
    as_labels(scale_values(length(survey$scale)))
  }
}

# The labels of the follow-up's answers, by their values.
follow_up_labels <- function(survey) {
  unlist(survey$words[c("yes", "no")])
}

# In the form, a dual response is one answer, such as "2 no".
form_values <- function(survey) {
  values <- answer_values(survey)
  if (survey$is_dual) c(outer(values, c("yes", "no"), paste)) else values
}

# The names of the questions on a platform. That of a scale has its number of points, so that any
# export can be read.
question_names <- function(survey) {
  points <- if (!is.null(survey$scale)) paste0("_of", length(survey$scale))
  paste0("B", survey$block, "_Q", survey$question, points)
}

# The `answers` that name the alternatives, and for ratings the labels of the `scale`.
survey_answers <- function(d, options) {
  if (!is.character(options$alternatives) || length(options$alternatives) != 2) {
    abort_argument("alternatives", "two names", options$alternatives)
  }
  names <- vapply(options$alternatives, check_string, "", "alternatives", USE.NAMES = FALSE)
  if (is_dual(d$model) && !is.null(options$neither)) {
    abort("argument", "A dual response has no `neither`. Its wording is `would_take` in `words`.")
  }
  if (is.null(options$scale)) {
    neither <- options$neither %||% third_called(design_model(d), "label")
    return(list(answers = c(names, if (!is.null(neither)) check_string(neither, "neither"))))
  }
  if (!is.null(options$neither)) abort("argument", "A `scale` has no room for `neither`.")
  list(answers = names, scale = scale_labels(options$scale, names))
}

scale_labels <- function(scale, names) {
  if (is.character(scale) && length(scale) %in% 3:21) {
    return(vapply(scale, check_string, "", "scale", USE.NAMES = FALSE))
  }
  if (!is_number(scale) || !scale %in% 3:9) {
    abort_argument("scale", "3 to 9 points, or the labels of 3 to 21", scale)
  }
  degrees <- list(
    "Prefer", c("Strongly prefer", "Slightly prefer"),
    c("Strongly prefer", "Prefer", "Slightly prefer"),
    c("Very strongly prefer", "Strongly prefer", "Prefer", "Slightly prefer")
  )[[scale %/% 2]]
  c(paste(degrees, names[1]), if (scale %% 2 == 1) "No preference", paste(rev(degrees), names[2]))
}

warn_of_fielding <- function(d, blocks, format) {
  if (!is.null(d$source$orders)) {
    warn(
      "orders", "The questionnaire does not follow the recorded orders. Give its respondents new ",
      "ids", if (format %in% c("markdown", "html")) ", or name them in `respondents`", "."
    )
  }
  repeats <- sum(repeated_pairs(d)[pair_keys(d)$block %in% blocks])
  if (repeats > 0) {
    warn(
      "repeats", "Respondents will see a pair twice (", counted(repeats, "question"),
      " in all). To avoid this, build the design with `allow_repeats = FALSE` and no `method`."
    )
  }
}
