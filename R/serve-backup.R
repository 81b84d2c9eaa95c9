#' A copy of a web survey's database
#'
#' Copies the database of [serve_questionnaire()] as of one moment, also while the server runs. A
#' plain copy of a file in use can be damaged, and is then refused. Only you can read the copy.
#'
#' @param database The name of the database.
#' @param file The name of the copy. An earlier copy of the same study is replaced, unless it has
#'   finished respondents that `database` lacks.
#' @param overwrite Whether to replace any other file of that name.
#'
#' @return `file`, invisibly.
#' @examples
#' if (file.exists("survey.sqlite")) survey_backup("survey.sqlite", tempfile(fileext = ".sqlite"))
#' @export
survey_backup <- function(database, file, overwrite = FALSE) {
  check_required("database", "file")
  check_database(database)
  check_string(file, "file")
  if (normalizePath(file, mustWork = FALSE) == normalizePath(database)) {
    abort("argument", "`file` is the database itself.")
  }
  # A copy that fails must leave the earlier one whole.
  draft <- tempfile("backup", normalizePath(dirname(file), mustWork = FALSE))
  on.exit(unlink(draft))
  if (!create_private(draft)) abort("file", "Cannot write ", quoted(file), ".")
  connection <- in_database(database, connect(database))
  on.exit(DBI::dbDisconnect(connection), add = TRUE)
  in_database(database, {
    stored_study(connection, database)
    check_undamaged(connection, database)
    tell(connection, "VACUUM INTO ?", draft)
  })
  check_replaceable(file, overwrite, function(file) backup_loss(file, draft))
  if (!suppressWarnings(file.rename(draft, file))) abort("file", "Cannot write ", quoted(file), ".")
  invisible(file)
}

backup_loss <- function(file, draft) {
  if (!is_database(file)) {
    return(foreign_content)
  }
  both <- lapply(c(file, draft), stored_tables)
  finished <- lapply(both, function(own) own$respondents$id[own$respondents$outcome == "complete"])
  if (both[[1]]$study$key != both[[2]]$study$key || !all(finished[[1]] %in% finished[[2]])) {
    "answers that the database lacks"
  }
}
