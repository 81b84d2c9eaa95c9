#' The best product, or line of products, against given rivals
#'
#' Finds the profiles with the most share, revenue or profit together, so that one does not gain by
#' taking buyers from another. The candidates are all profiles of the design's levels that its
#' exclusions and rules allow. All lines are counted where that is quick. Otherwise a search
#' exchanges one product at a time, from several starts, and may miss the best. A note says which.
#' Rivals are taken not to respond.
#'
#' The best of many lines tends to be one whose estimate is too high. So the lower limit holds for
#' all those lines together that could have won, and is further from the estimate than the upper.
#'
#' @param rivals The other profiles on offer, as in [market_shares()]. `NULL` for none but the
#'   opt-out.
#' @param goal `"share"`, or for each respondent the `"revenue"` or the `"profit"`.
#' @param cost For profit, the cost of one unit: a number, or a list that gives some attributes a
#'   cost for each level, as in `list(0.5, size = c(0, 0.2, 0.4))`. The parts are added.
#' @param n The number of products, from 1 to 5.
#' @param levels The levels that may be used, for any attributes, as in `list(brand = "own")`. A
#'   numeric attribute may have any numbers within the range that respondents saw.
#' @param price The attribute that is the price. By default it is the model's.
#' @param neither Whether the fit's opt-out or status quo is on offer. By default it is.
#' @inheritParams market_shares
#'
#' @return A row for each product, with the one that adds most first: its levels, its `share`, and
#'   the `value` that it adds to the goal. `estimate`, `lower` and `upper` are for the whole line.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), size = c("S", "M", "L")), 6, n_blocks = 2)
#' truth <- list(price = c(0, -1, -2), size = c(0, 0.8, 1))
#' answers <- simulate(d, 1, 1, truth, n_respondents = 200, response = "choice")
#' fit <- fit_pairs(d, answers, numeric = "price")
#' rivals <- data.frame(price = 3, size = "M")
#' best_profiles(fit, rivals, "profit", cost = list(1, size = c(0, 0.3, 0.8)), price = "price")
#' @export
best_profiles <- function(fit, rivals = NULL, goal = "share", cost = NULL, n = 1, levels = NULL,
                          price = NULL, neither = NULL, level = 0.95, cluster = NULL,
                          respondent = NULL) {
  fit <- check_market_fit(with_errors(fit, cluster))
  if (!is.null(fit[["open"]])) abort("argument", "Without finite estimates no profile is best.")
  if (check_count(n, "n") > 5) abort_argument("n", "from 1 to 5", n)
  goal <- check_choice(goal, "goal", c("share", "revenue", "profit"))
  rivals <- rival_regressors(rivals, fit, neither)
  answer_probabilities(fit, matrix(0, 1, nrow(rivals) + n))
  people <- sample_people(fit, check_respondent(respondent, fit))
  range <- product_range(fit, check_offered_levels(levels, fit), goal, cost, price)
  found <- best_lines(
    fit, range, rivals, population(fit, people, count = 1024)(fit$coefficients), n
  )
  count <- length(found$lines)
  products <- do.call(rbind, found$lines)
  market <- list(
    coded = rbind(range$coded(products), rivals[rep(seq_len(nrow(rivals)), count), , drop = FALSE]),
    scenario = c(rep(seq_len(count), each = n), rep(seq_len(count), each = nrow(rivals)))
  )
  margins <- matrix(range$margins(products), n)
  shares <- matrix(scenario_shares(fit, market, people)(fit$coefficients)[seq_along(margins)], n)
  values <- colSums(shares * margins)
  rough <- scenario_shares(fit, market, people, is_rough = TRUE)
  moves <- function_moves(fit, \(at) colSums(rough(at)[seq_along(margins)] * margins), level)
  best <- which.max(values)
  own <- order(-shares[, best] * margins[, best])
  table <- new_table(
    range$table(found$lines[[best]][own, , drop = FALSE]),
    list(share = shares[own, best], value = (shares * margins)[own, best]),
    lapply(winner_limits(values, moves, level), rep, n)
  )
  noted_table(table, strwrap(paste(
    found$how, sentence(
      "`estimate` is the ", if (n > 1) "line's ", goal, if (goal != "share") " for each respondent",
      ", with ", describe_intervals(fit, level), " that allow for having picked the best"
    ), describe_respondent(fit, respondent)
  )))
}

rival_regressors <- function(rivals, fit, neither) {
  third <- setdiff(third_name(fit$model), "ties")
  adds_third <- check_flag(neither %||% (length(third) > 0), "neither")
  if (is.null(rivals) && adds_third && length(third) > 0) {
    return(offered_regressors(third, "rivals", fit))
  }
  market <- new_market(rivals, fit, adds_third, "rivals")
  if (max(market$scenario) > 1) abort("argument", "`rivals` must be one scenario.")
  market$coded
}

# `moves` has a row of the estimate's errors for each line. A line counts only with errors so large
# that it could have won by them, as in Zrnic and Fithian's (2024) zoom correction.
winner_limits <- function(values, moves, level) {
  best <- which.max(values)
  tail <- (1 + level) / 2
  reach <- Inf
  for (round in 1:5) {
    counted <- -moves * (-moves > (values[best] - values - reach) / 3)
    reach <- stats::quantile(row_maxima(t(counted)), tail, names = FALSE)
  }
  list(
    estimate = values[best], lower = values[best] - reach,
    upper = values[best] + stats::quantile(moves[best, ], tail, names = FALSE)
  )
}

# For each attribute, the values that a product may have.
check_offered_levels <- function(levels, fit) {
  model <- fit$model
  is_named <- is.list(levels) && all((names(levels) %||% "") %in% names(model$attributes))
  if (!is.null(levels) && !is_named) {
    abort_argument(
      "levels", paste("a list named by any of", quoted(names(model$attributes))), levels
    )
  }
  lapply(stats::setNames(nm = names(model$attributes)), function(name) {
    is_number <- name %in% setdiff(names(model$numeric), names(model$nested))
    own <- levels[[name]] %||% unname(model[[if (is_number) "numeric" else "attributes"]][[name]])
    if (length(own) == 0) abort_argument("levels", "at least one level of each attribute", levels)
    withCallingHandlers(
      profile_cells(own, name, model, "levels"),
      pairblock_warning_extrapolation = function(cause) {
        abort("argument", "In `levels`, ", conditionMessage(cause))
      }
    )
    unique(own)
  })
}

# A product is a row with the number of its value for each attribute. The range has their `sizes`,
# and functions of such rows: their `table`, `coded` regressors, `margins`, and which `are_allowed`.
product_range <- function(fit, values, goal, cost, price) {
  model <- fit$model
  d <- kept_part(fit, "design")
  of_each <- function(parts, products) Map(`[`, parts, asplit(products, 2))
  places <- Map(function(own, name) places_of_values(own, name, model), values, names(values))
  parts <- margin_parts(values, places, model, goal, cost, price)
  table <- function(products) new_table(of_each(values, products))
  list(
    sizes = lengths(values), table = table,
    coded = function(products) {
      market_regressors(new_table(table(products), unmarked(products, model)), fit)
    },
    margins = function(products) Reduce(`+`, of_each(parts, products)),
    are_allowed = function(products) {
      # A number between two levels must be allowed as each of them.
      Reduce(`&`, lapply(c(floor, ceiling), function(whole) {
        are_allowed(whole(do.call(cbind, of_each(places, products))), d)
      }))
    }
  )
}

# A new product with the levels of the status quo is not the status quo.
unmarked <- function(products, model) {
  if (!is.null(model$status_quo)) list(status_quo = numeric(nrow(products)))
}

# Among the attribute's levels, with fractions between those of a slope.
places_of_values <- function(values, name, model) {
  places <- match(as_labels(values), model$attributes[[name]])
  numbers <- model$numeric[[name]]
  if (is.numeric(values) && !is.null(numbers)) {
    places <- stats::approx(numbers, seq_along(numbers), values, rule = 2, ties = min)$y
  }
  replace(places, is.na(places), 1)
}

# What each value of each attribute adds to the goal for one buyer.
margin_parts <- function(values, places, model, goal, cost, price) {
  if ((goal == "profit") == is.null(cost)) {
    abort("argument", "`cost` goes with `goal = \"profit\"`.")
  }
  parts <- lapply(places, `*`, 0)
  if (goal == "share") {
    return(replace(parts, 1, list(parts[[1]] + 1)))
  }
  price <- check_choice(price %||% model$price %||% "price", "price", names(values))
  parts[[price]] <- as_numbers(as_labels(values[[price]]))
  if (anyNA(parts[[price]])) abort("argument", "The levels of ", quoted(price), " must be numbers.")
  if (is.null(cost)) parts else less_costs(parts, places, model$attributes, cost)
}

less_costs <- function(parts, places, attributes, cost) {
  if (is_number(cost)) cost <- list(unname(cost))
  if (!is.list(cost)) abort_cost(cost)
  for (at in seq_along(cost)) {
    name <- c(names(cost)[at], "")[1]
    own <- cost[[at]]
    if (nzchar(name) && !is.null(names(own))) own <- own[attributes[[name]]]
    count <- if (nzchar(name)) length(attributes[[name]]) else 1
    if (!is_utility(own) || length(own) != count) abort_cost(cost)
    part <- match(name, names(parts), 1)
    if (count > 1) own <- stats::approx(seq_along(own), own, places[[name]])$y
    parts[[part]] <- parts[[part]] - unname(own)
  }
  parts
}

abort_cost <- function(cost) {
  abort_argument("cost", "one number, or a list of numbers for all levels of an attribute", cost)
}
