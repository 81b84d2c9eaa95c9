# Tables with a row for each alternative: ours, Stata's, support.CEs', Sawtooth's and cbcTools'.

has_long_keys <- function(names) {
  keys <- names(key_positions(names))
  "alternative" %in% keys && any(c("pair", "question") %in% keys)
}

# The layout (see `table_reading()`) of such a table. Without the keys, rows count in turn.
long_layout <- function(sheet, keys, choice, numbers) {
  within <- function(...) row_ids(list(numbers$id %||% rep(1L, length(sheet$rows)), ...))
  labels <- if (!is.na(keys["alternative"])) code_text(sheet$columns[[keys[["alternative"]]]])
  number <- numbers$question %||% numbers$pair %||%
    if (is.null(labels)) (turns(within()) + 1L) %/% 2L else turns(within(numbers$block, labels))
  question <- within(numbers$block, number)
  labels <- labels %||% as_labels(turns(question))
  alternatives <- long_alternatives(sheet, labels, max(question), !is.null(choice))
  rows <- question_rows(sheet, question, match_side(labels, alternatives), alternatives)
  # A few missing rows are more likely a fault than a design.
  n_absent <- colSums(is.na(rows))
  is_stated <- length(sheet$given$codes) == 3
  may_lack <- !is.null(choice) & ncol(rows) == 3 & (is_stated | n_absent >= few_of(nrow(rows)))
  refuse_absent(sheet, rows, alternatives, may_lack & cumsum(n_absent > 0) == 1)
  if (!is.null(numbers$pair)) {
    is_astray <- numbers$pair[rows[, 1]] != numbers$pair[rows[, 2]]
    refuse_rows(sheet, is_astray, rows = rows[, 1], function(at) {
      "the two alternatives of its question have different `pair` numbers"
    })
  }
  given <- sheet$given$attributes[order(match(sheet$given$attributes, names(sheet$columns)))]
  names <- unname(given) %||% setdiff(names(sheet$columns), c(keys, choice, stated_extras(sheet)))
  list(
    alternatives = alternatives, rows = rows, is_wide = FALSE,
    sources = matrix(names, length(names), length(alternatives), dimnames = list(names)),
    attributes = if (!is.null(given)) names_or_values(given),
    is_placed = !is.null(sheet$given$codes)
  )
}

# The labels that most questions have, in their order.
long_alternatives <- function(sheet, labels, n_questions, is_study) {
  found <- setdiff(coded_values(labels)$distinct, NA)
  found <- found[!duplicated(tolower(found))]
  counts <- tabulate(match_side(labels, found), length(found))
  codes <- unname(sheet$given$codes)
  is_usual <- 2 * counts > n_questions
  if (is_study && length(found) == 3) is_usual <- is_usual | counts >= few_of(n_questions)
  # The code of an opt-out that has no rows is for the answers alone.
  alternatives <- codes[seq_along(codes) < 3 | !is.na(match_side(codes, found))] %||%
    in_side_order(found[is_usual])
  if (length(alternatives) < 2) alternatives <- union(alternatives, c("1", "2"))[1:2]
  refuse_rows(sheet, is.na(match_side(labels, alternatives)), function(at) {
    shown <- if (is_number_text(labels[at])) labels[at] else described(labels[at])
    paste0("the alternative is ", shown, ", but a question has alternatives ", listed(alternatives))
  })
  is_third <- is_third_word(alternatives)
  if (is.null(codes) && length(alternatives) <= 3 && anyNA(side_numbers(alternatives[!is_third]))) {
    abort(
      sheet$kind, "The alternatives in ", sheet$source, " are ", quoted(alternatives), ". If ",
      "those are a product's labels, keep them in another column as an attribute. Number the ",
      "alternatives, or give their order, with any fixed one last:\n  ",
      columns_code(c(sheet$given, list(codes = alternatives[order(is_third)])))
    )
  }
  alternatives
}

# A row for each question and a column for each alternative.
question_rows <- function(sheet, question, side, alternatives) {
  place <- question + max(question) * (side - 1L)
  refuse_rows(sheet, if (max(tabulate(place)) > 1) duplicated(place), function(at) {
    paste("its question already has an alternative", alternatives[side[at]])
  })
  rows <- matrix(NA_integer_, max(question), length(alternatives))
  rows[place] <- seq_along(question)
  rows
}

few_of <- function(n_questions) {
  max(5, 0.05 * n_questions)
}

# `may_lack` marks the alternatives that need not be in every question.
refuse_absent <- function(sheet, rows, alternatives, may_lack) {
  is_absent <- is.na(rows) & !may_lack[col(rows)]
  if (any(is_absent)) {
    first <- do.call(pmin, c(asplit(rows, 2), na.rm = TRUE))
    refuse_rows(sheet, rowSums(is_absent) > 0, rows = first, function(at) {
      paste("its question has no alternative", alternatives[is_absent[at, ]][1])
    })
  }
}
