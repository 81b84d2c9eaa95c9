served_questions <- function() {
  list(
    age = respondent_question("Age?", range = c(18, 99)),
    cups = respondent_question("Cups?", c("many", "=few")),
    note = respondent_question("More?", required = FALSE)
  )
}

# The routes of a database, called without a socket.
local_site <- function(..., questions = served_questions(), file = tempfile(fileext = ".sqlite"),
                       d = coffee_design(), frame = parent.frame()) {
  site <- open_site(d, file, list(questions = questions, ...))
  withr::defer(DBI::dbDisconnect(site$connection), frame)
  request <- function(path, body = "", method = "POST") {
    input <- list(read = function() charToRaw(body))
    site_app(site)$call(list(PATH_INFO = path, REQUEST_METHOD = method, rook.input = input))
  }
  post <- function(path, ..., form = site$settings$form, key = "a") {
    fields <- httpuv::encodeURIComponent(c(form, strrep(key, 32), ...))
    request(path, paste0(c("form", "submission", ...names()), "=", fields, collapse = "&"))
  }
  clock <- 0
  list(
    file = file, request = request, post = post, app = site_app(site),
    page = rawToChar(site$page), table = function(name) DBI::dbReadTable(site$connection, name),
    start = function(id, about = "") {
      reply <- post("/enter", id = id, block = "", about = about)
      stored <- ask(site$connection, "SELECT block FROM respondents WHERE id = ?", id)
      if (reply$status == 200L) as.character(stored$block) else reply$body
    },
    enter = function(id, about = "", ...) post("/enter", id = id, block = "", about = about, ...),
    refuse = function(id, sure = 0, ...) post("/refuse", id = id, sure = sure, ...),
    save = function(id, name, value, given = clock <<- clock + 1, ...) {
      post(
        "/save", id = id, name = name, value = value, given = given, shown_as = 1,
        sides_swapped = 0, seconds = 2, ...
      )
    },
    send = function(text, ...) post("/answers", answers = text, ...)
  )
}

answer_file <- function(id, block, choice = 1, about = "30,many,", question = 1:6,
                        names = "age,cups,note") {
  shown <- seq_along(question)
  rows <- paste(csv_field(id), block, question, choice, shown, 0, 2.5, about, "", sep = ",")
  header <- paste0(
    "id,block,question,choice,shown_as,sides_swapped,seconds,", names, ",pairblock_design"
  )
  paste0(c(header, rows), "\n", collapse = "")
}

decoded_fields <- function(text) {
  parts <- strsplit(text, "&", fixed = TRUE)[[1]]
  stats::setNames(
    as.list(httpuv::decodeURIComponent(sub("^[^=]*=", "", parts))), sub("=.*", "", parts)
  )
}
