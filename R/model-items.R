# Items are the levels of a lone attribute, so a design of them is a graph. Up to the usual limit on
# levels everything general serves them. Past it, they have no table of contrasts.

is_item_model <- function(model) {
  length(model$attributes) == 1 && length(c(model$numeric, model$omit)) == 0
}

# For a design, a model or a fit.
has_many_items <- function(x) {
  length(x$attributes[[1]]) > most_of("levels")
}

refuse_many_items <- function(x, what) {
  if (has_many_items(x)) {
    abort(
      "limit", what, " is for attributes with up to ", most_of("levels"),
      " levels. `?pair_items` says what serves more items."
    )
  }
}

# Whether a choice rests on the difference of two worths alone.
is_bradley_terry <- function(model) {
  is_item_model(model) && !model$neither && is.null(model$status_quo)
}

# The worth of every item, from a vector that starts with their coefficients.
item_worths <- function(model, coefficients) {
  own <- unname(coefficients[seq_len(length(model$attributes[[1]]) - 1)])
  if (model$coding == "dummy") c(0, own) else c(own, -sum(own))
}

item_coefficients <- function(model, worths) {
  if (model$coding == "dummy") worths[-1] - worths[1] else (worths - mean(worths))[-length(worths)]
}

# A row of `width` regressors for each of `items`, which past the items' own are zero.
item_regressors <- function(model, items, width) {
  count <- length(model$attributes[[1]])
  check_limit(as.double(length(items)) * width, "entries")
  coded <- matrix(0, length(items), width)
  columns <- c(items) - (model$coding == "dummy")
  coded[cbind(seq_along(items), columns)[columns %in% seq_len(count - 1), , drop = FALSE]] <- 1
  coded[columns == count, seq_len(count - 1)] <- -1
  coded
}

# A row for each pair of `first` and `second`, and a column for each side and for a tie.
item_utilities <- function(model, coefficients, first, second) {
  worths <- item_worths(model, coefficients)
  bias <- if (model$position) coefficients[[length(coefficients)]] else 0
  sides <- cbind(worths[first] + bias, worths[second])
  cbind(sides, if (isTRUE(model$ties)) rowMeans(sides) + coefficients[[length(worths)]])
}

graph_for_rust <- function(d, ...) {
  list(
    items = length(d$attributes[[1]]), first = c(d$first), second = c(d$second),
    block_sizes = d$block_sizes, ...
  )
}

# The groups of items that all lead to each other, from the largest down.
strong_groups <- function(n_items, from, to) {
  groups <- split(
    seq_len(n_items), unwrap(rs_strong_groups(list(items = n_items, first = from, second = to)))
  )
  unname(groups[order(-lengths(groups), vapply(groups, min, 0))])
}

linked_groups <- function(n_items, first, second) {
  strong_groups(n_items, c(first, second), c(second, first))
}

# In whole numbers, so that "proven" rests on no rounding: how often each item is `shown`, and each
# distinct pair (its `copies`).
graph_counts <- function(d) {
  first <- c(d$first)
  second <- c(d$second)
  pair <- row_ids(list(pmin(first, second), pmax(first, second)))
  list(shown = tabulate(c(first, second), length(d$attributes[[1]])), copies = tabulate(pair))
}
