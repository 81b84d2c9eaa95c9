# Character references mean the same plain text in Markdown, HTML and Qualtrics. Backslashes would
# not do: R Markdown reads "\[" as the start of a formula.
escaped <- function(text) {
  special <- paste0(
    "[][\\\\`*_{}<>#|$~^&@\"':\\x01-\\x1f]", # Markup anywhere.
    "|(?<=-)-|(?<=\\.)\\.|(?<=www)\\.", # Dashes, ellipses and links.
    "|^[-+=(]|(?<=^\\w|^\\w\\w|^\\w\\w\\w|^\\w\\w\\w\\w)[.)](?= |$)" # The start of a list.
  )
  found <- gregexpr(special, text, perl = TRUE)
  reference <- function(letters) sprintf("&#%d;", vapply(letters, utf8ToInt, 0L))
  regmatches(text, found) <- lapply(regmatches(text, found), reference)
  text
}

# For each question, a line per attribute in the given `sprintf()` form.
attribute_lines <- function(survey, form, separator) {
  lines <- Map(sprintf, form, survey$names, survey$first, survey$second)
  do.call(paste, c(unname(lines), sep = separator))
}

# What stands before the first question of each block.
block_headings <- function(survey, form) {
  ifelse(survey$question == 1, sprintf(form, survey$block), "")
}

markdown_lines <- function(survey) {
  paste0(
    block_headings(survey, "### Block %d\n\n"),
    "**Question ", survey$question, ".** ", survey$prompt, "\n\n",
    "| | ", survey$answers[1], " | ", survey$answers[2], " |\n|:---|:---:|:---:|\n",
    attribute_lines(survey, "| %s | %s | %s |", "\n"), "\n\n",
    answer_boxes(survey), "\n"
  )
}

answer_boxes <- function(survey) {
  paste("&#9744;", survey$answers, collapse = " &emsp; ")
}

html_tables <- function(survey) {
  paste0(
    "<table><tr><td></td><th scope=\"col\">", survey$answers[1], "</th><th scope=\"col\">",
    survey$answers[2], "</th></tr>",
    attribute_lines(survey, "<tr><th scope=\"row\">%s</th><td>%s</td><td>%s</td></tr>", ""),
    "</table>"
  )
}

html_lines <- function(survey) {
  paste0(
    block_headings(survey, "<h3>Block %d</h3>\n"),
    "<div class=\"pairblock-question\">\n",
    "<p><strong>Question ", survey$question, ".</strong> ", survey$prompt, "</p>\n",
    html_tables(survey), "\n<p>", answer_boxes(survey), "</p>\n</div>"
  )
}

html_page <- function(body) {
  c(
    "<!DOCTYPE html>",
    "<html lang=\"en\"><head><meta charset=\"utf-8\"><title>Questionnaire</title>",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"><style>",
    "body { font-family: sans-serif; max-width: 42em; margin: 2em auto; padding: 0 1em; }",
    "table { border-collapse: collapse; width: 100%; table-layout: fixed; }",
    "th, td { border: 1px solid #999; padding: 0.4em; text-align: center; }",
    ".pairblock-question { break-inside: avoid; margin-bottom: 2em; }",
    "div + h3 { break-before: page; }",
    "</style></head><body>",
    body,
    "</body></html>"
  )
}

qualtrics_lines <- function(survey) {
  choices <- paste0("[[Choice:", seq_along(survey$answers), "]]\n", survey$answers, collapse = "\n")
  is_last <- c(survey$question[-1] == 1, TRUE)
  c("[[AdvancedFormat]]\n", paste0(
    block_headings(survey, "[[Block:Block %d]]\n\n"),
    "[[Question:MC:SingleAnswer:Vertical]]\n",
    "[[ID:B", survey$block, "_Q", survey$question, "]]\n",
    "<p>", survey$prompt, "</p>", html_tables(survey), "\n",
    "[[AdvancedChoices]]\n", choices, "\n",
    ifelse(is_last, "", "\n[[PageBreak]]\n")
  ))
}

sawtooth_lines <- function(d, pairs) {
  long <- long_table(d)
  long <- long[long$pair %in% pairs, ]
  keys <- list(Version = long$block, Task = long$question, Concept = long$alternative)
  csv_lines(new_table(keys, lapply(as.list(long)[names(d$attributes)], as.integer)))
}
