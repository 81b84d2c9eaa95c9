#' A question about the respondent
#'
#' Describes a question about the respondent, such as their age. Give a named list of these as
#' `questions` to [write_questionnaire()] or [serve_questionnaire()]. The answers come back as
#' columns with the names of the list, ready for the `covariates` and `membership` of [fit_pairs()].
#' The questions are asked after the pairs. Questions with `eligible` or a `quota` are asked first
#' instead, because they decide who may continue.
#'
#' @param text The question.
#' @param choices The answers, of which one is chosen.
#' @param range For a numeric answer, the minimum and the maximum that are accepted. Either may be
#'   infinite. Without `choices` or `range`, the answer is a line of up to 500 characters.
#' @param required Whether the question must be answered.
#' @param eligible The `choices` that allow a respondent to continue or, for a numeric answer, the
#'   minimum and the maximum that do. Other respondents are screened out. The web form and the
#'   XLSForm enforce this.
#' @param quota The maximum number of respondents who may finish with each of the `choices`. Give
#'   one number for each choice, or named numbers for some of them. Only [serve_questionnaire()] can
#'   enforce a quota.
#'
#' @return A `respondent_question`.
#' @examples
#' about <- list(
#'   age = respondent_question("How old are you?", range = c(18, 110)),
#'   cups = respondent_question("How often do you drink coffee?", c("daily", "less often")),
#'   remarks = respondent_question("Anything else?", required = FALSE)
#' )
#' pair_questionnaire(pair_design(3, 4), questions = about)
#' respondent_question("Do you drive?", c("yes", "no"), eligible = "yes", quota = c(yes = 300))
#' @export
respondent_question <- function(text, choices = NULL, range = NULL, required = TRUE,
                                eligible = NULL, quota = NULL) {
  check_required("text")
  if (length(choices) * length(range) > 0) abort("argument", "Give `choices` or `range`, not both.")
  is_range <- is.numeric(range) && length(range) == 2 && isTRUE(range[1] < range[2])
  if (!is.null(range) && !is_range) abort_argument("range", "the least and the most", range)
  question <- list(
    text = check_string(text, "text"), choices = if (!is.null(choices)) check_answer_list(choices),
    range = if (is_range) as.double(range), required = check_flag(required, "required")
  )
  if (!is.null(eligible)) question$eligible <- check_eligible(eligible, question$choices, range)
  if (!is.null(quota)) question$quota <- check_quota(quota, question$choices)
  if (is_screening(question) && !required) {
    abort("argument", "A question with `eligible` or a `quota` must be `required`.")
  }
  structure(question, class = "respondent_question")
}

longest_id <- 200
longest_text <- 500

check_answer_list <- function(choices) {
  labels <- if (is.atomic(choices)) trimmed(as_labels(choices))
  is_plain <- all(validUTF8(as.character(labels))) && !any(grepl("[[:cntrl:]]", labels))
  if (length(labels) < 2 || anyDuplicated(labels) || !is_plain || any(is_blank_cell(labels))) {
    abort_argument("choices", "two or more different answers, none of them empty or NA", choices)
  }
  labels
}

# Names that the files of answers use themselves, and those of a questionnaire's own fields.
reserved_columns <- paste0(
  "^(id|block|question|choice|rating|pair|shown_as|sides_swapped|seconds|consent|start|end|meta|",
  "key|instanceid|responseid|status|finished|pairblock_.*|b[0-9]+(_q[0-9].*)?)$"
)

# Each with its `kind`, and with its `label`, `labels` and `advice` escaped.
check_questions <- function(questions, escape, words) {
  is_question <- function(x) inherits(x, "respondent_question") && is.list(x)
  if (!is_list_of(questions, is_question) || length(names(questions)) != length(questions)) {
    abort_argument("questions", "a named list of `respondent_question()`", questions)
  }
  names <- tolower(names(questions))
  is_bad <- !grepl("^[a-z][a-z0-9_]{0,31}$", names, perl = TRUE) | duplicated(names) |
    grepl(reserved_columns, names) | grepl(question_pattern, names)
  if (any(is_bad)) {
    abort(
      "argument", "In `questions`, rename ", quoted(names(questions)[is_bad]), ". A name has up ",
      "to 32 plain letters, digits and underscores, and is none that the answers use already."
    )
  }
  lapply(questions, function(stated) {
    own <- respondent_question(
      stated$text, stated$choices, stated$range, stated$required, stated$eligible, stated$quota
    )
    kind <- if (!is.null(own$choices)) "choice" else if (!is.null(own$range)) "number" else "text"
    texts <- list(
      label = own$text, labels = as.character(own$choices), advice = range_advice(own$range, words)
    )
    c(own, list(kind = kind), lapply(texts, escape))
  })
}

# What to tell someone whose number is refused.
range_advice <- function(range, words) {
  if (!any(is.finite(range))) {
    return(words$number)
  }
  ends <- chartr(".", decimal_mark(words$language), as_labels(range))
  ends <- ifelse(is.finite(range), ends, c("-\u221e", "\u221e"))
  sub("{most}", ends[2], sub("{least}", ends[1], words$range, fixed = TRUE), fixed = TRUE)
}
