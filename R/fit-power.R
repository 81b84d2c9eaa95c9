#' Standard errors, power and sample size
#'
#' For the models of [fit_pairs()], with respondents taking the blocks in turn. Ratings use the
#' exact t test. Choices use the large-sample Wald test, with the information at the given
#' part-worths. Each coefficient is tested against zero on its own, two-sided. All respondents are
#' taken to share the part-worths; where tastes vary, more are needed. With `neither` but no opt-out
#' in the model, the power is that of a fit which sets those answers aside, as [fit_pairs()] does.
#'
#' @param d A design from [pair_design()].
#' @inheritParams simulate.pair_design
#' @param n_respondents The number of respondents for `std_error` and `power`.
#' @param power The power wanted, for `n_needed`.
#' @param alpha The level of the tests.
#'
#' @return A data frame with a row per coefficient and the columns `term`, `effect`, `std_error`,
#'   `power` and `n_needed`. The last is the smallest multiple of the number of blocks that gives
#'   the power wanted, and `Inf` for an effect of zero.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' guess <- list(price = -0.2, brand = c(0, 0.3))
#' design_power(d, guess, n_respondents = 60, response = "choice", numeric = "price")
#' design_power(d, guess, n_respondents = 60, sigma = 1, numeric = "price")
#' @export
design_power <- function(d, partworths, n_respondents = 100, power = 0.8, alpha = 0.05,
                         response = "choice", sigma = 1, coding = "effects", numeric = NULL,
                         neither = NULL, model = NULL) {
  d <- check_design(d)
  response <- assumed_response(if (!missing(response)) response, d, model, !missing(sigma))
  model <- study_model(d, model, if (!missing(coding)) check_coding(coding), numeric)
  truth <- assumed_truth(model, if (!missing(partworths)) partworths, response, neither)
  # Without an opt-out in the model, the fit sets those answers aside.
  fitted <- for_response(model, response)
  effects <- truth$coefficients[model_terms(fitted)$names]
  n_respondents <- check_count(n_respondents, "n_respondents")
  power <- check_positive(power, "power", below = 1)
  alpha <- check_positive(alpha, "alpha", below = 1)
  precision <- study_precision(
    d, alternative_regressors(d, fitted), truth, response,
    check_positive(sigma, "sigma", below = 1e100)
  )
  n_blocks <- length(d$block_sizes)
  planned <- precision(
    n_respondents %/% n_blocks + (seq_len(n_blocks) <= n_respondents %% n_blocks)
  )
  one_round <- precision(rep(1, n_blocks))
  sizes <- unname(effects) / one_round$errors
  rounds <- vapply(sizes, rounds_needed, 0, one_round$contrasts, length(effects), alpha, power)
  table <- new_table(list(
    term = names(effects),
    effect = unname(effects),
    std_error = planned$errors,
    power = test_power(
      unname(effects) / planned$errors, planned$contrasts - length(effects), alpha
    ),
    n_needed = rounds * n_blocks
  ))
  assumed <- describe_assumptions(response, sigma, n_respondents)
  noted_table(table, c("", strwrap(assumed), meaning_lines(coefficient_meanings(fitted))))
}

describe_assumptions <- function(response, sigma, n_respondents) {
  answers <- if (response == "rating") {
    paste("ratings with a standard deviation of", signif(sigma, 4))
  } else {
    "choices that follow the logit"
  }
  paste0("For ", counted(n_respondents, "respondent"), " whose answers are ", answers, ".")
}

# A function from the respondents in each block to the standard errors, and to the number of
# contrasts left after respondent effects (infinite for choices, whose test is normal).
study_precision <- function(d, alternatives, truth, response, sigma) {
  block <- pair_keys(d)$block
  rows <- if (response == "rating") {
    less_group_means(alternatives[[1]] - alternatives[[2]], block) / sigma
  } else {
    chances <- choice_chances(alternative_regressors(d, truth$model), truth$coefficients)
    logit_rows(alternatives, chances) / sqrt(
      rowSums(chances[, seq_along(alternatives), drop = FALSE])
    )
  }
  function(respondents) {
    weighted <- rows * sqrt(respondents[block])
    decomposition <- if (all(is.finite(weighted))) qr(weighted)
    if (!identical(decomposition$rank, ncol(rows))) {
      abort(
        "too_few_pairs", "Not every effect can be estimated with ",
        counted(sum(respondents), "respondent"), ". Check the design, `n_respondents` and the ",
        "size of `partworths`."
      )
    }
    list(
      errors = sqrt(diag(chol2inv(qr.R(decomposition)))),
      contrasts = if (response == "rating") sum(respondents * (d$block_sizes - 1)) else Inf
    )
  }
}

test_power <- function(size, df, alpha) {
  if (df < 1) {
    return(rep(0, length(size)))
  }
  critical <- stats::qt(1 - alpha / 2, df)^2
  # Past this non-centrality the power is 1 to machine precision, and pf() fails to converge.
  1 - stats::pf(critical, 1, df, ncp = pmin(size^2, 1e5))
}

# The fewest rounds of one respondent a block, by bisection.
rounds_needed <- function(size, contrasts, n_terms, alpha, power) {
  is_enough <- function(rounds) {
    test_power(size * sqrt(rounds), rounds * contrasts - n_terms, alpha) >= power
  }
  range <- c(0, 2^40)
  if (!is_enough(range[2])) {
    return(Inf)
  }
  while (diff(range) > 1) {
    middle <- mean(range)
    range[1 + is_enough(middle)] <- middle
  }
  range[2]
}
