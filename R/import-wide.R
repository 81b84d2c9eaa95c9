# Tables with a row for each pair: ours, Ngene's, spdesign's, SurveyEngine's and Apollo's.

# The ways that fit a header by its names alone.
wide_ways <- function(names) {
  keys <- key_positions(names)
  if (!"alternative" %in% names(keys)) {
    names(side_readings(unkeyed(plain_cells(names), names[keys])))
  }
}

# The names without those that are `taken`, but for the one that tells of Ngene.
unkeyed <- function(names, taken) {
  replace(names, names %in% taken & tolower(names) != "choice situation", "")
}

# The layout (see `table_reading()`) of a table with a row for each question.
wide_layout <- function(sheet, keys, choice, numbers) {
  names <- unkeyed(names(sheet$columns), c(keys, choice))
  personal <- vapply(sheet$columns, is_personal, NA, numbers$id)
  layout <- if (is.null(sheet$given$first)) {
    found_sides(sheet, names, personal, choice)
  } else {
    given_sides(sheet, names, choice)
  }
  number <- numbers$question %||% numbers$pair
  if (!is.null(number)) {
    refuse_rows(sheet, duplicated(row_ids(list(numbers$id, numbers$block, number))), function(at) {
      paste("number", number[at], "occurs twice in its block. Keep one design to a table")
    })
  }
  c(layout, list(
    is_wide = TRUE, personal = names(which(personal)),
    rows = matrix(seq_along(sheet$rows), length(sheet$rows), length(layout$alternatives))
  ))
}

found_sides <- function(sheet, names, personal, choice) {
  readings <- side_readings(names, personal)
  if (length(readings) == 0) {
    abort(
      sheet$kind, sheet$source, " seems to have a row for each question, but its columns do not ",
      "name two alternatives: ", quoted(names(sheet$columns), 20), ". Give them in `columns =`, ",
      "as `first` and `second`."
    )
  }
  layouts <- Map(side_layout, readings, names(readings), list(sheet))
  if (length(layouts) > 1) layouts <- likeliest_layouts(layouts, sheet, choice)
  if (length(layouts) > 1) {
    offers <- Filter(length, lapply(layouts, function(layout) {
      varying <- varying_sides(layout, sheet)
      designed <- sort(union(varying, 1:2)[1:2])
      if (length(varying) <= 2) side_entries(layout$sources[, designed, drop = FALSE])
    }))
    if (length(offers) == 0) {
      return(layouts[[1]])
    }
    abort(
      "design", "The columns of ", sheet$source, " can be read in two ways, with the alternatives ",
      paste(vapply(layouts, \(layout) quoted(layout$alternatives), ""), collapse = " or "), ". ",
      if (length(offers) < length(layouts)) "Only two alternatives may change. ",
      offered_readings(sheet, offers)
    )
  }
  layout <- layouts[[1]]
  if (!is.null(sheet$given$attributes)) {
    is_given <- apply(layout$sources, 1, function(names) any(names %in% sheet$given$attributes))
    layout$sources <- layout$sources[is_given, , drop = FALSE]
  }
  layout
}

side_layout <- function(sides, way, sheet) {
  # "none_asc" marks an opt-out, but "none_reason" is a question about it.
  is_shared <- sides$variable %in% sides$variable[duplicated(sides$variable)]
  is_fixed <- vapply(sheet$columns[sides$at], is_constant, NA)
  sides <- sides[is_shared | is_fixed | !is_third_word(sides$side), ]
  alternatives <- in_side_order(unique(sides$side))
  variables <- unique(sides$variable[order(match(sides$side, alternatives))])
  sources <- matrix(NA_character_, length(variables), length(alternatives))
  rownames(sources) <- variables
  cells <- cbind(match(sides$variable, variables), match(sides$side, alternatives))
  if (anyDuplicated(cells)) refuse_uneven_sides(sheet, names(sheet$columns)[sides$at])
  sources[cells] <- names(sheet$columns)[sides$at]
  list(alternatives = alternatives, sources = sources, way = way)
}

refuse_uneven_sides <- function(sheet, names) {
  abort(
    sheet$kind, sheet$source, " must have each attribute once for each of two alternatives, not ",
    quoted(stats::na.omit(names), 12), "."
  )
}

# `first` and `second` as `columns` takes them, from the sources of two alternatives.
side_entries <- function(sources, attributes = rownames(sources)) {
  is_shared <- !is.na(sources[, 1]) & !is.na(sources[, 2])
  list(
    first = stats::setNames(sources[, 1], attributes)[is_shared],
    second = unname(sources[is_shared, 2])
  )
}

is_constant <- function(column) {
  length(unique(plain_cells(column))) < 2
}

varying_sides <- function(layout, sheet) {
  varies <- function(names) !all(vapply(sheet$columns[names[!is.na(names)]], is_constant, NA))
  which(apply(layout$sources, 2, varies))
}

# Whether "time.car" is the car's time or the other way round shows in the cells: answers name the
# alternatives, and an attribute has the same levels on both sides.
likeliest_layouts <- function(layouts, sheet, choice) {
  columns <- lapply(layouts, function(layout) sort(layout$sources))
  if (length(unique(columns)) > 1) {
    return(layouts)
  }
  answers <- unique(unlist(lapply(sheet$columns[choice[1]], code_text)))
  is_answered <- function(layout) {
    sum(!is.na(match_side(answers[is.na(side_numbers(answers))], layout$alternatives))) > 1
  }
  shares <- lapply(layouts, shared_levels, sheet)
  is_possible <- vapply(layouts, function(layout) length(varying_sides(layout, sheet)) <= 2, NA)
  is_strong <- !is_weak_way(names(layouts))
  tests <- list(
    vapply(layouts, is_answered, NA), vapply(shares, \(share) all(share == 1), NA),
    vapply(shares, \(share) any(share > 0), NA), is_possible & any(is_strong & is_possible)
  )
  for (passes in tests) {
    if (sum(passes) == 1) {
      return(layouts[passes])
    }
  }
  layouts
}

# For each variable, the share of its values that all of its changing sides have.
shared_levels <- function(layout, sheet) {
  apply(layout$sources[, varying_sides(layout, sheet), drop = FALSE], 1, function(names) {
    values <- lapply(sheet$columns[names[!is.na(names)]], function(cells) unique(code_text(cells)))
    length(Reduce(intersect, values)) / max(1, length(Reduce(union, values)))
  })
}

# The user's `first` and `second`. If their names hold their sides, as "alt2_fee" does, answers go
# by those, and a third alternative is known by the same pattern.
given_sides <- function(sheet, names, choice) {
  is_attribute <- !sheet$given$first %in% choice
  given <- cbind(unname(sheet$given$first), sheet$given$second)[is_attribute, , drop = FALSE]
  layout <- list(alternatives = c("1", "2"), sources = given)
  rownames(layout$sources) <- given[, 1]
  for (way in names(side_ways)) {
    found <- split_names(names, side_ways[[way]])
    part <- function(name) matrix(found[[name]][match(given, names[found$at])], ncol = 2)
    sides <- unique(part("side"))
    variables <- part("variable")
    if (anyNA(sides) || nrow(sides) > 1 || any(variables[, 1] != variables[, 2])) next
    layout <- side_layout(found[found$variable %in% variables, ], way, sheet)
    kept <- match_side(c(sides), layout$alternatives)
    kept <- c(kept, further_sides(layout, kept, sheet, !is.null(choice)))
    layout$alternatives <- layout$alternatives[kept]
    layout$sources <- layout$sources[variables[, 1], kept, drop = FALSE]
    break
  }
  c(layout, list(attributes = names_or_values(sheet$given$first)[is_attribute], is_placed = TRUE))
}

# A design may be two of several alternatives, but answers were given among all of them, unless
# `codes` says otherwise.
further_sides <- function(layout, given, sheet, is_study) {
  labels <- layout$alternatives
  codes <- sheet$given$codes
  is_side <- !is.na(side_numbers(labels)) | is_third_word(labels) | length(codes) == 3
  rest <- setdiff(which(is_side), given)
  if (is_study && is.null(codes)) {
    return(rest)
  }
  if (length(codes) != 2) utils::head(setdiff(rest, varying_sides(layout, sheet)), 1)
}

# Columns that are named like an alternative's but have no partner, and attributes that seem to
# be something else.
warn_of_odd_sides <- function(sheet, reading) {
  if (isTRUE(reading$is_placed)) {
    return()
  }
  found <- split_names(reading$others, side_ways[[reading$way]])
  lone <- reading$others[found$at[!is.na(match_side(found$side, reading$alternatives))]]
  lone <- lone[!grepl(extra_names, tolower(lone))]
  lone <- setdiff(lone[!vapply(sheet$columns[lone], is_constant, NA)], reading$personal)
  if (length(lone) > 0 && is.null(sheet$given$attributes)) {
    warn(
      "columns", "No attribute was made of ", quoted(lone), ", as the other alternative has no ",
      "such column. Pair the columns in `columns =`, as `first` and `second`."
    )
  }
  designed <- reading$sources[, 1:2, drop = FALSE]
  is_odd <- rowSums(matrix(designed %in% reading$personal, ncol = 2)) == 2 |
    (!is.null(reading$choice) & grepl(extra_names, tolower(rownames(designed))))
  if (any(is_odd)) {
    warn(
      "columns", quoted(t(designed[is_odd, ])), " are taken as attributes, but may be answers or ",
      "facts about the respondents. If so, give `columns =` without them."
    )
  }
}
