#' Read a table that holds profiles and answers together
#'
#' Splits the table of a finished study into its design and its answers, ready for [fit_pairs()],
#' [choice_data()] and [d_error()]. It takes the tables of cjoint, cregg, projoint, cbcTools and
#' logitr, which have a row per alternative, and those of Apollo, mlogit and SurveyEngine, which
#' have a row per question. Profiles are read as in [as_pair_design()]. Messages say how each column
#' was used, and show the first question with its answer. Check them against the survey.
#'
#' | Column | Names that are recognised |
#' |---|---|
#' | `id` | `id`, `respondent`, `respID`, `resp_id`, `RID`, `CaseID`, `ResponseId` and the like |
#' | `question` | as in [as_pair_design()], and `contest_no`, `choice_task`, `obsID`, `chid` |
#' | `alternative` | as in [as_pair_design()], and `profile` |
#' | `choice` | `choice`, `selected`, `chosen`, `RES`, `pref1` |
#'
#' In a table with a row per alternative, `choice` is 1, `TRUE` or "yes" for the chosen alternative.
#' It may instead give the code of the chosen alternative in all the rows of the question. If there
#' is no column `alternative`, a question's rows are taken as its alternatives in order. If there is
#' no column `question` either, every two rows form a question. The attributes are the columns that
#' differ between the two profiles of some question.
#'
#' In a table with a row per question, `choice` is the number, letter or name that the chosen
#' alternative has in the column names. For example, with the columns `alt2_fee` and `alt3_fee`, the
#' answer 2 is the first profile, and 1 is an opt-out. There may instead be a column of 0 and 1 for
#' each side, such as `selected1` and `selected2`. If the answers could be read in two ways, such as
#' answers 0 and 1 for sides 1 and 2, give `codes` in `columns`.
#'
#' A third answer is an opt-out, a status quo, or a tie, as in `codes = c("A", "B", ties = "tie")`.
#' Some questions may lack the third alternative. A table with a row per alternative can show this
#' by leaving out its rows. In any table, `offered` may name a column of 1 and 0 that says whether
#' it was offered. If a row stands for several people, `counts` names the column with their number,
#' or two columns with the wins of each side. The answers then have the columns `.offered` and
#' `.count`, which fits and [choice_data()] take into account.
#'
#' A column `would_take` makes the study a [dual response][pair_model]. `columns` may give it
#' another name.
#'
#' For graded answers, name their column as in `columns = list(rating = "grade")`. Values above zero
#' favour the first alternative. For a scale such as 1 to 7, `scale` must say which end favours
#' which alternative. If each profile was rated separately, name the column of those ratings, or the
#' two columns in a table with a row per question. The answer is then the difference between the two
#' ratings.
#'
#' Skipped questions, which are blank or have no alternative marked, are left out and counted. If
#' many questions have nothing marked, `codes` must say whether this means that an opt-out was
#' chosen. Other columns are kept with the answers. Respondents who saw the same pairs share a
#' block. Their answers refer to that block's questions and sides, with 3 for any third alternative.
#' The answers stay in the order of the table's rows, and `.turned` marks the answers whose sides
#' were the other way round in the table. The fitted values and residuals of a fit therefore line up
#' with the table.
#'
#' An attribute with more than 64 different numbers is treated as continuous, and always enters a
#' fit as a slope. A study with such an attribute, or with over 100,000 different pairs, exceeds the
#' limits of an ordinary design. Its `design` can then be used only with [fit_pairs()] and
#' [choice_data()].
#'
#' @section Items:
#' A table of contests between [items][pair_items] has two columns that draw on one set of names. It
#' needs no `id`, but a column such as `judge`, `worker` or `id` says who judged. These shapes are
#' read, and the usual ones need no `columns`:
#'
#' | Shape | `columns` |
#' |---|---|
#' | the winner's name or side | `items = c("a", "b"), winner = "won"`, or `loser`, or `choice` |
#' | the winner and the loser | `winner = "w", loser = "l"`; `tied` may mark ties |
#' | two scores, of which the higher wins | `items`, and `scores = c("home", "away")` |
#' | the first side's result: 1, 0.5 or 0 | `items`, and `scores = "result"` |
#' | the wins of each side, and any ties | `items`, and two or three `counts` |
#' | a grade that is above 0 for the first side | `items`, and `rating` |
#' | a square table of wins | `wins = "rows"` or `"columns"`, whichever are the winners |
#' | a row for each judge, and columns such as `Elm:Fir` | `pairs = ":", codes = c(1, -1)` |
#'
#' Items are names, even if they are numbers. One answer may have several codes, as in
#' `codes = c("a", "b", ties = "tie", ties = "both bad")`. A table that gives only winners and
#' losers has no sides, so `position` cannot be fitted. A `paircomp` object of psychotools is read
#' too.
#'
#' @section Doubts:
#' A reading is certain, or the call stops. The error then offers each reading as `columns` to
#' paste, with what it makes of the first row, and the likeliest first. An error of class
#' `pairblock_error_doubt` is for a table that could be read, but in which
#'
#' * an attribute only marks the side, or always differs in the same direction;
#' * an attribute predicts nearly every answer, or varies between people who otherwise saw the same
#'   questions, as a rating of the profile would;
#' * the numbers of a continuous attribute look like names, or the answers look like the levels that
#'   were shown;
#' * nothing says whether a third answer is an opt-out or a tie, or it seems to have been offered
#'   only sometimes; or
#' * an unused column is named as if it belonged to one side, or looks like counts.
#'
#' If every respondent saw different profiles, an irrelevant column cannot be distinguished from an
#' attribute, so always read the list of attributes.
#'
#' @param x A data frame, a cbcTools or projoint object, or the name of a text or Excel file. With
#'   the haven package, Stata's `.dta` and SPSS's `.sav` files can be read too.
#' @param columns A list that says which column is which; see "Stating the reading" in
#'   [as_pair_design()]. Here it may also name `choice`, `rating`, `counts`, `offered`,
#'   `would_take` and what Items describes.
#' @param model The design's [pair_model()]. By default it is the logit, with any third alternative
#'   that the table has, or a model of ratings if the answers are graded.
#' @inheritParams as_pair_design
#' @inheritParams choice_data
#'
#' @return A list with the `design` and the `responses`. The responses have the columns `id`,
#'   `block`, `question` and `choice` or `rating`, followed by the other columns. You can pass the
#'   whole list to [fit_pairs()].
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' answers <- simulate(d, seed = 1, partworths = list(brand = c(0, 1)), n_respondents = 40)
#' table <- choice_data(d, answers)[c("id", "question", "alt", "price", "brand", "choice")]
#' study <- read_study(table)
#' fit_pairs(study)
#' @export
read_study <- function(x, columns = NULL, attributes = NULL, model = TRUE, encoding = NULL,
                       scale = NULL) {
  check_required("x")
  columns <- check_columns(columns, c(column_roles(), "offered", "would_take"))
  if (!is.null(attributes)) attributes <- check_attributes(attributes)
  scale <- check_scale(scale)
  if (!is.null(scale) && length(columns$rating) != 1) {
    abort("argument", "`scale` is for one column of graded answers. Name it as `columns$rating`.")
  }
  read <- function(columns) {
    sheet <- input_sheet(x, "x", "design", columns, encoding, is_study_header)
    sheet$scale <- scale
    contests <- as_contests(sheet)
    if (is.null(contests)) {
      profile_study(with_counted_rows(without_codes(sheet)), attributes, model)
    } else {
      item_study(contests, attributes, model)
    }
  }
  with_tried_offers(columns, read)
}

profile_study <- function(sheet, attributes, model) {
  choice <- sheet$given$rating %||% choice_columns(sheet)
  is_absent <- c(id = !"id" %in% names(key_names(sheet, TRUE)), choice = is.null(choice))
  if (any(is_absent)) {
    offers <- if (!is_absent[["id"]]) rating_offers(sheet)
    why <- paste0(
      sheet$source, " has no column known as `", names(which(is_absent))[1], "`. Its columns are ",
      quoted(names(sheet$columns), 20), ". Name it in `columns =`.",
      if (length(offers) > 0) " Graded answers, or each profile's own rating, are a `rating`.",
      if (is_absent[["id"]]) " A table of contests needs none, but no two columns hold its `items`."
    )
    refuse_with_offers(sheet, why, offers)
  }
  is_wide <- is_wide_study(sheet, choice)
  inform("format", "Reading ", sheet$source, " as ", layout_name(is_wide), ".")
  noted <- noting_exclusions({
    reading <- reported_reading(sheet, is_wide, attributes, choice)
    decoded_profiles(sheet, reading)
  })
  profiles <- noted$value
  profiles$source <- if (!is.null(reading$offered)) list(occasional_third = TRUE)
  taken <- follow_up_name(sheet, reading)
  if (!is.null(taken)) profiles$model <- function(d) pair_model(neither = "dual")
  if (!is.null(reading$rating)) profiles$model <- function(d) pair_model("rating")
  d <- imported_design(profiles, NULL, attributes, model, is_study = TRUE)
  answered <- which(!is.na(reading$chosen[profiles$shown$row]))
  in_order <- order(reading$rows[profiles$shown$row[answered], 1])
  shown <- lapply(profiles$shown, `[`, answered[in_order])
  if (length(shown$row) == 0) abort("design", sheet$source, " holds no answers.")
  responses <- study_responses(sheet, reading, shown, taken)
  study <- list(design = d, responses = with_exclusions(responses, noted$exclusions))
  case <- list(reading = reading, sheet = sheet, known = attributes, has_model = !is.logical(model))
  raise_doubts(c(study, case), study_doubts())
  first <- which.min(shown$row)
  inform_of_question(
    d, pair_number(d, shown$block[first], shown$question[first]),
    profiles$sheet$rows[shown$row[first]], shown$swapped[first], responses[first, ]
  )
  study
}

is_study_header <- function(names) {
  has <- function(role) !is.na(alias_position(study_aliases[[role]], names))
  any(loser_names[nchar(loser_names) > 1] %in% tolower(names)) ||
    (has("id") && (has("choice") || length(choice_families(plain_cells(names))) > 0))
}

# Without a key that tells, a table is long if each two rows could be a question with one chosen.
is_wide_study <- function(sheet, choice) {
  keys <- key_names(sheet, TRUE)
  if (any(!is.null(sheet$given$first), length(choice) > 1)) {
    return(TRUE)
  }
  if ("alternative" %in% names(keys)) {
    return(FALSE)
  }
  marks <- if (is.null(sheet$given$rating)) chosen_marks(sheet, choice)
  has_sides <- length(wide_ways(sheet$header)) > 0
  if (any(c("question", "pair") %in% names(keys))) {
    is_repeated <- 2 * max(row_ids(lapply(sheet$columns[keys], plain_cells))) <= length(sheet$rows)
    return(!is_repeated | (has_sides & is.null(marks)))
  }
  if (!is.null(sheet$given$rating)) {
    return(has_sides)
  }
  is.null(marks) || mean(rowsum(+marks, (seq_along(marks) + 1) %/% 2) %in% 2) > 0.05 * !has_sides
}

# The column that says whether a forced choice would be taken, if there is one.
follow_up_name <- function(sheet, reading) {
  name <- sheet$given$would_take %||% intersect(names(sheet$columns), "would_take")
  is_forced <- length(c(reading$third, reading$rating)) == 0
  if (!is_forced && !is.null(sheet$given$would_take)) {
    abort("argument", "`would_take` follows a forced choice between two alternatives.")
  }
  if (is_forced && length(name) > 0) name
}

# A table with a row for each alternative has them in the row of the one chosen.
follow_up_answers <- function(sheet, reading, name, questions) {
  rows <- reading$rows[cbind(questions, reading$chosen[questions])]
  taken_values(sheet, sheet$columns[[name]][rows], rows)
}

# `shown` is that of `shared_blocks()`, for the questions that were answered, and `taken` names any
# follow-up.
study_responses <- function(sheet, reading, shown, taken) {
  rows <- reading$rows[shown$row, 1]
  response <- if (is.null(reading$rating)) "choice" else "rating"
  values <- reading$rating %||% reading$chosen
  reading$others <- setdiff(reading$others, taken)
  others <- lapply(sheet$columns[reading$others], function(column) typed(sheet, column)[rows])
  responses <- new_table(
    list(id = typed(sheet, column_text(sheet, reading$keys[["id"]])[rows])),
    shown[c("block", "question")],
    stats::setNames(list(turned(values[shown$row], shown$swapped, response)), response),
    if (!is.null(taken)) list(would_take = follow_up_answers(sheet, reading, taken, shown$row)),
    # Side bias is for the sides as they were shown.
    if (any(shown$swapped)) list(sides_swapped = as.integer(shown$swapped)),
    stats::setNames(others, own_names(reading$others, sheet)),
    Filter(length, list(
      .count = answer_counts(sheet, reading, shown$row),
      .turned = if (any(shown$swapped)) as.integer(shown$swapped),
      .offered = as.integer(reading$offered[shown$row])
    ))
  )
  # Answers are read whatever the case of their header.
  is_ours <- tolower(names(responses)) %in% c("id", "block", "question", "choice", "rating", "pair")
  is_ours[1:4] <- FALSE
  names(responses)[is_ours] <- paste0("their_", names(responses)[is_ours])
  names(responses) <- make.unique(names(responses))
  structure(responses, neither = if (3 %in% responses[["choice"]]) TRUE)
}
