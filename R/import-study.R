#' Read a table that holds profiles and answers together
#'
#' Splits the table of a finished study into its design and its answers, ready for [fit_pairs()],
#' [choice_data()] and [d_error()]. It takes the tables of cjoint, cregg, projoint, cbcTools and
#' logitr, which have a row per alternative, and Apollo's, which has a row per question.
#'
#' | Column | Names that are known |
#' |---|---|
#' | `id` | `id`, `respondent`, `respID`, `CaseID`, `ResponseId` |
#' | `question` | as in [as_pair_design()], and `contest_no`, `obsID`, `obsnum`, `chid` |
#' | `alternative` | as in [as_pair_design()], and `profile` |
#' | `choice` | `choice`, `selected`, `chosen`, `RES` |
#'
#' With a row per alternative, `choice` is 1 or `TRUE` for the one chosen; without `alternative`, a
#' question's rows are its alternatives in turn, and without `question` too, each two rows are a
#' question. With a row per question, `choice` is the number of the alternative.
#'
#' The attributes are the columns that differ between the two profiles of some question, and a
#' message lists them. Other columns stay with the answers. Respondents who saw the same pairs share
#' a block, and their answers are put in that block's order and sides.
#'
#' @param x A data frame, a file name, or a cbcTools or projoint object.
#' @param columns As in [as_pair_design()], with `id` and `choice` too.
#' @param model The design's [pair_model()]. By default the logit, with the table's third
#'   alternative.
#' @inheritParams as_pair_design
#'
#' @return A list of the `design` and the `responses`, which have the columns `id`, `block`,
#'   `question` and `choice`, and then the others.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' answers <- simulate(d, seed = 1, partworths = list(brand = c(0, 1)), n_respondents = 40)
#' table <- choice_data(d, answers)[c("id", "question", "alt", "price", "brand", "choice")]
#' study <- read_study(table)
#' fit_pairs(study$design, study$responses)
#' @export
read_study <- function(x, columns = NULL, attributes = NULL, model = TRUE, encoding = NULL) {
  check_required("x")
  columns <- check_columns(columns, c(names(key_aliases), names(study_aliases)))
  sheet <- input_sheet(x, "x", "design", columns, encoding, is_study_header)
  at <- study_positions(names(sheet$columns))
  if (anyNA(at)) {
    abort(
      "design", sheet$source, " has no column known as `", names(at)[is.na(at)][1],
      "`. Its columns are ",
      quoted(names(sheet$columns), 20), ". Name it in `columns =`."
    )
  }
  choices <- plain_cells(sheet$columns[[at[["choice"]]]])
  sheet$columns[[at[["choice"]]]] <- NULL
  sheet <- with_respondents(sheet, at[["id"]] - (at[["id"]] > at[["choice"]]))
  is_wide <- length(wide_ways(names(sheet$columns))) > 0 && 2 %in% choice_codes(choices)
  study <- if (is_wide) wide_study(sheet, choices) else long_study(sheet, choices)
  inform("columns", "The attributes are ", quoted(names(study$profiles$sheet$columns), 20), ".")
  shown <- study$profiles$shown
  study$profiles$source <- NULL
  d <- imported_design(study$profiles, NULL, attributes, model)
  choice <- study$choice[shown$row]
  responses <- new_table(
    list(id = typed(sheet, sheet$id_labels)[shown$row]), shown[c("block", "question")],
    list(choice = ifelse(shown$swapped & choice < 3, 3L - choice, choice)),
    lapply(study$others, function(column) typed(sheet, column)[shown$row])
  )
  names(responses) <- make.unique(
    sub("^(rating|pair)$", "their_\\1", names(responses), ignore.case = TRUE)
  )
  list(design = d, responses = structure(responses, neither = if (3 %in% choice) TRUE))
}

study_aliases <- list(
  id = c("id", "respondent", "respid", "caseid", "responseid"),
  choice = c("choice", "selected", "chosen", "res")
)

# What these tools add for each alternative that is no attribute.
study_extras <- c(
  "profileid", "no_choice", "neither", "status_quo", "prob", "rating", "selected_repeated"
)

study_positions <- function(names) {
  vapply(
    study_aliases, function(aliases) c(stats::na.omit(match(aliases, tolower(names))), NA)[1], 0L
  )
}

is_study_header <- function(names) {
  !anyNA(study_positions(names))
}

# Each of these gives the `profiles`, and for each row of the table its `choice` and `others`.
wide_study <- function(sheet, choices) {
  format <- sheet_format(sheet, design_formats()[names(side_patterns)])
  sides <- side_columns(names(sheet$columns), wide_ways(names(sheet$columns)))
  is_other <- !seq_along(sheet$columns) %in% c(sides$at, key_positions(names(sheet$columns)))
  others <- sheet$columns[is_other]
  sheet$columns[is_other] <- NULL
  profiles <- format$read(sheet)
  codes <- choice_codes(choices)
  refuse_rows(sheet, !codes %in% 1:3 & !is_blank_cell(choices), function(at) {
    paste0("the choice is ", described(choices[at]), ", not 1, 2 or 3")
  })
  if (3 %in% codes) profiles$third <- profiles$third %||% "neither"
  list(profiles = profiles, choice = codes, others = others)
}

long_study <- function(sheet, choices) {
  inform("format", "Reading ", sheet$source, " as a table with a row for each alternative.")
  is_chosen <- c(FALSE, FALSE, TRUE, TRUE)[match(tolower(choices), c("0", "false", "1", "true"))]
  refuse_rows(sheet, is.na(is_chosen) & !is_blank_cell(choices), function(at) {
    paste0("`choice` is ", described(choices[at]), ", not 1 or 0")
  })
  sheet <- with_keys(sheet)
  keys <- sheet$keys
  turn <- function(...) stats::ave(keys$id, row_ids(list(...)), FUN = seq_along)
  if (is.null(keys$question %||% keys$pair)) keys$question <- (turn(keys$id) + 1L) %/% 2L
  question <- row_ids(list(keys$id, keys$block, keys$question %||% keys$pair))
  keys$alternative <- keys$alternative %||% turn(question)
  sheet$keys <- keys
  times <- rowsum(as.integer(is_chosen), question)[question]
  refuse_rows(
    sheet, times != 1,
    function(at) paste("its question has", times[at], "alternatives chosen, not one")
  )
  is_designed <- keys$alternative < 3
  differs <- function(column) {
    max(row_ids(list(question[is_designed], column[is_designed]))) > max(question)
  }
  names <- sheet$attributes %||% names(Filter(differs, sheet$columns))
  names <- names[!tolower(names) %in% setdiff(study_extras, sheet$attributes)]
  others <- Filter(
    Negate(differs), sheet$columns[setdiff(names(sheet$columns), c(names, study_extras))]
  )
  sheet <- set_aside(
    sheet, setdiff(names(sheet$columns), c(names, names(others))), "as they are no attributes"
  )
  sheet$columns <- sheet$columns[names]
  pairs <- paired_rows(sheet)
  profiles <- arranged(sheet, lapply(keys, `[`, pairs$first), pairs$first, pairs$second)
  choice <- as.vector(rowsum(is_chosen * keys$alternative, question))[question]
  list(profiles = c(profiles, pairs["third"]), choice = as.integer(choice), others = others)
}
