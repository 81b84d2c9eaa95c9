# The multinomial logit. `alternatives` holds a matrix of regressors for each alternative, with a
# row for each question.

# A row for each question and a column for each alternative.
choice_chances <- function(alternatives, coefficients, log = FALSE) {
  utilities <- do.call(cbind, lapply(alternatives, `%*%`, coefficients))
  utilities <- utilities - utilities[cbind(seq_len(nrow(utilities)), max.col(utilities, "first"))]
  logs <- utilities - base::log(rowSums(exp(utilities)))
  if (log) logs else exp(logs)
}

# Rows whose cross-product is the information: all questions for each two alternatives in turn.
logit_rows <- function(alternatives, chances) {
  do.call(rbind, utils::combn(length(alternatives), 2, simplify = FALSE, function(two) {
    (alternatives[[two[1]]] - alternatives[[two[2]]]) * sqrt(chances[, two[1]] * chances[, two[2]])
  }))
}

# Newton's method, with steps halved until they gain. `wins` counts the answers for each
# alternative, so the fit grows with the design and not with the sample.
fit_logit <- function(alternatives, wins) {
  log_likelihood <- function(at) sum(wins * choice_chances(alternatives, at, log = TRUE))
  coefficients <- stats::setNames(numeric(ncol(alternatives[[1]])), colnames(alternatives[[1]]))
  for (iteration in 1:100) {
    chances <- choice_chances(alternatives, coefficients)
    decomposition <- qr(logit_rows(alternatives, chances) * sqrt(rowSums(wins)), tol = 1e-12)
    if (decomposition$rank < length(coefficients)) break
    covariance <- chol2inv(qr.R(decomposition))
    residuals <- asplit(wins - rowSums(wins) * chances, 2)
    gradient <- Reduce(`+`, Map(crossprod, alternatives, residuals))
    step <- drop(covariance %*% gradient)
    if (sum(step * gradient) < 1e-16) break
    before <- log_likelihood(coefficients)
    while (log_likelihood(coefficients + step) < before - 1e-12 * abs(before)) step <- step / 2
    coefficients <- coefficients + step
  }
  list(
    coefficients = coefficients, vcov = covariance, log_likelihood = log_likelihood(coefficients),
    is_separated = iteration == 100 || min(chances) < exp(-20)
  )
}

# The gradient of each answer's log-likelihood. `made` holds its question and the alternative
# chosen.
choice_scores <- function(alternatives, chances, made) {
  expected <- Reduce(`+`, Map(`*`, alternatives, split(chances, col(chances))))
  scores <- do.call(rbind, lapply(alternatives, `-`, expected))
  scores[made[, 1] + nrow(chances) * (made[, 2] - 1), , drop = FALSE]
}
