# Which levels are better than which.

# `ordered` as the attributes' names and the `ranks` of their levels, the best highest. A direction
# goes by the levels' numbers where they have any, and a bare name by their order. `guessed` names
# the attributes whose order an import had to make up.
check_ordered <- function(ordered, attributes, numeric, guessed = NULL) {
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
    values <- if (is_directed) numeric[[name]] %||% label_numbers(labels) else NA
    if (anyNA(values)) values <- listed_places(labels, name, is_directed, name %in% guessed)
    if (!is_directed) {
      return(values)
    }
    is_rising <- check_choice(direction, "ordered", c("increasing", "decreasing")) == "increasing"
    rank(unname(if (is_rising) values else -values), ties.method = "min")
  }, names, ordered, is_directed)
  if (anyDuplicated(names) && any(is_directed)) {
    abort("argument", "`ordered` must give each attribute one direction.")
  }
  list(ordered = unique(names), ranks = unname(ranks[!duplicated(names)]))
}

# The order of the labels stands in for their numbers, which must not happen unseen.
listed_places <- function(labels, name, is_directed, is_guessed) {
  has_numbers <- is_directed && sum(grepl("[0-9]", labels)) > 1
  advice <- " If that is wrong, list the levels in their order in `attributes`."
  if (is_guessed && has_numbers) {
    abort(
      "argument", "`ordered` cannot rank ", quoted(labels), " of ", quoted(name), ", whose ",
      "units differ. Import the design with `attributes` that list them from least to most."
    )
  } else if (is_guessed) {
    warn(
      "order", "`ordered` ranks ", quoted(name), " as its levels first appeared in the import: ",
      quoted(labels), ".", advice
    )
  } else if (has_numbers) {
    inform(
      "order", "The levels of ", quoted(name), " are not numbers in one unit, so `ordered` takes ",
      "them to increase as listed: ", quoted(labels), ".", advice
    )
  }
  seq_along(labels)
}

# The `ordered` attributes and their `ranks`: as given, else those that the design was built with.
design_order <- function(d, ordered) {
  if (is.null(ordered)) {
    return(d$restrictions[c("ordered", "ranks")])
  }
  check_ordered(ordered, d$attributes, design_model(d)$numeric, d$source$guessed_order)
}

# Designs of version 1 have no ranks, as later levels were always the better ones.
level_ranks <- function(order, name, attributes) {
  at <- match(name, order$ordered)
  if (at <= length(order$ranks)) order$ranks[[at]] else seq_along(attributes[[name]])
}

# For each attribute, how its levels stand against the status quo's: 0 the same, 1 better, 2 worse,
# 3 not comparable, and 4 different but neither better nor worse.
status_quo_standings <- function(order, model) {
  if (is.null(model$status_quo) || length(order$ordered) == 0) {
    return(list())
  }
  unname(Map(function(labels, name, own) {
    leads <- if (name %in% order$ordered) {
      leads_over(own, name, level_ranks(order, name, model$attributes), model)
    } else {
      numeric(length(labels))
    }
    standings <- replace(c(2L, 4L, 1L)[sign(leads) + 2], is.na(leads), 3L)
    replace(standings, labels == own, 0L)
  }, model$attributes, names(model$attributes), model$status_quo))
}

# A number off the levels can be ranked if the ranks follow the levels' numbers.
leads_over <- function(own, name, ranks, model) {
  labels <- model$attributes[[name]]
  if (own %in% labels) {
    return(ranks - ranks[labels == own])
  }
  numbers <- if (name %in% names(model$numeric)) {
    c(in_same_unit(own, name, model), model$numeric[[name]])
  } else {
    label_numbers(c(own, labels))
  }
  direction <- unique(sign(diff(ranks[order(numbers[-1])])))
  unname(numbers[-1] - numbers[1]) * if (length(direction) == 1) direction else NA
}

describe_order <- function(rules, d, most = 12) {
  best <- vapply(rules$ordered, function(name) {
    d$attributes[[name]][which.max(level_ranks(rules, name, d$attributes))]
  }, "")
  paste("taking as best", listed(paste(rules$ordered, "=", shortened(best, 2 * most)), most))
}
