# Tables of items, in which a row is one comparison or the wins of one pair.

loser_names <- c(
  winner = "loser", won = "lost", chosen = "not_chosen", candidate_chosen = "candidate_not_chosen"
)

# The sheet with the `items`, `winner` and `loser` among what is `given`; `NULL` if it is no table
# of items.
as_item_sheet <- function(sheet) {
  given <- sheet$given
  if (length(c(given$items, given$winner, given$loser)) == 0) {
    is_open <- length(c(given$first, given$attributes, given$rating, given$codes)) == 0
    guessed <- if (is_open) guessed_items(sheet)
    if (is.null(guessed)) {
      return(NULL)
    }
    given <- c(given[names(given) != "choice"], guessed)
  }
  if (is.null(given$items) && is.null(given$loser)) {
    given$items <- columns_with_winner(sheet, given$winner) %||% named_sides(sheet, given$winner)
  }
  if (length(given$items) != 2 && length(c(given$winner, given$loser)) != 2) {
    abort(
      "argument", "In `columns`, give the two columns of the `items`, or a `winner` and a `loser`."
    )
  }
  replace(sheet, "given", list(given))
}

guessed_items <- function(sheet) {
  names <- names(sheet$columns)
  at <- cbind(match(names(loser_names), tolower(names)), match(loser_names, tolower(names)))
  at <- stats::na.omit(at)
  # Columns of 0 and 1 are marks, and no names.
  if (nrow(at) > 0 && is.null(chosen_marks(sheet, names[at[1, 1]]))) {
    return(list(winner = names[at[1, 1]], loser = names[at[1, 2]]))
  }
  winner <- names[tolower(names) == "winner"][1]
  sides <- if (!is.na(winner)) named_sides(sheet, winner)
  if (length(sides) == 2) {
    return(list(items = sides, winner = winner))
  }
  choice <- choice_columns(sheet) %||% stats::na.omit(winner)
  items <- if (length(choice) == 1 && length(sheet$rows) >= 20) columns_with_winner(sheet, choice)
  if (length(items) > 0 && length(unique(stats::na.omit(code_text(sheet$columns[[choice]])))) > 2) {
    readings <- list(
      list(items = items, winner = choice),
      list(first = items[1], second = items[2], choice = choice)
    )
    warn(
      c("doubt", "columns"), "Every answer in ", quoted(choice), " is one of the two values of ",
      quoted(items),
      ", so it is taken to name the winner, and not its side. ",
      offered_readings(sheet, readings, sheet$given[names(sheet$given) != "choice"])
    )
    readings[[1]]
  }
}

# The columns whose headers are all that the `winner` ever says, but for ties.
named_sides <- function(sheet, winner) {
  said <- stats::na.omit(unique(code_text(sheet$columns[[winner]])))
  said <- said[!is_third_word(said)]
  if (all(said %in% names(sheet$columns))) intersect(names(sheet$columns), said)
}

# The only two columns of which the `winner` is always one and never both; else `NULL`.
columns_with_winner <- function(sheet, winner) {
  if (is.null(winner)) {
    return(NULL)
  }
  named <- code_text(utils::head(sheet$columns[[winner]], 500))
  rows <- which(!is.na(named) & !is_third_word(named))
  others <- sheet$columns[setdiff(names(sheet$columns), c(winner, key_names(sheet, TRUE)))]
  is_winner <- Filter(
    any, lapply(others, function(column) (code_text(column[rows]) == named[rows]) %in% TRUE)
  )
  found <- if (length(is_winner) > 1) utils::combn(names(is_winner), 2, simplify = FALSE)
  found <- Filter(function(two) all(is_winner[[two[1]]] != is_winner[[two[2]]]), found)
  if (length(found) == 1) found[[1]]
}

item_study <- function(sheet, attributes, model) {
  given <- sheet$given
  sides <- given$items %||% c(given$winner, given$loser)
  cells <- lapply(unname(sheet$columns[sides]), text_cells)
  refuse_rows(
    sheet, is_blank_cell(cells[[1]]) | is_blank_cell(cells[[2]]), function(at) "an item is missing"
  )
  attributes <- check_attributes(attributes %||% found_items(sheet, sides))
  if (length(attributes) != 1) abort("argument", "For items, `attributes` must have one entry.")
  numbers <- lapply(cells, label_places, attributes[[1]])
  refuse_rows(
    sheet, is.na(numbers[[1]] + numbers[[2]]), function(at) "an item is not among the `attributes`"
  )
  inform(
    "format", "Reading ", sheet$source, " as comparisons of ",
    counted(length(attributes[[1]]), "item"), ", as with\n  ",
    columns_code(given),
    if (is.na(judge_column(sheet))) "\nNo column is known as the judge; `id` would name it."
  )
  noted <- noting_exclusions(kept_item_answers(sheet, item_answers(sheet, cells), numbers))
  answers <- noted$value
  pairs <- cbind(numbers[[1]][answers$row], numbers[[2]][answers$row])
  if (is.null(given$items)) {
    is_turned <- pairs[, 1] > pairs[, 2]
    pairs[is_turned, ] <- pairs[is_turned, 2:1]
    answers$choice <- turned(answers$choice, is_turned, "choice")
    answers$.turned <- as.integer(is_turned)
  }
  raise_item_doubts(sheet, unused_item_columns(sheet), answers, pairs)
  study <- arranged_items(sheet, answers, pairs, attributes)
  own <- pair_model(if (is.null(given$rating)) "choice" else "rating", ties = 3 %in% answers$choice)
  study$design <- with_model(study$design, if (isTRUE(model)) own else if (!isFALSE(model)) model)
  inform_of_question(study$design, 1, sheet$rows[answers$row[1]], answer = study$responses[1, ])
  replace(study, "responses", list(with_exclusions(study$responses, noted$exclusions)))
}

found_items <- function(sheet, sides) {
  columns <- sheet$columns[sides]
  shown <- unique(
    unlist(lapply(columns, function(column) text_cells(unique(column))), use.names = FALSE)
  )
  warn_of_look_alikes(shown)
  numbers <- as_numbers(shown)
  sorted <- shown[order(if (anyNA(numbers)) shown else numbers, method = "radix")]
  stems <- unique(sub("[._ ]?([12]|(?<=[._ ])[ABab])$", "", sides, perl = TRUE))
  name <- c(names(sides)[1], if (length(stems) == 1) stems, "item")
  name <- name[nzchar(name) & !tolower(name) %in% c(key_columns, answer_columns)][1]
  stats::setNames(list(union(intersect(levels(columns[[1]]), shown), sorted)), name)
}

# Names that were typed twice may differ in case, width, quotation marks, a final stop, or in how
# an accent is stored.
warn_of_look_alikes <- function(names) {
  plain <- chartr("\uff01-\uff5e\u2018\u2019\u201c\u201d", "!-~''\"\"", as_utf8(names))
  plain <- gsub("\\p{L}\\p{M}+|(?![a-zA-Z])\\p{Latin}", "?", plain, perl = TRUE)
  key <- tolower(gsub("\\s+|[.,]$", "", plain, perl = TRUE))
  for (twice in utils::head(key[duplicated(key)], 1)) {
    warn(
      "look_alikes", quoted(names[key == twice]), " are taken for different items",
      if (sum(duplicated(key)) > 1) ", as are other names that look alike",
      ". Spell them alike, or list the items in `attributes`."
    )
  }
}

judge_column <- function(sheet) {
  known <- c(
    if (!is.null(sheet$given$id)) "id", "judge", "worker", "rater", "annotator", study_aliases$id
  )
  names(sheet$columns)[alias_position(known, sheet$header)]
}

unused_item_columns <- function(sheet) {
  used <- c(judge_column(sheet), named_columns(sheet$given), choice_columns(sheet))
  setdiff(names(sheet$columns), used)
}

# For each answer its `row` of the table, its `choice` or `rating`, and any `.count`.
item_answers <- function(sheet, cells) {
  given <- sheet$given
  row <- seq_along(sheet$rows)
  counts <- list(.count = unlist(lapply(given$counts, counts_in, sheet = sheet), use.names = FALSE))
  if (length(given$counts) > 1) {
    answers <- c(
      list(
        row = rep(row, length(given$counts)),
        choice = rep(seq_along(given$counts), each = length(row))
      ),
      counts
    )
    return(lapply(answers, `[`, answers$.count > 0))
  }
  reading <- list(
    rows = cbind(row, row), choice = given$rating, alternatives = c("1", "2"), standing = 1:2,
    is_wide = TRUE
  )
  values <- if (!is.null(given$rating)) {
    with_ratings(reading, sheet)["rating"]
  } else if (is.null(given$items)) {
    list(choice = rep(1L, length(row)))
  } else {
    list(choice = item_choices(sheet, cells, reading))
  }
  Filter(length, c(list(row = row), values, counts))
}

# The answers name the items, or else their sides.
item_choices <- function(sheet, cells, reading) {
  names <- names(sheet$columns)
  stated <- c(sheet$given$winner, sheet$given$loser)
  name <- c(stated, choice_columns(sheet), names[tolower(names) == "winner"])[1]
  if (is.na(name)) {
    abort(
      "design", sheet$source, " has no known column of answers. ",
      "Name the `winner`, `choice`, `rating` or `counts` in `columns =`."
    )
  }
  said <- code_text(sheet$columns[[name]])
  chosen <- ifelse(said == code_text(cells[[1]]), 1L, ifelse(said == code_text(cells[[2]]), 2L, NA))
  chosen[is.na(chosen)] <- match(said[is.na(chosen)], sheet$given$items)
  chosen[is.na(chosen) & by_distinct(said, third_kind) %in% "ties"] <- 3L
  is_unnamed <- is.na(chosen) & !is.na(said)
  could_be_sides <- length(unique(stats::na.omit(said))) <= 3
  is_side <- !is.null(sheet$given$choice) || mean(is_unnamed) > if (is.null(stated)) 0 else 0.5
  if (!is.null(sheet$given$codes) || (could_be_sides && is_side)) {
    chosen <- chosen_sides(with_coded_answers(reading, sheet, said, sheet$labels[[name]]), sheet)
  } else {
    refuse_rows(
      sheet, is_unnamed,
      function(at) paste(quoted(name), "is", quoted(said[at]), "and names neither of its items")
    )
    if (could_be_sides && is.null(stated)) {
      warn(
        c("doubt", "columns"), quoted(name), " is taken to name the winner. ",
        "If it gives the side, name it as `choice`."
      )
    }
  }
  turned(chosen, rep(identical(name, sheet$given$loser), length(chosen)), "choice")
}

chosen_sides <- function(reading, sheet) {
  if (3 %in% reading$chosen && !"ties" %in% c(reading$said_third, names(sheet$given$codes))) {
    codes <- list(codes = stats::setNames(reading$codes, c("", "", "ties")))
    abort(
      "design", "Between items, a third answer must be a tie. ",
      offered_readings(sheet, list(codes))
    )
  }
  reading$chosen
}

kept_item_answers <- function(sheet, answers, numbers) {
  is_skipped <- is.na(answers[[2]])
  is_own <- (numbers[[1]] == numbers[[2]])[answers$row] & !is_skipped
  leave_out("skipped", "skipped question", sum(is_skipped), verb = "Left out")
  leave_out("same_item", "comparison", sum(is_own), "of an item with itself", verb = "Left out")
  if (all(is_skipped | is_own)) abort("design", sheet$source, " holds no answers.")
  lapply(answers, `[`, !is_skipped & !is_own)
}

# Each judge has a block. Without judges the answers are a tally, of the pairs of one block.
arranged_items <- function(sheet, answers, pairs, attributes) {
  judge <- judge_column(sheet)
  block <- if (is.na(judge)) rep(1L, nrow(pairs)) else respondent_numbers(sheet, judge)[answers$row]
  block <- match(block, unique(block))
  if (is.na(judge)) answers$.count <- answers$.count %||% rep(1L, nrow(pairs))
  pair <- if (is.null(answers$.count)) seq_along(block) else row_ids(
    list(block, pairs[, 1], pairs[, 2])
  )
  asked <- which(!duplicated(pair))
  in_order <- asked[order(block[asked])]
  design <- list(
    block_sizes = tabulate(block[asked]), first = matrix(pairs[in_order, 1]),
    second = matrix(pairs[in_order, 2])
  )
  source <- if (is.null(sheet$given$items)) check_source(
    list(unknown_sides = TRUE), design$block_sizes
  )
  d <- if (length(asked) > most_of("pairs")) {
    new_record(attributes, design, NULL, source)
  } else {
    new_pair_design(attributes, design, "imported", source = source)
  }
  others <- sheet$columns[unused_item_columns(sheet)]
  is_ours <- tolower(names(others)) %in% c("id", "block", "question", "choice", "rating", "pair")
  names(others)[is_ours] <- paste0("their_", names(others)[is_ours])
  responses <- new_table(
    list(
      id = if (is.na(judge)) block else typed(
        sheet, text_cells(sheet$columns[[judge]])
      )[answers$row]
    ),
    list(block = block, question = turns(block[asked])[pair]), answers[-1],
    lapply(others, function(column) typed(sheet, column)[answers$row])
  )
  list(design = d, responses = responses)
}
