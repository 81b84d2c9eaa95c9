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
  names <- unkeyed(names(sheet$columns), c(keys, choice, stated_extras(sheet)))
  personal <- vapply(sheet$columns, is_personal, NA, numbers$id)
  layout <- if (is.null(sheet$given$first)) {
    found_sides(sheet, names, personal, choice)
  } else {
    given_sides(sheet, names, choice)
  }
  number <- numbers$question %||% numbers$pair
  if (!is.null(number) && is.null(sheet$given$counts)) {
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
    firsts <- names[paste0(names, "_2") %in% names]
    abort(
      sheet$kind, sheet$source, " seems to have a row for each question, but its columns do not ",
      "name two alternatives: ", quoted(names(sheet$columns), 20), ". Give them in `columns =`, ",
      "as `first` and `second`.",
      if (length(firsts) > 0) {
        entries <- list(first = firsts, second = paste0(firsts, "_2"))
        paste(" They may be\n ", columns_code(c(sheet$given, entries)))
      }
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
    why <- paste0(
      "The columns of ", sheet$source, " can be read in two ways, with the alternatives ",
      paste(vapply(layouts, \(layout) quoted(layout$alternatives), ""), collapse = " or "), ".",
      if (length(offers) < length(layouts)) " Only two alternatives may change."
    )
    refuse_with_offers(sheet, why, offers)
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
    quoted(stats::na.omit(names), 12), ". In `columns =`, give `first` and `second`, with NA ",
    "for a side that lacks an attribute."
  )
}

# `first` and `second` as `columns` takes them, from the sources of two alternatives.
side_entries <- function(sources, attributes = rownames(sources)) {
  is_shown <- !is.na(sources[, 1]) | !is.na(sources[, 2])
  list(
    first = stats::setNames(sources[, 1], attributes)[is_shown],
    second = unname(sources[is_shown, 2])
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
  stated <- cbind(as.character(sheet$given$first), as.character(sheet$given$second))
  attributes <- names_or_values(sheet$given$first)
  rownames(stated) <- ifelse(is.na(stated[, 1]), stated[, 2], stated[, 1])
  attributes <- ifelse(is.na(attributes), rownames(stated), attributes)[is_attribute]
  stated <- stated[is_attribute, , drop = FALSE]
  is_paired <- !is.na(stated[, 1]) & !is.na(stated[, 2])
  given <- stated[is_paired, , drop = FALSE]
  layout <- list(alternatives = c("1", "2"), sources = given)
  for (way in names(side_ways())) {
    found <- split_names(names, side_ways()[[way]])
    part <- function(name) matrix(found[[name]][match(given, names[found$at])], ncol = 2)
    sides <- unique(part("side"))
    variables <- part("variable")
    if (anyNA(sides) || nrow(sides) != 1 || any(variables[, 1] != variables[, 2])) next
    layout <- side_layout(found[found$variable %in% variables, ], way, sheet)
    kept <- match_side(c(sides), layout$alternatives)
    kept <- c(kept, further_sides(layout, kept, sheet, !is.null(choice)))
    layout$alternatives <- layout$alternatives[kept]
    layout$sources <- layout$sources[variables[, 1], kept, drop = FALSE]
    break
  }
  sources <- layout$sources[match(seq_along(is_paired), which(is_paired)), , drop = FALSE]
  sources[, 1:2] <- stated
  rownames(sources)[!is_paired] <- rownames(stated)[!is_paired]
  c(replace(layout, "sources", list(sources)), list(attributes = attributes, is_placed = TRUE))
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
