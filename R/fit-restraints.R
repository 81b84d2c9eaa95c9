# A restraint holds a combination of coefficients near zero. Anchors tie together groups of items
# that never met, and remainders keep each worth near what is known of its item.

# Each restraint has the `weights` of some `items`, any `entries` in other columns, and its
# `precision`. `row` numbers the restraints.
with_restraints <- function(table, model, row, items, weights, precision, entries = NULL) {
  coded <- sparse_rows(item_rows(table, model), items)
  rows <- new_sparse(
    c(row[coded$row], entries$row), c(coded$column, entries$column),
    c(weights[coded$row] * coded$value, entries$value), length(precision), regressor_names(table)
  )
  replace(table, "restraints", list(list(rows = rows, precision = as.double(precision))))
}

# Each item's regressors in the table's own columns.
item_rows <- function(table, model) {
  count <- length(model$attributes[[1]])
  if (table$centred == 0 && model$coding != "dummy") {
    return(as_sparse(item_regressors(model, seq_len(count), count - 1)))
  }
  columns <- seq_len(count - 1)
  new_sparse(columns + (model$coding == "dummy"), columns, rep(1, count - 1), count, NULL)
}

# The answers say nothing about the distance between two `groups`, so fixing it changes nothing
# else.
with_anchors <- function(table, model, groups) {
  table$restraints <- NULL
  count <- length(groups) - 1
  if (count == 0) {
    return(table)
  }
  heads <- vapply(groups, min, 0L)
  with_restraints(
    table, model, rep(seq_len(count), 2), c(heads[-1], rep(heads[1], count)),
    rep(c(1, -1), each = count), rep(1, count)
  )
}

count_anchors <- function(plan, table) {
  if (isTRUE(plan$is_explained)) 0L else length(table$restraints$precision)
}

# `values` has a row for each item and a column for each regressor that explains it. An item that
# lacks them has their means, and a remainder that is three times as wide. The last restraint takes
# the remainders' mean out of their squares.
with_remainders <- function(table, model, values = NULL) {
  values <- values %||% matrix(0, length(model$attributes[[1]]), 0)
  items <- seq_len(nrow(values))
  precision <- ifelse(rowSums(is.na(values)) > 0, 1 / 9, 1)
  values <- known_where_missing(scale(values, scale = FALSE))
  entries <- list(
    row = c(row(values)), column = match(colnames(values), regressor_names(table))[col(values)],
    value = -c(values)
  )
  with_restraints(
    table, model, c(items, 0 * items + nrow(values) + 1), c(items, items),
    c(rep(1, nrow(values)), precision), c(precision, -1 / sum(precision)), entries
  )
}
