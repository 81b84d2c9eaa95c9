# For each question, a line per attribute that it shows. `cell` is an `sprintf()` form, and `row()`
# gives the form of an attribute's line.
attribute_lines <- function(survey, row, cell) {
  lines <- lapply(seq_along(survey$names), function(index) {
    cells <- lapply(survey$profiles, function(profile) sprintf(cell, profile[[index]]))
    line <- sprintf(row(index), survey$names[index], do.call(paste0, cells))
    ifelse(survey$is_hidden[, index], "", line)
  })
  do.call(paste0, lines)
}

column_headings <- function(survey, cell) {
  paste(sprintf(cell, survey$answers[seq_along(survey$profiles)]), collapse = "")
}

# What stands before the first question of each block.
block_headings <- function(survey, form) {
  ifelse(survey$question == 1, sprintf(form, survey$heading), "")
}

markdown_lines <- function(survey) {
  # A long rule makes pandoc spread the columns over the page.
  rule <- strrep("-", 24)
  paste0(
    block_headings(survey, "### %s\n\n"),
    "**", survey$words$question, " ", survey$question, ".** ", survey$prompt, "\n\n",
    "| |", column_headings(survey, " %s |"), "\n|:", rule, "|",
    strrep(paste0(":", rule, ":|"), length(survey$profiles)), "\n",
    attribute_lines(survey, function(index) "| %s |%s\n", " %s |"), "\n",
    answer_boxes(survey), "\n"
  )
}

answer_boxes <- function(survey) {
  labels <- if (is.null(survey$scale)) {
    survey$answers
  } else {
    paste0(survey$scale, " (", as_labels(scale_values(length(survey$scale))), ")")
  }
  paste("&#9744;", labels, collapse = " &emsp; ")
}

# The styles are inline, as a survey platform or a report has style sheets of its own.
html_tables <- function(survey) {
  cell <- function(tag, scope = "") {
    style <- "border:1px solid #767676;padding:0.4em;text-align:center;overflow-wrap:anywhere"
    paste0("<", tag, scope, " style=\"", style, "\">%s</", tag, ">")
  }
  row <- function(index) {
    shade <- ifelse(survey$is_shaded[, index], " style=\"background:#e2e2e2\"", "")
    paste0("<tr", shade, ">", cell("th", " scope=\"row\""), "%s</tr>")
  }
  paste0(
    "<table style=\"border-collapse:collapse;table-layout:fixed;width:100%\"><tr><td></td>",
    column_headings(survey, cell("th", " scope=\"col\"")), "</tr>",
    attribute_lines(survey, row, cell("td")), "</table>"
  )
}

html_questions <- function(survey) {
  paste0(
    "<div class=\"pairblock-question\" style=\"break-inside:avoid;margin-bottom:2em\">\n",
    "<p><strong>", survey$words$question, " ", survey$question, ".</strong> ", survey$prompt,
    "</p>\n", html_tables(survey), "\n<p>", answer_boxes(survey), "</p>\n</div>"
  )
}

html_lines <- function(survey) {
  paste0(block_headings(survey, "<h3>%s</h3>\n"), html_questions(survey))
}

# A scale's points carry their numbers, and its IDs their count, so that any export can be read.
qualtrics_lines <- function(survey) {
  n_points <- length(survey$scale)
  labels <- if (n_points > 0) paste0(seq_len(n_points), ": ", survey$scale) else survey$answers
  choices <- paste0("[[Choice:", seq_along(labels), "]]\n", labels, collapse = "\n")
  is_last <- c(survey$question[-1] == 1, TRUE)
  c("[[AdvancedFormat]]\n", paste0(
    block_headings(survey, "[[Block:%s]]\n\n"),
    "[[Question:MC:SingleAnswer:Vertical]]\n",
    "[[ID:B", survey$block, "_Q", survey$question, if (n_points > 0) paste0("_of", n_points),
    "]]\n",
    "<p>", survey$prompt, "</p>", html_tables(survey), "\n",
    "[[AdvancedChoices]]\n", choices, "\n",
    ifelse(is_last, "", "\n[[PageBreak]]\n")
  ))
}

# Holdouts are Sawtooth's fixed tasks, which stand in version 0. Its level 0 is "not shown".
sawtooth_lines <- function(d, blocks) {
  if (length(unique(d$block_sizes[blocks])) > 1 || !identical(blocks, seq_along(blocks))) {
    warn(
      "sawtooth",
      "Sawtooth needs versions of equal size that count from 1, and may refuse this file."
    )
  }
  if (!is.null(d$holdouts$repeats)) {
    abort("argument", "Sawtooth's fixed tasks cannot repeat a question. Leave `repeats` out.")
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
  if (isTRUE(d$source$hidden_overlaps)) levels[(d$first == d$second)[pair, ]] <- 0L
  keys <- list(
    Version = c(0L * fixed, keys$block[asked])[pair], Task = c(fixed, keys$question[asked])[pair],
    Concept = concept
  )
  csv_lines(new_table(keys, by_attribute(d, function(index) levels[, index])))
}
