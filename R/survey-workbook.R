# The Excel file of an XLSForm, and the folder of its pictures.

surveycto_columns <- list(
  survey = c(
    relevant = "relevance", constraint_message = "constraint message",
    `media::image` = "media:image"
  ),
  choices = c(name = "value", `media::image` = "image")
)

save_workbook <- function(sheets, survey, file, format) {
  pictures <- survey$pictures$picture
  media <- paste0("picture", seq_along(pictures), ".", tolower(tools::file_ext(pictures)))
  tables <- Map(function(rows, own_names) {
    rows[, "media::image"] <- media[as.integer(rows[, "media::image"])]
    if (format == "surveycto") colnames(rows)[match(names(own_names), colnames(rows))] <- own_names
    as.data.frame(rows[, colSums(!is.na(rows)) > 0, drop = FALSE])
  }, sheets, surveycto_columns)
  tables$settings <- data.frame(
    form_title = gsub("${", "$\u2060{", check_words(survey$given_words)$title, fixed = TRUE),
    form_id = paste0("pairblock_", substr(survey$design, 1, 8)),
    version = format(Sys.time(), "%y%m%d%H%M", tz = "UTC")
  )
  if (format == "xlsform") tables$settings[c("style", "clean_text_values")] <- list("pages", "no")
  write_bytes(workbook_bytes(tables), file)
  folder <- paste0(tools::file_path_sans_ext(file), "-media")
  for (at in which(!is.na(pictures))) {
    dir.create(folder, showWarnings = FALSE)
    write_bytes(read_bytes(pictures[at]), file.path(folder, media[at]))
  }
  if (!all(is.na(pictures))) inform("media", "Upload ", quoted(basename(folder)), " with the form.")
  invisible(file)
}

workbook_loss <- function(file) {
  if (!identical(openxlsx::getSheetNames(file), c("survey", "choices", "settings"))) foreign_content
}

workbook_bytes <- function(tables) {
  draft <- tempfile(fileext = ".xlsx")
  on.exit(unlink(draft))
  # A workbook writes a character as _x0041_, so text that looks like that needs an escape.
  as_text <- function(cells) gsub("_(?=x[[:xdigit:]]{4}_)", "_x005F_", cells, perl = TRUE)
  book <- openxlsx::buildWorkbook(lapply(tables, function(table) new_table(lapply(table, as_text))))
  # openxlsx states each sheet's extent as one cell, and pyxform would then read no more than that.
  for (at in seq_along(tables)) {
    corner <- paste0(LETTERS[ncol(tables[[at]])], nrow(tables[[at]]) + 1L)
    book$worksheets[[at]]$dimension <- sprintf("<dimension ref=\"A1:%s\"/>", corner)
  }
  # It also links to drawings that it never writes, at which KoboToolbox's reader stops.
  without_drawings <- function(links) links[!grepl("/drawings/", links, fixed = TRUE)]
  book$worksheets_rels <- lapply(book$worksheets_rels, without_drawings)
  book$Content_Types <- without_drawings(book$Content_Types)
  openxlsx::saveWorkbook(book, draft)
  read_bytes(draft)
}
