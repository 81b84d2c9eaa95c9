#' Simulate answers to a design
#'
#' Simulates respondents, who are assigned to the blocks in turn. For each question, the function
#' takes the utility of the first alternative minus that of the second, and adds the respondent's
#' side bias (a habit of favouring one side). For choices, the result is the log-odds of choosing
#' the first alternative. For ratings, it is the mean of a normally distributed rating.
#'
#' @param object A design from [pair_design()].
#' @param nsim The number of studies to simulate.
#' @param seed A seed, or `NULL` to use R's current random number stream. If you give a seed, that
#'   stream is not changed.
#' @param partworths The true utilities. Give a named list with, for each attribute, the utility of
#'   each level, or one slope for an attribute named in `numeric`. Attributes that you leave out
#'   have no effect. You may instead give a vector of coefficients in the given `coding`, such as
#'   `coef()` of a fit. Interactions and constants are given as in the `priors` of [pair_model()].
#'   The default is the mean of the model's priors.
#' @param n_respondents The number of respondents. By default one for each block.
#' @param response `"choice"` or `"rating"`. A higher rating favours the first alternative. The
#'   default is the response of the design's model. A design without a model gets ratings if `sigma`
#'   is given, and otherwise choices, with a message.
#' @param respondent_effects Each respondent's side bias, positive towards the first alternative. By
#'   default these are drawn from a normal distribution with standard deviation `respondent_sd`.
#' @param respondent_sd See `respondent_effects`.
#' @param sigma The standard deviation of the noise in a rating. The default is the model's `sigma`,
#'   or 1. Giving it for choices causes a warning.
#' @param scale The number of points on the rating scale, such as 7. Each rating is then rounded to
#'   the nearest point of a scale that is centred on 0, and ratings beyond the ends get the end
#'   point.
#' @param neither For choices, the constant of a third answer: "neither", or the model's status quo
#'   or ties. With `NULL` it comes from the model and `partworths`. The constant for "neither" is
#'   measured against a profile whose coded attributes are all zero. In that profile numeric
#'   attributes are at 0, and the others are at their mean in effects coding or at their first level
#'   in dummy coding.
#' @param taste_sd How much tastes vary between respondents, in any form that `sd` takes in
#'   [pair_model()]. Each respondent's part-worths are drawn once from a normal distribution, as in
#'   a panel mixed logit. The default is the model's `taste_sd`; 0 gives everyone the same tastes.
#' @inheritParams fit_pairs
#' @param ... Must be empty.
#'
#' @return A data frame with the columns `id`, `block`, `question` and `choice` (1, 2, or 3 for the
#'   third alternative) or `rating`, ready for [fit_pairs()] or [choice_data()]. A dual response
#'   adds `would_take`. If `nsim` is above 1,
#'   the result is a list of such data frames. Simulated answers do not follow any orders that
#'   the design records for its respondents. If it has such orders, a column `sides_swapped` of
#'   zeros marks this.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' answers <- simulate(
#'   d,
#'   seed = 1, n_respondents = 100,
#'   partworths = list(price = -0.5, brand = c(0, 0.8)), numeric = "price"
#' )
#' head(answers)
#' @importFrom stats simulate
#' @export
simulate.pair_design <- function(object, nsim = 1, seed = NULL, partworths, n_respondents = NULL,
                                 response = "choice", respondent_sd = 0, respondent_effects = NULL,
                                 sigma = 1, neither = NULL, coding = "effects", numeric = NULL,
                                 ..., model = NULL, taste_sd = NULL, scale = NULL) {
  d <- with_holdouts_asked(check_design(object, "object"))
  check_no_dots(...)
  response <- assumed_response(if (!missing(response)) response, d, model, !missing(sigma))
  model <- truth_model(d, model, if (!missing(coding)) check_coding(coding), numeric, taste_sd)
  truth <- assumed_truth(model, if (!missing(partworths)) partworths, response, neither, taste_sd)
  nsim <- check_count(nsim, "nsim")
  n_respondents <- check_respondents(n_respondents, respondent_effects, d)
  check_limit(mean(d$block_sizes) * n_respondents * nsim, "answers")
  respondent_sd <- check_positive(respondent_sd, "respondent_sd", below = 1e100, or_zero = TRUE)
  if (missing(sigma)) sigma <- model$sigma %||% sigma
  sigma <- check_positive(sigma, "sigma", below = 1e100, or_zero = TRUE)
  points <- check_points(scale, response)
  asked <- questions_asked(d, n_respondents)
  utilities <- question_utilities(d, truth$model, truth$coefficients)[asked$pair, , drop = FALSE]
  spread <- taste_root(truth$tastes)
  alternatives <- if (!is.null(spread)) alternative_regressors(d, truth$model)
  # These respondents see the design as it stands, and not in any recorded order.
  sides <- if (!is.null(d$source$orders)) list(sides_swapped = integer(length(asked$id)))
  study <- function(...) {
    effects <- respondent_effects %||% stats::rnorm(n_respondents, sd = respondent_sd)
    side_bias <- outer(as.vector(effects)[asked$id], c(0.5, -0.5, 0)[seq_len(ncol(utilities))])
    answers <- drawn_answers(
      utilities + side_bias + own_utilities(alternatives, asked, spread), truth$model, sigma
    )
    if (!is.null(points)) answers$rating <- nearest_points(answers$rating, points)
    table <- new_table(asked[c("id", "block", "question")], answers, sides)
    structure(table, neither = if (ncol(utilities) == 3 && !is_dual(truth$model)) TRUE)
  }
  studies <- with_seed(seed, lapply(seq_len(nsim), study))
  if (nsim == 1) studies[[1]] else studies
}

# A root of the covariance of tastes; `NULL` if they do not vary.
taste_root <- function(covariance) {
  if (!is.null(covariance)) {
    parts <- if (all(is.finite(covariance))) eigen(covariance, symmetric = TRUE)
    if (is.null(parts) || !isSymmetric(covariance) || min(parts$values) < -1e-9 * parts$values[1]) {
      abort("argument", "`taste_sd` must give a covariance matrix.")
    }
    t(parts$vectors) * sqrt(pmax(parts$values, 0))
  }
}

# What each respondent's own tastes add to the utilities.
own_utilities <- function(alternatives, asked, spread) {
  if (is.null(spread)) {
    return(0)
  }
  check_limit(as.double(length(asked$id)) * ncol(spread), "entries")
  tastes <- matrix(stats::rnorm(max(asked$id) * nrow(spread)), ncol = nrow(spread)) %*% spread
  do.call(cbind, lapply(alternatives, function(coded) {
    rowSums(coded[asked$pair, , drop = FALSE] * tastes[asked$id, , drop = FALSE])
  }))
}

check_respondents <- function(n_respondents, effects, d) {
  default <- length(effects %||% d$block_sizes)
  n_respondents <- check_count(n_respondents %||% default, "n_respondents")
  if (!is.null(effects) && (!is_utility(effects) || length(effects) != n_respondents)) {
    abort_argument("respondent_effects", "one number for each respondent", effects)
  }
  n_respondents
}

questions_asked <- function(d, n_respondents) {
  block <- rep_len(seq_along(d$block_sizes), n_respondents)
  sizes <- d$block_sizes[block]
  asked <- list(id = rep(seq_along(block), sizes), block = rep(block, sizes))
  asked$question <- sequence(sizes)
  c(asked, list(pair = pair_number(d, asked$block, asked$question)))
}

# A column of answers, from a column of utilities for each alternative.
drawn_answers <- function(utilities, model, sigma) {
  if (model$response == "rating") {
    return(list(rating = stats::rnorm(nrow(utilities), utilities[, 1] - utilities[, 2], sigma)))
  }
  # The best utility after Gumbel noise follows the logit model.
  utilities <- utilities - log(stats::rexp(length(utilities)))
  best <- max.col(utilities, "first")
  if (!is_dual(model)) {
    return(list(choice = best))
  }
  list(choice = 2L - (utilities[, 1] >= utilities[, 2]), would_take = best < 3)
}

nearest_points <- function(ratings, n_points) {
  end <- (n_points - 1) / 2
  pmin(pmax(round(ratings + end) - end, -end), end)
}

with_seed <- function(seed, code) {
  if (!is.null(seed)) {
    seed <- check_seed(seed)
    before <- globalenv()[[".Random.seed"]]
    on.exit(
      if (is.null(before)) {
        rm(".Random.seed", envir = globalenv())
      } else {
        assign(".Random.seed", before, envir = globalenv()) # nolint: object_name_linter.
      }
    )
    set.seed(seed)
  }
  code
}
