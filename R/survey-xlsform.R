# XLSForm, for ODK, KoboToolbox and SurveyCTO. Their labels cannot hold a table, so each row of one
# is a question with the appearance `label`, which shows choices side by side and takes no answer.

xlsform_columns <- list(
  survey = c(
    "type", "name", "label", "required", "relevant", "appearance", "calculation", "constraint",
    "constraint_message", "media::image"
  ),
  choices = c("list_name", "name", "label", "media::image")
)

# Rows of a sheet, from the columns that they fill. `image` is a row of the survey's pictures.
xlsform_rows <- function(sheet, ..., image = NA) {
  given <- list(..., `media::image` = image)
  columns <- xlsform_columns[[sheet]]
  rows <- `colnames<-`(matrix(NA_character_, max(lengths(given)), length(columns)), columns)
  for (name in names(given)) rows[, name] <- as.character(given[[name]])
  rows
}

fields <- function(type, name = NA, ...) {
  xlsform_rows("survey", type = type, name = name, ...)
}

choice_list <- function(name, labels, values = seq_along(labels), image = NA) {
  xlsform_rows("choices", list_name = name, name = values, label = labels, image = image)
}

in_group <- function(name, label, rows, ...) {
  rbind(fields("begin group", name, label = label, ...), rows, fields("end group"))
}

write_xlsform <- function(survey, file) {
  check_installed("openxlsx", "An XLSForm")
  pairs <- Map(xlsform_pair, seq_along(survey$question), question_names(survey), list(survey))
  people <- Map(xlsform_person, survey$people, names(survey$people))
  part <- function(items, name) do.call(rbind, lapply(items, `[[`, name))
  blocks <- lapply(unique(survey$block), function(block) {
    rows <- part(pairs[survey$block == block], "survey")
    relevant <- sprintf("${pairblock_block} = '%d'", block)
    in_group(paste0("B", block), survey$words$title, rows, relevant = relevant)
  })
  sheets <- list(
    survey = rbind(xlsform_opening(survey), do.call(rbind, blocks), part(people, "survey")),
    choices = unique(rbind(xlsform_answers(survey), part(c(pairs, people), "choices")))
  )
  inform_of_english(survey, c(sheets$survey[, "label"], sheets$choices[, "label"]))
  save_workbook(sheets, survey, file)
}

xlsform_opening <- function(survey) {
  paragraphs <- function(text) paste(text, collapse = "\n\n")
  blocks <- unique(survey$block)
  draw <- sprintf(
    "once(selected-at('%s', int(random() * %d)))", paste(blocks, collapse = " "), length(blocks)
  )
  notes <- c(
    pairblock_introduction = paragraphs(survey$introduction),
    pairblock_terms = paragraphs(glossary_entries(survey, "**%s.**"))
  )
  notes <- notes[nzchar(notes)]
  rbind(
    fields(c("start", "end"), c("start", "end")),
    fields(
      "calculate", c("pairblock_design", "pairblock_block"),
      calculation = c(sprintf("'%s'", paste0("d", survey$design)), draw)
    ),
    if (length(notes) > 0) fields("note", names(notes), label = notes),
    if (length(survey$consent) > 0) {
      fields("select_one consent", "consent", label = paragraphs(survey$consent), required = "yes")
    }
  )
}

xlsform_answers <- function(survey) {
  values <- if (is.null(survey$scale)) answer_values(survey) else seq_along(survey$scale)
  rbind(
    if (length(survey$consent) > 0) choice_list("consent", survey$words$agree, "yes"),
    choice_list("headings", survey$answers[seq_along(survey$profiles)]),
    choice_list("answers", survey$scale %||% survey$answers, values)
  )
}

xlsform_pair <- function(at, name, survey) {
  shown <- which(!survey$is_hidden[at, ])
  choices <- lapply(shown, function(index) {
    cells <- lapply(survey$profiles, function(profile) lapply(profile[[index]], `[`, at))
    labels <- vapply(cells, `[[`, "", "labels")
    # A list is named for the first questions that show its levels, so that like rows share it.
    firsts <- mapply(match, labels, lapply(survey$profiles, function(own) own[[index]]$labels))
    list_name <- paste(c("levels", index, firsts), collapse = "_")
    choice_list(list_name, labels, image = vapply(cells, `[[`, 0L, "pictures"))
  })
  lists <- c("headings", vapply(choices, `[`, "", 1))
  rows <- rbind(
    fields(
      paste("select_one", lists), paste0(name, "_row", c(0, shown)),
      label = c("\u2060", survey$names[shown]), appearance = "label",
      image = c(NA, survey$name_pictures[shown])
    ),
    fields("select_one answers", name, label = survey$prompt, required = "yes")
  )
  label <- paste(survey$words$question, survey$question[at])
  list(
    survey = in_group(paste0(name, "_page"), label, rows, appearance = "field-list"),
    choices = do.call(rbind, choices)
  )
}

# Answers are saved under their names, which may hold no spaces. So the chosen label is copied to
# the column that has the question's name.
xlsform_person <- function(question, name) {
  required <- if (question$required) "yes" else NA
  if (question$kind != "choice") {
    limits <- paste(c(". >=", ". <="), as_labels(question$range))[is.finite(question$range)]
    return(list(survey = fields(
      if (question$kind == "text") "text" else "decimal", name,
      label = question$label, required = required,
      constraint = if (length(limits) > 0) paste(limits, collapse = " and ") else NA,
      constraint_message = if (length(limits) > 0) question$advice else NA
    )))
  }
  own <- paste0("pairblock_choice_", name)
  texts <- xpath_text(question$choices)
  tests <- sprintf("if(${%s} = '%d', %s, '')", own, seq_along(texts), texts)
  list(
    survey = rbind(
      fields(paste("select_one", own), own, label = question$label, required = required),
      fields("calculate", name, calculation = sprintf("concat(%s)", paste(tests, collapse = ", ")))
    ),
    choices = choice_list(own, question$labels)
  )
}

# XPath has no escapes, so text is joined from pieces that hold no quote and no reference.
xpath_text <- function(text) {
  # pyxform straightens curly quotation marks.
  text <- chartr("\u2018\u2019\u201c\u201d", "''\"\"", text)
  pieces <- gsub("${", "$', '{", gsub("'", "', \"'\", '", text, fixed = TRUE), fixed = TRUE)
  sprintf("concat('%s', '')", pieces)
}

save_workbook <- function(sheets, survey, file) {
  pictures <- survey$pictures$picture
  media <- paste0("picture", seq_along(pictures), ".", tolower(tools::file_ext(pictures)))
  tables <- lapply(sheets, function(rows) {
    rows[, "media::image"] <- media[as.integer(rows[, "media::image"])]
    as.data.frame(rows[, colSums(!is.na(rows)) > 0, drop = FALSE])
  })
  tables$settings <- data.frame(
    form_title = gsub("${", "$\u2060{", check_words(survey$given_words)$title, fixed = TRUE),
    form_id = paste0("pairblock_", substr(survey$design, 1, 8)),
    version = format(Sys.time(), "%y%m%d%H%M", tz = "UTC"), style = "pages",
    clean_text_values = "no"
  )
  draft <- tempfile(fileext = ".xlsx")
  on.exit(unlink(draft))
  book <- openxlsx::buildWorkbook(tables)
  # openxlsx states each sheet's extent as one cell, and pyxform would then read no more than that.
  for (at in seq_along(tables)) {
    corner <- paste0(LETTERS[ncol(tables[[at]])], nrow(tables[[at]]) + 1L)
    book$worksheets[[at]]$dimension <- sprintf("<dimension ref=\"A1:%s\"/>", corner)
  }
  openxlsx::saveWorkbook(book, draft)
  write_bytes(read_bytes(draft), file)
  folder <- paste0(tools::file_path_sans_ext(file), "-media")
  for (at in which(!is.na(pictures))) {
    dir.create(folder, showWarnings = FALSE)
    write_bytes(read_bytes(pictures[at]), file.path(folder, media[at]))
  }
  if (!all(is.na(pictures))) inform("media", "Upload ", quoted(basename(folder)), " with the form.")
  invisible(file)
}
