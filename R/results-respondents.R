#' Each respondent's own part-worths
#'
#' Estimates what each level is worth to each respondent, as the mean of each coefficient given
#' their answers and the fitted distribution of tastes. These lie closer together than the true
#' tastes, the more so the fewer questions each answered, so their standard deviations
#' understate those of the fit.
#'
#' @param fit A fit from [fit_pairs()] with `random` or `classes`.
#'
#' @return A data frame with a row for each respondent: the `id`, and a column for each coefficient
#'   of the utility, covariates included. With latent classes, the most likely `class` and the
#'   probabilities `class1`, `class2` and so on come first.
#' @examples
#' m <- pair_model(priors = list(A1 = c(0, 1)), taste_sd = list(A2 = c(0, 2)))
#' d <- pair_design(3, 6, model = m, effort = 0.1)
#' head(respondent_partworths(fit_pairs(d, simulate(d, seed = 1, n_respondents = 100))))
#' @export
respondent_partworths <- function(fit) {
  own <- check_fit(fit)$respondents
  if (is.null(own)) {
    abort("argument", "This fit gives everyone the same tastes; see `random` and `classes`.")
  }
  columns <- function(matrix) stats::setNames(split(matrix, col(matrix)), colnames(matrix))
  classes <- if (!is.null(own$classes)) {
    c(list(class = max.col(own$classes, "first")), columns(own$classes))
  }
  table <- c(list(id = own$id), classes, columns(own$means))
  noted_table(new_table(stats::setNames(table, make.unique(names(table)))), NULL)
}
