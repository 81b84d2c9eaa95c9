# The server's routes. `site` holds the `survey`, its `settings`, the `page` and the `connection`.
# The only files that they give out are the study's pictures, and the only answers are those that
# the asking browser gave.

reply <- function(status, body, type = "text/plain; charset=utf-8") {
  policy <- paste(
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline';",
    "img-src 'self' data: https: http:; connect-src 'self'; base-uri 'none'; form-action 'none'"
  )
  list(status = status, body = body, headers = list(
    `Content-Type` = type, `Cache-Control` = "no-store",
    `Content-Security-Policy` = policy, `X-Content-Type-Options` = "nosniff",
    # The link holds the respondent's id.
    `Referrer-Policy` = "no-referrer",
    # So that a form on other web space can have this server as its `post_to`.
    `Access-Control-Allow-Origin` = "*", `Access-Control-Expose-Headers` = "Pairblock-Address"
  ))
}

site_app <- function(site) {
  largest <- largest_request(site$survey)
  list(
    onHeaders = function(request) answering(request, check_headers(request, largest)),
    call = function(request) answering(request, routed(request, site)),
    onWSOpen = function(socket) socket$close()
  )
}

# A fault is told to the researcher. The page learns only that it should try again.
answering <- function(request, code) {
  answer <- tryCatch(
    code,
    refusal = function(refusal) reply(refusal$status, conditionMessage(refusal)),
    error = function(cause) {
      inform("server", "A request failed, and nothing of it was stored: ", conditionMessage(cause))
      reply(500L, "Failed")
    }
  )
  # httpuv would send the body, and a proxy would take it for the next reply.
  if (!is.null(answer) && identical(request$REQUEST_METHOD, "HEAD")) {
    size <- if (is.raw(answer$body)) length(answer$body) else nchar(answer$body, "bytes")
    answer$headers$`Content-Length` <- as.character(size)
    answer$body <- NULL
  }
  answer
}

# Before any of the body is read.
check_headers <- function(request, largest) {
  if (!is.null(request$HTTP_TRANSFER_ENCODING)) refuse(411L, "Length required")
  size <- as_numbers(request$HTTP_CONTENT_LENGTH %||% "0")
  if (!isTRUE(size <= largest)) refuse(413L, "Too large")
  NULL
}

# The fields that each route takes, beside `form` and the browser's secret `submission`.
posted_routes <- list(
  `/enter` = c("id", "block", "about"), `/refuse` = c("id", "sure"), `/answers` = "answers",
  `/save` = c("id", "name", "value", "given", "shown_as", "sides_swapped", "seconds")
)

routed <- function(request, site) {
  # A proxy that takes off a sub-path may leave a slash too many.
  path <- sub("^/*", "/", request$PATH_INFO)
  is_posted <- path %in% names(posted_routes)
  picture <- if (startsWith(path, "/picture/")) site$pictures[sub("^/picture/", "", path)] else NA
  if (!is_posted && path != "/" && is.na(picture)) refuse(404L, "Not found")
  methods <- if (is_posted) "POST" else c("GET", "HEAD")
  if (!request$REQUEST_METHOD %in% methods) refuse(405L, "Method not allowed")
  if (path == "/") {
    return(reply(200L, site$page, "text/html; charset=utf-8"))
  }
  if (!is_posted) {
    return(picture_reply(picture))
  }
  names <- c("form", "submission", posted_routes[[path]])
  fields <- posted_fields(request$rook.input$read(), names, c(typed = "0", link = ""))
  if (fields$form != site$settings$form) {
    inform("server", "Refused a request from a form with another design or other arguments.")
    refuse(409L, "Another questionnaire")
  }
  step_reply(path, fields, site)
}

picture_reply <- function(file) {
  answer <- reply(200L, read_bytes(unname(file)), picture_type(file))
  # Its address changes with its content.
  answer$headers$`Cache-Control` <- "private, max-age=86400"
  answer
}

step_reply <- function(path, fields, site) {
  posted <- if (path == "/answers") posted_answers(fields$answers, site)
  visit <- posted_visit(fields, posted$id %||% fields$id)
  visit$link <- posted_link(fields$link, link_parameters(site$redirect))
  outcome <- switch(path,
    `/enter` = admit(site, visit, fields$block, posted_screening(fields$about, site)),
    `/refuse` = refuse_consent(site, visit, fields$sure == "1"),
    `/save` = save_answer(site, visit, fields),
    `/answers` = store_finisher(site, visit, posted)
  )
  if (!is.null(outcome$exit)) {
    return(exit_reply(site, visit, outcome, path))
  }
  if (path == "/enter") {
    return(reply(200L, admission_text(site, visit, outcome$block)))
  }
  reply(200L, if (outcome$is_closed) "closed" else "stored")
}

# An address may hold the code for being paid, so it goes only to the browser that took its exit.
exit_reply <- function(site, visit, outcome, path) {
  exit <- outcome$exit
  is_stored <- exit == "complete" && path == "/answers"
  answer <- if (is_stored) reply(200L, "stored") else reply(409L, exit)
  own <- if (isTRUE(outcome$is_theirs)) site$redirect[[exit]]
  values <- c(list(id = visit$id), visit$link)
  # What is stored must be confirmed, even if the researcher's function fails.
  address <- tryCatch(
    if (is.function(own)) address_for(own, values) else own,
    error = function(cause) {
      inform("server", "No `redirect` for ", quoted(visit$id), ": ", conditionMessage(cause))
      NULL
    }
  )
  if (!is.null(address)) {
    for (name in names(values)) {
      value <- httpuv::encodeURIComponent(values[[name]])
      address <- gsub(paste0("{", name, "}"), value, address, fixed = TRUE)
    }
    answer$headers$`Pairblock-Address` <- httpuv::encodeURIComponent(address)
  }
  answer
}

form_encoded <- function(values) {
  encoded <- httpuv::encodeURIComponent(as_utf8(as.character(values)))
  paste0(names(values), "=", encoded, collapse = "&", recycle0 = TRUE)
}

# A respondent's questions, what this browser has answered, and what others have `closed` to it.
admission_text <- function(site, visit, block) {
  if (block == 0) {
    return("block=0")
  }
  stored <- stored_fields(site, visit, block)
  own <- stored[stored$is_own, ]
  form_encoded(c(
    block = block, questions = served_block(site, block),
    answers = form_encoded(stats::setNames(own$value, own$name)),
    seconds = form_encoded(stats::setNames(own$seconds, own$name)[!is.na(own$seconds)]),
    closed = paste(stored$name[!stored$is_own], collapse = ",")
  ))
}

served_block <- function(site, block) {
  source <- function(survey, rows) {
    name <- names(site$pictures)[match(survey$pictures$picture[rows], site$pictures)]
    ifelse(is.na(name), linked_picture(survey, rows), sprintf("data-served=\"%s\"", name))
  }
  paste(block_sections(survey_rows(site$survey, site$survey$block == block), source), collapse = "")
}
