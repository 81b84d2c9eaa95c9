# Whole HTML pages. The form's style and script are in `inst/form/`, and are copied into the page.

form_file <- function(name) {
  readLines(system.file("form", name, package = "pairblock", mustWork = TRUE))
}

# A picture may be shown hundreds of times, so a page holds it once and a script hands it out.
numbered_picture <- function(survey, rows) {
  sprintf("data-picture=\"%d\"", rows)
}

picture_store <- function(survey) {
  rows <- which(!is.na(survey$pictures$picture))
  sources <- vapply(survey$pictures$picture[rows], embedded_picture, "")
  sources[is_address(sources)] <- escaped(sources[is_address(sources)])
  if (length(rows) > 0) {
    c(
      sprintf("<data id=\"picture-%d\" value=\"%s\"></data>", rows, sources),
      "<script>", form_file("pictures.js"), "</script>"
    )
  }
}

html_page <- function(survey, body, scripts = NULL) {
  c(
    "<!DOCTYPE html>",
    sprintf("<html lang=\"%s\" dir=\"%s\">", survey$words$language, survey$direction),
    sprintf("<head><meta charset=\"utf-8\"><title>%s</title>", survey$words$title),
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">",
    "<style>", form_file("form.css"), "</style></head>",
    sprintf("<body><main><h1>%s</h1>", survey$words$title), body, "</main>", picture_store(survey),
    if (length(scripts) > 0) {
      c("<script>(() => {", "\"use strict\";", unlist(lapply(scripts, form_file)), "})();</script>")
    },
    "</body></html>"
  )
}

# Each block is a section, which prints on pages of its own.
sheet_page <- function(survey) {
  html_page(survey, html_lines(survey, "<section><h2>%s</h2>\n", "</section>", numbered_picture))
}

# How the form behaves, as its script reads it.
form_settings <- function(d, survey, options, post = NULL) {
  address <- function(name) {
    given <- options[[name]]
    if (!is.null(given) && !is_address(check_string(given, name))) {
      abort_argument(name, "an address that starts with https:// or http://", given)
    }
    given
  }
  post <- post %||% address("post_to")
  if (is.null(post) && !is.null(options$redirect)) {
    abort("argument", "`redirect` needs `post_to`, as only an address can confirm the answers.")
  }
  shuffle <- check_flag(options$shuffle, "shuffle")
  paged <- check_flag(options$paged, "paged")
  columns <- answer_file_columns(survey, paged)
  accepted <- c(answer_values(survey), unlist(lapply(survey$people, `[`, c("kind", "choices"))))
  list(
    shuffle = shuffle, swap = shuffle && has_free_sides(d), paged = paged,
    parameter = if (!is.null(options$id_parameter)) {
      check_string(options$id_parameter, "id_parameter")
    },
    post = post, redirect = address("redirect"), columns = paste(columns, collapse = ","),
    form = fingerprint(c(survey$design, survey$fixed, columns, accepted))
  )
}

answer_file_columns <- function(survey, paged) {
  c(
    "id", "block", "question", if (is.null(survey$scale)) "choice" else "rating", "shown_as",
    "sides_swapped", if (paged) "seconds", names(survey$people)
  )
}

data_attributes <- function(values) {
  paste0(" data-", names(values), "=\"", values, "\"", collapse = "")
}

form_page <- function(survey, settings) {
  words <- survey$words
  is_posted <- !is.null(settings$post)
  last_step <- if (is_posted) words$send else words$save
  stated <- lapply(Filter(function(x) length(x) > 0 && !isFALSE(x), settings), as.character)
  messages <- c(
    "required", "no_block", if (!is.null(settings$parameter)) "no_id",
    if (is_posted) c("sending", "thanks", "failed", "taken") else "saved",
    if (!is.null(settings$database)) "offline", if (settings$paged) c("forward", "progress")
  )
  html_page(survey, scripts = c("storage.js", "layout.js", "delivery.js", "form.js"), c(
    sprintf("<p id=\"problem\" role=\"alert\"%s></p>", data_attributes(words[messages])),
    welcome_lines(survey),
    sprintf(
      "<form id=\"questions\" novalidate autocomplete=\"off\"%s>",
      data_attributes(lapply(stated, escaped))
    ),
    if (settings$paged) "<label id=\"progress\"><span></span><progress></progress></label>",
    around_blocks(
      survey, sprintf("<section data-block=\"%d\"><h2>%s</h2>\n", survey$block, survey$heading),
      pair_fieldsets(survey), "</section>"
    ),
    unlist(Map(person_fieldset, survey$people, names(survey$people))),
    "<div id=\"steps\">",
    if (settings$paged) sprintf("<button id=\"back\" type=\"button\">%s</button>", words$back),
    sprintf("<div id=\"finish\"><button>%s</button></div>", last_step),
    "</div>", if (length(survey$glossary$terms) > 0) glossary_details(survey, ""), "</form>",
    ending_lines(words)
  ))
}

glossary_details <- function(survey, state) {
  sprintf(
    "<details%s><summary>%s</summary>%s</details>", state, survey$words$explanations,
    html_paragraphs(glossary_entries(survey))
  )
}

welcome_lines <- function(survey) {
  c(
    "<form id=\"welcome\" novalidate>", html_paragraphs(survey$introduction),
    if (length(survey$glossary$terms) > 0) glossary_details(survey, " open"),
    if (length(survey$consent) > 0) {
      paste0(
        html_paragraphs(survey$consent), "<p><label class=\"row\">",
        "<input type=\"checkbox\" name=\"consent\" required>", survey$words$agree, "</label></p>"
      )
    },
    sprintf("<p class=\"on-screen\"><label>%s<br>", survey$words$code),
    sprintf("<input type=\"text\" name=\"respondent\" dir=\"auto\" maxlength=\"%d\"", longest_id),
    sprintf(" required></label></p><button>%s</button></form>", survey$words$start)
  )
}

ending_lines <- function(words) {
  c(
    "<div id=\"ending\"><p id=\"status\" role=\"status\" tabindex=\"-1\"></p>",
    sprintf("<div id=\"rescue\" hidden><textarea aria-label=\"%s\"", words$copy),
    " rows=\"8\" dir=\"ltr\" readonly></textarea>",
    sprintf("<button id=\"retry\">%s</button> ", words$retry),
    sprintf("<button id=\"copy\">%s</button></div>", words$copy),
    sprintf("<p><button id=\"restart\" hidden>%s</button></p></div>", words$restart)
  )
}

radio_label <- function(name, value, label, required = TRUE, class = "") {
  sprintf(
    "<label%s><input type=\"radio\" name=\"%s\" value=\"%s\"%s>%s</label>", class, name, value,
    if (required) " required" else "", label
  )
}

pair_fieldsets <- function(survey) {
  is_scale <- !is.null(survey$scale)
  labels <- survey$scale %||% survey$answers
  buttons <- Map(function(value, label, at) {
    class <- if (!is_scale && at > length(survey$profiles)) " class=\"opt-out\"" else ""
    radio_label(paste0("B", survey$block, "_Q", survey$question), value, label, class = class)
  }, answer_values(survey), labels, seq_along(labels))
  layout <- if (!is_scale) "under-columns" else if (length(labels) > 7) "list" else "scale"
  paste0(
    "<fieldset tabindex=\"-1\" data-question=\"", survey$question, "\"",
    ifelse(survey$is_check, " data-check", ""), " style=\"--profiles:", length(survey$profiles),
    ";--points:", length(labels), "\"><legend><strong>", survey$words$question,
    " <span class=\"number\">", survey$question, "</span>.</strong> ", survey$prompt, "</legend>\n",
    html_tables(survey, numbered_picture), "\n<div class=\"answers ", layout, "\">",
    do.call(paste0, unname(buttons)), "</div></fieldset>"
  )
}

person_fieldset <- function(question, name) {
  field <- paste0("about_", name)
  control <- if (question$kind == "choice") {
    buttons <- radio_label(field, question$labels, question$labels, question$required)
    paste0("<div class=\"answers list\">", paste(buttons, collapse = ""), "</div>")
  } else {
    limits <- stats::setNames(question$range %||% c(NA, NA), c("min", "max"))
    limits <- limits[is.finite(limits)]
    paste0(
      "<input type=\"", question$kind, "\" name=\"", field, "\"",
      " aria-label=\"", question$label, "\"",
      if (question$kind == "text") sprintf(" dir=\"auto\" maxlength=\"%d\"", longest_text),
      if (question$kind == "number") sprintf(" step=\"any\" data-advice=\"%s\"", question$advice),
      paste(sprintf(" %s=\"%s\"", names(limits), as_labels(limits)), collapse = ""),
      if (question$required) " required", ">"
    )
  }
  sprintf(
    "<fieldset tabindex=\"-1\"><legend><strong>%s</strong></legend>%s</fieldset>",
    question$label, control
  )
}
