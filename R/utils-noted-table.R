# A data frame that prints with lines which say what its figures mean.
noted_table <- function(table, notes, class = NULL) {
  structure(table, notes = notes, class = c(class, "pair_table", "data.frame"))
}

#' @export
print.pair_table <- function(x, ...) {
  NextMethod()
  writeLines(as.character(attr(x, "notes")))
  invisible(x)
}

# One that `plot()` draws as estimates with intervals, along an `axis` so named.
interval_table <- function(table, notes, axis) {
  notes <- strwrap(paste(notes, collapse = " "))
  structure(noted_table(table, notes, "pair_intervals"), axis = axis)
}

# The columns of each group, one under the other, after a column that names the `group`.
grouped_table <- function(parts) {
  group <- rep(names(parts), vapply(parts, function(part) length(part[[1]]), 0))
  new_table(list(group = group), do.call(Map, c(list(c), unname(lapply(parts, as.list)))))
}
