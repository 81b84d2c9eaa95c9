# The SQLite file of a served questionnaire. It keeps SQLite's plain journal, so that the one file
# always holds all that was confirmed.

database_version <- 3L

# Version 1. A new file takes the same steps from here as an old one.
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

# Since version 2, answers are stored as they are given, and `block` is 0 until the screening is
# passed. `reason` names the question that led to an early `exit`. `least`, `most` and `required`
# are the mildest that a question has had, as a respondent's page may be older than the server.
to_version_2 <- c(
  paste("ALTER TABLE respondents ADD", c("seen REAL", "exit TEXT", "reason TEXT")),
  paste(
    "ALTER TABLE questions ADD", c("quota REAL", "least REAL", "most REAL", "required INTEGER")
  ),
  "CREATE INDEX by_value ON details (name, value)",
  "UPDATE respondents SET seen = started",
  "UPDATE questions SET least = -9e999, most = 9e999, required = 0
     WHERE EXISTS (SELECT 1 FROM respondents WHERE finished IS NULL)",
  "UPDATE study SET version = 2"
)

# Since version 3, every row has the secret of the `browser` that gave it, which for older rows is
# nobody's. `given` orders one browser's answers to a question, and `submission` is the secret of
# the browser that ended the study.
to_version_3 <- c(
  "ALTER TABLE respondents ADD browser TEXT",
  paste(
    "ALTER TABLE", rep(c("answers", "details"), each = 2), "ADD", c("browser TEXT", "given REAL")
  ),
  "UPDATE respondents SET submission = substr(submission, 1, 32)",
  "UPDATE study SET version = 3"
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

# Runs once for each entry of the longest of `...`, and not at all if one is empty.
tell <- function(connection, statement, ...) {
  values <- unname(list(...))
  if (all(lengths(values) > 0)) {
    params <- if (length(values) > 0) lapply(values, rep_len, max(lengths(values)))
    DBI::dbExecute(connection, statement, params = params)
  }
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

stored_study <- function(connection, file, design = NULL) {
  name <- quoted(basename(file))
  study <- if (all(c("study", "respondents") %in% DBI::dbListTables(connection))) {
    ask(connection, "SELECT * FROM study")
  }
  if (!isTRUE(study$version %in% seq_len(database_version))) {
    abort("file", name, " is not from `serve_questionnaire()`, or is from a later pairblock.")
  }
  if (isTRUE(study$design != design)) {
    abort(
      c("design", "responses"), name, " was made for another design. Use the one that was served, ",
      "with its labels and check questions."
    )
  }
  study
}

# A plain copy of a file in use may mix two moments, which can leave each page sound by itself.
check_undamaged <- function(connection, file) {
  strays <- "SELECT id FROM answers UNION SELECT id FROM details EXCEPT SELECT id FROM respondents"
  uneven <- "SELECT block FROM (SELECT block, count(question) AS n FROM respondents
    LEFT JOIN answers USING (id) WHERE finished IS NOT NULL GROUP BY id)
    GROUP BY block HAVING min(n) < max(n) OR min(n) = 0"
  is_whole <- identical(ask(connection, "PRAGMA integrity_check(1)")[[1]], "ok") &&
    nrow(ask(connection, strays)) + nrow(ask(connection, uneven)) == 0
  if (!is_whole) {
    abort(
      "file", quoted(basename(file)), " is damaged. If it is a copy of a database in use, make ",
      "another with `survey_backup()`."
    )
  }
}

# An empty file that only its owner can read, so that no answer is ever open to others.
create_private <- function(file) {
  before <- Sys.umask("077")
  on.exit(Sys.umask(before))
  file.create(file, showWarnings = FALSE)
}

# Makes the tables in a new file, and checks and updates an old one. Returns the file's random key.
prepare_database <- function(connection, file, survey, form) {
  tell(connection, "PRAGMA synchronous = EXTRA")
  # What a respondent has withdrawn must not linger in the file.
  ask(connection, "PRAGMA secure_delete = ON")
  in_transaction(connection, {
    if (length(DBI::dbListTables(connection)) == 0) create_tables(connection, survey, form)
    study <- stored_study(connection, file, survey$design)
    if (study$form != form) {
      abort(
        "argument", quoted(basename(file)),
        " was made with other `questions`, `scale`, `neither`, ",
        "`codes`, `paged` or status quo. Only the wording, limits and `blocks` can change ",
        "during a study."
      )
    }
    check_undamaged(connection, file)
    steps <- list(to_version_2, to_version_3)[seq_len(database_version - 1) >= study$version]
    lapply(unlist(steps), tell, connection = connection)
    Map(note_limits, list(connection), survey$people, names(survey$people))
    # This always writes, so a file or a folder that is read-only is found out now.
    tell(connection, paste("PRAGMA user_version =", database_version))
    Sys.chmod(file, "600", use_umask = FALSE)
    study$key
  })
}

create_tables <- function(connection, survey, form) {
  lapply(database_tables, tell, connection = connection)
  tell(
    connection, "INSERT INTO study VALUES (1, ?, ?, ?, hex(randomblob(8)))", survey$design, form,
    if (is.null(survey$scale)) "choice" else "rating"
  )
  for (name in names(survey$people)) {
    question <- survey$people[[name]]
    tell(
      connection, "INSERT INTO questions VALUES (?, ?, ?)", name, question$kind,
      question$choices %||% NA_character_
    )
  }
}

note_limits <- function(connection, question, name) {
  range <- question$range %||% c(-Inf, Inf)
  tell(
    connection, "UPDATE questions SET quota = NULL, least = min(ifnull(least, ?1), ?1),
      most = max(ifnull(most, ?2), ?2), required = min(ifnull(required, ?3), ?3) WHERE name = ?4",
    range[1], range[2], question$required, name
  )
  tell(
    connection, "UPDATE questions SET quota = ? WHERE name = ? AND choice = ?",
    as.double(question$quota), name, as.character(names(question$quota))
  )
}

# The questions about respondents, with the limits that the server holds answers to.
with_mildest_limits <- function(people, connection) {
  limits <- ask(connection, "SELECT name, least, most, required FROM questions")
  Map(function(question, at) {
    question$required <- limits$required[at] == 1
    replace(question, "range", list(c(limits$least[at], limits$most[at])))
  }, people, match(names(people), limits$name))
}
