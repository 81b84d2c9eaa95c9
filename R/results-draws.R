#' The draws of a Bayesian fit
#'
#' `as.array()` gives the posterior draws of the coefficients. With the posterior package,
#' `as_draws()` gives them in its form, for its summaries and for bayesplot.
#' `plot(fit, which = "chains")` draws them.
#'
#' @param x A fit from [fit_pairs()] with `method = "bayes"`.
#' @param ... Must be empty.
#'
#' @return An array of iterations by chains by coefficients.
#' @examples
#' m <- pair_model(priors = list(A1 = c(0, 1)), taste_sd = list(A2 = c(0, 2)))
#' d <- pair_design(3, 6, model = m, effort = 0.1)
#' fit <- fit_pairs(d, simulate(d, seed = 1, n_respondents = 100), method = "bayes")
#' dim(as.array(fit))
#' @export
as.array.pair_fit <- function(x, ...) {
  check_no_dots(...)
  draws <- posterior_draws(check_bayesian(check_fit(x), "Draws"))
  names <- list(iteration = NULL, chain = NULL, variable = colnames(draws))
  array(draws, c(nrow(draws) / n_chains, n_chains, ncol(draws)), names)
}

#' @exportS3Method posterior::as_draws
as_draws.pair_fit <- function(x, ...) { # nolint: object_name_linter.
  posterior::as_draws_array(as.array(x))
}

check_bayesian <- function(fit, what) {
  if (!is_bayesian(fit)) abort("argument", what, " need a fit with `method = \"bayes\"`.")
  fit
}

# Draws by respondents by coefficients. The fit holds them in single precision, and in its basis.
# Only the given `people` are decoded.
own_draws <- function(fit, people) {
  n_people <- length(fit$table$ids)
  width <- length(regressor_names(fit$table))
  bytes <- fit$respondents$draws
  count <- length(bytes) / 4 / n_people / width
  starts <- outer(
    outer((seq_len(count) - 1) * width * n_people, people - 1, `+`),
    (seq_len(width) - 1) * n_people, `+`
  )
  draws <- readBin(
    bytes[rep(4 * starts, each = 4) + 1:4], "double", length(starts), 4, endian = "little"
  )
  draws <- matrix(draws, ncol = width, dimnames = list(NULL, regressor_names(fit$table)))
  draws <- from_basis(draws, fit$plan$random$basis)
  answers <- match(rep(people, each = count), fit$table$respondent)
  values <- covariate_values(fit$covariates, lapply(fit$people, `[`, answers), length(answers))
  draws <- with_products(draws, fit, values)
  array(draws, c(count, length(people), ncol(draws)), list(NULL, NULL, fit$utility))
}

# Binds the rows that `of` makes of `own_draws()`, for a few respondents at a time.
over_own_draws <- function(fit, of) {
  people <- seq_along(fit$table$ids)
  parts <- lapply(
    split(people, people %/% 256), function(people) of(own_draws(fit, people), people)
  )
  do.call(rbind, unname(parts))
}

# For rows of `coded` profiles, or else for each answer.
own_predictions <- function(fit, coded, is_share) {
  if (is.null(coded)) {
    return(own_answer_predictions(fit, is_share))
  }
  check_limit(as.double(nrow(coded)) * 256 * 400, "entries")
  found <- over_own_draws(fit, function(draws, people) {
    values <- tcrossprod(matrix(draws, ncol = ncol(coded)), coded)
    if (is_share) values <- answer_probabilities(fit, values)
    colMeans(array(values, c(nrow(draws), length(people), nrow(coded))))
  })
  `rownames<-`(found, as_labels(fit$table$ids))
}

own_answer_predictions <- function(fit, is_share) {
  table <- fit$table
  sides <- c(1, if (any(table$n_alternatives == 3)) 3)
  x <- lapply(sides, answer_differences, table = table)
  found <- over_own_draws(fit, function(draws, people) {
    answers <- which(table$respondent %in% people)
    person <- match(table$respondent[answers], people)
    utilities <- vapply(x, function(x) {
      of <- function(k) draws[, person, k] * rep(x[answers, k], each = nrow(draws))
      Reduce(function(sum, k) sum + c(of(k)), seq_along(fit$utility), 0)
    }, numeric(nrow(draws) * length(answers)))
    utilities <- cbind(utilities[, 1], 0, replace(utilities, is.na(utilities), -Inf)[, -1])
    if (is_share) utilities <- answer_probabilities(fit, utilities)
    cbind(answers, colMeans(matrix(utilities[, 1], nrow(draws))))
  })
  unname(found[order(found[, 1]), 2])
}

draw_chains <- function(fit, style) {
  draws <- as.array(fit)
  shown <- which(fit$roles != "correlation")
  chains <- function(k) effective_draws(draws[, , k])
  shown <- sort(utils::head(shown[order(vapply(shown, chains, 0))], 12))
  old <- graphics::par(mfrow = grDevices::n2mfrow(length(shown)), mar = c(2, 2.5, 2, 0.5))
  on.exit(graphics::par(old))
  for (k in shown) {
    graphics::matplot(
      draws[, , k], type = "l", lty = 1, lwd = style$lwd %||% 0.5, xlab = "", ylab = "",
      col = style$col %||% grDevices::hcl.colors(n_chains, "Dark 3"), font.main = 1,
      main = shortened(names(fit$roles)[k], 30)
    )
  }
}
