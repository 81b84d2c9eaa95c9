# The restrictions as a design stores them: by name and label, each combination spelled out.
check_restrictions <- function(attributes, allow_repeats = TRUE, n_varying = NULL,
                               exclude = NULL, ordered = NULL) {
  list(
    allow_repeats = check_flag(allow_repeats, "allow_repeats"),
    n_varying = if (!is.null(n_varying)) check_count(n_varying, "n_varying"),
    exclude = check_exclude(exclude, attributes),
    ordered = check_named(ordered, attributes, "ordered")
  )
}

check_exclude <- function(exclude, attributes) {
  if (length(exclude) == 0) {
    return(list())
  }
  if (is.data.frame(exclude)) exclude <- list(exclude)
  is_combination <- function(entry) is.list(entry) || !is.null(names(entry))
  if (!is.list(exclude) || !all(vapply(exclude, is_combination, logical(1)))) {
    abort(
      "argument", "`exclude` must be a list of named lists, as in ",
      "`list(list(price = \"low\", size = \"L\"))`."
    )
  }
  count <- function(entry) if (is.data.frame(entry)) nrow(entry) else prod(lengths(entry))
  check_limit(sum(vapply(exclude, count, 0)), "exclusions")
  unique(do.call(c, lapply(unname(exclude), spell_out, attributes)))
}

# Several levels of one attribute stand for each of them in turn, and a table for each row.
spell_out <- function(combination, attributes) {
  if (is.data.frame(combination)) {
    rows <- lapply(seq_len(nrow(combination)), function(row) lapply(combination, `[`, row))
    return(check_exclude(rows, attributes))
  }
  names <- check_named(names(combination), attributes, "exclude")
  if (length(names) == 0 || length(names) != length(combination)) {
    abort("argument", "Each combination in `exclude` must name one or more attributes, once each.")
  }
  spelled <- list(list())
  for (index in seq_along(names)) {
    labels <- check_levels_of(combination[[index]], names[index], attributes)
    extended <- function(label) lapply(spelled, c, stats::setNames(list(label), names[index]))
    spelled <- do.call(c, lapply(labels, extended))
  }
  spelled
}

check_levels_of <- function(values, name, attributes) {
  labels <- if (is.atomic(values)) as_labels(values)
  if (length(labels) == 0 || !all(labels %in% attributes[[name]])) {
    abort(
      "argument", "`exclude` gives ", described(values), " for ", quoted(name),
      ", whose levels are ", quoted(attributes[[name]]), "."
    )
  }
  labels
}
