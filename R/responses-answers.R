#' Answers as a plain table
#'
#' Reads answers of any shape, such as the database of [serve_questionnaire()], and checks them
#' against the design. Use it to look at them, or to leave respondents out before [fit_pairs()].
#'
#' @section Responses:
#' Every function that takes `responses` reads them in this way. They may be a data frame, a text or
#' `.xlsx` file as described in [read_design()], or with the haven package a `.dta` or `.sav` file.
#' Several files with the same columns, such as those that the form of [write_questionnaire()]
#' saves, are read as one, and a file that was returned twice counts once. A folder stands for its
#' CSV files. The shape is one of
#' these:
#'
#' * Long: `id`, `block`, `question`, and `choice` (1 or 2) or `rating` (higher favours the first
#'   alternative).
#' * Wide, as in support.CEs: `ID`, `BLOCK` and a column per question, named `q1`, `q2` and so on
#'   (`Q1`, `question1` or `1` will do). A shorter block leaves its last columns empty. Without
#'   `response`, such a table is taken for ratings only if it holds five or more different values,
#'   many of which cannot be choices.
#' * The Qualtrics export of a survey from [write_questionnaire()], with columns such as `B1_Q2`.
#'   `B1_2` will do, and the numbers may run on through the blocks.
#'   Previews, tests and spam are set aside with a count, and -99 is a skipped question. Those who
#'   did not finish keep the answers that they gave. The legacy export is read too.
#' * The database of [serve_questionnaire()], or the export of an XLSForm from ODK Central,
#'   KoboToolbox or SurveyCTO. Interviews that were rejected there, and respondents who left
#'   early, are set aside with a count.
#' * Sawtooth's export: `sys_RespNum`, `sys_CBCVersion_<name>` and `<name>_Random1` and so on.
#'
#' A [dual response][pair_model] has the follow-up in a column `would_take`, or in one for each
#' question whose name ends in `_take` or `_none`. It may be yes or no, `TRUE` or `FALSE`, 1 or 0,
#' or 1 (yes) or 2 (no). Where it is blank, the forced choice still counts. With a plain opt-out, a
#' choice that would not be taken counts as "neither".
#'
#' A choice may be 1 or 2, A or B, left or right, first or second,
#' a label that ends in one of those (such as "Plan B"), or one of
#' `alternatives`. The case of a header does not matter, and a design with one block needs no
#' `block`. A respondent may answer several blocks. Skipped questions (empty or `NA`) are left out,
#' with a count. So are answers to check questions in [fit_pairs()] and [choice_data()], unless
#' `checks = TRUE`. Anything else that does not fit the design is an error that names the row.
#'
#' @param responses The answers; see Responses.
#' @param partial Whether a database also gives the answers of those who did not finish, with a
#'   column `finished`.
#' @inheritParams choice_data
#'
#' @return A data frame with a row for each answer, those to check questions too. Its columns are
#'   `id`, `block`, `question`, `choice` (1, 2 or 3) or `rating`, `sides_swapped`, and any others of
#'   `responses`. Questions and sides are the design's own, in whatever order they were shown. The
#'   attribute `exclusions` is a table of what was left out and why, for [describe_study()].
#' @examples
#' d <- pair_design(2, 4)
#' read_answers(d, data.frame(ID = 1:2, q1 = 1:2, q2 = 2, q3 = 1, q4 = 2:1, age = c(30, 41)))
#' @export
read_answers <- function(d, responses, response = NULL, neither = NULL, alternatives = NULL,
                         encoding = NULL, scale = NULL, partial = FALSE, decimal = NULL) {
  d <- check_fielded(d)
  check_required("responses")
  if (!is.null(response)) response <- check_response(response)
  reading <- list(alternatives = alternatives, encoding = encoding, checks = TRUE, scale = scale)
  reading$decimal <- decimal
  reading$partial <- check_flag(partial, "partial")
  if (partial && !(is.character(responses) && any(vapply(responses, is_database, NA)))) {
    abort("argument", "`partial` is for the database of `serve_questionnaire()`.")
  }
  noted <- noting_exclusions(
    read_responses(responses, d, response, neither, design_model(d), reading)
  )
  answers <- noted$value
  others <- answers$others[tolower(names(answers$others)) != "sides_swapped"]
  answers$others <- c(list(sides_swapped = as.integer(answers$swapped)), others)
  table <- marked_table(answers)
  with_exclusions(table, rbind(carried_exclusions(responses), noted$exclusions))
}

# `answer_table()` with the mark that 3 is an answer.
marked_table <- function(answers) {
  has_three <- isTRUE(answers$neither) && !isTRUE(answers$is_dual)
  structure(answer_table(answers), neither = if (has_three) TRUE)
}

# The answers that were used, in the design's own order and sides.
answer_table <- function(answers) {
  keys <- lapply(pair_keys(answers$design)[c("block", "question")], `[`, answers$pair)
  columns <- c(list(id = answers$id), keys, stats::setNames(list(answers$value), answers$response))
  columns <- c(columns, answers$others)
  new_table(stats::setNames(columns, make.unique(names(columns))))
}
