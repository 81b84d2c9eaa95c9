# Whole HTML pages. The form's style and script are in `inst/form/`, and are copied into the page.

form_file <- function(name) {
  readLines(system.file("form", name, package = "pairblock", mustWork = TRUE))
}

html_page <- function(survey, body) {
  c(
    "<!DOCTYPE html>",
    sprintf("<html lang=\"%s\"><head><meta charset=\"utf-8\">", survey$words$language),
    sprintf("<title>%s</title>", survey$words$title),
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">",
    "<style>", form_file("form.css"), "</style></head>",
    sprintf("<body><main><h1>%s</h1>", survey$words$title), body, "</main></body></html>"
  )
}

# Questions grouped in a section for each block, which prints on pages of its own.
in_sections <- function(survey, questions) {
  opening <- sprintf("<section data-block=\"%d\"><h2>%s</h2>\n", survey$block, survey$heading)
  is_first <- survey$question == 1
  paste0(ifelse(is_first, opening, ""), questions, ifelse(c(is_first[-1], TRUE), "</section>", ""))
}

sheet_lines <- function(survey) {
  in_sections(survey, html_questions(survey))
}

form_lines <- function(survey, shuffle, swap) {
  words <- survey$words
  questions <- paste0(
    "<fieldset data-question=\"", survey$question, "\"><legend><strong>", words$question,
    " <span class=\"number\">", survey$question, "</span>.</strong> ", survey$prompt, "</legend>\n",
    html_tables(survey), "\n", radio_buttons(survey), "</fieldset>"
  )
  c(
    sprintf("<form id=\"welcome\"><p><label>%s<br>", words$code),
    "<input type=\"text\" name=\"respondent\" required pattern=\"[A-Za-z0-9][A-Za-z0-9_.\\-]*\">",
    sprintf("</label></p><button>%s</button></form>", words$start),
    sprintf(
      "<form id=\"questions\" tabindex=\"-1\" style=\"outline:0\" autocomplete=\"off\" %s>",
      sprintf(
        "data-response=\"%s\" data-shuffle=\"%s\" data-swap=\"%s\"",
        if (is.null(survey$scale)) "choice" else "rating", tolower(shuffle), tolower(swap)
      )
    ),
    in_sections(survey, questions),
    sprintf("<div id=\"finish\"><button>%s</button>", words$save),
    sprintf("<p id=\"status\" role=\"status\" data-saved=\"%s\"></p></div></form>", words$saved),
    "<script>", form_file("form.js"), "</script>"
  )
}

radio_buttons <- function(survey) {
  is_scale <- !is.null(survey$scale)
  labels <- survey$scale %||% survey$answers
  values <- if (is_scale) as_labels(scale_values(length(labels))) else c("1", "2", "neither")
  buttons <- lapply(seq_along(labels), function(at) {
    sprintf(
      "<label%s><input type=\"radio\" name=\"B%d_Q%d\" value=\"%s\" required>%s</label>",
      if (!is_scale && at > length(survey$profiles)) " class=\"opt-out\"" else "",
      survey$block, survey$question, values[at], labels[at]
    )
  })
  sprintf(
    "<div class=\"answers %s\" style=\"--columns:%d\">%s</div>",
    if (is_scale) "scale" else "under-columns",
    if (is_scale) length(labels) else length(survey$profiles) + 1L, do.call(paste0, buttons)
  )
}
