# Choices go to the core as the regressors of each distinct question, and who chose what.

# `random` is as from `check_random()`.
fit_choices <- function(alternatives, answers, position, random) {
  study <- choice_study(alternatives, answers, position)
  names <- colnames(alternatives[[1]])
  found <- withCallingHandlers(
    run_job(rs_start_fit, c(study, list(random = random)), doing = "Fitting"),
    pairblock_error_inestimable = function(cause) refuse_inestimable(names[cause$columns])
  )
  core <- found$fit
  made <- core$chances[cbind(study$question, study$chosen)]
  fit <- list(
    coefficients = core$parameters, vcov = core$covariance, df.residual = Inf,
    n_answers = length(made), log_likelihood = core$log_likelihood,
    n_parameters = length(core$parameters), fitted.values = made, residuals = 1 - made,
    clustered = clustered_covariance(core$covariance, core$scores)
  )
  if (!is.null(random)) {
    return(mixed_fit(fit, found, study, random))
  }
  if (!core$has_converged || min(core$chances[study$question, ]) < exp(-20)) {
    warn(
      "separation", "Some pairs are predicted perfectly, so estimates and standard errors are ",
      "unreliable. More respondents will usually cure this."
    )
  }
  names(fit$coefficients) <- names
  fit
}

choice_study <- function(alternatives, answers, position) {
  question <- answers$pair
  if (position && any(answers$swapped)) {
    question <- question + nrow(alternatives[[1]]) * answers$swapped
    alternatives <- with_swapped_copies(alternatives)
  }
  used <- answers$value <= length(alternatives)
  if (!all(used)) inform("neither", "Set aside ", counted(sum(!used), "\"neither\" answer"), ".")
  if (!any(used)) abort("responses", "No answer chooses one of the two alternatives.")
  ids <- unique(answers$id[used])
  list(
    alternatives = alternatives, ids = ids, respondent = match(answers$id[used], ids),
    question = as.integer(question[used]), chosen = as.integer(answers$value[used])
  )
}

# Every pair again, with the last regressor, the lean, on the other side.
with_swapped_copies <- function(alternatives) {
  lean <- ncol(alternatives[[1]])
  copies <- alternatives
  for (side in 1:2) copies[[side]][, lean] <- alternatives[[3 - side]][, lean]
  Map(rbind, alternatives, copies)
}
