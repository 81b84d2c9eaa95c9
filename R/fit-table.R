# The long table is all that a likelihood needs. It has a row for each alternative of each answer,
# in the order and on the sides of the user's own data.
#
# * A row has its `outcome`, which is its share of the win or the rating in its favour, and its
#   `profile`, which is its row of the sparse `regressors`. In a dual response that is not taken,
#   both the opt-out and the forced choice have won.
# * An answer has its `respondent`, its `n_alternatives` and any `count`. It is `turned` if its
#   sides are not the design's, and `shown` is -1 if they are not those that the respondent saw. It
#   may have a weight `relative` to its respondent's, and `adjustments` (see `add_adjustments()`).
# * A respondent has one of the `ids`, and any `weights`, regressors of `membership` and values of
#   `factors` (see `add_factor()`).
#
# The table may have `restraints` on its coefficients; see `with_restraints()`.
#
# The first `centred` columns, if any, are items against the last one, whose coefficients are
# reported against the mean of all. Effects coding itself would not be sparse.

# With `halves_ties` a tie is half a win for each. Without `may_centre`, the regressors are the
# model's.
long_table <- function(answers, model, halves_ties = FALSE, may_centre = TRUE) {
  has_third <- if (!is.null(third_name(model))) offered_third(answers)
  people <- coded_values(answers$unit %||% answers$id)
  weights <- answers$weights$values[match(people$distinct, answers$weights$id)]
  count <- length(people$at)
  table <- list(
    ids = people$distinct, respondent = people$at,
    n_alternatives = rep_len(2L + has_third %||% 0L, count), turned = answers$turned,
    shown = rep_len(1L, count)
  )
  if (!identical(answers$swapped, answers$turned)) {
    table$shown[answers$swapped != answers$turned] <- -1L
  }
  table$count <- answers$count
  table$relative <- answers$relative
  table$weights <- if (length(weights) > 0) weights / mean(weights)
  sides <- seq_len(2L + any(has_third))
  by_row <- function(rows) {
    dim(rows) <- NULL
    if (any(has_third) && !all(has_third)) rows[rbind(TRUE, TRUE, has_third)] else rows
  }
  table$outcome <- by_row(side_outcomes(answers, model, halves_ties, sides))
  is_sparse <- has_many_items(model) && is_bradley_terry(model) &&
    (may_centre || model$coding == "dummy")
  profiles <- (if (is_sparse) item_profiles else design_profiles)(answers$design, model)
  numbers <- t(profiles$numbers)[sides, answers$pair, drop = FALSE]
  if (any(answers$turned)) numbers[1:2, answers$turned] <- numbers[2:1, answers$turned]
  table$profile <- by_row(numbers)
  table[c("regressors", "centred")] <- profiles[c("regressors", "centred")]
  if (!model$position) {
    return(table)
  }
  bias <- rbind(table$shown > 0, table$shown < 0, has_ties(model) / 2)
  add_side_bias(table, by_row(bias[sides, ]))
}

# For each of the `sides` (down), its outcome in every answer.
side_outcomes <- function(answers, model, halves_ties, sides) {
  value <- answers$value
  if (any(answers$turned)) value <- turned(value, answers$turned, answers$response)
  if (answers$response == "rating") {
    return(rbind(as.double(value), -value))
  }
  outcomes <- replace(diag(3), 7:8, halves_ties / 2)[sides, value, drop = FALSE]
  if (is_dual(model) && 3 %in% sides) outcomes[3, ] <- !answers$others$would_take
  outcomes
}

# Whether each answer's question had the third alternative.
offered_third <- function(answers) {
  offered <- answers$others[[".offered"]]
  if (isTRUE(answers$is_dual) && !is.null(answers$others$would_take)) {
    return(!is.na(answers$others$would_take))
  }
  if (is.null(offered)) rep(TRUE, length(answers$value)) else offered == 1
}

other_side <- function(side, is_swapped) {
  if (any(is_swapped)) side + is_swapped * c(1L, -1L, 0L)[side] else side
}

# The `regressors` without side bias, and for each pair (down) and alternative the `numbers` of its
# row.
design_profiles <- function(d, model) {
  coded <- do.call(rbind, alternative_regressors(d, model))
  if (model$position) coded[, ncol(coded)] <- 0
  numbers <- matrix(seq_len(nrow(coded)), nrow(d$first))
  list(regressors = as_sparse(coded), numbers = numbers, centred = 0L)
}

# The same for many items. A tie lies halfway between its two.
item_profiles <- function(d, model) {
  count <- length(model$attributes[[1]])
  columns <- if (model$coding == "dummy") seq_len(count) - 1L else c(seq_len(count - 1), 0L)
  pairs <- if (has_ties(model)) coded_values(row_keys(list(c(d$first), c(d$second))))
  ties <- count + seq_along(pairs$firsts)
  tied <- c(d$first[pairs$firsts], d$second[pairs$firsts])
  column <- c(columns, columns[tied], rep(count, length(ties)))
  value <- rep(c(1, 0.5, 1), c(count, 2 * length(ties), length(ties)))
  row <- c(seq_len(count), rep(ties, 3))
  list(
    regressors = new_sparse(
      row[column > 0], column[column > 0], value[column > 0], count + length(ties),
      model_terms(model)$names
    ),
    numbers = cbind(d$first, d$second, if (has_ties(model)) ties[pairs$at]),
    centred = if (model$coding == "dummy") 0L else count - 1L
  )
}

row_answers <- function(table) {
  rep.int(seq_along(table$respondent), table$n_alternatives)
}

first_rows <- function(table) {
  cumsum(table$n_alternatives) - table$n_alternatives + 1L
}

regressor_names <- function(table) {
  table$regressors$names
}

table_counts <- function(table) {
  table$count %||% rep(1, length(table$respondent))
}

# What each answer counts for in the likelihood, beside its respondent's weight.
answer_weights <- function(table) {
  if (is.null(table$relative)) table_counts(table) else table$relative
}

# Rows no longer share a profile where they differ `by` something.
split_profiles <- function(table, by) {
  profile <- row_ids(list(table$profile, by))
  table$regressors <- sparse_rows(table$regressors, table$profile[!duplicated(profile)])
  replace(table, "profile", list(profile))
}

# For each profile, the value that its rows have.
profile_values <- function(table, values) {
  values[match(seq_len(table$regressors$n_rows), table$profile)]
}

# Columns that are 0 in every profile.
add_columns <- function(table, names) {
  all <- c(regressor_names(table), names)
  if (anyDuplicated(all)) {
    abort("argument", "Two terms are called ", quoted(all[duplicated(all)]), ". Rename one.")
  }
  table$regressors$names <- all
  table
}

# `bias` has each row's value in the last column.
add_side_bias <- function(table, bias) {
  table <- split_profiles(table, bias)
  bias <- profile_values(table, bias)
  rows <- which(bias != 0)
  last <- rep(length(regressor_names(table)), length(rows))
  replace(table, "regressors", list(add_entries(table$regressors, rows, last, bias[rows])))
}

# The table of the given answers. A respondent counts anew in each `copy`.
table_of_answers <- function(table, answers, copy = 1) {
  rows <- sequence(table$n_alternatives[answers], first_rows(table)[answers])
  respondent <- row_ids(list(table$respondent[answers], copy))
  people <- table$respondent[answers][!duplicated(respondent)]
  table[c("outcome", "profile")] <- lapply(table[c("outcome", "profile")], `[`, rows)
  by_answer <- intersect(c("n_alternatives", "turned", "shown", "count", "relative"), names(table))
  table[by_answer] <- lapply(table[by_answer], `[`, answers)
  if (!is.null(table$adjustments)) table$adjustments <- lapply(table$adjustments, `[`, answers)
  table$membership <- table$membership[people, , drop = FALSE]
  if (!is.null(table$weights)) table$weights <- table$weights[people] / mean(table$weights[people])
  if (!is.null(table$factors)) table$factors$values <- table$factors$values[people, , drop = FALSE]
  replace(table, c("respondent", "ids"), list(respondent, table$ids[people]))
}

# Coefficients (down) as those of the table's own columns. The same map takes a column with a
# difference of the table's regressors, or a score, to the model's coding.
uncentred <- function(x, table) {
  own <- seq_len(table$centred)
  x[own, ] <- x[own, , drop = FALSE] + rep(colSums(x[own, , drop = FALSE]), each = length(own))
  x
}

in_model_coding <- function(rows, table) {
  if (table$centred > 0) t(uncentred(t(rows), table)) else rows
}

# How much of an adjustment each alternative has.
adjusted_shares <- c(1, 0, 0.5)

# For each answer, the regressors of one `side` less those of the second; `NA` without that side.
answer_differences <- function(table, side = 1) {
  first <- first_rows(table)
  of <- function(side) as_dense(sparse_rows(table$regressors, table$profile[first + side - 1L]))
  differences <- of(pmin(side, table$n_alternatives)) - of(2L)
  for (name in names(table$adjustments)) {
    differences[, name] <- table$adjustments[[name]] * adjusted_shares[side]
  }
  differences[table$n_alternatives < side, ] <- NA
  in_model_coding(differences, table)
}

# Likewise for the utilities.
utility_differences <- function(table, coefficients, side = 1) {
  utilities <- sparse_product(table$regressors, uncentred(cbind(coefficients), table))
  first <- first_rows(table)
  differences <- utilities[table$profile[first + side - 1L]] - utilities[table$profile[first + 1L]]
  for (name in names(table$adjustments)) {
    slope <- coefficients[[match(name, regressor_names(table))]] * adjusted_shares[side]
    differences <- differences + slope * table$adjustments[[name]]
  }
  replace(differences, table$n_alternatives < side, NA)
}

first_outcomes <- function(table) {
  table$outcome[first_rows(table)]
}

# The outcomes that were given and their mirror images, from the second alternative's end.
table_grades <- function(table, plan) {
  grades <- if (plan$kind$answer == "probit") c(0, 1) else sort(unique(table$outcome))
  if (length(grades) > 21 || length(grades) < 2) {
    abort(
      "responses", "`ordinal` needs 2 to 21 grades, and these ratings have ", length(grades), "."
    )
  }
  grades
}
