# Exports of a form from `write_questionnaire(format = "xlsform")`. Their questions have the names
# that Qualtrics' have, so they are read as those once the platform's own marks are gone.

is_xlsform_export <- function(names) {
  "pairblock_block" %in% tolower(names)
}

xlsform_sheet <- function(sheet, fingerprint) {
  # Groups stand before a name, with a mark that the platform, its user or `read.csv()` has chosen.
  groups <- "^(b[0-9]+[^a-z0-9]+)?b[0-9]+_q[0-9of_]+_page[^a-z0-9]+(?=b[0-9])"
  names(sheet$columns) <- sub(groups, "", names(sheet$columns), ignore.case = TRUE, perl = TRUE)
  names(sheet$columns) <- sub("^X(_[a-z_]+)$", "\\1", names(sheet$columns))
  if (!is_qualtrics_export(names(sheet$columns))) {
    abort(
      "responses", sheet$source, " has the wording of the questions in its header, and not their ",
      "names. Export it again with names and values: in KoboToolbox, \"XML values and headers\"."
    )
  }
  required_column(sheet, design_column)
  sheet <- without_early_exits(without_rejected(of_design(sheet, fingerprint)))
  names <- tolower(names(sheet$columns))
  ids <- c("key", "instanceid", "_uuid")
  id <- stats::na.omit(match(ids, sub("^meta[^a-z]+", "", names)))[1]
  if (is.na(id)) {
    abort("responses", sheet$source, " has none of ", quoted(ids), " to tell its interviews apart.")
  }
  names(sheet$columns)[id] <- "id"
  sheet$columns <- sheet$columns[!grepl("^pairblock_|^b[0-9]+_q[0-9of_]+_(row[0-9]+|page)$", names)]
  sheet
}

# As ODK Central, KoboToolbox and SurveyCTO note it.
without_rejected <- function(sheet) {
  states <- lapply(
    c("reviewstate", "_validation_status", "review_status"), status_cells, sheet = sheet
  )
  is_rejected <- grepl("rejected|not.approved", do.call(paste, states))
  if (all(is_rejected)) abort("responses", sheet$source, " holds only rejected interviews.")
  leave_out("disqualified", "rejected interview", sum(is_rejected))
  sheet_rows(sheet, !is_rejected)
}

without_early_exits <- function(sheet) {
  taken <- status_cells(sheet, "pairblock_exit")
  if (all(taken %in% exits)) abort("responses", "Nobody in ", sheet$source, " got to the pairs.")
  leave_out_exits(taken)
  sheet_rows(sheet, !taken %in% exits)
}
