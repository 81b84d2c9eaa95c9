# A data frame that prints with lines which say what its figures mean.
noted_table <- function(table, notes) {
  structure(table, notes = notes, class = c("pair_table", "data.frame"))
}

#' @export
print.pair_table <- function(x, ...) {
  NextMethod()
  writeLines(as.character(attr(x, "notes")))
  invisible(x)
}
