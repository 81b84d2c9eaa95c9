#' Put a questionnaire on the web
#'
#' Serves the form of [write_questionnaire()] until you interrupt it, and stores the answers in an
#' SQLite file. You can give that file to [survey_progress()], [fit_pairs()], [check_answers()] or
#' [read_answers()], even from another R session while the server runs. The server needs the
#' packages httpuv and RSQLite.
#'
#' Respondents get the blocks (the versions of the questionnaire) in turn. If a respondent has
#' clearly abandoned the survey, their place in a block is given to someone else. Each page contains
#' only its respondent's block. Each answer is stored as soon as it is given. All the answers are
#' written to disk before the page thanks the respondent. Once an id has finished, it cannot be used
#' to answer again.
#'
#' To continue a study, start the server again with the same file. You may change the wording,
#' `blocks`, `redirect`, and each question's `range`, `required`, `eligible` and `quota`, and
#' respondents who have already started can still finish. The server refuses a file that is
#' read-only, or that was made for another design or other questions. A file from an earlier release
#' is upgraded, after which that release cannot open it. Copy a file in use with [survey_backup()].
#'
#' @section Who may read and change what:
#' * Each browser has a secret. It sees, changes and erases only the answers that it gave, and of
#'   those the newest stands. An id alone does none of that.
#' * Another browser with the same id in its link goes on with the questions that are left.
#' * A typed code that is in use in another browser is refused.
#' * The first answers to the screening stand, and an exit is final.
#' * Only the browser that takes an exit gets its address, and goes there once.
#' * A browser forgets a respondent's answers when they end, or when the next respondent starts.
#' * On your computer, only you can read the database.
#'
#' @section Panels:
#' The survey ends in one of four ways, called *exits*: `complete`, `refused` (consent),
#' `screened_out` or `quota_full`; see [respondent_question()]. An exit is final for that id.
#' `redirect` gives each exit an address, which is not sent to the browser until the respondent
#' reaches that exit. `{id}` in it stands for the id, and any other name in braces for that
#' parameter of the respondent's link, as in Dynata's `{psid}` and `{pid}`. If a panel needs a
#' checksum in the address, give `redirect` as a list in which the address is a function of the id.
#' Its further arguments without a default are parameters of the link, as in `function(id, pid)`. It
#' is tested once with "example" for each when the server starts.
#'
#' For respondents who refuse or are turned away at the screening, the file keeps the id, the exit
#' and the name of the question that decided it. A quota counts the respondents who have finished,
#' and is never exceeded. Places are not reserved, so a quota can fill while someone is answering.
#' That respondent then leaves at their next answer, and their answers so far are kept as
#' unfinished.
#'
#' @section Going public:
#' The server listens only on this computer, and uses plain HTTP. To field a study, run it on a
#' machine with a public domain name, behind a web server that adds HTTPS. With Caddy, which obtains
#' the certificate itself, the whole configuration is:
#'
#' ```
#' survey.example.org {
#'   reverse_proxy 127.0.0.1:8080
#' }
#' ```
#'
#' With nginx, put `location / { proxy_pass http://127.0.0.1:8080; }` in a `server` that has a
#' certificate. Then give the panel a link such as `https://survey.example.org/?PROLIFIC_PID=...`.
#' If the survey is under a sub-path, the web server must strip that path, as Caddy does with
#' `handle_path /water* { reverse_proxy ... }`, and nginx with
#' `location /water { proxy_pass http://127.0.0.1:8080/; }`.
#'
#' Anyone with the link can answer under an id that has not been used yet, so check the ids against
#' the panel's list, and let the web server limit the rate of requests. The file holds ids, times
#' and answers, and is not encrypted. It holds no addresses of respondents.
#'
#' A form that is hosted elsewhere can also send its answers to this server. Write it with
#' `post_to = "https://survey.example.org/answers"`, `paged = TRUE` and otherwise the same
#' arguments. That page holds neither `redirect` nor what is `eligible`, as it asks the server.
#'
#' @param d A design from [pair_design()].
#' @param database The name of the SQLite file, which is created if it does not exist.
#' @param port,host Where to listen. `host = "0.0.0.0"` opens the server to the local network.
#' @param ... Arguments of [write_questionnaire()] for the form, such as `consent`, `questions`,
#'   `shuffle`, `id_parameter` and `redirect`. Here `paged` is `TRUE` by default.
#'
#' @return `database`, invisibly.
#' @examples
#' if (interactive()) {
#'   d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#'   serve_questionnaire(d, tempfile(fileext = ".sqlite"), shuffle = TRUE)
#' }
#' @export
serve_questionnaire <- function(d, database, port = 8080, host = "127.0.0.1", ...) {
  d <- check_design(d)
  check_required("database")
  if (check_count(port, "port") > 65535) abort_argument("port", "at most 65535", port)
  check_string(host, "host")
  site <- open_site(d, check_string(database, "database"), list(...))
  on.exit(DBI::dbDisconnect(site$connection))
  address <- sprintf(if (grepl(":", host)) "http://[%s]:%d/" else "http://%s:%d/", host, port)
  server <- tryCatch(
    httpuv::startServer(host, port, site_app(site), quiet = TRUE),
    error = function(cause) abort("server", "Cannot listen at ", address, ". Is the `port` in use?")
  )
  on.exit(server$stop(), add = TRUE, after = FALSE)
  inform("server", "The questionnaire is at ", address, ". Interrupt R to stop it.")
  tryCatch(repeat httpuv::service(100), interrupt = function(cause) NULL)
  invisible(database)
}

open_site <- function(d, database, given) {
  check_installed(c("httpuv", "RSQLite"), "The server")
  defaults <- as.list(formals(write_questionnaire))
  defaults <- defaults[setdiff(names(defaults), c("d", "file", "format", "respondents", "post_to"))]
  unknown <- setdiff(names(given) %||% rep("", length(given)), names(defaults))
  if (length(unknown) > 0) {
    abort("argument", "The server's form has no argument ", quoted(unknown), ".")
  }
  options <- replace(replace(lapply(defaults, eval), "paged", TRUE), names(given), given)
  blocks <- check_blocks(options$blocks %||% seq_along(d$block_sizes), d)
  # Someone may still be under way in a block that is no longer given out.
  survey <- new_survey(d, "html", replace(options, "blocks", list(NULL)))
  files <- unique(Filter(Negate(is_address), stats::na.omit(survey$pictures$picture)))
  if (!file.exists(database)) create_private(database)
  site <- list(
    survey = survey, blocks = blocks, settings = form_settings(d, survey, options, TRUE),
    redirect = check_redirect(options$redirect, TRUE),
    pictures = stats::setNames(as.character(files), tools::md5sum(as.character(files))),
    connection = in_database(database, connect(database))
  )
  # A browser that has finished under another database must not take this one to have its answers.
  site$settings$database <- withCallingHandlers(
    in_database(database, prepare_database(site$connection, database, survey, site$settings$form)),
    error = function(cause) DBI::dbDisconnect(site$connection)
  )
  page <- form_page(survey, site$settings)
  inform_of_english(survey, c(page, sub("<h2>.*?</h2>", "", served_block(site, blocks[1]))))
  c(site, list(
    people = with_mildest_limits(survey$people, site$connection),
    page = charToRaw(paste0(as_utf8(page), "\n", collapse = ""))
  ))
}
