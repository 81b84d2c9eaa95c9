# Choices go to the core as the regressors of each distinct question, and who chose what.

# `variation` holds the checked `random`, `classes` and `membership`.
fit_choices <- function(study, variation, people) {
  if (is.null(variation$classes)) {
    return(fit_in_core(study, list(random = variation$random)))
  }
  membership <- membership_regressors(people, variation$membership, study$ids)
  best_classes(variation$classes, function(count) {
    fit_in_core(study, if (count > 1) list(classes = count, membership = membership))
  })
}

fit_in_core <- function(study, kind) {
  names <- colnames(study$alternatives[[1]])
  found <- withCallingHandlers(
    run_job(rs_start_fit, c(study, kind), doing = "Fitting"),
    pairblock_error_inestimable = function(cause) refuse_inestimable(names[cause$columns])
  )
  core <- found$fit
  made <- core$chances[cbind(study$question, study$chosen)]
  fit <- list(
    coefficients = core$parameters, vcov = core$covariance, df.residual = Inf,
    n_answers = length(made), log_likelihood = core$log_likelihood,
    n_parameters = length(core$parameters), fitted.values = made, residuals = 1 - made,
    clustered = clustered_covariance(core$covariance, core$scores), scores = core$scores
  )
  if (!is.null(kind$random)) {
    mixed_fit(fit, found, study, kind$random)
  } else if (!is.null(kind$classes)) {
    class_fit(fit, found, study, kind$membership)
  } else {
    plain_fit(fit, core, study)
  }
}

plain_fit <- function(fit, core, study) {
  names(fit$coefficients) <- colnames(study$alternatives[[1]])
  fit$scores <- NULL
  if (!core$has_converged || min(core$chances[unique(study$question), ]) < exp(-20)) {
    fit$problems <- c(separation = paste(
      "Some pairs are predicted perfectly, so estimates and standard errors are unreliable.",
      "More respondents will usually cure this."
    ))
  }
  fit
}

# The answers that the model has an alternative for.
within_model <- function(answers, model) {
  is_other <- answers$response == "choice" & answers$value > 2 + length(third_name(model))
  if (all(is_other)) abort("responses", "No answer chooses one of the two alternatives.")
  count <- sum(is_other)
  if (count > 0) inform("neither", "Set aside ", counted(count, "\"neither\" answer"), ".")
  without_answers(answers, is_other)
}

choice_study <- function(alternatives, answers, position) {
  question <- answers$pair
  if (position && any(answers$swapped)) {
    question <- question + nrow(alternatives[[1]]) * answers$swapped
    alternatives <- with_swapped_copies(alternatives)
  }
  ids <- unique(answers$id)
  list(
    alternatives = alternatives, ids = ids, respondent = match(answers$id, ids),
    question = as.integer(question), chosen = as.integer(answers$value)
  )
}

# Every pair again, with the last regressor, the lean, on the other side.
with_swapped_copies <- function(alternatives) {
  lean <- ncol(alternatives[[1]])
  copies <- alternatives
  for (side in 1:2) copies[[side]][, lean] <- alternatives[[3 - side]][, lean]
  Map(rbind, alternatives, copies)
}
