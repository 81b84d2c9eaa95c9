# Columns of the tables that we make. Files are read whatever the case of their header.
key_columns <- c("block", "pair", "question", "alternative")
answer_columns <- c("id", "chid", "alt", "choice", "neither")

# Any form of `attributes` as a named list of labels.
check_attributes <- function(attributes) {
  if (is.numeric(attributes)) {
    attributes <- numbered_levels(attributes)
  }
  if (!is.list(attributes) || length(attributes) == 0) {
    abort_argument("attributes", "a number, numbers of levels, or a named list", attributes)
  }
  check_limit(length(attributes), "attributes")
  names <- check_attribute_names(names(attributes))
  check_levels_limit(lengths(attributes))
  labels <- stats::setNames(Map(labels_of, unname(as.list(attributes)), names), names)
  owners <- rep(names, lengths(labels))
  check_plain_text(unlist(labels, use.names = FALSE), owners, function(name) {
    paste("The levels of", quoted(name))
  })
  labels
}

numbered_levels <- function(numbers) {
  is_count <- length(numbers) == 1 && is.null(names(numbers))
  levels <- check_counts(numbers, "attributes", least = if (is_count) 1 else 2)
  check_limit(if (is_count) levels else length(levels), "attributes")
  if (is_count) levels <- rep(2L, levels)
  check_levels_limit(levels)
  stats::setNames(lapply(levels, seq_len), names(numbers) %||% default_names(length(levels)))
}

default_names <- function(count) {
  paste0("A", seq_len(count))
}

check_attribute_names <- function(names) {
  if (is.null(names)) {
    abort("argument", "`attributes` needs names, as in `list(price = c(\"low\", \"high\"))`.")
  }
  names <- as_utf8(names)
  check_plain_text(names, rep("", length(names)), function(...) "The names of the attributes")
  reserved <- tolower(names) %in% key_columns | names %in% answer_columns
  if (any(reserved)) {
    abort(
      "argument", "An attribute cannot be named ", quoted(names[reserved]),
      ", as pairblock's tables have a column of that name. Choose another."
    )
  }
  names
}

labels_of <- function(labels, name) {
  if (!is.atomic(labels) || length(labels) < 2) {
    abort(
      "argument", "Attribute ", quoted(name), " needs two or more level labels, not ",
      described(labels), "."
    )
  }
  as_labels(labels)
}

# Text that stays the same, and stays distinct within each owner, in every file we write.
check_plain_text <- function(text, owners, describe) {
  refuse <- function(is_bad, problem) {
    if (any(is_bad)) {
      owner <- owners[is_bad][1]
      culprits <- quoted(text[is_bad & owners == owner])
      abort("argument", describe(owner), " ", problem, ": ", culprits, ".")
    }
  }
  refuse(is.na(text) | !nzchar(text), "must not be missing or empty")
  refuse(!validUTF8(text), "must be valid text; check the encoding")
  refuse(grepl("[\\x01-\\x1f\\x7f]", text, perl = TRUE), "must not hold line breaks or tabs")
  refuse(text != trimmed(text), "must not begin or end with a space")
  refuse(duplicated(paste(owners, text, sep = "\n")), "must not repeat")
}

# The names of some of a design's attributes.
check_named <- function(names, attributes, argument) {
  if (length(names) == 0) {
    return(character())
  }
  if (!is.character(names)) abort_argument(argument, "names of attributes", names)
  names <- as_utf8(as.vector(names))
  unknown <- setdiff(names, names(attributes))
  if (length(unknown) > 0) {
    abort(
      "argument", "`", argument, "` names ", quoted(unknown), ", but the attributes are ",
      quoted(names(attributes)), "."
    )
  }
  unique(names)
}

by_attribute <- function(d, column) {
  stats::setNames(lapply(seq_along(d$attributes), column), names(d$attributes))
}

check_levels_of <- function(values, name, attributes, argument) {
  labels <- if (is.atomic(values)) as_labels(values)
  if (length(labels) == 0 || !all(labels %in% attributes[[name]])) {
    abort(
      "argument", "`", argument, "` gives ", described(values), " for ", quoted(name),
      ", whose levels are ", quoted(attributes[[name]]), "."
    )
  }
  labels
}
