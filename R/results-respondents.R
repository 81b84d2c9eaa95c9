#' Each respondent's own part-worths
#'
#' Estimates what each level is worth to each respondent, as the mean of each coefficient given
#' their answers and the fitted distribution of tastes. These lie closer together than the true
#' tastes, the more so the fewer questions each answered, so their standard deviations
#' understate those of the fit.
#'
#' @param fit A fit from [fit_pairs()] with `random` or `classes`.
#' @param level For a Bayesian fit, the coverage of intervals, such as 0.95. They come from 80 to
#'   400 draws for each respondent, as the columns `lower.<name>` and `upper.<name>`.
#'
#' @return A data frame with a row for each respondent: the `id`, and a column for each coefficient
#'   of the utility, covariates included. With latent classes, the most likely `class` and the
#'   probabilities `class1`, `class2` and so on come first.
#' @examples
#' m <- pair_model(priors = list(A1 = c(0, 1)), taste_sd = list(A2 = c(0, 2)))
#' d <- pair_design(3, 6, model = m, effort = 0.1)
#' head(respondent_partworths(fit_pairs(d, simulate(d, seed = 1, n_respondents = 100))))
#' @export
respondent_partworths <- function(fit, level = NULL) {
  fit <- check_fit(fit)
  own <- fit$respondents
  if (is.null(own)) {
    abort("argument", "This fit gives everyone the same tastes; see `random` and `classes`.")
  }
  columns <- function(matrix) stats::setNames(split(matrix, col(matrix)), colnames(matrix))
  classes <- if (!is.null(own$classes)) {
    c(list(class = max.col(own$classes, "first")), columns(own$classes))
  }
  table <- c(list(id = own$id), classes, columns(own$means))
  if (!is.null(level)) table <- c(
    table, columns(own_limits(check_bayesian(fit, "Intervals"), level))
  )
  noted_table(new_table(stats::setNames(table, make.unique(names(table)))), NULL)
}

own_limits <- function(fit, level) {
  tails <- (1 + c(-1, 1) * check_positive(level, "level", below = 1)) / 2
  limits <- over_own_draws(fit, function(draws, people) {
    count <- nrow(draws)
    sorted <- matrix(draws[order(rep(seq_len(length(draws) / count), each = count), draws)], count)
    places <- pmin(pmax(tails * (count + 1), 1), count)
    low <- sorted[floor(places), , drop = FALSE]
    matrix(t(low + places %% 1 * (sorted[ceiling(places), , drop = FALSE] - low)), length(people))
  })
  `colnames<-`(limits, paste0(rep(c("lower.", "upper."), each = length(fit$utility)), fit$utility))
}
