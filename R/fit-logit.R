# The multinomial logit. `alternatives` holds a matrix of regressors for each alternative, with a
# row for each question.

# A row for each question and a column for each alternative. With several columns of
# `coefficients`, the questions come again for each. `offered` says which have the third.
choice_chances <- function(alternatives, coefficients, offered = NULL) {
  utilities <- do.call(cbind, lapply(alternatives, function(coded) c(coded %*% coefficients)))
  if (!is.null(offered)) utilities[rep_len(!offered, nrow(utilities)), 3] <- -Inf
  logit_chances(utilities)
}

logit_chances <- function(utilities) {
  odds <- exp(utilities - utilities[cbind(seq_len(nrow(utilities)), max.col(utilities, "first"))])
  odds / rowSums(odds)
}

# Rows whose cross-product is the information: all questions for each two alternatives in turn.
logit_rows <- function(alternatives, chances) {
  do.call(rbind, utils::combn(length(alternatives), 2, simplify = FALSE, function(two) {
    (alternatives[[two[1]]] - alternatives[[two[2]]]) * sqrt(chances[, two[1]] * chances[, two[2]])
  }))
}

side_differences <- function(alternatives) {
  do.call(rbind, lapply(alternatives[-1], `-`, alternatives[[1]]))
}

# The chance of each question's first alternative, averaged over rows of coefficients.
mean_chances <- function(study, draws) {
  size <- max(1, 2^20 %/% length(study$alternatives[[1]][, 1]))
  sums <- lapply(split(seq_len(nrow(draws)), seq_len(nrow(draws)) %/% size), function(rows) {
    chances <- choice_chances(study$alternatives, t(draws[rows, , drop = FALSE]), study$offered)
    rowSums(matrix(chances[, 1], ncol = length(rows)))
  })
  Reduce(`+`, sums) / nrow(draws)
}
