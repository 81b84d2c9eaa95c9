# Whether Markov chains have mixed, as in Vehtari, Gelman, Simpson, Carpenter and Buerkner (2021).
# Each function takes the draws of one figure, with a column for each chain.

halved_chains <- function(draws) {
  half <- nrow(draws) %/% 2
  cbind(utils::head(draws, half), utils::tail(draws, half))
}

normal_scores <- function(draws) {
  replace(draws, order(draws), stats::qnorm((seq_along(draws) - 3 / 8) / (length(draws) + 1 / 4)))
}

# The larger of the R-hats for the centre and for the spread.
r_hat <- function(draws) {
  of <- function(values) {
    scores <- normal_scores(halved_chains(values))
    count <- nrow(scores)
    within <- mean(colSums(scores^2) - count * colMeans(scores)^2) / (count - 1)
    sqrt((count - 1) / count + stats::var(colMeans(scores)) / within)
  }
  max(of(draws), of(abs(draws - stats::median(draws))))
}

# Autocorrelations are summed in pairs for as long as those are positive and fall (Geyer 1992).
effective_draws <- function(draws) {
  scores <- normal_scores(halved_chains(draws))
  count <- nrow(scores)
  padded <- matrix(0, 2 * stats::nextn(count), ncol(scores))
  padded[seq_len(count), ] <- scores - rep(colMeans(scores), each = count)
  spectrum <- rowMeans(Mod(stats::mvfft(padded))^2)
  covariances <- Re(stats::fft(spectrum))[seq_len(count)] / nrow(padded) / count
  whole <- covariances[1] + stats::var(colMeans(scores))
  correlations <- c(1, 1 - (covariances[1] * count / (count - 1) - covariances[-1]) / whole)
  pairs <- colSums(matrix(correlations[seq_len(2 * (count %/% 2))], 2))
  length(scores) / max(2 * sum(pmax(cummin(pairs), 0)) - 1, 1 / log10(length(scores)))
}
