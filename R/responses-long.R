#' Join answers to a design, for mlogit, clogit and polr
#'
#' Joins the answers to the design, in the table that other packages need. For choices, you can pass
#' the result directly to `dfidx::dfidx(x, idx = list(c("chid", "id"), "alt"), choice = "choice")`
#' and `mlogit::mlogit()`, or to `survival::clogit()` with `strata(chid)`. For ratings, the result
#' is a table for an ordered logit, as in `MASS::polr(rating ~ price + brand, x)`.
#'
#' @param d The design that was fielded.
#' @param responses The answers, as a data frame or the names of files. [read_answers()] lists the
#'   shapes that they may have, under Responses.
#' @param neither Whether respondents could answer "neither", coded as 3, 0, `"neither"` or
#'   `"none"`. By default this is assumed if the model has a third alternative, or if either word
#'   occurs in the answers. Otherwise 3 and 0 are errors. If the model has a status quo or ties, the
#'   same codes stand for that answer. A status quo may also be coded `"status quo"`, and a tie
#'   `"tie"` or `"no preference"`.
#' @param numeric The names of attributes, such as a price, that enter as numbers. Their labels may
#'   have a unit, such as "$10" or "30 min", if it is the same for all levels. For other labels,
#'   give a named list with the number for each level. By default the model's numeric attributes are
#'   used.
#' @param coding `"factor"` for a factor per attribute, or `"effects"` or `"dummy"` for numeric
#'   columns, which make it easier to specify random coefficients in mlogit. Numeric columns include
#'   the model's interactions, and leave out the terms that the model omits.
#' @param model A [pair_model()]. By default the design's own.
#' @param alternatives The labels that the questionnaire gave the two alternatives and any third
#'   one. Give them if the answers are recorded as those labels.
#' @param decimal The decimal mark of a text file, `"."` or `","`. It is needed only where nothing
#'   in the file tells whether a number such as 1.200 has decimals or thousands.
#' @param checks Whether to use the answers to the questions of [add_checks()] too.
#' @param syntactic `TRUE` gives the form that logitr and mlogit's `rpar` need: names and levels
#'   that are valid in R, `choice` as 0 or 1, and `id` counted from 1. The original ids move to a
#'   last column, `respondent`.
#' @param response `"choice"` or `"rating"`. By default it is detected from the responses.
#' @param scale The points of the rating scale, from the strongest preference for the first
#'   alternative to the strongest for the second. Give `1:7` (or just `7`) for a scale that runs
#'   from left to right, `7:1` for the reverse, or the labels of the points. Two numbers are read as
#'   the ends of a slider. An answer that is not on the scale is an error. Without `scale`, higher
#'   ratings favour the first alternative and 0 is neutral. Ratings that are never below 0 need
#'   their `scale`, as do grades with a stray value such as 99.
#' @inheritParams as_pair_design
#'
#' @return A data frame with a row per alternative of each answered question, and the columns
#'   * `id`, `chid` (which numbers the answers), `alt` and `choice` (`TRUE` for the chosen
#'     alternative);
#'   * `block`, `question` and `pair`;
#'   * `neither`, if that answer was offered. It is 1 in the rows of the third alternative. Include
#'     it in your model, because it carries the utility of that alternative: the other columns of
#'     those rows hold only each factor's first level, or zeros. For a status quo the column is
#'     named `status_quo`, and the rows hold the status quo's levels. For ties it is named `ties`,
#'     and the rows hold the mean of the two alternatives' columns, which are then never factors;
#'   * the attributes, and then any other columns of `responses`.
#'
#'   In a dual response, a choice that would not be taken becomes two: the opt-out among three
#'   alternatives, and the forced choice between two. That gives the likelihood of [fit_pairs()].
#'
#'   For ratings it has a row per answer, with `id`, `block`, `question`, `pair` and `rating`. The
#'   attributes' columns hold the alternative shown first minus the other alternative. `rating` is
#'   an ordered factor whose higher levels favour the alternative shown first. If it has more than
#'   21 values, it stays a number.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' truth <- list(price = c(0.5, 0, -0.5), brand = c(0, 0.8))
#' answers <- simulate(d, seed = 1, partworths = truth, n_respondents = 100)
#' long <- choice_data(d, answers, numeric = "price")
#' head(long)
#'
#' if (require("survival")) clogit(choice ~ price + brand + strata(chid), long)
#' @export
choice_data <- function(d, responses, neither = NULL, numeric = NULL, coding = "factor",
                        model = NULL, alternatives = NULL, encoding = NULL, syntactic = FALSE,
                        checks = FALSE, response = NULL, scale = NULL, decimal = NULL) {
  d <- check_fielded(d)
  check_required("responses")
  is_default <- missing(coding)
  coding <- check_coding(coding, "factor")
  model <- with_continuous(study_model(d, model, if (coding != "factor") coding, numeric), d)
  if (!is.null(response)) response <- check_response(response)
  reading <- c(
    mget(c("alternatives", "encoding", "checks", "scale", "decimal")), preferred = "choice"
  )
  answers <- read_responses(responses, d, response, neither, model, reading)
  answers <- as_two_answers(one_by_one(with_counts(answers)))
  d <- answers$design
  is_rated <- answers$response == "rating"
  if (coding == "factor" && (is_rated || has_ties(model))) {
    coding <- coding_in_numbers(model, is_default, if (is_rated) "Ratings" else "Ties")
  }
  columns <- if (coding == "factor") factor_columns(d, model) else coded_columns(d, model)
  table <- if (is_rated) {
    rating_rows(d, answers, columns)
  } else {
    alternative_rows(d, answers, columns, third_name(model) %||% "neither")
  }
  if (check_flag(syntactic, "syntactic")) syntactic_table(table, length(columns)) else table
}

# In a dual response, a choice that is not taken becomes two answers: the opt-out among three, and
# the forced choice between two.
as_two_answers <- function(answers) {
  taken <- answers$others[["would_take"]]
  if (!isTRUE(answers$is_dual)) {
    return(answers)
  }
  rows <- rep(seq_along(taken), 1 + taken %in% FALSE)
  is_forced <- is.na(taken[rows]) | duplicated(rows)
  answers <- answer_rows(answers, rows)
  answers$value[!is_forced & !taken[rows]] <- 3L
  answers$others$would_take <- NULL
  answers$others$.offered <- +!is_forced
  answers
}

coding_in_numbers <- function(model, is_default, subject) {
  if (!is_default) {
    abort("argument", subject, " need columns of numbers. Give another `coding`.")
  }
  inform("coding", subject, " need columns of numbers, so these are in ", model$coding, " coding.")
  model$coding
}

syntactic_table <- function(table, n_attributes) {
  is_rated <- names(table)[2] != "chid"
  first <- match("pair", names(table)) + (is_rated || max(table$alt) == 3)
  for (at in first + seq_len(n_attributes)) {
    # A level's name follows its factor's, so it may start with a digit.
    if (is.factor(table[[at]])) {
      levels(table[[at]]) <- substring(make.names(paste0("x", levels(table[[at]])), TRUE), 2)
    }
  }
  columns <- c(table, list(respondent = table$id))
  columns$id <- match(table$id, unique(table$id))
  if (!is_rated) columns$choice <- as.integer(table$choice)
  new_table(stats::setNames(columns, make.names(names(columns), unique = TRUE)))
}

factor_columns <- function(d, model) {
  columns <- profile_factors(with_own_levels(d, model), pmax(stacked_levels(d, model), 1L))
  profiles <- stacked_profiles(d, model)
  for (name in names(model$numeric)) {
    at <- match(name, names(d$attributes))
    values <- unname(model$numeric[[name]])
    if (name %in% names(model$nested)) values[1] <- 0
    columns[[name]] <- c(0, values)[profiles$levels[, at] + 1] + profiles$numbers[, at]
    if (is.null(model$status_quo)) columns[[name]][2 * nrow(d$first) + 1] <- 0
  }
  columns
}

coded_columns <- function(d, model) {
  coded <- regressors(for_response(model, "rating"), stacked_profiles(d, model))
  if (is.null(model$status_quo)) coded[nrow(coded), ] <- 0
  stats::setNames(split(coded, col(coded)), colnames(coded))
}

alternative_rows <- function(d, answers, columns, third) {
  n_alternatives <- 2 + answers$neither
  n_answers <- length(answers$value)
  check_limit(as.double(n_answers) * length(columns), "entries")
  chid <- rep(seq_len(n_answers), each = n_alternatives)
  alt <- rep(seq_len(n_alternatives), n_answers)
  pair <- answers$pair[chid]
  profile <- stacked_rows(d, pair, alt)
  keys <- pair_keys(d)
  shown <- function(column) {
    values <- column[profile]
    if (third == "ties") values[alt == 3] <- (values[alt == 1] + values[alt == 2]) / 2
    values
  }
  table <- c(
    list(id = answers$id[chid], chid = chid, alt = alt, choice = answers$value[chid] == alt),
    list(block = keys$block[pair], question = keys$question[pair], pair = pair),
    if (answers$neither) stats::setNames(list(as.integer(alt == 3)), third),
    lapply(columns, shown),
    lapply(answers$others, `[`, chid)
  )
  is_shown <- alt < 3 | offered_third(answers)[chid]
  if (!all(is_shown)) table <- lapply(table, `[`, is_shown)
  new_table(stats::setNames(table, make.unique(names(table))))
}

# The sides are as they were shown, so that side bias falls to the thresholds.
rating_rows <- function(d, answers, columns) {
  check_limit(as.double(length(answers$value)) * length(columns), "entries")
  shown <- 1 - 2 * answers$swapped
  rating <- answers$value * shown
  if (length(unique(rating)) <= 21) rating <- factor(rating, ordered = TRUE)
  rows <- lapply(1:2, stacked_rows, d = d, pair = answers$pair)
  table <- c(
    list(id = answers$id), lapply(pair_keys(d)[c("block", "question", "pair")], `[`, answers$pair),
    list(rating = rating), lapply(columns, \(x) (x[rows[[1]]] - x[rows[[2]]]) * shown),
    answers$others
  )
  new_table(stats::setNames(table, make.unique(names(table))))
}
