# The multinomial logit. `alternatives` holds a matrix of regressors for each alternative, with a
# row for each question.

# A row for each question and a column for each alternative.
choice_utilities <- function(alternatives, coefficients) {
  do.call(cbind, lapply(alternatives, function(coded) c(coded %*% coefficients)))
}

choice_probabilities <- function(...) {
  logit_probabilities(choice_utilities(...))
}

logit_probabilities <- function(utilities) {
  odds <- exp(utilities - row_maxima(utilities))
  odds / rowSums(odds)
}

# Rows whose cross-product is the information: all questions for each two alternatives in turn.
# In a dual response, those who would take neither compare the first two as well.
logit_rows <- function(alternatives, probabilities, is_dual = FALSE) {
  do.call(rbind, utils::combn(length(alternatives), 2, simplify = FALSE, function(two) {
    forced <- if (is_dual && two[2] == 2) probabilities[, 3] / (1 - probabilities[, 3])^2 else 0
    (alternatives[[two[1]]] - alternatives[[two[2]]]) *
      sqrt(probabilities[, two[1]] * probabilities[, two[2]] * (1 + forced))
  }))
}

side_differences <- function(alternatives) {
  do.call(rbind, lapply(alternatives[-1], `-`, alternatives[[1]]))
}

row_maxima <- function(x) {
  x[cbind(seq_len(nrow(x)), max.col(x, "first"))]
}

# A row for each row of the regressors of `membership`.
class_probabilities <- function(fit, at, membership) {
  odds <- membership %*% matrix(at[fit$roles == "membership"], ncol(membership))
  logit_probabilities(cbind(0, odds))
}
