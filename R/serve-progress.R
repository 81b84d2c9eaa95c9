#' The progress of a web survey
#'
#' Counts the respondents in the database of [serve_questionnaire()]. Call it from another R session
#' while the server runs. A respondent is *unfinished* if they are still answering or have abandoned
#' the survey.
#'
#' @param database The name of the file.
#'
#' @return A list of four data frames, which prints as a short report.
#' * `flow`: how many `respondents` reached each `stage`, from "started" to "complete".
#' * `blocks`: for each `block` that has been given out, how many respondents are `unfinished` and
#'   `complete`.
#' * `quotas`: the same counts for each `question` and `answer` with a `quota`.
#' * `leaving`: how many `respondents` left by each early `exit`, and `where`. The column `where`
#'   gives the question that turned them away, or the number of pairs that they have answered.
#' @examples
#' if (file.exists("survey.sqlite")) survey_progress("survey.sqlite")
#' @export
survey_progress <- function(database) {
  check_required("database")
  check_database(database)
  stored <- stored_tables(database)
  people <- stored$respondents
  stages <- c(names(early_exits), "complete")
  blocks <- sort(setdiff(people$block, 0L))
  structure(class = "survey_progress", list(
    flow = data.frame(
      stage = c("started", stages),
      respondents = c(nrow(people), tabulate(match(people$outcome, stages), length(stages)))
    ),
    blocks = new_table(list(block = blocks), by_outcome(people$block, blocks, people$outcome)),
    quotas = quota_progress(stored), leaving = leaving_points(stored)
  ))
}

by_outcome <- function(values, groups, outcome) {
  sapply(c("unfinished", "complete"), simplify = FALSE, function(own) {
    tabulate(match(values[outcome == own], groups), length(groups))
  })
}

quota_progress <- function(stored) {
  cells <- stored$questions[which(!is.na(stored$questions[["quota"]])), ]
  details <- stored$details
  outcome <- stored$respondents$outcome[match(details$id, stored$respondents$id)]
  new_table(
    list(question = cells$name, answer = cells$choice, quota = as.double(cells[["quota"]])),
    by_outcome(paste(details$name, details$value), paste(cells$name, cells$choice), outcome)
  )
}

leaving_points <- function(stored) {
  people <- stored$respondents[stored$respondents$outcome != "complete", ]
  answered <- tabulate(match(stored$answers$id, people$id), nrow(people))
  where <- as.character(people[["reason"]] %||% rep(NA, nrow(people)))
  is_open <- people$outcome == "unfinished"
  where[is_open] <- paste("after", counted(answered[is_open], "pair"))
  where[is_open & people$block == 0] <- "screening"
  where[people$outcome == "refused"] <- "consent"
  rows <- order(
    match(people$outcome, names(early_exits)), (answered + sign(people$block)) * is_open
  )
  points <- data.frame(exit = people$outcome[rows], where = where[rows])
  point <- paste(points$exit, points$where)
  new_table(unique(points), list(respondents = as.vector(table(factor(point, unique(point))))))
}

#' @export
print.survey_progress <- function(x, ...) {
  titles <- c(
    flow = "Respondents", blocks = "Blocks", quotas = "Quotas", leaving = "Where they left"
  )
  for (name in names(titles)[vapply(x[names(titles)], nrow, 0L) > 0]) {
    cat(if (name != "flow") "\n", titles[[name]], ":\n", sep = "")
    print(x[[name]], row.names = FALSE)
  }
  invisible(x)
}
