# The panel mixed logit in base R, on points that the package never sees.

# The regressors of each alternative, with a row for each pair.
regressors_of <- function(d) {
  sides <- lapply(1:2, profile_matrix, d = d)
  if (!d$model$neither) {
    return(sides)
  }
  c(lapply(sides, cbind, 0), list(cbind(0 * sides[[1]], 1)))
}

# A column of coefficients for each point of a Kronecker sequence, and for its mirror image.
coefficients_at <- function(means, sds, count) {
  roots <- sqrt(c(2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37))[seq_len(sum(sds != 0))]
  z <- stats::qnorm(outer(roots, seq_len(count / 2)) %% 1)
  z <- backsolve(chol(2 * tcrossprod(z) / count), z, transpose = TRUE)
  coefficients <- matrix(means, length(means), count)
  coefficients[sds != 0, ] <- coefficients[sds != 0, ] + sds[sds != 0] * cbind(z, -z)
  coefficients
}

# The chance of each pattern, which is a row of answers to the questions of `x`.
pattern_chances <- function(x, patterns, coefficients, weights = rep(1, ncol(coefficients))) {
  odds <- lapply(x, function(side) exp(side %*% coefficients))
  logs <- do.call(rbind, lapply(odds, function(side) log(side / Reduce(`+`, odds))))
  likelihoods <- exp(do.call(cbind, lapply(seq_along(x), `==`, patterns)) %*% logs)
  drop(likelihoods %*% weights) / sum(weights)
}

rows_of <- function(x, rows) lapply(x, function(side) side[rows, , drop = FALSE])

# About the means and then the sds that are not zero, from one respondent in each block.
panel_information <- function(d, means, sds) {
  at <- c(means, sds)
  blocks <- split(seq_len(nrow(d$first)), rep(seq_along(d$block_sizes), d$block_sizes))
  Reduce(`+`, lapply(blocks, function(rows) {
    x <- rows_of(regressors_of(d), rows)
    patterns <- as.matrix(expand.grid(rep(list(seq_along(x)), length(rows))))
    chances <- function(at) {
      points <- coefficients_at(at[seq_along(means)], at[-seq_along(means)], 8192)
      pattern_chances(x, patterns, points)
    }
    centre <- chances(at)
    slopes <- sapply(which(c(rep(TRUE, length(means)), sds != 0)), function(j) {
      (chances(at + 1e-7 * (seq_along(at) == j)) - centre) / 1e-7
    })
    crossprod(slopes / sqrt(centre))
  }))
}

# `x` has a row for each answer. Real respondents can lie far out, so the points are spread half as
# wide again as the tastes, and weighted back.
panel_log_likelihood <- function(x, choice, id, means, sds) {
  coefficients <- coefficients_at(means, 1.5 * sds, 65536)
  z <- ((coefficients - means) / sds)[sds != 0, , drop = FALSE]
  weights <- exp(colSums(z^2) * (1 / 1.5^2 - 1) / 2)
  questions <- vapply(split(seq_along(id), id), function(rows) toString(rows_of(x, rows)), "")
  sum(vapply(split(split(seq_along(id), id), questions), function(alike) {
    patterns <- do.call(rbind, lapply(alike, function(rows) choice[rows]))
    sum(log(pattern_chances(rows_of(x, alike[[1]]), patterns, coefficients, weights)))
  }, 0))
}
