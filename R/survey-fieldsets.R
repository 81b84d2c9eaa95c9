# The questions of the HTML form, each a fieldset.

radio_label <- function(name, value, label, more = " required", class = "") {
  sprintf(
    "<label%s><input type=\"radio\" name=\"%s\" value=\"%s\"%s>%s</label>", class, name, value,
    more,
    label
  )
}

# `source()` gives the attribute that finds a picture.
block_sections <- function(survey, source) {
  around_blocks(
    survey, sprintf("<section data-block=\"%d\"><h2>%s</h2>\n", survey$block, survey$heading),
    pair_fieldsets(survey, source), "</section>"
  )
}

pair_fields <- function(block, question) {
  sprintf("B%d_Q%d", block, question)
}

person_fields <- function(names) {
  sprintf("about_%s", names)
}

pair_fieldsets <- function(survey, source) {
  is_scale <- !is.null(survey$scale)
  labels <- survey$scale %||% survey$answers
  buttons <- Map(function(value, label, at) {
    class <- if (!is_scale && at > length(survey$profiles)) " class=\"opt-out\"" else ""
    radio_label(pair_fields(survey$block, survey$question), value, label, class = class)
  }, answer_values(survey), labels, seq_along(labels))
  layout <- if (is_scale) paste("points", if (length(labels) > 7) "list" else "scale")
  paste0(
    "<fieldset tabindex=\"-1\" data-question=\"", survey$question, "\"",
    ifelse(survey$is_check, " data-check", ""), " style=\"--profiles:", length(survey$profiles),
    ";--points:", length(labels), ";--printed:", printed_picture_height(survey),
    "\"><legend><strong>", survey$words$question, " <span class=\"number\">", survey$question,
    "</span>.</strong> ", survey$prompt, "</legend>\n", html_tables(survey, source),
    "\n<div class=\"answers ", layout %||% "under-columns", "\"", column_order(survey), ">",
    do.call(paste0, unname(buttons)), "</div>", if (survey$is_dual) follow_up_buttons(survey),
    "</fieldset>"
  )
}

follow_up_buttons <- function(survey) {
  names <- paste0(pair_fields(survey$block, survey$question), "_take")
  labels <- follow_up_labels(survey)
  paste0(
    "<div class=\"follow-up\" role=\"radiogroup\" aria-label=\"", survey$words$would_take, "\"><p>",
    survey$words$would_take, "</p><div class=\"answers\">", radio_label(names, "yes", labels[1]),
    radio_label(names, "no", labels[2]), "</div></div>"
  )
}

person_fieldset <- function(question, name, words) {
  required <- if (question$required) " required" else ""
  control <- if (question$kind == "choice") {
    more <- paste0(
      required, ifelse(is_eligible(question$choices, question), "", " data-ineligible")
    )
    buttons <- radio_label(person_fields(name), question$labels, question$labels, more)
    paste0(
      "<div class=\"answers list\">", paste(buttons, collapse = ""), "</div>",
      if (!question$required) {
        sprintf("<button class=\"clear\" type=\"button\">%s</button>", words$clear)
      }
    )
  } else {
    sprintf(
      "<input type=\"text\" name=\"%s\" aria-label=\"%s\" dir=\"auto\" maxlength=\"%d\"%s%s>",
      person_fields(name), question$label, longest_text, number_attributes(question), required
    )
  }
  sprintf(
    "<fieldset tabindex=\"-1\"><legend><strong>%s</strong></legend>%s</fieldset>",
    question$label, control
  )
}

# A browser's own field for numbers drops a decimal comma, and digits that are not Latin.
number_attributes <- function(question) {
  if (question$kind != "number") {
    return("")
  }
  limits <- c(question$range, question$eligible)
  names(limits) <- c("min", "max", "least", "most")[seq_along(limits)]
  values <- c(list(advice = question$advice), lapply(limits[is.finite(limits)], as_labels))
  # A phone's keypad for decimals has no minus.
  paste0(if (question$range[1] >= 0) " inputmode=\"decimal\"", data_attributes(values))
}
