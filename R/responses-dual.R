# In a dual response, each forced choice is followed by whether the respondent would take it.

follow_up_suffixes <- c("_take", "_would_take", "_none")

# For answers in the columns `used`, the column of each one's follow-up, or `NA`.
follow_up_columns <- function(sheet, used) {
  names <- tolower(names(sheet$columns))
  found <- lapply(follow_up_suffixes, function(suffix) match(paste0(names[used], suffix), names))
  do.call(pmin, c(found, na.rm = TRUE))
}

# The shape of a table with a column for each question, with its `follow_ups` for the answers that
# are `kept`.
with_follow_ups <- function(shape, used, kept = TRUE) {
  at <- follow_up_columns(shape$sheet, used)
  if (!all(is.na(at))) {
    cells <- lapply(
      at, function(own) if (is.na(own)) NA else text_cells(shape$sheet$columns[[own]])
    )
    shape$follow_ups <- unlist(lapply(cells, rep_len, length(shape$sheet$rows)))[kept]
    shape$follow_up_columns <- at[!is.na(at)]
  }
  shape
}

# Platforms number "yes" 1 and "no" 2, and label them in the study's own words after that number.
taken_values <- function(sheet, cells, rows) {
  found <- coded_values(cells)
  said <- tolower(code_text(sub("^([12]):.*$", "\\1", text_cells(found$distinct))))
  said[said %in% "-99"] <- NA
  marks <- replace(as_marks(said), said %in% "2", FALSE)
  counts <- c(`0` = sum(said[found$at] %in% "0"), `2` = sum(said[found$at] %in% "2"))
  is_unclear <- is.na(marks) & !is.na(said) | said %in% names(which.min(counts))
  refuse_rows(sheet, is_unclear[found$at], rows = rows, function(at) {
    paste0("`would_take` is ", described(cells[at]), ". Use yes and no, 1 and 0, or 1 and 2")
  })
  marks[found$at]
}

# The shape with its choices as the model takes them. With a plain opt-out, one that would not be
# taken counts as that. For a dual response the shape gets each answer's `would_take`.
with_dual_response <- function(shape, model, neither) {
  is_wanted <- isTRUE(neither) && (model$neither || is.null(third_name(model)))
  if (is.null(shape$follow_ups) || !is_wanted) {
    if (is_wanted && is_dual(model)) {
      abort(
        "responses", "The model has a dual response, but ", shape$sheet$source, " has no ",
        "`would_take`. For the forced choices alone, give `neither = FALSE`."
      )
    }
    if (!is.null(shape$follow_ups)) {
      inform(
        "dual_response", "The follow-up answers are left out; see `pair_model(neither = \"dual\")`."
      )
    }
    return(shape)
  }
  taken <- taken_values(shape$sheet, shape$follow_ups, shape$row)
  shape$used <- c(shape$used, shape$follow_up_columns)
  if (is_dual(model)) {
    return(c(shape, list(would_take = taken)))
  }
  inform(
    "dual_response",
    "The follow-up answers are used: a choice that would not be taken counts as \"neither\"."
  )
  shape$cells <- lapply(shape$cells, function(cells) ifelse(taken, text_cells(cells), "neither"))
  shape
}
