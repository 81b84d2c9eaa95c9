# Reading a survey's database, of any version, without changing it.

check_database <- function(database) {
  if (!is_database(check_string(database, "database"))) {
    abort("file", quoted(database), " is not a database from `serve_questionnaire()`.")
  }
}

# All its tables as of one moment. Each respondent has an `outcome`, "complete" or an early exit.
stored_tables <- function(file, design = NULL) {
  connection <- in_database(file, connect(file))
  on.exit(DBI::dbDisconnect(connection))
  whole <- function(name) ask(connection, paste("SELECT * FROM", name, "ORDER BY rowid"))
  stored <- in_database(file, in_transaction(connection, kind = "DEFERRED", c(
    list(study = stored_study(connection, file, design)), check_undamaged(connection, file),
    sapply(c("respondents", "answers", "questions", "details"), whole, simplify = FALSE)
  )))
  people <- stored$respondents
  outcome <- c("complete", "unfinished")[1 + is.na(people$finished)]
  has_exit <- which(!is.na(people[["exit"]]))
  stored$respondents$outcome <- replace(outcome, has_exit, people[["exit"]][has_exit])
  stored
}

stored_columns <- c("id", "question", "answer", "shown_as", "sides_swapped", "seconds")

# The answers in the columns of the form's own file. Those with an id in `copied` finished
# elsewhere, if not here.
database_table <- function(file, fingerprint, partial = FALSE, copied = NULL) {
  stored <- stored_tables(file, fingerprint)
  people <- stored$respondents
  people <- people[people$outcome == "complete" | !people$id %in% copied, ]
  is_kept <- people$outcome == "complete" | (partial & people$id %in% stored$answers$id)
  if (!any(is_kept)) {
    verb <- if (partial) "answered a pair in " else "finished "
    abort("responses", "Nobody has ", verb, quoted(basename(file)), " yet.")
  }
  leave_out_exits(people$outcome[!is_kept])
  answers <- stored$answers[stored$answers$id %in% people$id[is_kept], stored_columns]
  person <- match(answers$id, people$id)
  table <- new_table(answers["id"], list(block = people$block[person]), answers[-1])
  names(table)[4] <- stored$study$response
  if (any(grepl(" ", table$choice, fixed = TRUE))) {
    table$would_take <- endsWith(table$choice, "yes")
    table$choice <- substr(table$choice, 1, 1)
  }
  if (all(is.na(table$seconds))) table$seconds <- NULL
  for (name in unique(stored$questions$name)) {
    own <- stored$details[stored$details$name == name, ]
    values <- own$value[nzchar(own$value)][match(table$id, own$id[nzchar(own$value)])]
    question <- stored$questions[stored$questions$name == name, ]
    table[[name]] <- switch(question$kind[1],
      number = as.numeric(values), choice = factor(values, question$choice), text = values
    )
  }
  if (partial) table$finished <- people$outcome[person] == "complete"
  table
}
