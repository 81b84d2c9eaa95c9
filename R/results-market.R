#' Market shares in many scenarios
#'
#' Gives the share of respondents who would choose each profile if only those of its scenario were
#' on offer. Shares are averaged over the sample's covariates, weights, tastes and classes. They are
#' shares of preference: everyone is taken to know all the profiles, and to be able to get them.
#'
#' @param fit A fit of choices from [fit_pairs()].
#' @param profiles A data frame with a row for each profile, as in [predict()][predict.pair_fit]. A
#'   column `scenario` makes several markets. A column `product` says which rows of different
#'   scenarios are the same product; without it, that is their order within the scenario.
#' @param by `"class"` for each latent class, or the name of a column about the respondents. If the
#'   fit does not use that column, each group gets a fit of its own.
#' @param neither Whether to add the fit's opt-out or status quo to each scenario that lacks it.
#'   Those rows come last.
#' @param level The coverage of the intervals.
#' @inheritParams fit_pairs
#' @inheritParams willingness_to_pay
#' @inheritParams pair_fit
#'
#' @return The `profiles`, in their order, with each share as `estimate`, `std_error`, `lower` and
#'   `upper`. With several scenarios, `change`, `change_lower` and `change_upper` compare it with
#'   the product's share in the first scenario, which is 0 for a newcomer. `plot()` draws curves if
#'   the scenarios differ in one number, such as a price, and else the intervals.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' truth <- list(price = c(0, -0.6, -1.2), brand = c(0, 0.9))
#' answers <- simulate(d, 1, 1, truth, n_respondents = 200, response = "choice")
#' fit <- fit_pairs(d, answers, numeric = "price")
#' markets <- data.frame(
#'   scenario = rep(1:3, each = 2), brand = c("own", "named"), price = c(2, 4, 3, 4, 4, 4)
#' )
#' shares <- market_shares(fit, markets)
#' shares
#' plot(shares)
#' @export
market_shares <- function(fit, profiles, by = NULL, neither = FALSE, level = 0.95, cluster = NULL,
                          respondent = NULL, respondents = NULL) {
  fit <- check_market_fit(with_errors(fit, cluster))
  check_required("profiles")
  market <- new_market(profiles, fit, check_flag(neither, "neither"), "profiles")
  check_respondent(respondent, fit)
  columns <- function(fit, classes = NULL) {
    c(market$table, share_columns(fit, market, sample_people(fit, respondent), classes, level))
  }
  table <- if (is.null(by)) {
    new_table(columns(fit))
  } else if (identical(by, "class") && !is.null(fit$classes)) {
    class_table(lapply(seq_along(class_shares(fit)), columns, fit = fit))
  } else {
    groups <- respondent_groups(fit, by, respondents)[fit$table$respondent]
    of_group <- function(answers, label) columns(fit_of_group(fit, by, answers, label))
    grouped_table(Map(of_group, split(seq_along(groups), groups), levels(groups)))
  }
  notes <- c(
    sentence("Shares of each scenario, with ", describe_intervals(fit, level)),
    if (fit$model$neither && !any(market$is_third)) "They are among those who take a profile.",
    describe_respondent(fit, respondent)
  )
  table <- noted_table(table, strwrap(paste(notes, collapse = " ")), "pair_shares")
  structure(table, attribute_names = names(fit$attributes))
}

check_market_fit <- function(fit) {
  if (fit$response != "choice") abort("argument", "Shares need a fit of choices, not of ratings.")
  warn_of_separation(fit)
  fit
}

# A fit that uses the column `by` knows how its groups differ, so the others only lose their weight.
fit_of_group <- function(fit, by, answers, label) {
  if (!by %in% person_columns(fit)) {
    return(group_fit(check_refittable(fit), answers, label))
  }
  is_member <- seq_along(fit$table$ids) %in% fit$table$respondent[answers]
  fit$table$weights <- (fit$table$weights %||% 1) * is_member
  fit
}

# The `table` of profiles, and for each row its `coded` regressors, whether it `is_third`, and the
# numbers of its `scenario` and `product`.
new_market <- function(profiles, fit, adds_third, argument) {
  coded <- market_regressors(profiles, fit, argument)
  marks <- setdiff(c("scenario", "product"), names(fit$attributes))
  marks <- as.list(profiles)[intersect(marks, names(profiles))]
  if (!all(vapply(marks, \(own) is.atomic(own) && !is.matrix(own) && !anyNA(own), NA))) {
    abort("argument", "In `", argument, "`, `scenario` and `product` need a value in each row.")
  }
  scenario <- first_come(marks$scenario %||% numeric(nrow(coded)))
  third <- setdiff(third_name(fit$model), "ties")
  is_third <- if (length(third) > 0) coded[, constant_name(fit$model)] == 1 else scenario == 0
  if (adds_third && length(third) == 0) abort("argument", "The fit has no opt-out for `neither`.")
  place <- stats::ave(scenario, scenario, is_third, FUN = seq_along)
  product <- replace(first_come(marks$product %||% place), is_third, 0L)
  if (anyDuplicated(row_keys(list(scenario, product + 1L)))) {
    abort("argument", "In `", argument, "`, a scenario has one product or the opt-out twice.")
  }
  table <- as.list(profiles)
  added <- if (adds_third) setdiff(scenario, scenario[is_third])
  if (length(added) > 0) {
    table <- lapply(table, `[`, c(seq_along(scenario), NA * added))
    table$scenario <- marks$scenario[c(seq_along(scenario), match(added, scenario))]
    coded <- rbind(coded, offered_regressors(third, argument, fit)[rep(1, length(added)), ])
    is_third <- c(is_third, added > 0)
    table[[third]] <- as.integer(is_third)
  }
  list(
    table = table, coded = coded, is_third = is_third, scenario = c(scenario, added),
    product = c(product, 0L * added)
  )
}

share_columns <- function(fit, market, people, classes, level) {
  count <- length(market$scenario)
  base <- match(market$product, market$product[market$scenario == 1])
  base <- which(market$scenario == 1)[base]
  figures <- function(shares) {
    changes <- if (max(market$scenario) > 1) shares - known_where_missing(shares[base])
    c(stats::qlogis(pmin(pmax(shares, 1e-15), 1 - 1e-15)), changes)
  }
  shares <- scenario_shares(fit, market, people, classes)(fit$coefficients)
  rough <- scenario_shares(fit, market, people, classes, is_rough = TRUE)
  found <- function_columns(fit, \(at) figures(rough(at)), level, figures(shares), 400)
  own <- lapply(found, `[`, seq_len(count))
  columns <- list(
    estimate = replace(shares, is.na(own$estimate), NA),
    std_error = own$std_error * shares * (1 - shares), lower = stats::plogis(own$lower),
    upper = stats::plogis(own$upper)
  )
  changes <- stats::setNames(found[-2], c("change", "change_lower", "change_upper"))
  c(columns, if (max(market$scenario) > 1) lapply(changes, `[`, -seq_len(count)))
}

# A function from the fit's coefficients to the share of each row in its scenario. One that
# `is_rough` takes fewer draws of the tastes, as it is called many times.
scenario_shares <- function(fit, market, people, classes = NULL, is_rough = FALSE) {
  rows <- length(market$scenario)
  count <- if (is_rough) min(max(5e5 / rows, 128), 1024) else min(max(1e7 / rows, 1024), 8192)
  drawn_at <- population(
    fit, people, if (is_rough) smooth_sampler else taste_sampler, count, classes
  )
  profile <- row_ids(asplit(market$coded, 2))
  distinct <- market$coded[!duplicated(profile), , drop = FALSE]
  sorted <- order(market$scenario)
  sizes <- tabulate(market$scenario)[market$scenario[sorted]]
  # Scenarios of one size are worked out together, with a column for each place.
  places <- Map(
    \(rows, size) matrix(rows, ncol = size[1], byrow = TRUE), split(sorted, sizes),
    split(sizes, sizes)
  )
  function(at) {
    drawn <- drawn_at(at)
    check_limit(as.double(rows) * nrow(drawn$draws), "entries")
    utilities <- tcrossprod(drawn$draws, distinct)
    shares <- numeric(rows)
    for (own in places) {
      chances <- utilities[, profile[own]]
      dim(chances) <- c(length(chances) / ncol(own), ncol(own))
      chances <- answer_probabilities(fit, chances)
      dim(chances) <- c(nrow(utilities), length(own))
      shares[c(own)] <- mean_over(drawn, chances)
    }
    shares
  }
}
