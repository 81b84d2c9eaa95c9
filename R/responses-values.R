# The header of a column that holds the answers to one question.
question_pattern <- "^(q|qes|question|x)?[ ._]?([0-9]{1,6})$"

# `preferred` settles the matter where both kinds are there.
response_kind <- function(shape, wanted, preferred = NULL) {
  offered <- names(shape$cells)
  if (length(offered) > 1) wanted <- wanted %||% preferred
  if ("unknown" %in% offered) {
    return(wanted %||% guessed_kind(shape$cells$unknown))
  }
  if (is.null(wanted) && length(offered) > 1) {
    abort("responses", "`responses` has both `choice` and `rating`. Say which with `response`.")
  }
  if (!is.null(wanted) && !wanted %in% offered) {
    abort("responses", "`responses` has no `", wanted, "` column.")
  }
  wanted %||% offered
}

# Choices in another code, or with a code for missing, must be an error and not pass as ratings.
guessed_kind <- function(cells) {
  cells <- cells[!is_blank_cell(cells)]
  if (length(unique(cells)) < 5 || mean(!is.na(choice_codes(cells, TRUE))) > 0.75) {
    return("choice")
  }
  inform("ratings", "Reading the answers as ratings, as they take many values.")
  "rating"
}

# The labels that the questionnaire used, as the numbers of the alternatives.
with_alternatives_numbered <- function(cells, alternatives) {
  if (is.null(alternatives)) {
    return(cells)
  }
  if (!are_names(alternatives, length(alternatives)) || !length(alternatives) %in% 2:3) {
    abort_argument("alternatives", "the different labels of two or three answers", alternatives)
  }
  at <- match(cells, as_utf8(as.character(alternatives)))
  if (all(is.na(at))) cells else ifelse(is.na(at), cells, c("1", "2", "neither")[at])
}

# 0 to 3 as given, 4 for a third answer in words, and `NA` for anything else. Ties must not pass for
# an opt-out, so they count only where the model `has_ties`.
choice_codes <- function(cells, has_ties = FALSE) {
  by_distinct(cells, function(cells) {
    said <- decoded_answers(cells)
    is_third <- !is.na(said$third) & (has_ties | said$third != "ties")
    replace(match(said$number, 0:3) - 1L, is_third, 4L)
  })
}

parse_answers <- function(sheet, cells, rows, response, neither, scale, has_ties) {
  if (response == "rating") {
    return(list(value = rating_values(sheet, cells, rows, scale), rating_scale = scale))
  }
  found <- coded_values(cells)
  codes <- choice_codes(found$distinct, has_ties)
  refuse <- function(is_bad, problem) {
    refuse_rows(sheet, if (any(is_bad)) is_bad[found$at], problem, rows)
  }
  allowed <- c(1:2, if (!isFALSE(neither)) 4, if (isTRUE(neither)) c(0, 3))
  refuse(!codes %in% allowed, function(at) {
    paste0(
      "the choice is ", described(cells[at]), ", not 1 or 2. For a \"neither\" answer (3 or 0) ",
      "set `neither = TRUE`; for \"no preference\" use `pair_model(ties = TRUE)`; for other ",
      "labels give `alternatives`; for ratings set `response = \"rating\"`"
    )
  })
  # A 0 may also be the other alternative, or a skipped question.
  refuse(codes == 0 & (!2 %in% codes || any(codes > 2)), function(at) {
    "it is not clear what 0 means. Code the alternatives 1 and 2, neither as 3, and skips as blank"
  })
  values <- replace(codes, codes == 0L | codes == 4L, 3L)
  value <- if (identical(values, found$distinct)) as.vector(cells) else values[found$at]
  list(value = value, neither = neither %||% any(codes == 4))
}

turned <- function(values, is_swapped, response) {
  at <- which(is_swapped & (response == "rating" | values < 3))
  replace(values, at, if (response == "rating") -values[at] else 3L - values[at])
}

# The rating that each point of a scale stands for, from the first alternative's end.
scale_values <- function(n_points) {
  (n_points + 1) / 2 - seq_len(n_points)
}
