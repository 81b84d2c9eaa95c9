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
  split(seq_len(sum(widths)), rep(seq_along(widths), widths))
}

partworth_values <- function(contrasts, coefficients) {
  of_attribute <- function(contrast, positions) contrast %*% coefficients[positions]
  unlist(Map(of_attribute, contrasts, term_positions(contrasts)), use.names = FALSE)
}

partworth_errors <- function(contrasts, covariance) {
  of_attribute <- function(contrast, positions) {
    sqrt(rowSums((contrast %*% covariance[positions, positions, drop = FALSE]) * contrast))
  }
  unlist(Map(of_attribute, contrasts, term_positions(contrasts)), use.names = FALSE)
}

# The coefficients that `partworths` stands for, in the order of the contrasts' columns.
check_partworths <- function(partworths, d, contrasts) {
  terms <- term_names(contrasts)
  if (is.list(partworths)) {
    names <- check_named(names(partworths), d$attributes, "partworths")
    if (length(names) != length(partworths)) {
      abort("argument", "A list given as `partworths` must name each of its attributes once.")
    }
    coefficients <- lapply(contrasts, function(contrast) numeric(ncol(contrast)))
    coefficients[names] <-
      Map(coefficients_for, partworths, names, d$attributes[names], contrasts[names])
    partworths <- unlist(coefficients, use.names = FALSE)
  }
  if (!is_utility(partworths) || length(partworths) != length(terms)) {
    wanted <- paste0("a named list, or ", counted(length(terms), "number"), " for ", quoted(terms))
    abort_argument("partworths", wanted, partworths)
  }
  advice <- "Check `coding` and `numeric`."
  ordered <- in_context("argument", advice, in_level_order(partworths, "partworths", terms))
  stats::setNames(ordered, terms)
}

coefficients_for <- function(utilities, name, labels, contrast) {
  gives_slope <- is_slope(contrast) && length(utilities) == 1
  if (!is_utility(utilities) || !(gives_slope || length(utilities) == length(labels))) {
    abort(
      "argument", "`partworths` needs a number for each level of ", quoted(name), " (",
      quoted(labels), "), or one slope if it is named in `numeric`; not ", described(utilities), "."
    )
  }
  if (gives_slope) {
    return(utilities)
  }
  fit <- stats::lm.fit(cbind(1, contrast), in_level_order(utilities, name, labels))
  if (anyNA(fit$coefficients) || any(abs(fit$residuals) > 1e-8 * max(1, abs(utilities)))) {
    abort("argument", "The part-worths of ", quoted(name), " are not on a line. Give one slope.")
  }
  # Equal utilities must give an effect of exactly 0.
  zapsmall(c(fit$coefficients[-1], max(abs(utilities))), 13)[seq_len(ncol(contrast))]
}
