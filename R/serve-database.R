# The SQLite file of a served questionnaire. It keeps SQLite's plain journal, so that the one file
# always holds all that was confirmed, and a copy of it is whole.

database_version <- 1L

database_tables <- c(
  "CREATE TABLE study (version INTEGER, design TEXT, form TEXT, response TEXT, key TEXT)",
  "CREATE TABLE questions (name TEXT, kind TEXT, choice TEXT)",
  "CREATE TABLE respondents (id TEXT PRIMARY KEY, block INTEGER NOT NULL, started REAL,
     finished REAL, submission TEXT)",
  "CREATE INDEX by_block ON respondents (block, finished)",
  "CREATE TABLE answers (id TEXT, question INTEGER, answer TEXT NOT NULL, shown_as INTEGER,
     sides_swapped INTEGER, seconds REAL, PRIMARY KEY (id, question))",
  "CREATE TABLE details (id TEXT, name TEXT, value TEXT, PRIMARY KEY (id, name))"
)

is_database <- function(file) {
  is_file <- is.character(file) && length(file) == 1 && utils::file_test("-f", file)
  is_file && file.access(file, 4) == 0 &&
    identical(readBin(file, "raw", 16), c(charToRaw("SQLite format 3"), as.raw(0)))
}

# Runs `code`, and passes on what SQLite refuses as a fault of the file.
in_database <- function(file, code) {
  tryCatch(code, error = function(cause) {
    if (inherits(cause, "pairblock_error")) stop(cause)
    abort("file", "Cannot use the database ", quoted(basename(file)), ": ", conditionMessage(cause))
  })
}

connect <- function(file) {
  check_installed(c("DBI", "RSQLite"), "A database of answers")
  # Resolved, so that no name is taken for a database in memory.
  path <- file.path(normalizePath(dirname(file), mustWork = FALSE), basename(file))
  connection <- DBI::dbConnect(RSQLite::SQLite(), path, synchronous = NULL)
  DBI::dbGetQuery(connection, "PRAGMA busy_timeout = 10000")
  connection
}

ask <- function(connection, statement, ...) {
  DBI::dbGetQuery(connection, statement, params = if (...length() > 0) unname(list(...)))
}

tell <- function(connection, statement, ...) {
  DBI::dbExecute(connection, statement, params = if (...length() > 0) unname(list(...)))
}

# All of `code` or none of it, even on an interrupt.
in_transaction <- function(connection, code, kind = "IMMEDIATE") {
  suspendInterrupts({
    tell(connection, paste("BEGIN", kind))
    is_open <- TRUE
    on.exit(if (is_open) try(tell(connection, "ROLLBACK"), silent = TRUE))
    force(code)
    tell(connection, "COMMIT")
    is_open <- FALSE
  })
  code
}

stored_study <- function(connection, file, design) {
  name <- quoted(basename(file))
  study <- if (all(c("study", "respondents") %in% DBI::dbListTables(connection))) {
    ask(connection, "SELECT * FROM study")
  }
  if (!identical(study$version, database_version)) {
    abort("file", name, " is not from `serve_questionnaire()`, or is from a later pairblock.")
  }
  if (study$design != design) {
    abort(
      c("design", "responses"), name, " was made for another design. Use the one that was served, ",
      "with its labels and check questions."
    )
  }
  study
}

# Makes the tables in a new file, and checks those of an old one. Returns the file's random key.
prepare_database <- function(connection, file, survey, form) {
  tell(connection, "PRAGMA synchronous = EXTRA")
  in_transaction(connection, if (length(DBI::dbListTables(connection)) == 0) {
    lapply(database_tables, tell, connection = connection)
    response <- if (is.null(survey$scale)) "choice" else "rating"
    tell(
      connection, "INSERT INTO study VALUES (?, ?, ?, ?, hex(randomblob(8)))", database_version,
      survey$design, form, response
    )
    for (name in names(survey$people)) {
      choices <- survey$people[[name]]$choices %||% NA_character_
      own <- lapply(c(name, survey$people[[name]]$kind), rep, length(choices))
      tell(connection, "INSERT INTO questions VALUES (?, ?, ?)", own[[1]], own[[2]], choices)
    }
  })
  study <- stored_study(connection, file, survey$design)
  if (study$form != form) {
    abort(
      "argument", quoted(basename(file)), " was made with other `questions`, `scale`, `neither`, ",
      "`codes`, `paged` or status quo. Only the wording can change during a study."
    )
  }
  study$key
}

# The answers of those who finished, in the columns of the form's own file.
database_table <- function(file, d) {
  connection <- in_database(file, connect(file))
  on.exit(DBI::dbDisconnect(connection))
  stored <- in_database(file, in_transaction(connection, kind = "DEFERRED", list(
    study = stored_study(connection, file, questions_fingerprint(d)),
    answers = ask(connection, "SELECT id, block, question, answer, shown_as, sides_swapped, seconds
      FROM answers JOIN respondents USING (id) ORDER BY answers.rowid"),
    questions = ask(connection, "SELECT * FROM questions ORDER BY rowid"),
    details = ask(connection, "SELECT * FROM details"),
    open = ask(connection, "SELECT count(*) FROM respondents WHERE finished IS NULL")[[1]]
  )))
  table <- stored$answers
  if (nrow(table) == 0) abort("responses", "Nobody has finished ", quoted(basename(file)), " yet.")
  leave_out("unfinished", "respondent", stored$open, "who did not finish")
  names(table)[4] <- stored$study$response
  if (all(is.na(table$seconds))) table$seconds <- NULL
  for (name in unique(stored$questions$name)) {
    own <- stored$details[stored$details$name == name, ]
    values <- own$value[match(table$id, own$id)]
    question <- stored$questions[stored$questions$name == name, ]
    table[[name]] <- switch(question$kind[1],
      number = as.numeric(values), choice = factor(values, question$choice), text = values
    )
  }
  table
}
