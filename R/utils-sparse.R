# A sparse matrix is the `row`, `column` and `value` of each entry, with its `n_rows` and the
# `names` of its columns.

new_sparse <- function(row, column, value, n_rows, names) {
  list(
    row = as.integer(row), column = as.integer(column), value = as.double(value),
    n_rows = as.integer(n_rows), names = names
  )
}

as_sparse <- function(x) {
  at <- which(x != 0) - 1L
  new_sparse(at %% nrow(x) + 1L, at %/% nrow(x) + 1L, x[at + 1L], nrow(x), colnames(x))
}

as_dense <- function(x) {
  check_limit(as.double(x$n_rows) * length(x$names), "entries")
  dense <- matrix(0, x$n_rows, length(x$names), dimnames = list(NULL, x$names))
  replace(dense, x$row + x$n_rows * (x$column - 1L), x$value)
}

sparse_rows <- function(x, rows) {
  sizes <- tabulate(x$row, x$n_rows)
  check_limit(sum(as.double(sizes[rows])), "entries")
  at <- order(x$row)[sequence(sizes[rows], (cumsum(sizes) - sizes + 1L)[rows])]
  new_sparse(rep(seq_along(rows), sizes[rows]), x$column[at], x$value[at], length(rows), x$names)
}

# The entries must be in cells that are still empty.
add_entries <- function(x, row, column, value, names = x$names) {
  new_sparse(c(x$row, row), c(x$column, column), c(x$value, value), x$n_rows, names)
}

sparse_product <- function(x, vector) {
  group_sums(x$value * vector[x$column], x$row, x$n_rows)
}
