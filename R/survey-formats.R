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

# For each question, a line per attribute. `row` and `cell` are `sprintf()` forms.
attribute_lines <- function(survey, row, cell, separator) {
  lines <- lapply(seq_along(survey$names), function(index) {
    cells <- lapply(survey$profiles, function(profile) sprintf(cell, profile[[index]]))
    sprintf(row, survey$names[index], do.call(paste0, cells))
  })
  do.call(paste, c(lines, sep = separator))
}

column_headings <- function(survey, cell) {
  paste(sprintf(cell, survey$answers[seq_along(survey$profiles)]), collapse = "")
}

# What stands before the first question of each block.
block_headings <- function(survey, form) {
  ifelse(survey$question == 1, sprintf(form, survey$block), "")
}

markdown_lines <- function(survey) {
  paste0(
    block_headings(survey, "### Block %d\n\n"),
    "**Question ", survey$question, ".** ", survey$prompt, "\n\n",
    "| |", column_headings(survey, " %s |"), "\n|:---|", strrep(":---:|", length(survey$profiles)),
    "\n",
    attribute_lines(survey, "| %s |%s", " %s |", "\n"), "\n\n",
    answer_boxes(survey), "\n"
  )
}

answer_boxes <- function(survey) {
  paste("&#9744;", survey$answers, collapse = " &emsp; ")
}

html_tables <- function(survey) {
  paste0(
    "<table><tr><td></td>", column_headings(survey, "<th scope=\"col\">%s</th>"), "</tr>",
    attribute_lines(survey, "<tr><th scope=\"row\">%s</th>%s</tr>", "<td>%s</td>", ""),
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

# Holdouts are Sawtooth's fixed tasks, which stand in version 0.
sawtooth_lines <- function(d, blocks) {
  if (length(unique(d$block_sizes[blocks])) > 1 || !identical(blocks, seq_along(blocks))) {
    warn(
      "sawtooth",
      "Sawtooth needs versions of equal size that count from 1, and may refuse this file."
    )
  }
  keys <- pair_keys(d)
  asked <- which(keys$block %in% blocks)
  fixed <- seq_len(count_holdouts(d))
  d$first <- rbind(d$holdouts$first, d$first[asked, , drop = FALSE])
  d$second <- rbind(d$holdouts$second, d$second[asked, , drop = FALSE])
  n_concepts <- 2 + !is.null(d$model$status_quo)
  pair <- rep(seq_len(nrow(d$first)), each = n_concepts)
  concept <- rep(seq_len(n_concepts), nrow(d$first))
  levels <- stacked_levels(d, design_model(d))[stacked_rows(d, pair, concept), , drop = FALSE]
  keys <- list(
    Version = c(0L * fixed, keys$block[asked])[pair], Task = c(fixed, keys$question[asked])[pair],
    Concept = concept
  )
  csv_lines(new_table(keys, by_attribute(d, function(index) levels[, index])))
}
