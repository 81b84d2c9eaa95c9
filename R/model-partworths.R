# Part-worths are the utilities of levels; coefficients are what a coding makes of them.

level_keys <- function(attributes) {
  list(
    attribute = rep(names(attributes), lengths(attributes)),
    level = unlist(attributes, use.names = FALSE)
  )
}

# The positions of each attribute's coefficients.
term_positions <- function(contrasts) {
  widths <- vapply(contrasts, ncol, integer(1))
  in_groups(seq_len(sum(widths)), widths)
}

# For each level, whether its part-worth is estimated or is the base of those that are.
has_partworth <- function(model) {
  kept <- model_terms(model)$contrasts
  whole <- model_terms(replace(model, "omit", list(character())))$contrasts
  is_left <- function(kept, whole) {
    ncol(kept) > 0 & (rowSums(kept != 0) > 0 | rowSums(whole != 0) == 0)
  }
  unlist(Map(is_left, kept, whole), use.names = FALSE)
}

# The coefficients that `partworths` stands for, named and in the order of the model's columns.
check_partworths <- function(partworths, model, argument = "partworths") {
  terms <- model_terms(model)
  if (is.list(partworths)) {
    convert <- function(values, name) term_coefficients(values, name, model, terms, argument)
    partworths <- unlist(by_term(partworths, terms, argument, convert, numeric), use.names = FALSE)
  }
  check_coefficients(partworths, terms$names, argument)
}

check_coefficients <- function(values, names, argument) {
  if (!is_utility(values) || length(values) != length(names)) {
    wanted <- paste0("a named list, or ", counted(length(names), "number"), " for ", quoted(names))
    abort_argument(argument, wanted, values)
  }
  advice <- "Check `coding` and `numeric`."
  stats::setNames(in_context("argument", advice, in_level_order(values, argument, names)), names)
}

# `convert()` of each term's entry in a list, or `absent()` of its number of columns.
by_term <- function(entries, terms, argument, convert, absent) {
  if (length(entries) > 0 && is.null(names(entries))) names(entries) <- character(length(entries))
  names <- as_utf8(as.character(names(entries)))
  if (!all(names %in% names(terms$columns)) || anyDuplicated(names)) {
    abort(
      "argument", "A list given as `", argument, "` must name each of its terms once. It names ",
      quoted(names, 12), ", and the model has ", quoted(names(terms$columns), 12), "."
    )
  }
  if (any(vapply(entries, is.matrix, NA))) {
    abort(
      "argument", "A list given as `", argument,
      "` must hold vectors, as a matrix has no one order."
    )
  }
  converted <- lapply(lengths(terms$columns), absent)
  converted[names] <- Map(convert, entries, names)
  converted
}

term_coefficients <- function(values, name, model, terms, argument) {
  contrast <- terms$contrasts[[name]]
  if (all(is.null(terms$contrasts), name == names(model$attributes))) {
    labels <- model$attributes[[name]][stated_levels(values, name, model, argument)]
    return(item_coefficients(model, in_level_order(values, name, labels)))
  }
  if (is.null(contrast) || (is_slope(contrast) && length(values) == ncol(contrast))) {
    if (length(values) == 1) values <- unname(values)
    return(check_coefficients(values, terms$columns[[name]], paste0(argument, "$", name)))
  }
  rows <- stated_levels(values, name, model, argument)
  utilities <- in_level_order(values, name, model$attributes[[name]][rows])
  fit <- stats::lm.fit(cbind(1, contrast[rows, , drop = FALSE]), utilities)
  if (anyNA(fit$coefficients) || any(abs(fit$residuals) > 1e-8 * max(1, abs(utilities)))) {
    problem <- if (is_slope(contrast)) {
      "are not on a line. Give one slope."
    } else {
      "need a term that the model lacks. For a nested attribute, give only the levels that apply."
    }
    abort("argument", "The part-worths of ", quoted(name), " ", problem)
  }
  # Equal utilities must give an effect of exactly 0.
  zapsmall(c(fit$coefficients[-1], max(abs(utilities))), 13)[seq_len(ncol(contrast))]
}

# The levels that `values` are for: all, or those of a nested attribute that apply.
stated_levels <- function(values, name, model, argument) {
  labels <- model$attributes[[name]]
  skipped <- length(labels) - length(values)
  if (!is_utility(values) || !skipped %in% c(0, name %in% names(model$nested))) {
    abort(
      "argument", "`", argument, "` needs a number for each level of ", quoted(name), " (",
      quoted(labels), "), or one slope if it is named in `numeric`; not ", described(values), "."
    )
  }
  seq_along(values) + skipped
}
