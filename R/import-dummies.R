# Attributes that a table spreads over several columns of 0 and 1, or of -1, 0 and 1.

dummy_numbers <- function(text) {
  by_distinct(text, function(text) {
    marks <- match(tolower(text), c("false", "true")) - 1
    ifelse(is.na(marks), as_numbers(text), marks)
  })
}

is_void <- function(cell) {
  is_blank_cell(cell) || dummy_numbers(cell) %in% 0
}

# `cells` has a matrix of text for each variable, with a row for each question and a column for each
# place.
designed_numbers <- function(cells) {
  lapply(cells, function(text) dummy_numbers(text[, 1:2]))
}

# The same for the variables that hold only `codes`. The first rows rule most others out.
possible_dummies <- function(cells, codes) {
  may_be <- function(text) {
    is.null(levels(text)) && all(dummy_numbers(utils::head(text)[, 1:2]) %in% codes)
  }
  Filter(function(values) all(values %in% codes), designed_numbers(Filter(may_be, cells)))
}

# For each profile, whether at most one of the columns is 1 and the rest 0, or all are -1.
is_one_level <- function(numbers) {
  count <- function(value) Reduce(`+`, lapply(numbers, `%in%`, value))
  count(-1) == length(numbers) | (count(0:1) == length(numbers) & count(1) <= 1)
}

# What the names start with, such as "seat" for "seatbench" and "seatsofa"; "" if that is too little
# to tell an attribute by.
name_stem <- function(names) {
  size <- 0
  while (size < min(nchar(names)) - 1 && length(unique(substr(names, 1, size + 1))) == 1) {
    size <- size + 1
  }
  stem <- substr(names[1], 1, size)
  ends <- substring(names, size + 1)
  # "x12" and "x13" are levels 2 and 3 of x1, but "fee10" and "fee15" are no levels of fee1.
  if (!identical(ends, as.character(seq_along(names) + 1))) {
    stem <- sub("(?<=[._ =])[^._ =]+$|[0-9.]+$|(?<=[a-z])[A-Z][a-z]*$", "", stem, perl = TRUE)
  }
  is_marked <- grepl("[._ =]$", stem) || all(grepl("^[0-9]", substring(names, nchar(stem) + 1)))
  stem <- sub("[._ =]+$", "", stem)
  if (is_marked || nchar(stem) >= 3) stem else ""
}

name_ends <- function(names, stem) {
  if (!all(startsWith(names, stem) & names != stem)) stem <- name_stem(names)
  sub("^[._ =]+(?=.)", "", substring(names, nchar(stem) + 1), perl = TRUE)
}

# The attribute of each variable: its own name, or the stem that it shares with other dummies.
# `known` holds the levels that the user gave.
dummy_attributes <- function(cells, known) {
  names <- attributes <- names(cells)
  numbers <- possible_dummies(cells, -1:1)
  is_open <- names %in% names(numbers) & !loosely(names) %in% loosely(names(known))
  for (stem in setdiff(names(known), names)) {
    is_level <- is_open & startsWith(names, stem)
    is_level[is_level] <- name_ends(names[is_level], stem) %in% known[[stem]]
    attributes[is_level] <- stem
    is_open[is_level] <- FALSE
  }
  if (length(known) == length(names)) is_open[] <- FALSE
  for (group in dummy_groups(numbers[names[is_open]], function(names) nzchar(name_stem(names)))) {
    # Effects coding has no level that is 0 in all of its columns.
    is_whole <- !-1 %in% numbers[[group[1]]] || all(Reduce(`+`, lapply(numbers[group], abs)) > 0)
    stem <- name_stem(group)
    if (is_whole && !stem %in% attributes) attributes[names %in% group] <- stem
  }
  attributes
}

# The sets of two or more variables that are dummies together, and whose names `go_together`.
dummy_groups <- function(numbers, go_together) {
  groups <- list()
  for (name in names(numbers)) {
    takes <- function(group) {
      go_together(c(group, name)) && all(is_one_level(numbers[c(group, name)]))
    }
    at <- Position(takes, groups, right = TRUE, nomatch = length(groups) + 1)
    groups[[at]] <- c(unlist(groups[at]), name)
  }
  groups[lengths(groups) > 1]
}

# Dummies that are named by their levels alone cannot be told from attributes that exclude each
# other.
inform_of_possible_dummies <- function(cells) {
  for (group in dummy_groups(possible_dummies(cells, 0:1), function(names) TRUE)) {
    inform(
      "dummies", quoted(group), " are never 1 together, but are taken as separate attributes. If ",
      "they are the levels of one, give their columns one name in `columns =`, as in `c(",
      toString(paste("x =", encodeString(group, quote = "\""))), ")`."
    )
  }
}

# One column is a dummy only if its name ends in one of the levels that the user gave.
is_dummy_set <- function(cells, name, known) {
  length(cells) > 1 || (name != names(cells) && all(is_one_level(designed_numbers(cells))) &&
                          name_ends(names(cells), name) %in% setdiff(known[[name]], 0:1))
}

# One matrix of labels from an attribute's dummies. The level without a column comes first, unless
# it is the -1 of effects coding.
merged_dummies <- function(cells, name, known, sheet, rows) {
  numbers <- designed_numbers(cells)
  refuse_rows(sheet, !is_one_level(numbers), rows = rows[, 1:2], function(at) {
    paste0(
      quoted(names(cells)), " are no dummies of ", quoted(name), ", which hold 0 or 1 and are ",
      "never 1 together"
    )
  })
  levels <- name_ends(names(cells), name)
  is_effects <- any(numbers[[1]] == -1)
  is_set <- lapply(cells, function(text) dummy_numbers(text) %in% 1)
  at <- Reduce(`+`, Map(`*`, is_set, seq_along(cells)))
  has_base <- any(matrix(at, nrow(cells[[1]]))[, 1:2] == 0)
  base <- if (has_base) base_label(levels, known[[name]], is_effects)
  text <- matrix(c(base %||% NA, levels)[at + 1], nrow(cells[[1]]))
  if (is_effects) text[!dummy_numbers(cells[[1]]) %in% -1 & at == 0] <- NA
  levels <- if (is_effects) c(levels, base) else c(base, levels)
  if (!anyNA(as_numbers(levels))) levels <- found_levels(levels)
  is_void <- all(vapply(cells, function(text) is_void(text[1, ncol(text)]), NA))
  structure(text, levels = levels, is_void = is_void)
}

base_label <- function(levels, known, is_effects) {
  count <- as.character(seq_len(length(levels) + 1))
  for (rest in list(if (all(levels %in% known)) setdiff(known, levels), setdiff(count, levels))) {
    # Dummies 1 and 2 may lack level 0 or level 3.
    is_open <- identical(rest, max(count)) && !is_effects && is.null(known)
    if (length(rest) == 1 && !is_open) {
      return(rest)
    }
  }
  utils::tail(make.unique(c(levels, "other")), 1)
}
