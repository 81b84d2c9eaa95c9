#' Score the answers to check questions
#'
#' Each answer to a check question either passes or fails:
#'
#' * A holdout is a pair that the fit does not use. The answer passes if it is the one that the fit
#'   predicts as most likely for that respondent, and the share passed is the fit's hit rate. Of a
#'   dual response only the forced choice counts. With
#'   `random` or `classes`, each respondent has their own part-worths, given their other answers.
#' * In a question with a dominant alternative (one that is at least as good on every attribute),
#'   the answer passes unless the dominated alternative was preferred.
#' * A repeated question passes if the same side was preferred both times.
#'
#' A rating counts as a preference for one alternative unless it is 0, or the middle of `scale`.
#'
#' For ratings, two more checks of each rater need no check questions; see `raters`. `"varied"`
#' fails if the rater gave the same rating to every question. `"consistent"` fails if the rater's
#' answers contradict each other. To test this, part-worths are fitted to that rater's answers
#' alone, and an F test at the 1% level compares the residual variance with that of a typical rater.
#' The test needs more questions than part-worths, or repeated questions, and otherwise gives `NA`.
#'
#' For judges of [items][pair_items], the result is a different table, with a row for each judge.
#' `infit` is near 1 if the judge's answers are as predictable as the fit expects. `passed` is
#' `FALSE` if the infit is more than two standard deviations above the mean of the other judges.
#' This limit is higher when there are few judges, and the test needs at least three. `triads`
#' counts the sets of three items in which the judge compared all three pairs. `circular_triads`
#' counts the sets in which the preferences form a circle: A over B, B over C, and C over A.
#'
#' @param d The design that was fielded, with any questions from [add_checks()]. A fit may stand
#'   here for both `d` and `fit`.
#' @param raters Whether to add the two checks of each rater. By default they are added if the
#'   design has no check questions.
#' @param fit The fit that predicts the holdouts, from [fit_pairs()]. By default it is that of the
#'   design's model. Its respondents must have the ids of `responses`.
#' @inheritParams fit_pairs
#'
#' @return A data frame with a row for each answer to a check, and the columns `id`, `block`,
#'   `question`, `check` (`"holdout"`, `"dominant"` or `"repeat"`) and `passed`. `passed` is `NA`
#'   for a repeat of a question that was skipped, for a holdout of someone whom the fit left out,
#'   and for the answer "neither" to a holdout if the model has no opt-out. In the rows for the two
#'   checks of each rater, `check` is `"varied"` or `"consistent"`, and `block` and `question` are
#'   `NA`.
#' @examples
#' d <- add_checks(pair_design(c(3, 3, 2), 6, n_blocks = 2), holdouts = 2, repeats = 1)
#' answers <- simulate(d, seed = 1, partworths = list(A1 = c(0, 1, 2)), n_respondents = 50)
#' checks <- check_answers(d, answers)
#' tapply(checks$passed, checks$check, mean)
#' @export
check_answers <- function(d, responses, response = NULL, neither = NULL, model = NULL,
                          alternatives = NULL, encoding = NULL, scale = NULL, raters = NULL,
                          fit = NULL, decimal = NULL) {
  if (!missing(d) && inherits(d, "pair_fit")) {
    fit <- d
    d <- kept_part(check_fit(fit), "design")
  }
  d <- check_fielded(d)
  if (!is.null(fit)) {
    fit <- check_fit(fit)
    check_fit_is_of(fit, d)
  }
  check_required("responses")
  if (!is.null(response)) response <- check_response(response)
  reading <- list(alternatives = alternatives, encoding = encoding, checks = TRUE, scale = scale)
  reading$decimal <- decimal
  answers <- read_responses(responses, d, response, neither, design_model(d, model), reading)
  is_rated <- answers$response == "rating"
  agreed_fit <- function(...) {
    suppressMessages(fit_pairs(
      d, responses, answers$response,
      neither = neither, model = model, alternatives = alternatives, encoding = encoding,
      scale = scale, decimal = decimal, ...
    ))
  }
  is_judged <- !is_rated && is_bradley_terry(design_model(d, model))
  if (is_judged && check_flag(raters %||% (count_holdouts(d) == 0), "raters")) {
    return(
      judge_checks(agreed_fit(penalty = "firth", ties = "half", position = FALSE, random = FALSE))
    )
  }
  if (count_holdouts(d) == 0 && !is_rated) {
    abort("design", "`d` has no check questions; see `add_checks()`.")
  }
  table <- if (count_holdouts(d) > 0) question_checks(d, answers, fit %||% agreed_fit())
  noted_table(with_rater_checks(table, answers, design_model(d, model), raters), NULL)
}

with_rater_checks <- function(table, answers, model, raters) {
  is_rated <- answers$response == "rating"
  own <- if (is_rated) rater_checks(answers, for_response(model, "rating"))
  if (check_flag(raters %||% is.null(table), "raters")) {
    if (!is_rated) abort("argument", "`raters` is for ratings.")
    return(rbind(table, own))
  }
  if (FALSE %in% own$passed) {
    failed <- as_labels(unique(own$id[own$passed %in% FALSE]))
    inform(
      "raters", "The raters ", quoted(failed),
      " use one point or contradict themselves; see `raters = TRUE`."
    )
  }
  table
}

rater_checks <- function(answers, model) {
  table <- long_table(answers, model)
  x <- cbind(1, answer_differences(table) * table$shown)
  as_given <- first_outcomes(table) * table$shown
  own <- vapply(split(seq_along(as_given), table$respondent), function(rows) {
    ratings <- as_given[rows]
    line <- stats::.lm.fit(x[rows, , drop = FALSE], ratings)
    c(is_varied = if (length(rows) > 2) any(ratings != ratings[1]) else NA,
      squares = sum(line$residuals^2), df = length(rows) - line$rank)
  }, numeric(3))
  is_tested <- own["df", ] > 0 & own["is_varied", ] %in% 1
  # The median is not swayed by those who are to be found.
  medians <- (own["squares", ] / stats::qchisq(0.5, own["df", ]))[is_tested]
  usual <- max(
    stats::median(medians), sum(own["squares", is_tested]) / sum(own["df", is_tested]) / 2
  )
  limits <- usual * own["df", ] * stats::qf(
    0.99, pmax(own["df", ], 1), max(sum(own["df", is_tested]) / 3, 1)
  )
  passed <- rbind(own["is_varied", ] == 1, ifelse(is_tested, own["squares", ] <= limits + 1e-9, NA))
  none <- rep(NA_integer_, length(passed))
  new_table(list(
    id = rep(table$ids, each = 2), block = none, question = none,
    check = rep(c("varied", "consistent"), length(table$ids)), passed = c(passed)
  ))
}

question_checks <- function(d, answers, fit) {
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
    utilities <- respondent_utilities(fit, answers$design, answers$pair[at], answers$id[at])
    if (is_dual(fit$model)) utilities <- utilities[, 1:2, drop = FALSE]
    is_hit <- replace(side[at] == max.col(utilities, "first"), side[at] > ncol(utilities), NA)
    passed[kind == "holdout"] <- is_hit[kind == "holdout"]
  }
  keys <- lapply(keys[c("block", "question")], `[`, at)
  new_table(list(id = answers$id[at]), keys, list(check = kind, passed = passed))
}

# A row for each `pair`, by the coefficients of the respondent `id`.
respondent_utilities <- function(fit, d, pair, id) {
  if (has_many_items(fit) && !tastes_vary(fit)) {
    return(question_utilities(d, fit$model, fit$coefficients)[pair, , drop = FALSE])
  }
  person <- match(as_labels(id), as_labels(fit$table$ids))
  own <- respondent_coefficients(fit)[person, , drop = FALSE]
  do.call(
    cbind,
    lapply(
      alternative_regressors(d, fit$model), \(coded) rowSums(coded[pair, , drop = FALSE] * own)
    )
  )
}
