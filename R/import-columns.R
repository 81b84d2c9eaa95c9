# The `columns` argument, in which a user states a reading and in which we print one.

# Those of a study that name one column, or one for each side.
answer_entries <- c("counts", "rating", "scores")

# `roles` are the entries that name one column each.
check_columns <- function(columns, roles) {
  if (length(columns) == 0) {
    return(list())
  }
  singles <- c(roles, "blank", "decimal")
  of_items <- c("winner", "loser", "tied", "wins", "pairs")
  of_study <- if ("choice" %in% roles) c(answer_entries, "items", of_items)
  known <- c(singles, "attributes", "first", "second", "codes", of_study)
  is_single <- names(columns) %in% c(singles, of_items)
  if (!has_entries(columns, known) || any(lengths(columns[is_single]) != 1)) {
    abort_argument("columns", paste("a list with any of", quoted(known, 30)), columns)
  }
  columns <- Filter(length, as.list(columns))
  if (length(columns$first) != length(columns$second) || anyDuplicated(named_columns(columns))) {
    abort("argument", "`columns` must name each column once, and as many `first` as `second`.")
  }
  if (any(is.na(columns$first) & is.na(columns$second))) {
    abort("argument", "In `columns`, an attribute needs a column in `first` or in `second`.")
  }
  check_answer_entries(columns)
  columns$codes <- check_codes(columns$codes)
  columns
}

check_answer_entries <- function(columns) {
  # Items may have a third column of counts, for their ties.
  most <- c(2 + !is.null(columns$items), 2, 2)
  for (name in answer_entries[lengths(columns[answer_entries]) > most]) {
    abort_argument(paste0("columns$", name), "one column, or one for each side", columns[[name]])
  }
  if (!is.null(columns$wins)) check_choice(columns$wins, "columns$wins", c("rows", "columns"))
  if (!is.null(columns$rating) && length(c(columns$choice, columns$codes, columns$offered)) > 0) {
    abort("argument", "`columns` gives a `rating`, so it takes no `choice`, `codes` or `offered`.")
  }
}

has_entries <- function(columns, known) {
  is_entry <- function(entry, name) {
    may_lack <- name %in% c("first", "second")
    name == "codes" || ((is.character(entry) || all(is.na(entry))) && (may_lack || !anyNA(entry)))
  }
  is.vector(columns) && all(c(names(columns), "")[seq_along(columns)] %in% known) &&
    !anyDuplicated(names(columns)) && all(mapply(is_entry, columns, names(columns)))
}

# Any codes after the third are `more` for the same answer, and have its name.
check_codes <- function(codes) {
  if (!is.null(codes)) {
    text <- if (is.atomic(codes)) code_text(codes)
    kinds <- unique(names(codes)[-(1:2)])
    is_named <- length(text) <= 3 || isTRUE(kinds %in% names(third_answers))
    if (length(text) < 2 || !is_named || anyNA(text) || anyDuplicated(tolower(text))) {
      abort_argument("columns$codes", "the different codes of two or three alternatives", codes)
    }
    text <- stats::setNames(text, names(codes))
    structure(utils::head(text, 3), more = if (length(text) > 3) text[-(1:3)])
  }
}

all_codes <- function(codes) {
  c(codes, attr(codes, "more"))
}

named_columns <- function(columns) {
  named <- unlist(
    columns[!names(columns) %in% c("codes", "blank", "decimal", "wins", "pairs")], use.names = FALSE
  )
  named[!is.na(named)]
}

# The sheet with what the user has `given`. Its `header` is what formats and keys are known by: a
# column that was named has its role there, and no other has that name.
with_named_columns <- function(sheet, columns) {
  present <- names(sheet$columns)
  absent <- setdiff(named_columns(columns), present)
  if (length(absent) > 0) {
    abort(
      "argument", "`columns` names ", quoted(absent), ", but ", sheet$source, " has ",
      quoted(present, 12), "."
    )
  }
  roles <- unlist(lapply(columns[names(columns) %in% column_roles()], unname))
  is_alias <- tolower(present) %in% unlist(c(key_aliases, loose_aliases, study_aliases))
  is_taken <- (is_alias & present %in% named_columns(columns)) | tolower(present) %in% names(roles)
  header <- replace(present, is_taken, "")
  sheet$header <- replace(header, match(roles, present), names(roles))
  sheet$given <- columns
  sheet
}

# Each value's name, or else the value.
names_or_values <- function(values) {
  names <- names(values) %||% values
  unname(ifelse(nzchar(names) & !is.na(names), names, values))
}

# The argument as text that can be pasted.
columns_code <- function(columns) {
  columns <- Filter(length, columns)
  paste0("columns = list(", toString(unlist(Map(entry_code, columns, names(columns)))), ")")
}

entry_code <- function(values, role) {
  values <- all_codes(values)
  values[] <- as.character(values)
  text <- encodeString(values, quote = "\"")
  if (role == "codes" && !anyNA(as_numbers(values))) text <- values
  names <- names_or_values(values)
  is_named <- !mapply(identical, names, unname(values)) |
    (role == "codes" & (names(values) %||% "") %in% names(third_answers))
  is_plain <- grepl("^[A-Za-z][A-Za-z0-9_.]*$", names) & make.names(names) == names
  names <- ifelse(is_plain, names, encodeString(names, quote = "\""))
  text <- paste0(ifelse(is_named, paste(names, "= "), ""), text)
  paste(role, "=", if (length(text) > 1 || is_named) paste0("c(", toString(text), ")") else text)
}

# Stops, and offers the user's `columns` with each of several sets of `changes`, the likeliest
# first.
refuse_with_offers <- function(sheet, why, changes, given = sheet$given, kind = sheet$kind) {
  offers <- unique(lapply(changes, function(change) utils::modifyList(given, change)))
  raise_offers(kind, why, offers)
}

# Each offer may have a line that says what it `means`.
raise_offers <- function(kind, why, offers, means = NULL) {
  lines <- paste0(
    "\n  ", vapply(offers, columns_code, ""), sprintf("\n    %s", means), collapse = ""
  )
  asking <- if (length(offers) > 0) paste0(" Say which is meant in `columns =`:", lines)
  abort(kind, why, asking, data = list(kind = kind, why = why, offers = offers))
}

# Those that the user gave for more about each answer.
stated_extras <- function(sheet) {
  c(sheet$given$counts, sheet$given$offered, sheet$given$would_take %||% "would_take")
}

answer_roles <- c("winner", "loser", "choice", "rating", "counts", "scores")
