# A reading that the user did not state is cross-examined, and a doubt stops the call. Each is a
# function of the `case`: the `sheet` and its `reading`, and for a study its `design` and
# `responses`. It gives `NULL`, or `why` the reading may be wrong and what would read the table the
# other way: the attributes to `drop`, the columns to `add` as attributes, or another `change` of
# `columns`.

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
    codes = !is.null(given$codes) || isTRUE(case$has_model)
  )
  case$reading <- leading_questions(case$reading)
  found <- Filter(length, lapply(unlist(doubts[!is_stated[names(doubts)]]), \(doubt) doubt(case)))
  if (length(found) > 0) {
    # Several doubts may blame one column, or one doubt several, of which only some are to blame.
    changes <- unique(unlist(unname(lapply(found, separate_changes)), recursive = FALSE))
    changes <- utils::head(changes, 4)
    chosen <- expand.grid(lapply(changes, \(own) xor(c(TRUE, FALSE), isTRUE(own$is_unlikely))))
    offers <- apply(chosen, 1, \(is_made) changed_columns(case, changes[is_made]), simplify = FALSE)
    why <- paste(vapply(found, `[[`, "", "why"), collapse = " ")
    raise_offers(c("doubt", "design"), why, unique(Filter(length, offers)))
  }
}

# A few thousand questions are evidence enough.
leading_questions <- function(reading) {
  if (NROW(reading$rows) > 6000) {
    kept <- utils::head(order(reading$numbers$id[reading$rows[, 1]] %||% reading$rows[, 1]), 6000)
    reading$rows <- reading$rows[kept, , drop = FALSE]
    reading$profiles <- lapply(reading$profiles, function(cells) cells[kept, , drop = FALSE])
    reading$chosen <- reading$chosen[kept]
  }
  reading
}

separate_changes <- function(doubt) {
  if (is.null(doubt$drop)) list(doubt[-1]) else lapply(doubt$drop, function(name) list(drop = name))
}

# The whole reading as `columns`, after some `changes`; `NULL` if no attribute would be left.
changed_columns <- function(case, changes) {
  part <- function(name) lapply(changes, `[[`, name)
  reading <- without_variables(case$reading, case$reading$attributes %in% unlist(part("drop")))
  added <- do.call(rbind, part("add"))
  if (!is.null(added)) reading$sources <- rbind(reading$sources[, 1:2], added)
  reading$attributes <- c(reading$attributes, rownames(added))
  if (length(reading$attributes) > 0) {
    columns <- Filter(length, reading_columns(reading, case$sheet))
    Reduce(utils::modifyList, Filter(length, part("change")), columns)
  }
}

# A doubt that the attributes which pass `test`, a function of their two sides' cells, are none.
doubted_attributes <- function(case, test, why) {
  profiles <- case$reading$profiles
  if (is.function(test)) test <- vapply(profiles, \(cells) test(matrix(cells[, 1:2], ncol = 2)), NA)
  if (any(test)) {
    names <- names(profiles)[test]
    list(why = paste0(quoted(names), " could be an attribute, but ", why, "."), drop = names)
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
  foretold <- vapply(case$reading$profiles, function(cells) {
    signs <- stats::na.omit(sign(side_steps(cells[, 1:2]) %||% 0) * chosen)
    if (sum(signs != 0) >= 30) abs(mean(signs[signs != 0])) else 0
  }, 0)
  if (any(foretold >= 0.8)) {
    why <- "foretells nearly every answer, as the respondent's rating of the profile would"
    # Where no attribute repeats between people, a strong one is told only by its few exceptions.
    designed <- is_designed(case)
    doubted_attributes(case, foretold >= (if (any(designed)) 0.8 else 0.96) & !designed, why)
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
    items <- unname(case$reading$sources[1, 1:2])
    found <- list(why = found$why, change = list(first = NULL, second = NULL, items = items))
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
    list(
      why = paste0(
        quoted(names[is_lone]),
        " may be an attribute, but the other alternative has no such column."
      ),
      add = `rownames<-`(lone, found$variable[is_lone])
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
  is_tally <- function() {
    pair <- pair_number(case$design, answers$block, answers$question)
    pair <- row_ids(asplit(cbind(case$design$first, case$design$second), 2))[pair]
    is_like_tally(pair, answers$choice) && length(continuous_attributes(case$design)) == 0
  }
  doubted_counts(case$sheet, setdiff(case$reading$others, case$reading$personal), is_tally())
}

is_like_tally <- function(pair, answer) {
  length(pair) >= 1.5 * max(pair, 6) && length(pair) <= 3 * max(pair) &&
    !anyDuplicated(row_keys(list(pair, answer)))
}

doubted_counts <- function(sheet, names, is_tally) {
  pattern <- "^(counts?|freq(uency)?|number|n(um)?([._]?(resp.*|obs|people|chosen))?|votes|wins)$"
  is_count <- function(name) {
    numbers <- utils::head(sheet$columns[[name]], 5000)
    if (!is.numeric(numbers)) numbers <- as_numbers(code_text(numbers))
    isTRUE(all(numbers >= 0 & numbers == round(numbers))) && max(numbers) > 1
  }
  names <- Filter(is_count, names)
  if (length(names) > 0 && !is_tally) names <- grep(
    pattern, names, ignore.case = TRUE, value = TRUE
  )
  if (length(names) > 0 && is.null(sheet$given$counts)) {
    list(
      why = paste0("Each row may be one answer, but ", quoted(names[1]), " looks like counts."),
      change = list(counts = names[1])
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
        "Every question may offer the third alternative, but it is never chosen where ",
        quoted(names[1]), " is 0."
      ),
      change = list(offered = names[1])
    )
  }
}

could_be_ties <- function(case) {
  reading <- case$reading
  is_unnamed <- length(reading$alternatives) == 2 && isTRUE(is.na(reading$said_third))
  # No survey lists a tie before its alternatives.
  is_first <- identical(which.min(side_numbers(reading$codes)), 3L)
  if (is_unnamed && !is_first && identical(reading$third, "neither")) {
    list(
      why = paste0("The answer ", quoted(reading$codes[3]), " could be an opt-out or a tie."),
      change = list(codes = named_codes(reading$codes, "ties")), is_unlikely = TRUE
    )
  }
}
