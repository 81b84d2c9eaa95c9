# The parts of a questionnaire that Markdown, HTML and Qualtrics share.

# A label under its picture, if it has one. `source()` gives the attribute that finds the picture.
pictured <- function(labels, rows, survey, source) {
  has <- which(!is.na(rows))
  labels[has] <- paste0(
    "<img ", source(survey, rows[has]), " alt=\"", escaped(survey$pictures$alt[rows[has]]),
    "\" style=\"display:block;margin:0 auto 0.3em;max-width:100%;max-height:var(--picture,8em)\">",
    labels[has]
  )
  labels
}

# On paper, a question with a picture in every row must still fit on one page.
printed_picture_height <- function(survey) {
  sprintf("%.1fem", if (survey$is_large) 20 else min(8, max(1.5, 16 / length(survey$names))))
}

# Where the columns run against the writing.
column_order <- function(survey) {
  if (survey$columns_run == survey$direction) "" else sprintf(" dir=\"%s\"", survey$columns_run)
}

linked_picture <- function(survey, rows) {
  sprintf("src=\"%s\"", escaped(survey$pictures$picture[rows]))
}

# For each question, a line per attribute that it shows. `cell` is an `sprintf()` form, and `row()`
# gives the form of an attribute's line.
attribute_lines <- function(survey, row, cell, source = linked_picture) {
  names <- pictured(survey$names, survey$name_pictures, survey, source)
  lines <- lapply(seq_along(names), function(index) {
    cells <- lapply(survey$profiles, function(profile) {
      sprintf(cell, pictured(profile[[index]]$labels, profile[[index]]$pictures, survey, source))
    })
    ifelse(survey$is_hidden[, index], "", sprintf(row(index), names[index], do.call(paste0, cells)))
  })
  do.call(paste0, lines)
}

column_headings <- function(survey, cell) {
  paste(sprintf(cell, survey$answers[seq_along(survey$profiles)]), collapse = "")
}

# The styles are inline, as a survey platform or a report has style sheets of its own.
html_cell <- function(tag, scope = "") {
  style <- "border:1px solid #767676;padding:0.4em;text-align:center;overflow-wrap:anywhere"
  paste0("<", tag, scope, " style=\"", style, "\">%s</", tag, ">")
}

html_table <- function(survey, ...) {
  style <- "border-collapse:collapse;table-layout:fixed;width:100%"
  paste0("<table", column_order(survey), " style=\"", style, "\">", ..., "</table>")
}

html_tables <- function(survey, source = linked_picture) {
  row <- function(index) {
    shade <- ifelse(survey$is_shaded[, index], " style=\"background:#e2e2e2\"", "")
    paste0("<tr", shade, ">", html_cell("th", " scope=\"row\""), "%s</tr>")
  }
  html_table(
    survey,
    "<tr><td></td>", column_headings(survey, html_cell("th", " scope=\"col\"")), "</tr>",
    attribute_lines(survey, row, html_cell("td"), source)
  )
}

html_paragraphs <- function(paragraphs) {
  paste(sprintf("<p>%s</p>", paragraphs), collapse = "")
}

# A paragraph for each explained term.
glossary_entries <- function(survey, strong = "<strong>%s</strong>") {
  terms <- sprintf(strong, paste0(survey$glossary$terms, ".", recycle0 = TRUE))
  paste(terms, survey$glossary$meanings, recycle0 = TRUE)
}

# The questions, with `before` each block's first and `after` its last.
around_blocks <- function(survey, before, questions, after = "") {
  is_first <- survey$question == 1
  paste0(ifelse(is_first, before, ""), questions, ifelse(c(is_first[-1], TRUE), after, ""))
}

data_attributes <- function(values) {
  paste0(" data-", names(values), "=\"", values, "\"", collapse = "", recycle0 = TRUE)
}
