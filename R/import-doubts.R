# A reading that the user did not state is cross-examined. Each doubt is a function of the `case`:
# the `sheet` and its `reading`, and for a study its `design` and `responses`. It gives `NULL`, or
# `why` the reading may be wrong and the `change` of `columns` that reads the table the other way.

raise_design_doubts <- function(reading, sheet) {
  doubts <- list(columns = list(lone_side, personal_sides))
  raise_doubts(list(reading = reading, sheet = sheet), doubts)
}

# By what the user must state to settle them.
study_doubts <- function() {
  list(
    columns = list(
      lone_side, personal_sides, says_the_side, varies_between_people, foretells_the_answer,
      slope_of_names, looks_like_counts, offered_sometimes
    ),
    codes = list(could_be_ties)
  )
}

raise_doubts <- function(case, doubts) {
  given <- case$sheet$given
  is_stated <- c(
    columns = length(c(given$attributes, given$first, case$known)) > 0,
    codes = !is.null(given$codes)
  )
  for (doubt in unlist(doubts[!is_stated[names(doubts)]])) {
    found <- doubt(case)
    if (!is.null(found)) {
      stated <- Filter(length, reading_columns(case$reading, case$sheet))
      offers <- offered_readings(case$sheet, list(list(), found$change), stated)
      warn(c("doubt", "columns"), found$why, " ", offers)
    }
  }
}

# A doubt that the attributes which pass `test`, a function of their two sides' cells, are none.
doubted_attributes <- function(case, test, why) {
  reading <- case$reading
  cells <- lapply(reading$profiles, function(cells) matrix(cells[, 1:2], ncol = 2))
  names <- names(cells)[if (is.function(test)) vapply(cells, test, NA) else test]
  if (length(names) > 0) {
    reading <- without_variables(reading, reading$attributes %in% names)
    entries <- reading_columns(reading, case$sheet)
    list(
      why = paste0(quoted(names), " is taken as an attribute, but ", why, "."),
      change = entries[intersect(c("attributes", "first", "second"), names(entries))]
    )
  }
}

# The second side's number less the first's, or `NULL` if they are no numbers.
side_steps <- function(cells) {
  numbers <- matrix(as_numbers(cells), ncol = 2)
  if (!anyNA(numbers)) numbers[, 2] - numbers[, 1]
}

says_the_side <- function(case) {
  pair <- row_ids(lapply(case$reading$profiles, \(cells) row_ids(list(cells[, 1], cells[, 2]))))
  test <- function(cells) {
    steps <- side_steps(cells[!duplicated(pair), , drop = FALSE])
    is_one_way <- sum(steps != 0) >= 12 && (all(steps >= 0) || all(steps <= 0))
    is_one_way || (nrow(cells) >= 8 && max(row_ids(asplit(cells, 2))) == 1)
  }
  why <- "always differs in the same direction, as a mark of the side or a row number would"
  doubted_attributes(case, test, why)
}

# For each attribute, a number for what each question showed of it.
shown_codes <- function(case, in_order) {
  lapply(case$reading$profiles, function(cells) {
    ids <- matrix(match(cells[, 1:2], cells[, 1:2]), ncol = 2)
    sides <- list(ids[, 1], ids[, 2])
    row_ids(if (in_order) sides else list(do.call(pmin, sides), do.call(pmax, sides)))
  })
}

# How many different questionnaires the respondents had by `codes`, and how many they would have had
# if the questions were dealt out by chance.
count_questionnaires <- function(case, codes, in_order) {
  rows <- case$reading$rows[, 1]
  person <- case$reading$numbers$id[rows]
  turn <- (case$reading$numbers$question %||% seq_along(case$sheet$rows))[rows]
  # Questions that are missing would make a questionnaire look like another.
  asked <- tabulate(person)[person]
  is_whole <- asked == which.max(tabulate(asked))
  count <- function(codes) {
    sorted <- order(person, if (in_order) turn else codes)
    sorted <- sorted[is_whole[sorted]]
    length(unique(split(codes[sorted], person[sorted])))
  }
  c(found = count(codes), by_chance = count(with_seed(1, codes[sample.int(length(codes))])))
}

# Whether each attribute repeats between respondents, as one that a design fixes does.
is_designed <- function(case) {
  counts <- sapply(shown_codes(case, TRUE), count_questionnaires, case = case, in_order = TRUE)
  structure(2 * counts["found", ] <= counts["by_chance", ], counts = counts["found", ])
}

varies_between_people <- function(case) {
  designed <- is_designed(case)
  counts <- attr(designed, "counts")
  is_odd <- !designed & counts >= 2 * max(counts[designed], if (!any(designed)) Inf)
  # Where each respondent has an order of their own, the other attributes repeat only together.
  codes <- shown_codes(case, FALSE)
  if (!any(designed) && length(codes) > 2) {
    whole <- count_questionnaires(case, row_ids(codes), FALSE)[["found"]]
    is_odd <- vapply(seq_along(codes), function(at) {
      rest <- count_questionnaires(case, row_ids(codes[-at]), FALSE)
      3 * rest[["found"]] <= min(whole, rest[["by_chance"]])
    }, NA)
  }
  why <- "varies between people who otherwise saw the same questions, as their ratings would"
  doubted_attributes(case, is_odd, why)
}

foretells_the_answer <- function(case) {
  chosen <- c(-1, 1, 0)[case$reading$chosen]
  foretells <- vapply(case$reading$profiles, function(cells) {
    signs <- stats::na.omit(sign(side_steps(cells[, 1:2]) %||% 0) * chosen)
    sum(signs != 0) >= 30 && abs(mean(signs[signs != 0])) >= 0.8
  }, NA)
  if (any(foretells)) {
    why <- "foretells nearly every answer, as the respondent's rating of the profile would"
    doubted_attributes(case, foretells & !is_designed(case), why)
  }
}

slope_of_names <- function(case) {
  test <- function(cells) {
    numbers <- as_numbers(cells)
    times <- tabulate(match(numbers, unique(numbers)))
    length(times) > most_of("levels") && isTRUE(all(numbers == round(numbers))) &&
      length(times) >= 0.8 * diff(range(numbers)) && stats::var(times) <= 3 * mean(times)
  }
  found <- doubted_attributes(
    case, test, "its numbers look like names, for which a slope means nothing"
  )
  if (!is.null(found) && length(case$reading$profiles) == 1 && case$reading$is_wide) {
    found$change <- list(first = NULL, second = NULL, items = unname(case$reading$sources[1, 1:2]))
  }
  found
}

# Columns that are named like an alternative's but have no partner.
lone_side <- function(case) {
  reading <- case$reading
  if (!reading$is_wide || is.null(reading$way)) {
    return(NULL)
  }
  found <- split_names(reading$others, side_ways()[[reading$way]])
  names <- reading$others[found$at]
  side <- match_side(found$side, reading$alternatives[1:2])
  is_lone <- !is.na(side) & !grepl(extra_names, tolower(names)) & !names %in% reading$personal &
    !vapply(case$sheet$columns[names], is_constant, NA)
  if (any(is_lone)) {
    lone <- ifelse(outer(side, 1:2, `==`), names, NA)[is_lone, , drop = FALSE]
    attributes <- c(reading$attributes, found$variable[is_lone])
    list(
      why = paste0(
        "No attribute was made of ", quoted(names[is_lone]), ", as the other alternative has no ",
        "such column."
      ),
      change = side_entries(rbind(reading$sources[, 1:2], lone), attributes)
    )
  }
}

personal_sides <- function(case) {
  reading <- case$reading
  designed <- reading$sources[, 1:2, drop = FALSE]
  is_odd <- rowSums(matrix(designed %in% reading$personal, ncol = 2)) == 2 |
    (!is.null(reading$choice) & grepl(extra_names, tolower(rownames(designed))))
  is_odd <- names(reading$profiles) %in% reading$attributes[is_odd & reading$is_wide]
  doubted_attributes(case, is_odd, "may be an answer or a fact about the respondents")
}

# By its name, or because no two rows give the same answer to the same pair, as in a tally.
looks_like_counts <- function(case) {
  answers <- case$responses
  pair <- pair_number(case$design, answers$block, answers$question)
  pair <- row_ids(asplit(cbind(case$design$first, case$design$second), 2))[pair]
  is_tally <- is_like_tally(pair, answers$choice) && length(continuous_attributes(case$design)) == 0
  doubted_counts(case$sheet, setdiff(case$reading$others, case$reading$personal), is_tally)
}

is_like_tally <- function(pair, answer) {
  !anyDuplicated(row_ids(list(pair, answer))) && length(pair) >= 1.5 * max(pair, 6)
}

doubted_counts <- function(sheet, names, is_tally) {
  pattern <- "^(counts?|freq(uency)?|number|n(um)?([._]?(resp.*|obs|people|chosen))?|votes|wins)$"
  is_count <- function(name) {
    numbers <- as_numbers(code_text(sheet$columns[[name]]))
    isTRUE(all(numbers >= 0 & numbers == round(numbers))) && max(numbers) > 1
  }
  names <- Filter(is_count, names[is_tally | grepl(pattern, tolower(names))])
  if (length(names) > 0 && is.null(sheet$given$counts)) {
    list(
      why = paste0("Each row counts as one answer, but ", quoted(names[1]), " looks like counts."),
      change = list(counts = names[1])
    )
  }
}

# The doubts of a table of items, whose `answers` are to `pairs`. `unused` names its other columns.
raise_item_doubts <- function(sheet, unused, answers, pairs) {
  given <- sheet$given
  found <- doubted_counts(sheet, unused, is_like_tally(row_ids(asplit(pairs, 2)), answers[[2]]))
  if (!is.null(found)) {
    warn(c("doubt", "columns"), found$why, " ", offered_readings(sheet, list(list(), found$change)))
  }
  marks_ties <- function(name) {
    third_kind(sub("^is[._]?|d$", "", tolower(name))) %in% "ties" &&
      isTRUE(any(chosen_marks(sheet, name)))
  }
  for (name in if (is.null(given$items)) Filter(marks_ties, unused)) {
    warn(
      c("doubt", "columns"), quoted(name), " seems to mark ties, but every row is taken as a win. ",
      "To count them, name the two `items` and a `winner` that says \"tie\" in those rows."
    )
  }
}

offered_sometimes <- function(case) {
  reading <- case$reading
  is_third <- reading$chosen %in% 3
  explains <- function(name) {
    marks <- chosen_marks(case$sheet, name)[reading$rows[, ncol(reading$rows)]]
    !is.null(marks) && isTRUE(all(marks[is_third]) && sum(!marks) * mean(is_third[marks]) >= 10) &&
      !all(is_third[marks])
  }
  names <- if (any(is_third) && is.null(reading$offered)) Filter(explains, reading$others)
  if (length(names) > 0) {
    list(
      why = paste0(
        "Every question is taken to offer the third alternative, but it is never chosen where ",
        quoted(names[1]), " is 0."
      ),
      change = list(offered = names[1])
    )
  }
}

# A third answer that nothing names is an opt-out beyond doubt only if that fits clearly better.
could_be_ties <- function(case) {
  reading <- case$reading
  is_unnamed <- length(reading$alternatives) == 2 && isTRUE(is.na(reading$said_third))
  # No survey lists a tie before its alternatives.
  is_first <- identical(which.min(side_numbers(reading$codes)), 3L)
  if (!is_unnamed || is_first || !isTRUE(case$design$model$neither)) {
    return(NULL)
  }
  likelihood <- function(model) {
    fit <- suppressMessages(suppressWarnings(fit_pairs(case$design, case$responses, model = model)))
    fit$log_likelihood
  }
  gain <- tryCatch(
    likelihood(pair_model(neither = TRUE)) - likelihood(pair_model(ties = TRUE)),
    pairblock_error = function(cause) 0
  )
  if (gain < 3) {
    list(
      why = paste0(
        "The answer ", quoted(reading$codes[3]), " is taken for an opt-out, but could be a tie."
      ),
      change = list(codes = stats::setNames(reading$codes, c("", "", "ties")))
    )
  }
}
