# The calls of the core that take a table.

fit_in_core <- function(plan, table) {
  basis <- plan$random$basis
  arguments <- c(table_for_rust(plan, in_basis(table, basis)), list(
    random = plan$random, classes = plan$classes, is_penalised = !is.null(plan$penalty),
    is_restricted = !isFALSE(plan$is_restricted), is_explained = isTRUE(plan$is_explained),
    # A tally may give the same answer in a million rows.
    merges = !is.null(table$count) && is.null(table$adjustments) && inherits(plan$kind, "choice")
  ))
  core <- withCallingHandlers(
    run_job(rs_start_fit, arguments, doing = fitting_words(plan)),
    pairblock_error_limit = function(cause) {
      if (length(plan$random$columns) > most_of("varying")) {
        abort("limit", conditionMessage(cause), " ", bayes_advice)
      }
    },
    pairblock_error_inestimable = function(cause) {
      if (length(cause$columns) > 0) refuse_inestimable(regressor_names(table)[cause$columns])
      abort(c("inestimable", "responses"), conditionMessage(cause))
    }
  )
  if (!is.null(basis)) {
    own <- seq_len(nrow(basis))
    core$respondents <- from_basis(core$respondents, basis)
    if (length(core$separated) > 0) {
      core$directions[own, ] <- basis %*% core$directions[own, , drop = FALSE]
      core$separated <- which(rowSums(abs(core$directions)) > 1e-6 * max(abs(core$directions)))
    }
  }
  core
}

bayes_advice <- "`method = \"bayes\"` takes up to 100 tastes, and is quick."

fitting_words <- function(plan) {
  is_slow <- length(plan$random$columns) >= 8 && !inherits(plan$kind, "rating")
  paste0("Fitting", if (is_slow) " (`method = \"bayes\"` is quicker)")
}

in_basis <- function(table, basis) {
  if (!is.null(basis)) table$regressors <- as_sparse(
    from_basis(as_dense(table$regressors), t(basis))
  )
  table
}

# Rows of coefficients in a basis, as the model's.
from_basis <- function(rows, basis) {
  own <- seq_len(NROW(basis))
  if (!is.null(basis)) rows[, own] <- tcrossprod(rows[, own, drop = FALSE], basis)
  rows
}

table_for_rust <- function(plan, table) {
  table$count <- table$relative %||% table$count
  c(family_for_rust(plan), list(
    table = table, factors = factors_for_rust(table),
    shown = if (has_own_bias(plan)) as.double(table$shown)
  ))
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
