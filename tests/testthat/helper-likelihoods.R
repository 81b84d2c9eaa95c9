# The logit on the long table of a coffee study with an opt-out, written out without the package.

plain_regressors <- function(long) {
  is_out <- long$alt == long$alt[3]
  x <- cbind(
    price = as.numeric(as.character(long$price)), brand_named = long$brand == "named",
    size_M = long$size == "M", size_L = long$size == "L", neither = is_out
  )
  x[is_out, 1:4] <- 0
  x
}

# A function of the coefficients that gives the chance of all the answers of each respondent.
plain_likelihoods <- function(long) {
  x <- plain_regressors(long)
  is_chosen <- long$choice == 1
  n_respondents <- length(unique(long$id))
  function(coefficients) {
    odds <- matrix(exp(x %*% coefficients), 3)
    exp(colSums(matrix(log(odds[is_chosen] / colSums(odds)), ncol = n_respondents)))
  }
}

plain_slopes <- function(f, at) {
  sapply(seq_along(at), function(j) {
    step <- 1e-5 * (seq_along(at) == j)
    (f(at + step) - f(at - step)) / 2e-5
  })
}
