#' A design as a table
#'
#' @param x,d A design from [pair_design()].
#' @param format `"long"` for a row per alternative, `"wide"` for a row per pair.
#' @param row.names,optional,... Not used.
#'
#' @return A data frame with the columns `block`, `pair` (numbered across the whole design) and
#'   `question` (numbered within the block). The other columns are
#'   * in the long format, `alternative` (1 or 2) and a factor per attribute;
#'   * in the wide format, the factors `alt1.<attribute>` and then `alt2.<attribute>`;
#'   * for `level_pairs()`, a column per attribute with the two level numbers, such as `"(1,2)"`.
#' @examples
#' d <- pair_design(list(price = c("low", "high"), size = c("S", "M", "L")), 3, n_blocks = 2)
#' as.data.frame(d)
#' as.data.frame(d, format = "wide")
#' level_pairs(d)
#' @export
as.data.frame.pair_design <- function(x, row.names = NULL, # nolint: object_name_linter.
                                      optional = FALSE, ..., format = "long") {
  d <- check_design(x, "x")
  is_long <- check_choice(format, "format", c("long", "wide")) == "long"
  if (is_long) alternatives_table(d) else wide_table(d)
}

#' @rdname as.data.frame.pair_design
#' @export
level_pairs <- function(d) {
  d <- check_design(d)
  cells <- function(index) sprintf("(%d,%d)", d$first[, index], d$second[, index])
  new_table(pair_keys(d), by_attribute(d, cells))
}

alternatives_table <- function(d) {
  keys <- lapply(pair_keys(d), rep, each = 2)
  both_sides <- function(index) level_factor(d, index, rbind(d$first[, index], d$second[, index]))
  new_table(keys, list(alternative = rep(1:2, nrow(d$first))), by_attribute(d, both_sides))
}

wide_table <- function(d) {
  side <- function(prefix, levels) {
    stats::setNames(profile_factors(d, levels), paste0(prefix, names(d$attributes)))
  }
  new_table(pair_keys(d), side("alt1.", d$first), side("alt2.", d$second))
}

profile_factors <- function(d, levels) {
  by_attribute(d, function(index) level_factor(d, index, levels[, index]))
}

level_factor <- function(d, index, numbers) {
  structure(as.vector(numbers), levels = d$attributes[[index]], class = "factor")
}

# All first alternatives, then all second ones, then the third, as from `new_profiles()`.
stacked_profiles <- function(d, model) {
  designed <- Map(rbind, side_profiles(d, "first"), side_profiles(d, "second"))
  third <- if (is.null(model$status_quo)) list(1L, 0) else status_quo_profile(model)
  Map(rbind, designed, third)
}

# The design with the status quo's own levels after those of their attributes.
with_own_levels <- function(d, model) {
  for (name in names(model$status_quo)) {
    d$attributes[[name]] <- union(d$attributes[[name]], as.vector(model$status_quo[[name]]))
  }
  d
}

# The level numbers of the same, in which those come last.
stacked_levels <- function(d, model) {
  labels <- with_own_levels(d, model)$attributes
  third <- if (is.null(model$status_quo)) 1L else mapply(match, model$status_quo, labels)
  rbind(d$first, d$second, unname(third))
}

# The row there of an alternative of a pair.
stacked_rows <- function(d, pair, alternative) {
  pmin(pair + (alternative - 1L) * nrow(d$first), 2L * nrow(d$first) + 1L)
}
