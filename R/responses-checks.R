#' Score the answers to check questions
#'
#' A holdout, which is a pair that the fit does not use, is passed if the answer is the one that the
#' fit makes most likely. That fit gives everyone the same tastes, and the share passed is its hit
#' rate. A question with a dominant alternative (one that is at least as good on every attribute) is
#' passed unless the dominated one was preferred. A repeated question is passed if the same side was
#' preferred both times.
#'
#' A rating counts as a preference for one alternative unless it is 0, or the middle of `scale`.
#'
#' @param d The design that was fielded, from [add_checks()].
#' @inheritParams fit_pairs
#'
#' @return A data frame with a row for each answer to a check, and the columns `id`, `block`,
#'   `question`, `check` (`"holdout"`, `"dominant"` or `"repeat"`) and `passed`. The last is `NA`
#'   for a repeat of a question that was skipped, and for "neither" at a holdout if the model has
#'   no opt-out.
#' @examples
#' d <- add_checks(pair_design(c(3, 3, 2), 6, n_blocks = 2), holdouts = 2, repeats = 1)
#' answers <- simulate(d, seed = 1, partworths = list(A1 = c(0, 1, 2)), n_respondents = 50)
#' checks <- check_answers(d, answers)
#' tapply(checks$passed, checks$check, mean)
#' @export
check_answers <- function(d, responses, response = NULL, neither = NULL, model = NULL,
                          alternatives = NULL, encoding = NULL, scale = NULL) {
  d <- check_design(d)
  check_required("responses")
  if (count_holdouts(d) == 0) abort("design", "`d` has no check questions; see `add_checks()`.")
  if (!is.null(response)) response <- check_response(response)
  reading <- list(alternatives = alternatives, encoding = encoding, checks = TRUE, scale = scale)
  answers <- read_responses(responses, d, response, neither, design_model(d, model), reading)
  keys <- lapply(pair_keys(answers$design), `[`, answers$pair)
  number <- keys$question - d$block_sizes[keys$block]
  at <- which(number > 0)
  kind <- check_kinds(d)[number[at]]
  side <- if (answers$response == "rating") c(2, 0, 1)[sign(answers$value) + 2] else answers$value
  answer_key <- function(rows, question) paste(answers$id[rows], keys$block[rows], question)
  repeated <- answer_key(at, number[at] - nrow(d$holdouts$first))
  passed <- side[at] == side[match(repeated, answer_key(TRUE, keys$question))]
  worse <- 3 - d$holdouts$dominant[number[at]]
  passed[kind == "dominant"] <- (side[at] != worse)[kind == "dominant"]
  if (any(kind == "holdout")) {
    fit <- suppressMessages(fit_pairs(
      d, responses, answers$response,
      neither = neither, model = model, alternatives = alternatives, encoding = encoding,
      scale = scale, random = FALSE
    ))
    chances <- choice_chances(alternative_regressors(answers$design, fit$model), fit$coefficients)
    likeliest <- max.col(chances, "first")[answers$pair[at]]
    is_hit <- replace(side[at] == likeliest, side[at] > ncol(chances), NA)
    passed[kind == "holdout"] <- is_hit[kind == "holdout"]
  }
  keys <- lapply(keys[c("block", "question")], `[`, at)
  noted_table(new_table(list(id = answers$id[at]), keys, list(check = kind, passed = passed)), NULL)
}
