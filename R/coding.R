# For each attribute, the matrix that turns its levels (rows) into named regressors (columns).
attribute_contrasts <- function(d, coding, numeric = NULL) {
  contrasts <- unwrap(rs_contrasts(list(levels = lengths(d$attributes), coding = coding)))
  columns <- column_names(d, coding)
  names(contrasts) <- names(d$attributes)
  values <- check_numeric(numeric, d)
  contrasts[names(values)] <- lapply(values, function(x) structure(matrix(x), is_slope = TRUE))
  columns[names(values)] <- names(values)
  distinct <- utils::relist(make.unique(unlist(columns, use.names = FALSE)), columns)
  Map(`colnames<-`, contrasts, distinct)
}

column_names <- function(d, coding) {
  by_attribute(d, function(index) {
    name <- names(d$attributes)[index]
    labels <- d$attributes[[index]]
    if (length(labels) == 2 && coding != "dummy") {
      return(name)
    }
    parts <- switch(coding,
      effects = labels[-length(labels)],
      dummy = labels[-1],
      simplex = seq_along(labels[-1])
    )
    paste0(name, "_", parts)
  })
}

is_slope <- function(contrast) {
  isTRUE(attr(contrast, "is_slope"))
}

term_names <- function(contrasts) {
  unlist(lapply(contrasts, colnames), use.names = FALSE)
}

coded_profiles <- function(levels, contrasts) {
  coded <- function(index) contrasts[[index]][levels[, index], , drop = FALSE]
  do.call(cbind, lapply(seq_along(contrasts), coded))
}

coded_differences <- function(d, contrasts) {
  coded_profiles(d$first, contrasts) - coded_profiles(d$second, contrasts)
}

check_coding <- function(coding, others = NULL) {
  check_choice(coding, "coding", c("effects", "dummy", others))
}

# The attributes that enter a model as numbers, each with the number for each of its levels.
check_numeric <- function(numeric, d) {
  names <- check_named(if (is.list(numeric)) names(numeric) else numeric, d$attributes, "numeric")
  if (is.list(numeric) && length(names) != length(numeric)) {
    abort("argument", "A list given as `numeric` must name each of its attributes once.")
  }
  values <- if (is.list(numeric)) numeric else lapply(d$attributes[names], as_numbers)
  stats::setNames(Map(check_level_values, values, names, d$attributes[names]), names)
}

check_level_values <- function(values, name, labels) {
  if (!is_utility(values) || length(values) != length(labels)) {
    abort(
      "argument", "`numeric` needs a number for each level of ", quoted(name), " (",
      quoted(labels), "). Give them as a list, such as `numeric = list(price = c(2, 4))`."
    )
  }
  in_level_order(values, name, labels)
}

# A named vector is matched to the labels; an unnamed one is taken in their order.
in_level_order <- function(values, name, labels) {
  positions <- match(labels, as_utf8(names(values) %||% labels))
  if (anyNA(positions)) {
    abort(
      "argument", "The values for ", quoted(name), " are named ", quoted(names(values)),
      ", not ", quoted(labels), "."
    )
  }
  as.double(values)[positions]
}
