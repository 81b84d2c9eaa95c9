csv_lines <- function(table) {
  column <- function(values) {
    if (is.factor(values)) csv_field(levels(values))[as.integer(values)] else values
  }
  c(
    paste(csv_field(names(table)), collapse = ","),
    do.call(paste, c(lapply(unname(as.list(table)), column), sep = ","))
  )
}

# A leading apostrophe keeps a spreadsheet from running text as a formula.
csv_field <- function(text) {
  is_risky <- grepl("^'*[-=+@]", text) & !is_number_text(text)
  text[is_risky] <- paste0("'", text[is_risky])
  needs_quotes <- grepl("[\",;|]", text)
  text[needs_quotes] <- paste0("\"", gsub("\"", "\"\"", text[needs_quotes], fixed = TRUE), "\"")
  text
}

without_formula_guard <- function(text) {
  is_guarded <- which(startsWith(text, "'"))
  if (length(is_guarded) > 0) text[is_guarded] <- sub("^'('*[-=+@])", "\\1", text[is_guarded])
  text
}

sheet_without_guards <- function(sheet) {
  guarded <- lapply(sheet$columns[sheet$guarded], as.character)
  sheet$columns[sheet$guarded] <- lapply(guarded, without_formula_guard)
  sheet
}
