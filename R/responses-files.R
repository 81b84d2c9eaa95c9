# From what the user gave as `responses` to one sheet.

# Several files, such as the form saves for each respondent, are read as one table. The
# `fingerprint` is worked out once, and only if some answers name their design.
response_sheet <- function(responses, d, reading, fingerprint = questions_fingerprint(d)) {
  are_files <- is.character(responses) && !is.matrix(responses)
  if (are_files) responses <- files_in_folders(responses)
  if (!are_files || length(responses) < 2) {
    return(one_sheet(responses, d, reading, fingerprint))
  }
  is_stored <- vapply(responses, is_database, NA)
  sheets <- vector("list", length(responses))
  sheets[!is_stored] <- lapply(responses[!is_stored], function(file) {
    sheet <- one_sheet(file, d, reading, fingerprint)
    answers <- grep(qualtrics_pattern, tolower(names(sheet$columns)))
    if (length(answers) > 0) without_qualtrics_headings(sheet, answers) else sheet
  })
  if (any(is_stored)) {
    # Those who copied their answers and sent them in have finished, whatever a database says.
    reading$copied <- unlist(lapply(sheets, function(sheet) sheet$columns[["id"]]))
    sheets[is_stored] <- lapply(responses[is_stored], one_sheet, d, reading, fingerprint)
    sheets <- lapply(sheets, with_typed_columns)
    if (isTRUE(reading$partial)) {
      for (at in which(!is_stored)) sheets[[at]]$columns$finished <- sheets[[at]]$rows > 0
    }
  }
  without_copies(
    joined_sheets(sheets), rep(seq_along(sheets), lengths(lapply(sheets, `[[`, "rows")))
  )
}

# A folder stands for its CSV files.
files_in_folders <- function(names) {
  unlist(lapply(names, function(name) {
    if (!validEnc(name) || !isTRUE(dir.exists(name))) {
      return(name)
    }
    files <- sort(
      list.files(name, "\\.csv$", full.names = TRUE, ignore.case = TRUE), method = "radix"
    )
    if (length(files) == 0) abort("file", "The folder ", quoted(name), " has no CSV files.")
    files
  }))
}

one_sheet <- function(x, d, reading, fingerprint) {
  sheet <- if (is_database(x)) {
    table <- database_table(x, fingerprint, isTRUE(reading$partial), reading$copied)
    frame_sheet(table, "responses", quoted(basename(x)))
  } else {
    without_form_guards(as_sheet(x, "responses", "responses", is_response_header, reading))
  }
  checked <- if (is_xlsform_export(names(sheet$columns))) xlsform_sheet else of_design
  sheet <- checked(sheet, fingerprint)
  with_labelled_choices(with_block_questions(sheet, d), reading$alternatives)
}

# A respondent's file from the form may be returned twice. `file` numbers each row's.
without_copies <- function(sheet, file) {
  if (anyNA(column_at(sheet, c("id", "shown_as")))) {
    return(sheet)
  }
  content <- row_ids(sheet$columns)
  returned <- row_ids(list(file, required_column(sheet, "id")))
  is_copy <- !returned %in% returned[file[match(content, content)] == file]
  leave_out(
    "copies", "file", length(unique(returned[is_copy])), "with answers that had come already"
  )
  sheet_rows(sheet, !is_copy)
}

joined_sheets <- function(sheets) {
  layout <- function(sheet) list(names(sheet$columns), sheet$delimiter)
  for (sheet in sheets) {
    if (!identical(layout(sheet), layout(sheets[[1]]))) {
      abort("responses", sheet$source, " and ", sheets[[1]]$source, " have different columns.")
    }
  }
  columns <- do.call(Map, c(list(c), lapply(sheets, `[[`, "columns")))
  source <- paste("the", length(sheets), "files joined")
  rows <- lapply(sheets, `[[`, "rows")
  joined <- new_sheet(columns, unlist(rows), source, "responses", sheets[[1]]$delimiter)
  joined$is_from_form <- any(unlist(lapply(sheets, `[[`, "is_from_form")))
  c(joined, list(files = rep(vapply(sheets, `[[`, "", "source"), lengths(rows))))
}

with_typed_columns <- function(sheet) {
  is_id <- names(sheet$columns) == "id"
  sheet$columns[!is_id] <- lapply(sheet$columns[!is_id], function(column) {
    as.vector(typed(sheet, column))
  })
  replace(sheet, "delimiter", list(NULL))
}

without_form_guards <- function(sheet) {
  if (!is.null(sheet$delimiter) && !is.na(column_at(sheet, "sides_swapped"))) {
    sheet <- sheet_without_guards(sheet)
  }
  sheet
}

is_response_header <- function(cells) {
  names <- tolower(cells)
  is_plain <- "id" %in% names &&
    any(names == "question" | grepl(question_pattern, names) | grepl(block_question_pattern, names))
  is_plain || is_qualtrics_export(names) || is_sawtooth_export(names) || is_xlsform_export(names)
}

# Value labels that name the alternatives outweigh their codes, which may be in another order.
with_labelled_choices <- function(sheet, alternatives) {
  if (length(sheet$labels) == 0) {
    return(sheet)
  }
  patterns <- paste("^choice$", question_pattern, qualtrics_pattern, sawtooth_pattern, sep = "|")
  for (name in grep(patterns, names(sheet$labels), ignore.case = TRUE, value = TRUE)) {
    labels <- sheet$labels[[name]]
    codes <- choice_codes(with_alternatives_numbered(unname(labels), alternatives))
    # With "Neither" as 1, the codes of "Car" and "Bus" must not pass for 2 and 3.
    if (all(1:2 %in% codes) || any(names(labels)[codes %in% 4] %in% 1:2)) {
      words <- labelled_cells(sheet$columns[[name]], labels[names(labels) != "-99"])
      sheet$columns[[name]] <- words
    }
  }
  sheet
}
