# Tables of items, in which a row is one comparison or the wins of one pair.

item_study <- function(sheet, attributes, model) {
  given <- sheet$given
  items <- coded_items(sheet, attributes)
  inform(
    "format", "Reading ", sheet$source, " as comparisons of ",
    counted(length(items$attributes[[1]]), "item"), ", as with\n  ",
    columns_code(sheet$stated %||% given),
    if (is.na(judge_column(sheet))) "\nNo column is known as the judge; `id` would name it."
  )
  noted <- noting_exclusions(kept_item_answers(sheet, item_answers(sheet, items), items$numbers))
  answers <- noted$value
  sides <- lapply(items$numbers, picker(answers$row))
  if (is.null(given$items)) {
    is_turned <- sides[[1]] > sides[[2]]
    sides <- list(do.call(pmin, sides), do.call(pmax, sides))
    answers$choice <- turned(answers$choice, is_turned, "choice")
    answers$.turned <- as.integer(is_turned)
  }
  refuse_unread_counts(sheet, answers, sides)
  study <- arranged_items(sheet, answers, sides, items$attributes)
  has_ties <- tabulate(as.integer(answers$choice), 3)[3] > 0
  own <- pair_model(if (is.null(given$rating)) "choice" else "rating", ties = has_ties)
  study$design <- with_model(study$design, if (isTRUE(model)) own else if (!isFALSE(model)) model)
  inform_of_question(study$design, 1, sheet$rows[answers$row[1]], answer = study$responses[1, ])
  replace(study, "responses", list(with_exclusions(study$responses, noted$exclusions)))
}

# The items as `attributes`, and for each side the `numbers` of its items.
coded_items <- function(sheet, attributes) {
  sides <- sheet$given$items %||% c(sheet$given$winner, sheet$given$loser)
  if (length(sides) != 2) abort_argument("columns$items", "the two columns of the sides", sides)
  found <- lapply(unname(sheet$columns[sides]), coded_values)
  places <- lapply(found, `[[`, "at")
  labels <- lapply(found, function(own) text_cells(own$distinct))
  refuse_cells <- function(are_bad, problem) {
    if (any(unlist(are_bad))) {
      refuse_rows(
        sheet, are_bad[[1]][places[[1]]] | are_bad[[2]][places[[2]]], function(at) problem
      )
    }
  }
  refuse_cells(lapply(labels, is_blank_cell), "an item is missing")
  attributes <- check_attributes(attributes %||% found_items(sheet, sides, labels, places))
  if (length(attributes) != 1) abort("argument", "For items, `attributes` must have one entry.")
  numbers <- lapply(labels, label_places, attributes[[1]])
  refuse_cells(lapply(numbers, is.na), "an item is not among the `attributes`")
  list(attributes = attributes, numbers = Map(`[`, numbers, places))
}

# Two spellings that met in a contest are two items.
found_items <- function(sheet, sides, labels, places) {
  shown <- unique(unlist(labels))
  numbers <- function() Map(function(own, at) match(own, shown)[at], labels, places)
  have_met <- function(own) {
    both <- numbers()
    any(both[[1]] != both[[2]] & shown[both[[1]]] %in% own & shown[both[[2]]] %in% own)
  }
  shown <- unique(in_one_spelling(shown, tabulate(unlist(numbers())), sides[1], have_met))
  values <- as_numbers(shown)
  sorted <- shown[order(if (anyNA(values)) shown else values, method = "radix")]
  stems <- unique(sub("[._ ]?([12]|(?<=[._ ])[ABab])$", "", sides, perl = TRUE))
  name <- c(names(sides)[1], if (length(stems) == 1) stems, "item")
  name <- name[nzchar(name) & !tolower(name) %in% c(key_columns, answer_columns)][1]
  first <- sheet$columns[[sides[1]]]
  stated <- if (!inherits(first, "file_text")) levels(first)
  stats::setNames(list(union(intersect(stated, shown), sorted)), name)
}

refuse_unread_counts <- function(sheet, answers, sides) {
  is_tally <- function() is_like_tally(row_ids(sides), answers[[2]])
  found <- if (isTRUE(sheet$is_guessed)) doubted_counts(
    sheet, unused_item_columns(sheet), is_tally()
  )
  if (!is.null(found)) {
    refuse_with_offers(sheet, found$why, list(found$change, list()), kind = c("doubt", "design"))
  }
}

unused_item_columns <- function(sheet) {
  used <- c(judge_column(sheet), named_columns(sheet$given))
  setdiff(names(sheet$columns), used)
}

# For each answer its `row` of the table, its `choice` or `rating`, and any `.count`.
item_answers <- function(sheet, items) {
  given <- sheet$given
  row <- seq_along(sheet$rows)
  counts <- lapply(given$counts, counts_in, sheet = sheet)
  if (length(counts) > 1) {
    counts <- c(do.call(rbind, counts))
    answers <- list(
      row = rep(row, each = length(given$counts)),
      choice = rep_len(seq_along(given$counts), length(counts)), .count = counts
    )
    return(lapply(answers, `[`, counts > 0))
  }
  values <- if (!is.null(given$rating)) {
    with_ratings(list(rows = cbind(row, row), choice = given$rating), sheet)["rating"]
  } else {
    list(choice = item_choices(sheet, items))
  }
  c(list(row = row), values, Filter(length, list(.count = unlist(counts))))
}

item_choices <- function(sheet, items) {
  given <- sheet$given
  chosen <- if (!is.null(given$scores)) {
    higher_scores(sheet)
  } else if (is.null(given$items)) {
    rep(1L, length(sheet$rows))
  } else {
    named_sides(sheet, items)
  }
  if (is.null(given$tied)) {
    return(chosen)
  }
  is_tied <- chosen_marks(sheet, given$tied)
  if (is.null(is_tied)) abort("design", quoted(given$tied), " must be 1 for a tie, and else 0.")
  replace(chosen, which(is_tied), 3L)
}

# One column is the first side's result, out of 1.
higher_scores <- function(sheet) {
  scores <- lapply(sheet$given$scores, function(name) {
    cells <- plain_cells(sheet$columns[[name]])
    rows <- which(!is_blank_cell(cells))
    replace(rep(NA, length(cells)), rows, decimal_numbers(sheet, cells[rows], rows, "the score"))
  })
  if (length(scores) == 1) {
    refuse_rows(sheet, !scores[[1]] %in% c(0, 0.5, 1, NA), function(at) {
      paste(quoted(sheet$given$scores), "is", scores[[1]][at], "and not 1, 0.5 or 0")
    })
  }
  c(2L, 3L, 1L)[sign(scores[[1]] - c(scores, 0.5)[[2]]) + 2]
}

# The answers name the items, or else their sides.
named_sides <- function(sheet, items) {
  given <- sheet$given
  name <- c(given$winner, given$loser, given$choice)[1]
  if (is.null(name)) abort(
    "argument", "With one column of `counts`, name the `winner` or the `choice`."
  )
  found <- coded_values(sheet$columns[[name]])
  distinct <- found$distinct
  at <- found$at
  said <- code_text(distinct)
  if (!is.null(given$codes)) {
    places <- pmin(match_side(said, all_codes(given$codes)), 3L)
  } else {
    places <- rep(NA_integer_, length(said))
    words <- labelled_cells(said, sheet$labels[[name]])[!is.na(said)]
    places[!is.na(said)] <- side_places(words, given$items)
  }
  chosen <- places[at]
  is_by_side <- !is.null(given$codes) || !is.null(given$choice) && all(!is.na(places) | is.na(said))
  item <- if (!is_by_side) spelled_places(text_cells(distinct), items$attributes[[1]])
  if (!all(is.na(item))) {
    own <- (item[at] == items$numbers[[1]]) + 2L * (item[at] == items$numbers[[2]])
    chosen <- ifelse(is.na(own), chosen, c(NA, 1:2, 1L)[own + 1L])
  }
  if (anyNA(chosen)) refuse_answers(sheet, name, said, is.na(chosen) & !is.na(said)[at], at)
  if (identical(name, given$loser)) turned(chosen, TRUE, "choice") else chosen
}

refuse_answers <- function(sheet, name, said, is_unread, at) {
  answers <- in_side_order(sort(said, method = "radix"))
  if (any(is_unread) && is.null(sheet$given$codes) && length(answers) <= 5) {
    why <- paste0("It is not clear who won where ", quoted(name), " is ", quoted(answers), ".")
    given <- sheet$given[!names(sheet$given) %in% answer_roles[1:3]]
    results <- if (all(answers %in% c(0, 0.5, 1))) list(list(scores = name))
    coded <- lapply(code_offers(answers, "ties"), function(offer) c(list(choice = name), offer))
    refuse_with_offers(sheet, why, c(results, coded), given)
  }
  refuse_rows(sheet, is_unread, function(row) {
    paste(quoted(name), "is", quoted(said[at[row]]), "and names neither of its items")
  })
}

kept_item_answers <- function(sheet, answers, numbers) {
  is_own <- picked(numbers[[1]] == numbers[[2]], answers$row)
  if (!any(is_own) && !anyNA(answers[[2]]) && length(is_own) > 0) {
    return(answers)
  }
  is_skipped <- is.na(answers[[2]])
  is_own <- is_own & !is_skipped
  leave_out("skipped", "skipped question", sum(is_skipped), verb = "Left out")
  leave_out("same_item", "comparison", sum(is_own), "of an item with itself", verb = "Left out")
  if (all(is_skipped | is_own)) abort("design", sheet$source, " holds no answers.")
  lapply(answers, `[`, !is_skipped & !is_own)
}

# Each judge has a block. Without judges the answers are a tally, of the pairs of one block.
arranged_items <- function(sheet, answers, sides, attributes) {
  judge <- judge_column(sheet)
  id <- block <- rep(1L, length(answers$row))
  if (is.na(judge)) {
    answers$.count <- answers$.count %||% block
  } else {
    id <- typed(sheet, column_text(sheet, judge))
    block <- first_come(picked(respondent_numbers(sheet, judge), answers$row))
    id <- picked(id, answers$row)
  }
  pairs <- if (!is.null(answers$.count)) coded_values(row_keys(c(sides, list(block))))
  asked <- pairs$firsts %||% seq_along(block)
  in_order <- asked[order(block[asked])]
  design <- list(
    block_sizes = tabulate(block[asked]), first = matrix(sides[[1]][in_order]),
    second = matrix(sides[[2]][in_order])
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
    list(id = id, block = block, question = picked(turns(block[asked]), pairs$at %||% asked)),
    answers[-1], lapply(lapply(others, typed, sheet = sheet), picker(answers$row))
  )
  list(design = d, responses = responses)
}
