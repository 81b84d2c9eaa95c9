saved_text <- function(lines, extension = ".csv", encoding = "UTF-8", ending = "\n", bom = FALSE) {
  text <- enc2utf8(paste0(if (bom) "\ufeff", paste0(lines, ending, collapse = "")))
  file <- tempfile(fileext = extension)
  writeBin(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]], file)
  file
}

# The same comma-separated lines as people and spreadsheets save them.
saved_variants <- function(lines) {
  padded <- function(lines) paste0(" ", gsub(",", " , ", lines), " ")
  width <- lengths(strsplit(lines[1], ","))
  semicolons <- chartr(",.", ";,", lines)
  list(
    bom = saved_text(lines, bom = TRUE),
    utf16le = saved_text(chartr(",", "\t", lines), ".txt", "UTF-16LE", "\r\n", bom = TRUE),
    utf16be = saved_text(lines, encoding = "UTF-16BE", bom = TRUE),
    windows = saved_text(lines, encoding = "CP1252", ending = "\r\n"),
    old_mac = saved_text(lines, ending = "\r"),
    decimal_commas = saved_text(semicolons),
    excel_hint = saved_text(c("sep=;", semicolons)),
    upper_header = saved_text(c(toupper(lines[1]), lines[-1])),
    spaces = saved_text(padded(lines)),
    blank_rows = saved_text(c(lines[1:3], "", strrep(",", width - 1), lines[-(1:3)], "", "")),
    title = saved_text(c("Coffee study, wave 2", "", lines)),
    trailing_delimiter = saved_text(paste0(lines, ",")),
    row_names = saved_text(paste0(c("", seq_along(lines[-1])), ",", lines))
  )
}

saved_workbook <- function(table) {
  skip_if_not_installed("readxl")
  skip_if_not_installed("openxlsx")
  book <- openxlsx::createWorkbook()
  openxlsx::addWorksheet(book, "notes")
  openxlsx::addWorksheet(book, "data")
  openxlsx::writeData(book, "data", "A title")
  openxlsx::writeData(book, "data", table, startRow = 3)
  file <- tempfile(fileext = ".xlsx")
  openxlsx::saveWorkbook(book, file)
  file
}

# Runs code in a new R process that sees the same libraries, and returns what it printed.
in_new_process <- function(code, env = character()) {
  script <- tempfile(fileext = ".R")
  writeLines(c("library(pairblock)", code), script)
  withr::local_envvar(
    c(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = "", env)
  )
  system2(file.path(R.home("bin"), "Rscript"), script, stdout = TRUE, stderr = TRUE, timeout = 120)
}
