# Which levels are better than which.

# `ordered` as the attributes' names and the `ranks` of their levels, the best highest. A direction
# goes by the levels' numbers where they have any, and a bare name by their order.
check_ordered <- function(ordered, attributes, numeric) {
  if (length(ordered) == 0) ordered <- character()
  if (!is.character(ordered)) {
    abort_argument("ordered", "names of attributes, or their directions", ordered)
  }
  is_directed <- nzchar(names(ordered) %||% character(length(ordered))) &
    (ordered %in% c("increasing", "decreasing") | !ordered %in% names(attributes))
  names <- as_utf8(as.character(ifelse(is_directed, names(ordered), ordered)))
  check_named(names, attributes, "ordered")
  ranks <- Map(function(name, direction, is_directed) {
    labels <- attributes[[name]]
    if (!is_directed) {
      return(seq_along(labels))
    }
    values <- numeric[[name]] %||% label_numbers(labels)
    if (anyNA(values)) values <- seq_along(labels)
    is_rising <- check_choice(direction, "ordered", c("increasing", "decreasing")) == "increasing"
    rank(unname(if (is_rising) values else -values), ties.method = "min")
  }, names, ordered, is_directed)
  if (anyDuplicated(names) && any(is_directed)) {
    abort("argument", "`ordered` must give each attribute one direction.")
  }
  list(ordered = unique(names), ranks = unname(ranks[!duplicated(names)]))
}

describe_order <- function(rules, d) {
  best <- vapply(seq_along(rules$ordered), function(at) {
    labels <- d$attributes[[rules$ordered[at]]]
    labels[if (at <= length(rules$ranks)) which.max(rules$ranks[[at]]) else length(labels)]
  }, "")
  paste("taking as best", listed(paste(rules$ordered, "=", shortened(best, 20)), 12))
}
