# Ratings as respondents gave them, turned into ratings that are 0 for no preference and higher for
# the first alternative.

# The `points` from the first alternative's end to the second's, and any `labels` of theirs. Two
# points are the ends of a slider.
check_scale <- function(scale) {
  if (is.null(scale)) {
    return(NULL)
  }
  if (length(scale) %in% 3:21 && are_names(scale, length(scale))) {
    return(list(points = seq_along(scale), labels = as_utf8(as.vector(scale))))
  }
  points <- if (is_number(scale) && scale %in% 3:101) seq_len(scale) else scale
  if (!is_in_order(points)) {
    wanted <- "the points from the first alternative's end to the second's, such as `1:7` or `7:1`"
    abort_argument("scale", wanted, scale)
  }
  list(points = as.double(points))
}

is_in_order <- function(points) {
  is_utility(points) && length(points) > 1 && (all(diff(points) > 0) || all(diff(points) < 0))
}

scale_ends <- function(scale) {
  scale$points[c(1, length(scale$points))]
}

# `rows` gives each cell's row. A `scale` without points is that of ratings that are around 0
# already.
rating_values <- function(sheet, cells, rows, scale) {
  at <- match(cells, scale$labels)
  if (!all(is.na(at))) cells <- ifelse(is.na(at), cells, at)
  given <- decimal_numbers(sheet, cells, rows, "the rating")
  if (is.null(scale$points)) {
    refuse_stray_grades(given)
    if (is.null(scale)) refuse_one_sided(given)
    return(given)
  }
  ends <- scale_ends(scale)
  is_slider <- length(scale$points) == 2
  is_on <- if (is_slider) given >= min(ends) & given <= max(ends) else given %in% scale$points
  refuse_rows(sheet, !is_on, rows = rows, function(at) {
    paste("the rating", described(cells[at]), "is not on the scale from", ends[1], "to", ends[2])
  })
  (given - mean(ends)) * sign(ends[1] - ends[2])
}

# Ratings around 0 come from our questionnaires. Others are someone's own scale.
refuse_one_sided <- function(ratings) {
  if (all(ratings >= 0)) {
    ends <- as_labels(signif(range(ratings), 3))
    abort(
      c("scale", "responses"), "The ratings run from ", ends[1], " to ", ends[2], ", and nothing ",
      "says which end favours which alternative. Give the whole `scale` from the first ",
      "alternative's end: `scale = 1:7` if 1 favours the first, or `scale = 7:1` if 7 does."
    )
  }
}

# A code for a missing answer, such as 99 or -9, lies far off a run of a few grades.
refuse_stray_grades <- function(ratings) {
  grades <- unique(ratings)
  # Ratings on a line are nearly all different, and slow to sort.
  if (length(grades) > 21 + length(ratings) / 4) {
    return(invisible())
  }
  grades <- sort(grades)
  run <- cumsum(c(TRUE, diff(grades) > 3))
  usual <- grades[run == which.max(tabulate(run))]
  is_scale <- length(usual) %in% 3:21 && all(diff(usual) == 1) && mean(ratings %in% usual) > 0.75
  if (is_scale && max(run) > 1) {
    abort(
      c("scale", "responses"), "Most ratings run from ", usual[1], " to ", max(usual),
      ", but some are ", listed(setdiff(grades, usual)), ". If that is a code for no answer, make ",
      "it `NA`; if not, give the `scale`."
    )
  }
}

describe_scale <- function(scale) {
  if (is.null(scale$points)) {
    return("Higher ratings favour the first alternative.")
  }
  ends <- scale_ends(scale)
  if (!is.null(scale$labels)) ends <- encodeString(scale$labels[ends], quote = "\"")
  sprintf("The rating %s favours the first alternative most, and %s the second.", ends[1], ends[2])
}

# Earlier releases fitted ratings whose middle was unknown.
are_centred <- function(ratings, scale) {
  !is.null(scale) || any(ratings < 0)
}
