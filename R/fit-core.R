# The calls of the core that take a table.

fit_in_core <- function(plan, table) {
  basis <- plan$random$basis
  if (!is.null(basis)) {
    own <- seq_len(nrow(basis))
    coded <- as_dense(table$regressors)
    coded[, own] <- coded[, own] %*% basis
    table$regressors <- as_sparse(coded)
  }
  arguments <- c(family_for_rust(plan), list(
    table = table, random = plan$random, classes = plan$classes, factors = factors_for_rust(table),
    is_penalised = !is.null(plan$penalty), is_restricted = !isFALSE(plan$is_restricted),
    shown = if (has_own_bias(plan)) table$shown
  ))
  core <- withCallingHandlers(
    run_job(rs_start_fit, arguments, doing = "Fitting"),
    pairblock_error_inestimable = function(cause) {
      if (length(cause$columns) > 0) refuse_inestimable(regressor_names(table)[cause$columns])
      abort(c("inestimable", "responses"), conditionMessage(cause))
    }
  )
  if (!is.null(basis)) {
    core$respondents[, own] <- tcrossprod(core$respondents[, own, drop = FALSE], basis)
    if (length(core$separated) > 0) {
      core$directions[own, ] <- basis %*% core$directions[own, , drop = FALSE]
      core$separated <- which(rowSums(abs(core$directions)) > 1e-6 * max(abs(core$directions)))
    }
  }
  core
}

family_for_rust <- function(plan) {
  list(family = family_name(plan), grades = plan$grades)
}

# The probability of each answer's outcome, averaged over the rows of `draws`, which hold the
# coefficients of the regressors.
outcome_probabilities <- function(plan, table, draws, thresholds) {
  draws <- rbind(uncentred(t(draws), table), matrix(thresholds, length(thresholds), nrow(draws)))
  arguments <- c(family_for_rust(plan), list(table = table, draws = draws))
  run_job(rs_start_probabilities, arguments, doing = "Predicting")
}
