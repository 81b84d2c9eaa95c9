# Answers name their design in this column. The letter keeps a spreadsheet from reading a number.
design_column <- "pairblock_design"

design_mark <- function(fingerprint) {
  paste0("d", fingerprint)
}

# Answers that name their design must name this one.
of_design <- function(sheet, fingerprint) {
  at <- column_at(sheet, design_column)
  if (!is.na(at)) {
    marks <- tolower(text_cells(sheet$columns[[at]]))
    is_other <- !is_blank_cell(marks) & marks != design_mark(fingerprint)
    refuse_rows(sheet, is_other, function(at) {
      "it answers another design. Use the one that was fielded, with its labels and check questions"
    })
    sheet$columns[[at]] <- NULL
    sheet$is_from_form <- TRUE
  }
  sheet
}
