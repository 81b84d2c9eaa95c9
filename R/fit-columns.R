# A fit keeps only the columns that it uses, as an export may hold e-mail addresses and the like.
# It knows the names of the `further` ones, and finds them in the user's data when they are wanted.

# The marks that our own readers add to answers.
answer_marks <- c("sides_swapped", "finished", ".turned", ".offered", "would_take")

# `do.call()` puts whole tables into a call, and they would be saved with the fit.
without_columns <- function(given, names) {
  if (is.data.frame(given)) {
    given[intersect(names(given), setdiff(names, "id"))] <- NULL
  } else if (is_study(given)) {
    given$responses <- without_columns(given$responses, names)
  } else if (is.list(given) && !is.object(given)) {
    given[] <- lapply(given, without_columns, names)
  }
  given
}

# A value for each of the fit's answers.
answer_column <- function(fit, name, respondents = NULL) {
  second <- read_respondents(respondents, NULL)
  if (name %in% names(second$columns)) {
    return(joined_column(second, name, fit$answers$id))
  }
  kept <- c(fit$people, fit[["answers"]])
  if (!name %in% known_columns(fit)) refuse_absent_columns(name, known_columns(fit))
  kept[[name]] %||% found_column(fit, name)
}

known_columns <- function(fit) {
  setdiff(c(names(fit$people), names(fit[["answers"]]), fit[["further"]]), "")
}

# The user's data are sought by the fit's call, as in `update()`. The caller may be another package,
# so each function that is under way is tried. Only data with the fit's own answers count.
found_column <- function(fit, name) {
  frames <- Filter(function(frame) !isNamespace(parent.env(frame)), rev(sys.frames()))
  arguments <- as.list(fit$call)[names(fit$call) %in% data_options]
  tried <- list()
  for (frame in c(frames, globalenv())) {
    given <- quiet_attempt(lapply(arguments, eval, frame))
    if (!is.null(given) && !any(vapply(tried, identical, NA, given))) {
      tried <- c(tried, list(given))
      column <- quiet_attempt(column_of_data(fit, name, given))
      if (!is.null(column)) {
        return(column)
      }
    }
  }
  abort(
    c("data", "argument"), "The fit does not keep ", quoted(name), ", and the data that it was ",
    "made from are gone or have changed. Load them again, or give that column in `respondents`."
  )
}

data_options <- c(
  "d", "responses", "respondents", "neither", "model", "alternatives", "encoding", "checks",
  "scale", "decimal", "response"
)

quiet_attempt <- function(code) {
  tryCatch(suppressMessages(suppressWarnings(code)), error = function(cause) NULL)
}

column_of_data <- function(fit, name, given) {
  second <- read_respondents(given[["respondents"]], given)
  if (name %in% names(second$columns)) {
    return(joined_column(second, name, fit$answers$id))
  }
  if (are_waves(given$d)) {
    given$same_respondents <- any(!grepl("^[0-9]+:", fit$answers$id))
    given$d <- joined_waves(given$d, given[["responses"]], given)
    given[c("responses", "alternatives", "scale")] <- NULL
  }
  if (is_study(given$d)) {
    given[c("d", "responses")] <- list(given$d$design, given[["responses"]] %||% given$d$responses)
  }
  d <- check_fielded(given$d)
  reading <- replace(given, c("checks", "keeps_order"), list(isTRUE(given$checks), TRUE))
  table <- answer_table(read_responses(
    given[["responses"]], d, fit$response, given$neither, design_model(d, given$model), reading
  ))
  key <- function(table) do.call(paste, lapply(table[1:4], as_labels))
  rows <- if (identical(c(table[1:4]), c(fit$answers[1:4]))) {
    seq_len(nrow(table))
  } else {
    match(key(fit$answers), key(table))
  }
  if (!anyNA(rows)) table[[name]][rows]
}

# For each of a fit's respondents, their group in a column of the answers.
respondent_groups <- function(fit, name, respondents = NULL) {
  ids <- kept_part(fit, "table")$ids
  column <- answer_column(fit, check_string(name, "by"), respondents)
  values <- one_for_each(column, name, fit$answers$id, ids)
  if (anyNA(values)) {
    warn(
      "left_out", "Left out ", counted(sum(is.na(values)), "respondent"), " with no value for ",
      quoted(name), "."
    )
  }
  factor(as_labels(values), group_labels(values[!is.na(values)], name))
}
