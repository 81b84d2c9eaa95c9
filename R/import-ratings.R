# The graded answers of a study, as ratings that are above zero for the first alternative.

# The reading with the `rating` of each question, and as `chosen` the side that it favours.
with_ratings <- function(reading, sheet) {
  rows <- reading$rows
  if (ncol(rows) > 2) abort(sheet$kind, sheet$source, " has ratings and a third alternative.")
  names <- rep_len(reading$choice, 2)
  cells <- vapply(
    1:2, function(side) code_text(sheet$columns[[names[side]]])[rows[, side]], character(nrow(rows))
  )
  cells <- matrix(cells, ncol = 2)
  is_alone <- length(reading$choice) == 2 || differs(cells[!is.na(cells[, 2]), , drop = FALSE])
  is_given <- !is.na(cells[, 1]) & (!is_alone | !is.na(cells[, 2]))
  if (!any(is_given)) abort(sheet$kind, sheet$source, " holds no answers.")
  reading$rating <- rep(NA_real_, nrow(rows))
  reading$rating[is_given] <- if (is_alone) {
    rating_differences(sheet, cells[is_given, , drop = FALSE], rows[is_given, ])
  } else {
    centred_grades(sheet, cells[is_given, 1], rows[is_given, 1])
  }
  reading$chosen <- 1L + (reading$rating < 0)
  reading
}

rating_differences <- function(sheet, cells, rows) {
  if (!is.null(sheet$scale)) {
    abort("argument", "Each profile has a rating of its own, whose difference needs no `scale`.")
  }
  inform(
    "scale", "Each profile was rated alone. The answer is the first's rating less the second's."
  )
  drop(matrix(decimal_numbers(sheet, c(cells), c(rows), "the rating"), ncol = 2) %*% c(1, -1))
}

centred_grades <- function(sheet, cells, rows) {
  scale <- sheet$scale
  if (is.null(scale)) {
    numbers <- decimal_numbers(sheet, cells, rows, "the rating")
    refuse_stray_grades(numbers)
    refuse_one_sided(numbers)
    inform("scale", "Ratings above 0 favour the first alternative, and those below 0 the second.")
    return(numbers)
  }
  inform("scale", describe_scale(scale))
  rating_values(sheet, cells, rows, scale)
}

# For a table without choices, the readings that take a column of a few numbers as its ratings.
rating_offers <- function(sheet) {
  is_graded <- function(column) {
    values <- as_numbers(stats::na.omit(unique(code_text(column))))
    length(values) %in% 3:101 && !anyNA(values)
  }
  names <- setdiff(names(Filter(is_graded, sheet$columns)), key_names(sheet, TRUE))
  sides <- side_readings(sheet$header)[1][[1]]
  words <- "rat(e|ing)|grade|pref|scor|lik|answer|response|eval"
  own <- names(sheet$columns)[sides$at[grepl(words, tolower(sides$variable))]]
  names <- setdiff(names, names(sheet$columns)[sides$at])
  if (any(grepl(words, tolower(names)))) names <- names[grepl(words, tolower(names))]
  offers <- c(if (length(own) == 2) list(own), as.list(utils::head(names, 4)))
  lapply(offers, function(names) list(rating = names))
}
