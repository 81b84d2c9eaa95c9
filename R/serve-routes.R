# The server's three routes: the page, a respondent's block, and their answers. None reads a file or
# gives out an answer. `site` holds the `survey`, its `settings`, the `page` and the `connection`.

reply <- function(status, body, type = "text/plain") {
  policy <- paste(
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline';",
    "img-src data: https: http:; connect-src 'self'; base-uri 'none'; form-action 'none'"
  )
  list(status = status, body = body, headers = list(
    `Content-Type` = paste0(type, "; charset=utf-8"), `Cache-Control` = "no-store",
    `Content-Security-Policy` = policy, `X-Content-Type-Options` = "nosniff",
    # The link holds the respondent's id.
    `Referrer-Policy` = "no-referrer",
    # So that a form on other web space can have this server as its `post_to`.
    `Access-Control-Allow-Origin` = "*"
  ))
}

site_app <- function(site) {
  largest <- largest_request(site$survey)
  list(
    onHeaders = function(request) answering(check_headers(request, largest)),
    call = function(request) answering(routed(request, site)),
    onWSOpen = function(socket) socket$close()
  )
}

# A fault is told to the researcher. The page learns only that it should try again.
answering <- function(code) {
  tryCatch(
    code,
    refusal = function(refusal) reply(refusal$status, conditionMessage(refusal)),
    error = function(cause) {
      inform("server", "A request failed, and nothing of it was stored: ", conditionMessage(cause))
      reply(500L, "Failed")
    }
  )
}

# Before any of the body is read.
check_headers <- function(request, largest) {
  if (!is.null(request$HTTP_TRANSFER_ENCODING)) refuse(411L, "Length required")
  size <- as_numbers(request$HTTP_CONTENT_LENGTH %||% "0")
  if (!isTRUE(size <= largest)) refuse(413L, "Too large")
  NULL
}

routed <- function(request, site) {
  path <- match(request$PATH_INFO, c("/", "/start", "/answers"))
  if (is.na(path)) refuse(404L, "Not found")
  methods <- if (path == 1) c("GET", "HEAD") else "POST"
  if (!request$REQUEST_METHOD %in% methods) refuse(405L, "Method not allowed")
  if (path == 1) {
    return(reply(200L, site$page, "text/html"))
  }
  names <- if (path == 2) c("id", "block") else c("submission", "answers")
  fields <- posted_fields(request$rook.input$read(), c("form", names))
  if (fields$form != site$settings$form) {
    inform("server", "Refused a request from a form with another design or other arguments.")
    refuse(409L, "Another questionnaire")
  }
  reply(200L, if (path == 2) start_respondent(fields, site) else store_answers(fields, site))
}

known_respondent <- function(site, id) {
  ask(site$connection, "SELECT block, submission FROM respondents WHERE id = ?", id)
}

start_respondent <- function(fields, site) {
  id <- posted_id(fields$id)
  blocks <- unique(site$survey$block)
  require_that(fields$block %in% c("", blocks), "block")
  as.character(in_transaction(site$connection, {
    known <- known_respondent(site, id)
    if (isTRUE(!is.na(known$submission))) refuse(409L, "taken")
    block <- c(intersect(known$block, blocks), blocks[blocks == fields$block])[1]
    if (is.na(block)) block <- assigned_block(site$connection, blocks)
    if (!identical(block, known$block)) {
      tell(
        site$connection, "INSERT OR REPLACE INTO respondents (id, block, started) VALUES (?, ?, ?)",
        id, block, as.double(Sys.time())
      )
    }
    block
  }))
}

assigned_block <- function(connection, blocks) {
  counts <- ask(connection, "SELECT block, count(finished) AS n FROM respondents GROUP BY block")
  recent <- ask(connection, "SELECT block, started, finished FROM respondents
    WHERE started IS NOT NULL ORDER BY rowid DESC LIMIT 2000")
  finished <- c(counts$n, 0)[match(blocks, counts$block, nrow(counts) + 1)]
  neediest_block(blocks, finished, recent, as.double(Sys.time()))
}

# The first answers under an id stay. A repeat is told from another person's answers by its random
# key and not by its content, so that no reply gives away what was stored.
store_answers <- function(fields, site) {
  require_that(grepl("^[0-9a-f]{32}$", fields$submission), "submission")
  posted <- posted_answers(fields$answers, site$survey, site$settings$paged)
  submission <- paste(fields$submission, fingerprint(posted$cells[, 3:4]))
  in_transaction(site$connection, {
    known <- known_respondent(site, posted$id)
    if (!isTRUE(!is.na(known$submission))) {
      require_that(known$block == posted$block, "block")
      insert_answers(site$connection, posted, submission)
    } else if (known$submission != submission) {
      refuse(409L, "taken")
    }
  })
  "stored"
}

insert_answers <- function(connection, posted, submission) {
  tell(
    connection, "INSERT INTO respondents (id, block, finished, submission) VALUES (?, ?, ?, ?)
      ON CONFLICT (id) DO UPDATE
      SET finished = excluded.finished, submission = excluded.submission",
    posted$id, posted$block, as.double(Sys.time()), submission
  )
  cells <- unname(posted$cells)
  tell(
    connection, "INSERT INTO answers VALUES (?, ?, ?, ?, ?, ?)", rep(posted$id, nrow(cells)),
    cells[, 3], cells[, 4], cells[, 5], cells[, 6], posted$seconds
  )
  if (length(posted$details) > 0) {
    tell(
      connection, "INSERT INTO details VALUES (?, ?, ?)", rep(posted$id, length(posted$details)),
      names(posted$details), unname(posted$details)
    )
  }
}
