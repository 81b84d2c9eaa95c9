# Questionnaires to print, in Markdown or HTML. Each block is whole, with its own introduction.

tick_box <- "&#9744;"

answer_boxes <- function(labels) {
  paste(tick_box, labels, collapse = " &emsp; ")
}

follow_up_line <- function(survey) {
  paste(survey$words$would_take, "&emsp;", answer_boxes(follow_up_labels(survey)))
}

scale_points <- function(survey) {
  paste0(survey$scale, " (", answer_values(survey), ")")
}

writing_line <- strrep("&#95;", 30)

# The paragraphs before a block's pairs. `strong` is a form for bold text.
opening_paragraphs <- function(survey, strong) {
  c(
    if (survey$has_id_line) paste(survey$words$code, writing_line), survey$introduction,
    survey$consent, if (length(survey$consent) > 0) answer_boxes(survey$words$agree),
    person_paragraphs(screening_questions(survey), strong), glossary_entries(survey, strong)
  )
}

person_paragraphs <- function(questions, strong) {
  unlist(lapply(unname(questions), function(question) {
    answers <- if (question$kind == "choice") paste(tick_box, question$labels) else writing_line
    c(sprintf(strong, question$label), answers)
  }))
}

markdown_lines <- function(survey) {
  spaced <- function(paragraphs, form) paste(sprintf(form, paragraphs), collapse = "")
  # A long rule makes pandoc spread the columns over the page.
  rule <- strrep("-", 24)
  answers <- if (is.null(survey$scale)) {
    answer_boxes(survey$answers)
  } else {
    paste(tick_box, scale_points(survey), collapse = "  \n")
  }
  if (survey$is_dual) answers <- paste0(answers, "\n\n", follow_up_line(survey))
  around_blocks(
    survey,
    paste0("### ", survey$heading, "\n\n", spaced(opening_paragraphs(survey, "**%s**"), "%s\n\n")),
    paste0(
      "**", survey$words$question, " ", survey$question, ".** ", survey$prompt, "\n\n",
      "| |", column_headings(survey, " %s |"), "\n|:", rule, "|",
      strrep(paste0(":", rule, ":|"), length(survey$profiles)), "\n",
      attribute_lines(survey, function(index) "| %s |%s\n", " %s |"), "\n", answers, "\n"
    ),
    spaced(person_paragraphs(closing_questions(survey), "**%s**"), "\n%s\n")
  )
}

# Up to seven points stand side by side, each in a cell of its own.
html_answers <- function(survey) {
  if (is.null(survey$scale)) {
    choice <- sprintf("<p%s>%s</p>", column_order(survey), answer_boxes(survey$answers))
    return(paste0(choice, if (survey$is_dual) html_paragraphs(follow_up_line(survey))))
  }
  if (length(survey$scale) > 7) {
    return(html_paragraphs(paste(tick_box, scale_points(survey), collapse = "<br>")))
  }
  cells <- sprintf(html_cell("td"), paste0(tick_box, "<br>", scale_points(survey)))
  row <- paste0("<tr style=\"vertical-align:top\">", paste(cells, collapse = ""), "</tr>")
  style <- " style=\"margin-top:0.6em;margin-inline-start:33.3%;font-size:0.8em\">"
  paste0("<div", column_order(survey), style, html_table(survey, row), "</div>")
}

# `opening` is a form for a block's heading.
html_lines <- function(survey, opening = "<h3>%s</h3>\n", closing = "", source = linked_picture) {
  around_blocks(
    survey,
    paste0(
      sprintf(opening, survey$heading),
      html_paragraphs(opening_paragraphs(survey, "<strong>%s</strong>"))
    ),
    paste0(
      "<div class=\"pairblock-question\" dir=\"", survey$direction,
      "\" style=\"break-inside:avoid;margin-bottom:2em",
      if (!all(is.na(survey$pictures$picture))) paste0(
        ";--picture:", printed_picture_height(survey)
      ),
      "\">\n<p><strong>", survey$words$question, " ",
      survey$question, ".</strong> ", survey$prompt, "</p>\n", html_tables(survey, source), "\n",
      html_answers(survey), "\n</div>"
    ),
    paste0(
      html_paragraphs(person_paragraphs(closing_questions(survey), "<strong>%s</strong>")), closing
    )
  )
}
