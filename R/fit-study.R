# A study is what a likelihood needs: the regressors of the `alternatives`, each a matrix with a row
# for each distinct question; the respondents' `ids`; and for each answer its `respondent`, its
# `question`, and what was `chosen` or the `rating`. Ratings have the differences as their one
# alternative, and `shown` is -1 where the sides were swapped. Where only some questions have the
# third alternative, `offered` says which. Respondents may have `weights`, regressors of
# `membership` and `factors` (see `with_factor()`).

new_study <- function(answers, model) {
  alternatives <- alternative_regressors(answers$design, model)
  ids <- unique(answers$id)
  study <- list(
    alternatives = alternatives, ids = ids, respondent = match(answers$id, ids),
    question = as.integer(answers$pair)
  )
  weights <- answers$weights$values[match(ids, answers$weights$id)]
  study$weights <- if (length(weights) > 0) weights / mean(weights)
  if (model$position && any(answers$swapped)) study <- with_swapped_copies(study, answers$swapped)
  if (model$response == "rating") {
    study$alternatives <- study_differences(study)
    return(c(study, list(rating = answers$value, shown = 1 - 2 * answers$swapped)))
  }
  study$chosen <- as.integer(answers$value)
  is_offered <- offered_third(answers)
  if (length(alternatives) == 3 && !all(is_offered)) {
    study$offered <- rep(TRUE, nrow(study$alternatives[[1]]))
    study <- with_distinct_questions(study, is_offered)
    study$offered[study$question] <- is_offered
  }
  study
}

# Answers no longer share a question where they differ `by` something.
with_distinct_questions <- function(study, by) {
  question <- row_ids(list(study$question, by))
  rows <- study$question[!duplicated(question)]
  study$alternatives <- lapply(study$alternatives, function(coded) coded[rows, , drop = FALSE])
  study$offered <- study$offered[rows]
  replace(study, "question", list(question))
}

# Every pair again, with the last regressor, the side bias, on the other side.
with_swapped_copies <- function(study, is_swapped) {
  copies <- study$alternatives
  bias <- ncol(copies[[1]])
  for (side in 1:2) copies[[side]][, bias] <- study$alternatives[[3 - side]][, bias]
  study$alternatives <- Map(rbind, study$alternatives, copies)
  study$question <- study$question + nrow(copies[[1]]) * is_swapped
  study
}

# The answers that the model has an alternative for.
within_model <- function(answers, model) {
  is_other <- answers$response == "choice" & answers$value > 2 + length(third_name(model))
  if (all(is_other)) abort("responses", "No answer chooses one of the two alternatives.")
  leave_out("neither", "\"neither\" answer", id = answers$id[is_other])
  without_answers(answers, is_other)
}

# For each question, the regressors of the first alternative less the second's; and in a second
# matrix, those of any third less the second's.
study_differences <- function(study) {
  sides <- study$alternatives
  if (length(sides) == 1) sides else lapply(sides[-2], `-`, sides[[2]])
}

# The study of the answers in `rows`. A respondent counts anew in each `copy`.
resampled_study <- function(study, rows, copy = 1) {
  respondent <- row_ids(list(study$respondent[rows], copy))
  people <- study$respondent[rows][!duplicated(respondent)]
  by_answer <- intersect(c("question", "chosen", "rating", "shown"), names(study))
  study[by_answer] <- lapply(study[by_answer], `[`, rows)
  study$membership <- study$membership[people, , drop = FALSE]
  if (!is.null(study$weights)) study$weights <- study$weights[people] / mean(study$weights[people])
  if (!is.null(study$factors)) study$factors$values <- study$factors$values[people, , drop = FALSE]
  replace(study, c("respondent", "ids"), list(respondent, study$ids[people]))
}

# What the core finds, with the parts that every kind has in `fit`.
run_fit <- function(start, arguments, study) {
  found <- withCallingHandlers(
    run_job(start, arguments, doing = "Fitting"),
    pairblock_error_inestimable = function(cause) {
      if (length(cause$columns) > 0) refuse_inestimable(regressor_names(study)[cause$columns])
    }
  )
  core <- found$fit
  found$chances <- core$chances
  found$fit <- common_parts(core, study)
  found
}

common_parts <- function(core, study) {
  core$scores <- core$scores * (study$weights %||% 1)
  list(
    coefficients = core$parameters, vcov = core$covariance, df.residual = Inf,
    n_answers = length(study$question), log_likelihood = core$log_likelihood,
    n_parameters = length(core$parameters),
    clustered = clustered_covariance(core$covariance, core$scores), scores = core$scores,
    has_converged = core$has_converged, directions = core$separated
  )
}

# The same for answers that rest on one difference. `values` are for the sides as they were `shown`.
run_graded_fit <- function(study, plan, values, shown, ...) {
  arguments <- list(
    differences = study_differences(study)[[1]], values = as.double(values),
    shown = rep_len(as.double(shown), length(values)), columns = as.integer(plan$random$columns),
    linked = as.integer(plan$random$linked), ...
  )
  run_fit(
    rs_start_graded_fit,
    c(study[c("question", "respondent")], weights = list(study$weights), arguments), study
  )
}

convergence_problem <- function(fit) {
  if (!fit$has_converged) {
    c(convergence = "The fit has not converged, so its estimates and errors cannot be trusted.")
  }
}
