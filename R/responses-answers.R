#' Answers as a plain table
#'
#' Reads answers of any shape, such as the database of [serve_questionnaire()], and checks them
#' against the design. Use it to look at them, or to leave respondents out before [fit_pairs()].
#'
#' @inheritParams choice_data
#' @inheritSection choice_data Responses
#'
#' @return A data frame with a row for each answer, those to check questions too. Its columns are
#'   `id`, `block`, `question`, `choice` (1, 2 or 3) or `rating`, `sides_swapped`, and any others of
#'   `responses`. Questions and sides are the design's own, in whatever order they were shown.
#' @examples
#' d <- pair_design(2, 4)
#' read_answers(d, data.frame(ID = 1:2, q1 = 1:2, q2 = 2, q3 = 1, q4 = 2:1, age = c(30, 41)))
#' @export
read_answers <- function(d, responses, response = NULL, neither = NULL, alternatives = NULL,
                         encoding = NULL, scale = NULL) {
  d <- check_fielded(d)
  check_required("responses")
  if (!is.null(response)) response <- check_response(response)
  reading <- list(alternatives = alternatives, encoding = encoding, checks = TRUE, scale = scale)
  noted <- noting_exclusions(
    read_responses(responses, d, response, neither, design_model(d), reading)
  )
  answers <- noted$value
  others <- answers$others[tolower(names(answers$others)) != "sides_swapped"]
  answers$others <- c(list(sides_swapped = as.integer(answers$swapped)), others)
  structure(
    answer_table(answers),
    neither = if (isTRUE(answers$neither)) TRUE,
    exclusions = if (length(noted$exclusions) > 0) noted$exclusions
  )
}

# The answers that were used, in the design's own order and sides.
answer_table <- function(answers) {
  keys <- lapply(pair_keys(answers$design)[c("block", "question")], `[`, answers$pair)
  columns <- c(list(id = answers$id), keys, stats::setNames(list(answers$value), answers$response))
  columns <- c(columns, answers$others)
  new_table(stats::setNames(columns, make.unique(names(columns))))
}
