# Exports of a form from `write_questionnaire(format = "xlsform")`. Their questions have the names
# that Qualtrics' have, so they are read as those once the platform's own marks are gone.

is_xlsform_export <- function(names) {
  "pairblock_block" %in% tolower(names)
}

xlsform_sheet <- function(sheet, d) {
  # Groups stand before a name: with "-" in ODK's exports, and with "/" in KoboToolbox's.
  groups <- "^(b[0-9]+[-/:])?(b[0-9]+_q[0-9of_]+_page[-/:])?"
  names(sheet$columns) <- sub(groups, "", names(sheet$columns), ignore.case = TRUE)
  designs <- text_cells(required_column(sheet, "pairblock_design"))
  refuse_rows(sheet, !tolower(designs) %in% paste0("d", questions_fingerprint(d)), function(at) {
    "it answers another design. Use the one that was fielded, with its labels and check questions"
  })
  sheet <- without_rejected(sheet)
  names <- tolower(names(sheet$columns))
  ids <- c("key", "meta-instanceid", "meta/instanceid", "instanceid", "_uuid")
  id <- stats::na.omit(match(ids, names))[1]
  if (is.na(id)) {
    abort("responses", sheet$source, " has none of ", quoted(ids), " to tell its interviews apart.")
  }
  names(sheet$columns)[id] <- "id"
  sheet$columns <- sheet$columns[!grepl("^pairblock_|^b[0-9]+_q[0-9of_]+_(row[0-9]+|page)$", names)]
  sheet
}

without_rejected <- function(sheet) {
  states <- lapply(c("reviewstate", "_validation_status"), status_cells, sheet = sheet)
  is_rejected <- grepl("rejected|not.approved", do.call(paste, states))
  if (all(is_rejected)) abort("responses", sheet$source, " holds only rejected interviews.")
  leave_out("disqualified", "rejected interview", sum(is_rejected))
  sheet_rows(sheet, !is_rejected)
}
