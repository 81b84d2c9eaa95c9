# The restrictions as a design stores them: by name and label, each combination spelled out. What
# `stated` leaves out takes its default, which is how those of earlier versions are migrated.
check_restrictions <- function(attributes, stated = list(allow_repeats = TRUE)) {
  if (!is.list(stated)) abort_argument("restrictions", "a list", stated)
  named <- function(name) check_named(stated[[name]], attributes, name)
  flag <- function(name) check_flag(stated[[name]] %||% FALSE, name)
  each <- function(name, check, ...) {
    if (!is.list(stated[[name]] %||% list())) abort_argument(name, "a list", stated[[name]])
    lapply(unname(stated[[name]]), check, ...)
  }
  list(
    allow_repeats = check_flag(stated[["allow_repeats"]], "allow_repeats"),
    n_varying = if (!is.null(stated[["n_varying"]])) {
      sort(unique(check_counts(stated[["n_varying"]], "n_varying")))
    },
    exclude = check_exclude(stated[["exclude"]], attributes),
    ordered = named("ordered"),
    ranks = each("ranks", check_counts, "ranks"),
    allow_overlap = flag("allow_overlap"),
    varying_among = named("varying_among"),
    rules = each("rules", check_stored_rule, attributes),
    balanced = named("balanced"),
    complete_blocks = flag("complete_blocks"),
    standings = each("standings", check_counts, "standings", least = 0),
    nearly_balanced = named("nearly_balanced")
  )
}

check_varying <- function(n_varying, varying_among, has_model) {
  is_any <- identical(n_varying, "any")
  if (is.character(n_varying) && !is_any) {
    abort_argument("n_varying", "whole numbers or \"any\"", n_varying)
  }
  if (length(varying_among) > 0 && (is_any || is.null(n_varying))) {
    abort("argument", "`varying_among` needs a number in `n_varying`.")
  }
  list(
    n_varying = if (!is_any) n_varying,
    allow_overlap = is_any || (is.null(n_varying) && has_model),
    varying_among = varying_among
  )
}

check_balance <- function(balance, model) {
  if (!is.character(balance) || !setequal(balance, c("design", "blocks"))) {
    balance <- check_choice(balance, "balance", c("auto", "none", "design", "blocks"))
  }
  # A nested attribute's share of "does not apply" is not its own to choose.
  automatic <- if ("auto" %in% balance) setdiff(names(model$numeric), names(model$nested))
  list(
    balanced = if ("design" %in% balance) names(model$attributes) else automatic,
    complete_blocks = "blocks" %in% balance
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
    labels <- check_levels_of(combination[[index]], names[index], attributes, "exclude")
    extended <- function(label) lapply(spelled, c, stats::setNames(list(label), names[index]))
    spelled <- do.call(c, lapply(labels, extended))
  }
  spelled
}
