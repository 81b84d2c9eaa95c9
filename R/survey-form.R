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
  opening <- "<section class=\"sheet\"><h2>%s</h2>\n"
  html_page(survey, html_lines(survey, opening, "</section>", numbered_picture), "fit.js")
}

# How the form behaves, as its script reads it. A page that talks to our `server` holds no address,
# as that may hold a panel's code for being paid.
form_settings <- function(d, survey, options, is_served = FALSE) {
  post <- if (is_served) "answers" else options$post_to
  if (!is_served && !is.null(post)) check_address(post, "post_to")
  if (is.null(post) && !is.null(options$redirect)) {
    abort("argument", "`redirect` needs `post_to`, as only an address can confirm the answers.")
  }
  has_server <- is_served || posts_to_server(options)
  addresses <- check_redirect(options$redirect, has_server)
  needed <- link_parameters(addresses)
  if (!is_served) inform_of_secrets(survey, addresses, post, has_server)
  if (has_server) addresses <- NULL
  shuffle <- check_flag(options$shuffle, "shuffle")
  paged <- check_flag(options$paged, "paged")
  columns <- answer_file_columns(survey, paged)
  accepted <- c(form_values(survey), unlist(lapply(survey$people, `[`, c("kind", "choices"))))
  c(stats::setNames(as.list(addresses), paste0("to_", names(addresses), recycle0 = TRUE)), list(
    shuffle = shuffle, swap = shuffle && has_free_sides(d), paged = paged, large = survey$is_large,
    parameter = if (!is.null(options$id_parameter)) {
      check_string(options$id_parameter, "id_parameter")
    },
    server = has_server, needed = if (length(needed) > 0) paste(needed, collapse = ","),
    placeholder = placeholder_pattern, mark = survey$decimal_mark, post = post,
    columns = paste(c(columns, design_column), collapse = ","),
    design = design_mark(survey$design),
    form = fingerprint(c(survey$design, survey$fixed, columns, accepted))
  ))
}

posts_to_server <- function(options) {
  is.character(options$post_to) && isTRUE(endsWith(options$post_to, "/answers"))
}

inform_of_secrets <- function(survey, addresses, post, has_server) {
  held <- c("`redirect`"[length(addresses) > 0], "`eligible`"[any_question_has(survey, "eligible")])
  if (length(held) > 0 && !is.null(post)) {
    inform("secrets", if (has_server) {
      paste0("The page gets ", in_prose(held), " from the server, so give the same there.")
    } else {
      paste0(
        "Anyone can read ", in_prose(held), " in this page. `serve_questionnaire()` hides that."
      )
    })
  }
}

answer_file_columns <- function(survey, paged) {
  c(
    "id", "block", "question", if (is.null(survey$scale)) "choice" else "rating",
    if (survey$is_dual) "would_take", "shown_as", "sides_swapped", if (paged) "seconds",
    names(survey$people)
  )
}

form_scripts <- paste0(c(
  "machine", "answers", "storage", "delivery", "questions", "layout", "gestures", "fit", "print",
  "view", "form"
), ".js")

# The words that the script may show.
form_messages <- function(survey, settings) {
  has <- function(part) any_question_has(survey, part)
  is_posted <- !is.null(settings$post)
  is_needed <- c(
    required = TRUE, no_block = TRUE, no_id = TRUE, done = TRUE, retype = has("range"),
    no_picture = !all(is.na(survey$pictures$picture)),
    forward = settings$paged || has("eligible") || has("quota"), progress = settings$paged,
    refused = length(survey$consent) > 0, screened_out = has("eligible"), quota_full = has("quota")
  )
  c(
    names(is_needed)[is_needed], if (settings$server) c("offline", "closed", "in_use"),
    if (is_posted) c("sending", "thanks", "retrying", "failed", "rejected", "taken") else "saved"
  )
}

# A served page has no pairs. One that talks to our server has no sign of which answers are
# eligible.
form_page <- function(survey, settings) {
  words <- survey$words
  is_served <- !is.null(settings$database)
  stated <- lapply(Filter(function(x) length(x) > 0 && !isFALSE(x), settings), as.character)
  people <- function(id, questions) {
    if (settings$server) questions <- lapply(questions, replace, "eligible", list(NULL))
    fieldsets <- unlist(Map(person_fieldset, questions, names(questions), list(words)))
    c(sprintf("<div id=\"%s\">", id), fieldsets, "</div>")
  }
  messages <- data_attributes(words[form_messages(survey, settings)])
  if (is_served) survey$pictures <- NULL
  html_page(survey, scripts = form_scripts, c(
    sprintf("<noscript><p>%s</p></noscript>", words$no_script),
    sprintf("<p id=\"problem\" role=\"alert\"%s></p>", messages),
    confirming_lines(words), welcome_lines(survey),
    sprintf(
      "<form id=\"questions\" novalidate autocomplete=\"off\"%s>",
      data_attributes(lapply(stated, escaped))
    ),
    if (settings$paged) "<label id=\"progress\"><span></span><progress></progress></label>",
    people("screening", screening_questions(survey)),
    "<div id=\"pairs\">", if (!is_served) block_sections(survey, numbered_picture), "</div>",
    people("personal", closing_questions(survey)), "<div id=\"steps\">",
    if (settings$paged) sprintf("<button id=\"back\" type=\"button\">%s</button>", words$back),
    sprintf(
      "<div id=\"finish\"><button>%s</button></div>",
      if (is.null(settings$post)) words$save else words$send
    ),
    "</div>", if (length(survey$glossary$terms) > 0) glossary_details(survey, ""),
    sprintf(
      "<p><button id=\"discard\" type=\"button\" hidden>%s</button></p></form>", words$discard
    ),
    ending_lines(words, !is.null(settings$post))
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
    "<form id=\"welcome\" novalidate autocomplete=\"off\">", html_paragraphs(survey$introduction),
    if (length(survey$glossary$terms) > 0) glossary_details(survey, " open"),
    if (length(survey$consent) > 0) {
      paste0(
        html_paragraphs(survey$consent), "<p><label class=\"row\">",
        "<input type=\"checkbox\" name=\"consent\" required>", survey$words$agree, "</label></p>"
      )
    },
    sprintf("<p id=\"code\" class=\"on-screen\"><label>%s<br>", survey$words$code),
    sprintf("<input type=\"text\" name=\"respondent\" dir=\"auto\" maxlength=\"%d\"", longest_id),
    sprintf(" required></label></p><button>%s</button>", survey$words$start),
    if (length(survey$consent) > 0) {
      sprintf("<button id=\"disagree\" type=\"button\">%s</button>", survey$words$disagree)
    },
    "</form>"
  )
}

confirming_lines <- function(words) {
  c(
    sprintf("<dialog id=\"sure\"><form method=\"dialog\"><p>%s</p>", words$sure),
    sprintf(
      "<button autofocus>%s</button> <button value=\"end\">%s</button>", words$keep, words$end
    ),
    "</form></dialog>"
  )
}

ending_lines <- function(words, is_posted) {
  c(
    "<div id=\"ending\"><p id=\"status\" role=\"status\" tabindex=\"-1\"></p>",
    sprintf("<div id=\"rescue\" hidden><textarea aria-label=\"%s\"", words$copy),
    " rows=\"8\" dir=\"ltr\" readonly></textarea>",
    sprintf("<button id=\"retry\">%s</button> ", if (is_posted) words$retry else words$save_again),
    sprintf("<button id=\"copy\">%s</button></div>", words$copy),
    if (is_posted) sprintf("<p><a id=\"onward\" hidden>%s</a></p>", words$onward),
    sprintf("<p><button id=\"restart\" hidden>%s</button></p></div>", words$restart)
  )
}
