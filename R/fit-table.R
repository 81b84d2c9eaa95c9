# The long table is all that a likelihood needs. It has a row for each alternative of each answer,
# in the order and on the sides of the user's own data.
#
# * A row has its `outcome`, which is its share of the win or the rating in its favour, and its
#   `profile`, which is its row of the sparse `regressors`.
# * An answer has its `respondent`, its `n_alternatives` and any `count`. It is `turned` if its
#   sides are not the design's, and `shown` is -1 if they are not those that the respondent saw.
# * A respondent has one of the `ids`, and any `weights`, regressors of `membership` and values of
#   `factors` (see `add_factor()`).
#
# The first `centred` columns, if any, are items against the last one, whose coefficients are
# reported against the mean of all. Effects coding itself would not be sparse.

# With `halves_ties` a tie is half a win for each. Without `may_centre`, the regressors are the
# model's.
long_table <- function(answers, model, halves_ties = FALSE, may_centre = TRUE) {
  has_third <-
    if (is.null(third_name(model))) logical(length(answers$id)) else offered_third(answers)
  ids <- unique(answers$id)
  weights <- answers$weights$values[match(ids, answers$weights$id)]
  table <- list(
    ids = ids, respondent = match(answers$id, ids), n_alternatives = 2L + has_third,
    turned = answers$turned, shown = 1 - 2 * xor(answers$swapped, answers$turned)
  )
  table$count <- answers$count
  table$weights <- if (length(weights) > 0) weights / mean(weights)
  answer <- row_answers(table)
  side <- other_side(
    sequence(table$n_alternatives), if (any(answers$turned)) answers$turned[answer]
  )
  value <- answers$value[answer]
  table$outcome <- if (answers$response == "rating") {
    value * (3 - 2 * side)
  } else {
    as.double(if (halves_ties) (value == side) + (value == 3) / 2 else value == side)
  }
  is_sparse <- has_many_items(model) && is_bradley_terry(model) &&
    (may_centre || model$coding == "dummy")
  profiles <- (if (is_sparse) item_profiles else design_profiles)(answers$design, model)
  table$profile <- profiles$numbers[answers$pair[answer] + nrow(profiles$numbers) * (side - 1L)]
  table[c("regressors", "centred")] <- profiles[c("regressors", "centred")]
  if (!model$position) {
    return(table)
  }
  add_side_bias(table, c(1, 0, has_ties(model) / 2)[other_side(side, answers$swapped[answer])])
}

# Whether each answer's question had the third alternative.
offered_third <- function(answers) {
  (answers$others[[".offered"]] %||% rep(1, length(answers$value))) == 1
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
  ties <- count + seq_len(nrow(d$first) * has_ties(model))
  column <- c(
    columns, if (has_ties(model)) c(columns[c(d$first, d$second)], rep(count, length(ties)))
  )
  value <- rep(c(1, 0.5, 1), c(count, 2 * length(ties), length(ties)))
  row <- c(seq_len(count), rep(ties, 3))
  list(
    regressors = new_sparse(
      row[column > 0], column[column > 0], value[column > 0], count + length(ties),
      model_terms(model)$names
    ),
    numbers = matrix(c(d$first, d$second, ties), nrow(d$first)),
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
  by_answer <- intersect(c("n_alternatives", "turned", "shown", "count"), names(table))
  table[by_answer] <- lapply(table[by_answer], `[`, answers)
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

# For each answer, the regressors of one `side` less those of the second; `NA` without that side.
answer_differences <- function(table, side = 1) {
  first <- first_rows(table)
  of <- function(side) as_dense(sparse_rows(table$regressors, table$profile[first + side - 1L]))
  differences <- of(pmin(side, table$n_alternatives)) - of(2L)
  differences[table$n_alternatives < side, ] <- NA
  in_model_coding(differences, table)
}

# Likewise for the utilities.
utility_differences <- function(table, coefficients, side = 1) {
  utilities <- sparse_product(table$regressors, uncentred(cbind(coefficients), table))
  first <- first_rows(table)
  differences <- utilities[table$profile[first + side - 1L]] - utilities[table$profile[first + 1L]]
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
