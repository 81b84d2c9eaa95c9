# The `columns` argument, in which a user states a reading and in which we print one.

# Those of a study that name one column, or one for each side.
answer_entries <- c("counts", "rating")

# `roles` are the entries that name one column each.
check_columns <- function(columns, roles) {
  if (length(columns) == 0) {
    return(list())
  }
  singles <- c(roles, "blank")
  of_study <- if ("choice" %in% roles) c(answer_entries, "items", "winner", "loser")
  known <- c(singles, "attributes", "first", "second", "codes", of_study)
  is_single <- names(columns) %in% c(singles, "winner", "loser")
  if (!has_entries(columns, known) || any(lengths(columns[is_single]) != 1)) {
    abort_argument("columns", paste("a list with any of", quoted(known, 20)), columns)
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
  most <- c(2 + !is.null(columns$items), 2)
  for (name in answer_entries[lengths(columns[answer_entries]) > most]) {
    abort_argument(paste0("columns$", name), "one column, or one for each side", columns[[name]])
  }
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

check_codes <- function(codes) {
  if (!is.null(codes)) {
    text <- if (is.atomic(codes)) code_text(codes)
    if (!length(text) %in% 2:3 || anyNA(text) || anyDuplicated(tolower(text))) {
      abort_argument("columns$codes", "the different codes of two or three alternatives", codes)
    }
    stats::setNames(text, names(codes))
  }
}

named_columns <- function(columns) {
  named <- unlist(columns[!names(columns) %in% c("codes", "blank")], use.names = FALSE)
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

# The end of a refusal: the user's `columns` with each of several sets of `changes`.
offered_readings <- function(sheet, changes, given = sheet$given) {
  codes <- vapply(changes, \(change) columns_code(utils::modifyList(given, change)), "")
  paste0("Say which is meant in `columns =`:", paste0("\n  ", unique(codes), collapse = ""))
}

# Those that the user gave for more about each answer.
stated_extras <- function(sheet) {
  c(sheet$given$counts, sheet$given$offered)
}
