#' Compare fits on the holdout pairs
#'
#' Holdouts are pairs that no fit has used; see [add_checks()]. This scores how well each fit
#' predicts the choices in them, which compares any kinds of fit, Bayesian ones too.
#'
#' @param ... Fits of choices to one design, from [fit_pairs()]. Any names label the rows.
#' @inheritParams fit_pairs
#'
#' @return A row for each `fit`. `hit_rate` is the share of answers that were the likeliest for that
#'   respondent, as in [check_answers()], with a `std_error` that is clustered by respondent.
#'   `share_error` is the mean absolute difference between each alternative's predicted and observed
#'   share. Even a true model has some, as the observed shares are a sample's.
#' @examples
#' m <- pair_model(priors = list(A1 = c(0, 1)), taste_sd = list(A2 = c(0, 3)))
#' d <- add_checks(pair_design(4, 8, model = m, effort = 0.1), holdouts = 3)
#' answers <- simulate(d, seed = 1, n_respondents = 100)
#' alike <- fit_pairs(d, answers, random = FALSE)
#' holdout_scores(answers, alike = alike, mixed = fit_pairs(d, answers))
#' @export
holdout_scores <- function(responses, ..., neither = NULL, alternatives = NULL, encoding = NULL,
                           decimal = NULL) {
  check_required("responses")
  fits <- lapply(list(...), function(fit) check_market_fit(check_fit(fit)))
  if (length(fits) == 0) abort("argument", "Give one or more fits after `responses`.")
  reading <- c(mget(c("alternatives", "encoding", "decimal")), checks = TRUE)
  scores <- vapply(fits, function(fit) {
    d <- kept_part(fit, "design")
    if (!"holdout" %in% check_kinds(d)) {
      abort("design", "The fit's design has no holdouts, or the fit used them; see `add_checks()`.")
    }
    answers <- read_responses(responses, d, "choice", neither, fit$model, reading)
    c(hit_rate(question_checks(d, answers, fit)), share_error(d, answers, fit))
  }, numeric(3))
  labels <- names(fits) %||% character(length(fits))
  noted_table(new_table(list(
    fit = ifelse(nzchar(labels), labels, seq_along(fits)), hit_rate = unname(scores[1, ]),
    std_error = unname(scores[2, ]), share_error = unname(scores[3, ])
  )), NULL)
}

hit_rate <- function(checks) {
  checks <- checks[checks$check == "holdout" & !is.na(checks$passed), ]
  if (nrow(checks) == 0) abort("responses", "No respondent of the fit answered a holdout.")
  rate <- mean(checks$passed)
  c(rate, sqrt(sum(rowsum(checks$passed - rate, checks$id)^2)) / nrow(checks))
}

share_error <- function(d, answers, fit) {
  keys <- lapply(pair_keys(answers$design), `[`, answers$pair)
  number <- keys$question - d$block_sizes[keys$block]
  is_known <- as_labels(answers$id) %in% as_labels(fit$table$ids)
  sides <- alternative_regressors(answers$design, fit$model)
  if (is_dual(fit$model)) sides <- sides[1:2]
  weights <- (fit$table$weights[match(answers$id, fit$table$ids)] %||% 1) * is_known
  predicted <- function(pair) {
    coded <- do.call(rbind, lapply(sides, function(side) side[pair, ]))
    if (fit$model$position) coded[, ncol(coded)] <- 0
    market_predictor(fit, coded, TRUE, sample_people(fit), FALSE)(fit$coefficients)
  }
  errors <- lapply(intersect(which(check_kinds(d) == "holdout"), number), function(holdout) {
    own <- which(number == holdout & is_known)
    seen <- vapply(seq_along(sides), \(side) sum(weights[own] * (answers$value[own] == side)), 0)
    predicted(answers$pair[own[1]]) - proportions(seen)
  })
  mean(abs(unlist(errors)), na.rm = TRUE)
}
