#' Join answers to a design, for mlogit, clogit and polr
#'
#' The result goes straight into `dfidx::dfidx(x, idx = list(c("chid", "id"), "alt"), choice =
#' "choice")` and `mlogit::mlogit()`, or into `survival::clogit()` with `strata(chid)`.
#' Ratings give a table for an ordered logit, as in `MASS::polr(rating ~ price + brand, x)`.
#'
#' @param d The design that was fielded.
#' @param responses The answers, as a data frame or the names of files. [read_answers()] lists the
#'   shapes that they may have, under Responses.
#' @param neither Whether respondents could answer "neither", coded as 3, 0, `"neither"` or
#'   `"none"`. By default they could if the model has a third alternative or either word occurs;
#'   otherwise 3 and 0 are errors. The same codes stand for the model's status quo or ties, if it
#'   has those. A status quo may also be `"status quo"`, and a tie `"tie"` or `"no preference"`.
#' @param numeric The names of attributes, such as a price, that enter as numbers. Labels with one
#'   unit, such as "$10" or "30 min", will do. For others, give a named list of the number for each
#'   level. By default those of the model.
#' @param coding `"factor"` for a factor per attribute, or `"effects"` or `"dummy"` for numeric
#'   columns, which make random coefficients in mlogit easier to state. Those columns include the
#'   model's interactions, and not the terms that it omits.
#' @param model A [pair_model()]. By default the design's own.
#' @param alternatives The labels that the questionnaire gave the two alternatives and any third, if
#'   the answers are in those words.
#' @param checks Whether to use the answers to the questions of [add_checks()] too.
#' @param syntactic `TRUE` gives the form that logitr and mlogit's `rpar` need: names and levels
#'   that are valid in R, `choice` as 0 or 1, and `id` counted from 1. The ids that were given move
#'   to a last column, `respondent`.
#' @param response `"choice"` or `"rating"`. By default it is told from the responses.
#' @param scale The points of the rating scale, from the strongest preference for the first
#'   alternative to that for the second: `1:7` (or just `7`) for a scale that runs from left to
#'   right, `7:1` for the reverse, or their labels. Two numbers are the ends of a slider. Any other
#'   answer is an error. Without it, higher ratings favour the first alternative and 0 is neutral.
#' @inheritParams as_pair_design
#'
#' @return A data frame with a row per alternative of each answered question, and the columns
#'   * `id`; `chid`, which numbers the answers; `alt`; `choice`, `TRUE` for the one chosen;
#'   * `block`, `question` and `pair`;
#'   * if it was offered, `neither`, which is 1 for that third alternative. Put it in the model: its
#'     rows hold each factor's first level, or zeros, and this column carries its utility. For a
#'     status quo the column is `status_quo`, and the rows hold its levels. For ties it is `ties`,
#'     and the rows hold the mean of the pair's columns, which are then never factors;
#'   * the attributes, and then any other columns of `responses`.
#'
#'   For ratings it has a row per answer: `id`, `block`, `question`, `pair`, `rating`, and the
#'   columns of the alternative shown first less those of the other. `rating` is an ordered factor
#'   that rises towards the alternative shown first. With more than 21 values it stays a number.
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
                        checks = FALSE, response = NULL, scale = NULL) {
  d <- check_fielded(d)
  check_required("responses")
  is_default <- missing(coding)
  coding <- check_coding(coding, "factor")
  model <- with_continuous(study_model(d, model, if (coding != "factor") coding, numeric), d)
  if (!is.null(response)) response <- check_response(response)
  reading <- c(mget(c("alternatives", "encoding", "checks", "scale")), preferred = "choice")
  answers <- read_responses(responses, d, response, neither, model, reading)
  answers <- one_by_one(with_counts(answers))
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
