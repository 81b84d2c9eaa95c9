#' Standard errors, power and sample size
#'
#' Works out how precisely [fit_pairs()] will estimate each coefficient, and how many respondents
#' you need, if `partworths` are the true utilities of the levels. Respondents are taken to get the
#' blocks in turn.
#'
#' The tests are the t tests that [fit_pairs()] makes, with errors clustered by respondent. Each
#' coefficient is tested against zero on its own, two-sided. With `neither` but no opt-out in the
#' model, the power is that of a fit which sets those answers aside, as [fit_pairs()] does.
#'
#' With `taste_sd`, or a model that has it, the figures are those of the fit with `random`, for the
#' means and then the standard deviations. The latter get an error but no power. For ratings the
#' tests have Satterthwaite's degrees of freedom, so they hold for ten raters too.
#' Without `taste_sd`, everyone is taken to have the same tastes, and real studies need more
#' respondents.
#'
#' With `scale`, `partworths`, `sigma` and `taste_sd` hold before ratings are rounded to the scale
#' and cut off at its ends, as in `simulate()`. The `effect` is then what the fit will find, in
#' points of the scale. Figures from a pilot on the same scale are rounded already, and need no
#' `scale`.
#'
#' @param d A design from [pair_design()].
#' @inheritParams simulate.pair_design
#' @param n_respondents The number of respondents for `std_error` and `power`.
#' @param power The power wanted, for `n_needed`.
#' @param alpha The level of the tests.
#' @param price A numeric attribute. It adds the rows of [willingness_to_pay()], named `wtp.<term>`,
#'   whose power is the chance that the interval is bounded and excludes zero. Its slope must not
#'   vary between respondents.
#' @param reliability For [items][pair_items], the reliability wanted; with more than 64 items it is
#'   0.8 by default. The result is then one row: `n_respondents` (by default one a block), their
#'   `comparisons` and the `reliability` to expect, and the `n_needed` and `comparisons_needed`. It
#'   is the squared correlation of the estimates with the true worths. The scale separation
#'   reliability of [item_ranks()] estimates that, and runs low: by about 0.02 with 200 items, 0.03
#'   with 30, and 0.06 to 0.15 with 10.
#'
#' @return A data frame with a row per coefficient and the columns `term`, `effect`, `std_error`,
#'   `power` and `n_needed`. The last is the smallest multiple of the number of blocks that gives
#'   the power wanted, and `Inf` for an effect of zero. `plot()` draws the power of each term
#'   against the number of respondents.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' guess <- list(price = -0.2, brand = c(0, 0.3))
#' design_power(d, guess, n_respondents = 60, sigma = 1, numeric = "price")
#'
#' m <- pair_model(numeric = "price", priors = guess, taste_sd = list(brand = c(0, 1)))
#' planned <- design_power(d, n_respondents = 200, model = m, price = "price")
#' planned
#' plot(planned)
#' @export
design_power <- function(d, partworths, n_respondents = 100, power = 0.8, alpha = 0.05,
                         response = "choice", sigma = 1, coding = "effects", numeric = NULL,
                         neither = NULL, model = NULL, taste_sd = NULL, price = NULL,
                         reliability = NULL, scale = NULL) {
  d <- check_design(d)
  response <- assumed_response(if (!missing(response)) response, d, model, !missing(sigma))
  model <- truth_model(d, model, if (!missing(coding)) check_coding(coding), numeric, taste_sd)
  truth <- assumed_truth(model, if (!missing(partworths)) partworths, response, neither, taste_sd)
  is_stated <- !missing(n_respondents)
  n_respondents <- check_count(n_respondents, "n_respondents")
  test <- list(
    power = check_positive(power, "power", below = 1),
    alpha = check_positive(alpha, "alpha", below = 1), n_blocks = length(d$block_sizes)
  )
  if (missing(sigma)) sigma <- model$sigma %||% sigma
  sigma <- max(check_positive(sigma, "sigma", below = 1e100), 1e-100)
  # Without an opt-out in the model, the fit sets those answers aside.
  fitted <- for_response(model, response)
  fitted$priors <- truth$coefficients[model_terms(fitted)$names]
  fitted["taste_sd"] <- list(truth$tastes)
  if (response == "rating") fitted$sigma <- sigma
  points <- check_points(scale, response)
  rounded <- if (!is.null(points)) rounded_fit(d, fitted, points)
  if (!is.null(rounded)) fitted <- as_found(fitted, rounded)
  if (!is.null(reliability) || has_many_items(d)) {
    return(reliability_plan(d, fitted, if (is_stated) n_respondents, reliability %||% 0.8))
  }
  targets <- power_targets(fitted, price)
  precision <- study_precision(d, fitted, truth, targets$gradients)
  test <- c(test, list(terms = names(targets$effects), needs = targets$needs, caution = 1))
  inflation <- 1
  if (!is.null(rounded)) {
    found <- rounded_errors(rounded, targets$gradients)
    inflation <- found$errors / precision(rep(rounded$rounds, test$n_blocks))$errors
    inflation[inflation == 0] <- 1
    test$caution <- found$caution
  }
  with_respondents <- function(counts) {
    own <- precision(counts)
    errors <- own$errors * inflation
    c(test, own["contrasts"], list(errors = errors, sizes = targets$values / errors))
  }
  blocks <- seq_len(test$n_blocks)
  planned <- with_respondents(
    n_respondents %/% max(blocks) + (blocks <= n_respondents %% max(blocks))
  )
  test <- with_respondents(rep(1, test$n_blocks))
  terms <- seq_along(targets$effects)
  table <- new_table(list(
    term = test$terms, effect = unname(targets$effects), std_error = planned$errors[terms],
    power = vapply(terms, power_after, 0, rounds = 1, test = planned),
    n_needed = vapply(terms, rounds_needed, 0, test) * test$n_blocks
  ))
  assumed <- describe_assumptions(fitted, sigma, n_respondents, points)
  meanings <- c(coefficient_meanings(fitted), targets$meanings)
  table <- noted_table(table, c("", strwrap(assumed), meaning_lines(meanings)), "pair_power")
  structure(table, test = test)
}

# The `effects` to report, which start the `values` whose errors are wanted. Those have `gradients`
# in the estimated parameters, a row for each. An effect's test `needs` some of them to be clear.
power_targets <- function(model, price) {
  effects <- stats::setNames(c(model$priors, taste_sds(model)), estimated_names(model))
  # A standard deviation is far from normal near zero, so its Wald test promises too much.
  needs <- as.list(seq_along(model$priors)[seq_along(effects)])
  targets <- list(
    effects = effects, values = unname(effects), gradients = diag(length(effects)), needs = needs
  )
  if (is.null(price)) {
    return(targets)
  }
  changes <- level_changes(model, check_numeric_attribute(price, "price", model))
  slopes <- drop(changes$slopes %*% model$priors)
  varies <- !is.null(model$taste_sd) && any(changes$slopes %*% model$taste_sd != 0)
  if (any(slopes >= 0) || varies) {
    abort("argument", "`price` needs a slope below zero that is the same for all respondents.")
  }
  gains <- drop(changes$gains %*% model$priors)
  values <- stats::setNames(-gains / slopes, paste0("wtp.", changes$term))
  gradients <- rbind(
    -(changes$gains + values * changes$slopes) / slopes, changes$gains, changes$slopes
  )
  spreads <- matrix(0, nrow(gradients), length(effects) - ncol(gradients))
  # Fieller's interval excludes zero if both the gain and the slope are clear.
  both <- lapply(length(effects) + seq_along(values), `+`, 1:2 * length(values))
  list(
    effects = c(effects, values), values = unname(c(effects, values, gains, slopes)),
    gradients = rbind(targets$gradients, cbind(gradients, spreads)), needs = c(needs, both),
    meanings = c(`wtp.*` = paste("willingness to pay, in units of", price))
  )
}

describe_assumptions <- function(model, sigma, n_respondents, points) {
  answers <- if (model$response == "rating") {
    paste0(
      "ratings with a standard deviation of ", signif(sigma, 4),
      if (!is.null(model$taste_sd)) " around each rater's own tastes, and are fitted with `random`"
    )
  } else if (is.null(model$taste_sd)) {
    "choices that follow the logit"
  } else {
    "choices that follow the panel mixed logit, and are fitted by it"
  }
  paste0(
    "For ", counted(n_respondents, "respondent"), " whose answers are ", answers, ".",
    if (is.null(model$taste_sd)) {
      " This assumes that everyone has the same tastes; where they differ, more are needed."
    },
    if (is.null(model$taste_sd)) {
      " Give `taste_sd`, from a pilot or as a guess, for a sample size that allows for that."
    } else {
      " Standard deviations get no power, as no formula for it holds at usual sizes."
    },
    if (!is.null(points)) {
      paste0(
        " Ratings are rounded to a scale of ", points, " points, and effects are in those points."
      )
    } else if (model$response == "rating") {
      paste(
        " This assumes ratings on an unbounded line, or figures from a pilot on the same scale.",
        "Otherwise give the number of points as `scale`, as a short scale needs more respondents."
      )
    }
  )
}

# A function from the respondents in each block to the standard `errors`. A test's degrees of
# freedom are one less than its `contrasts`. Without tastes these are those of clustered errors.
study_precision <- function(d, fitted, truth, gradients) {
  has_raters <- fitted$response == "rating" && !is.null(fitted$taste_sd)
  blocks <- if (!is.null(fitted$taste_sd)) block_information(d, fitted, truth)
  root <- if (is.null(blocks)) information_root(d, fitted, truth) else stacked_roots(blocks)
  # Raters have their noise as a last parameter.
  gradients <- cbind(gradients, matrix(0, nrow(gradients), has_raters))
  function(respondents) {
    weighted <- root$rows * sqrt(respondents[root$block])
    decomposition <- if (all(is.finite(weighted))) qr(weighted)
    if (!identical(decomposition$rank, ncol(weighted))) {
      abort(
        "too_few_pairs", "Not every effect can be estimated with ",
        counted(sum(respondents), "respondent"), ". Check the design, `n_respondents` and the ",
        "size of `partworths`."
      )
    }
    covariance <- chol2inv(qr.R(decomposition))
    contrasts <- if (has_raters) {
      rater_contrasts(Map(`*`, blocks, sqrt(respondents)), covariance, gradients, fitted$taste_sd)
    } else if (is.null(blocks) && any(d$block_sizes > 1)) {
      1 / leverage_shares(gradients, leverage_of_rows(root$rows, root$block, respondents))
    } else {
      Inf
    }
    list(errors = combination_errors(gradients, covariance), contrasts = contrasts)
  }
}

# Satterthwaite's degrees of freedom at the true tastes, before the one that each mean takes. Each
# of `blocks` is multiplied by the root of its raters.
rater_contrasts <- function(blocks, covariance, gradients, tastes) {
  means <- seq_len(nrow(tastes))
  sds <- sqrt(diag(tastes))
  images <- gradients[, means, drop = FALSE] %*% covariance[means, means]
  variances <- rowSums(images * gradients[, means, drop = FALSE])
  # What the variance gains with the logarithm of each spread; the noise has the rest of twice
  # itself.
  gains <- Reduce(`+`, lapply(blocks, function(block) {
    told <- images %*% block[means, means]
    2 * told * (told %*% tastes)
  }))[, sds > 0, drop = FALSE]
  slopes <- cbind(sweep(gains, 2, sds[sds > 0], `/`), 2 * variances - rowSums(gains))
  2 * variances^2 / combination_errors(slopes, covariance[-means, -means])^2
}

# `rows` whose cross-product is the information of one respondent in each `block`.
information_root <- function(d, fitted, truth) {
  block <- pair_keys(d)$block
  alternatives <- alternative_regressors(d, fitted)
  if (fitted$response == "rating") {
    rows <- less_group_means(alternatives[[1]] - alternatives[[2]], block) / fitted$sigma
    return(list(rows = rows, block = block))
  }
  probabilities <- choice_probabilities(alternative_regressors(d, truth$model), truth$coefficients)
  answered <- rowSums(probabilities[, seq_along(alternatives), drop = FALSE])
  rows <- logit_rows(alternatives, probabilities, is_dual(fitted))
  list(rows = rows / sqrt(answered), block = block)
}

block_information <- function(d, fitted, truth) {
  if (fitted$neither != truth$model$neither) {
    abort("argument", "`taste_sd` gives power with any opt-out stated in the model.")
  }
  run_job(rs_start_blocks, for_rust(d, fitted))
}

stacked_roots <- function(blocks) {
  roots <- lapply(blocks, function(information) {
    if (!all(is.finite(information))) {
      return(information)
    }
    scales <- sqrt(pmax(diag(information), 0))
    parts <- eigen(information / pmax(tcrossprod(scales), 1e-300), symmetric = TRUE)
    # Single precision leaves this much of a direction that the block cannot see.
    t(parts$vectors * scales) * sqrt(parts$values * (parts$values > 1e-11))
  })
  list(rows = do.call(rbind, roots), block = rep(seq_along(roots), each = nrow(roots[[1]])))
}

# The reported error, in which `size` is measured, is `caution` times the true one. Any excess is
# misfit, which is the same in every study and so steadies the error.
test_power <- function(size, df, alpha, caution = 1) {
  critical <- (caution * stats::qt(1 - alpha / 2, pmax(df, 1)))^2
  # Past this non-centrality the power is 1 to machine precision, and pf() fails to converge.
  centre <- pmin((caution * size)^2, 1e5)
  (1 - stats::pf(critical, 1, pmax(df, 1) * pmax(caution, 1)^4, ncp = centre)) * (df >= 1)
}

# The power of a term after so many rounds of one respondent a block. Its size is its effect in the
# standard errors of one round.
power_after <- function(rounds, term, test) {
  Reduce(`*`, lapply(test$needs[[term]], function(at) {
    own <- lapply(test[c("contrasts", "caution")], \(all) rep_len(all, length(test$sizes))[at])
    test_power(test$sizes[at] * sqrt(rounds), rounds * own$contrasts - 1, test$alpha, own$caution)
  }))
}

# The fewest rounds, by bisection.
rounds_needed <- function(term, test) {
  if (anyNA(test$needs[[term]])) {
    return(NA_real_)
  }
  is_enough <- function(rounds) power_after(rounds, term, test) >= test$power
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
