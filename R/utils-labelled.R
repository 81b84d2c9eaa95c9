# Stata's and SPSS's files, and the value labels that haven gives their columns.

labelled_readers <- c(dta = "read_dta", sav = "read_sav", zsav = "read_sav")

is_labelled_file <- function(file) {
  any(endsWith(tolower(file), paste0(".", names(labelled_readers))))
}

read_labelled <- function(file, encoding) {
  if (!requireNamespace("haven", quietly = TRUE)) {
    abort("file", "Stata and SPSS files need haven: run `install.packages(\"haven\")`.")
  }
  read <- getExportedValue("haven", labelled_readers[[tolower(tools::file_ext(file))]])
  damaged <- function(cause) {
    abort("file", "It is not a whole Stata or SPSS file, or it needs another `encoding`.")
  }
  # Its reader prints what it stumbles on.
  utils::capture.output(
    table <- tryCatch(read(normalizePath(file), encoding = encoding), error = damaged)
  )
  check_limit(prod(dim(table)), "file_cells")
  table
}

# A column's labels, named by the codes that they stand for; `NULL` if it has none.
value_labels <- function(column) {
  codes <- attr(column, "labels", exact = TRUE)
  if (is.atomic(codes) && !is.null(names(codes)) && !is.factor(column)) {
    labels <- stats::setNames(plain_cells(names(codes)), text_cells(unname(codes)))
    labels[!is.na(names(labels)) & nzchar(labels)]
  }
}

# SPSS marks some codes as missing.
without_missing_codes <- function(column) {
  if (!inherits(column, "haven_labelled")) {
    return(column)
  }
  codes <- as.vector(unclass(column))
  range <- attr(column, "na_range") %||% c(NA, NA)
  codes[which(codes %in% attr(column, "na_values") | (codes >= range[1] & codes <= range[2]))] <- NA
  if (is.numeric(codes)) `attributes<-`(codes, attributes(column)) else codes
}

# The cells as text, with its label in place of each code that has one.
labelled_cells <- function(cells, labels) {
  cells <- text_cells(cells)
  at <- match(cells, names(labels))
  replace(cells, !is.na(at), labels[at[!is.na(at)]])
}
