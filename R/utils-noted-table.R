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
