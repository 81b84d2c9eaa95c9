survey_options <- c(
  "prompt", "alternatives", "neither", "blocks", "scale", "shade_overlap", "respondents", "words"
)

# The questions to put out, with all of the user's text escaped.
new_survey <- function(d, format, options) {
  check_format_carries(format, options)
  answers <- survey_answers(d, options)
  words <- lapply(survey_words(options$words), escaped)
  if (is.null(options$respondents)) {
    blocks <- check_blocks(options$blocks %||% seq_along(d$block_sizes), d)
    warn_of_fielding(d, blocks, format)
    d <- with_holdouts_asked(d)
    headings <- paste(words$block, seq_along(d$block_sizes))
  } else {
    if (!is.null(options$blocks)) abort("argument", "Give `blocks` or `respondents`, not both.")
    d <- as_seen_by(d, options$respondents)
    blocks <- seq_along(d$block_sizes)
    headings <- paste(words$respondent, escaped(as_labels(options$respondents)))
  }
  keys <- pair_keys(d)
  rows <- which(keys$block %in% blocks)
  side <- function(levels) {
    by_attribute(d, function(index) escaped(d$attributes[[index]])[levels[rows, index]])
  }
  is_overlap <- (d$first == d$second)[rows, , drop = FALSE]
  has_status_quo <- !is.null(d$model$status_quo) && is.null(answers$scale)
  c(lapply(keys, `[`, rows), lapply(answers, escaped), list(
    heading = headings[keys$block[rows]],
    prompt = escaped(check_string(options$prompt, "prompt")),
    words = words,
    names = escaped(names(d$attributes)),
    is_shaded = is_overlap & options$shade_overlap,
    is_hidden = is_overlap & isTRUE(d$source$hidden_overlaps),
    # For each column of a question's table, each attribute's labels.
    profiles = c(
      list(side(d$first), side(d$second)),
      if (has_status_quo) list(lapply(d$model$status_quo, escaped))
    )
  ))
}

check_format_carries <- function(format, options) {
  carriers <- list(
    scale = c("markdown", "html", "qualtrics"), shade_overlap = c("html", "qualtrics"),
    respondents = c("markdown", "html")
  )
  check_flag(options$shade_overlap, "shade_overlap")
  for (name in names(carriers)) {
    if (!isFALSE(options[[name]] %||% FALSE) && !format %in% carriers[[name]]) {
      abort("argument", "`", name, "` needs one of the formats ", quoted(carriers[[name]]), ".")
    }
  }
}

# The `answers` that name the alternatives, and for ratings the labels of the `scale`.
survey_answers <- function(d, options) {
  if (!is.character(options$alternatives) || length(options$alternatives) != 2) {
    abort_argument("alternatives", "two names", options$alternatives)
  }
  names <- vapply(options$alternatives, check_string, "", "alternatives", USE.NAMES = FALSE)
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
  if (!is_number(scale) || !scale %in% 3:7) {
    abort_argument("scale", "3 to 7 points, or the labels of 3 to 21", scale)
  }
  degrees <- list(
    "Prefer", c("Strongly prefer", "Slightly prefer"),
    c("Strongly prefer", "Prefer", "Slightly prefer")
  )[[scale %/% 2]]
  c(paste(degrees, names[1]), if (scale %% 2 == 1) "No preference", paste(rev(degrees), names[2]))
}

survey_words <- function(words) {
  own <- list(
    block = "Block", respondent = "Respondent", question = "Question", title = "Questionnaire",
    code = "Your code (letters and digits)", start = "Start", save = "Save answers",
    saved = "Thank you. Please return the file that was saved.", language = "en"
  )
  if (!is.null(words) && (!is.character(words) || !all((names(words) %||% "") %in% names(own)))) {
    abort_argument("words", paste("text named by any of", quoted(names(own), 9)), words)
  }
  utils::modifyList(own, lapply(words, check_string, "words"))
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
