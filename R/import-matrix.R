# A table without keys holds differences if all its cells are from -2 to 2 and some are negative, as
# no level numbers or dummies are. A matrix without names can be nothing else.
has_differences <- function(sheet) {
  names <- names(sheet$columns)
  if (length(key_names(sheet, FALSE)) > 0) {
    return(FALSE)
  }
  cells <- unlist(lapply(sheet$columns, function(column) unique(as_numbers(text_cells(column)))))
  is_unnamed <- isTRUE(sheet$is_matrix) && identical(names, default_names(length(names)))
  is_unnamed || (!anyNA(cells) && all(abs(cells) <= 2) && any(cells < 0))
}

# The profiles behind an effects-coded difference matrix.
difference_profiles <- function(sheet, attributes) {
  x <- do.call(cbind, lapply(sheet$columns, function(column) as_numbers(text_cells(column))))
  check_limit(nrow(x), "pairs")
  check_limit(ncol(x), "parameters")
  if (is.null(attributes)) {
    attributes <- stats::setNames(rep(2, ncol(x)), colnames(x))
  }
  attributes <- check_attributes(attributes)
  contrasts <- model_terms(plain_model(attributes))$contrasts
  if (length(term_names(contrasts)) != ncol(x)) {
    abort(
      "design", sheet$source, " has ", counted(ncol(x), "column"), ", but `attributes` calls for ",
      length(term_names(contrasts)), "."
    )
  }
  dummies <- model_terms(plain_model(attributes, coding = "dummy"))$names
  if (setequal(colnames(x), dummies)) {
    abort("design", sheet$source, " is in dummy coding. Give its differences in effects coding.")
  }
  if (setequal(colnames(x), term_names(contrasts))) x <- x[, term_names(contrasts), drop = FALSE]
  if (all(lengths(attributes) == 2) && all(x %in% -1:1)) x <- 2 * x
  rows <- seq_len(nrow(x))
  sheet$rows <- rep(sheet$rows, 2)
  decode <- function(contrast, positions, labels) {
    factor(labels[decoded_levels(x[, positions, drop = FALSE], contrast, sheet)], labels)
  }
  sheet$columns <- Map(decode, contrasts, term_positions(contrasts), attributes)
  list(sheet = sheet, first = rows, second = rows + nrow(x))
}

# The first levels of all pairs, then their second levels.
decoded_levels <- function(differences, contrast, sheet) {
  levels <- seq_len(nrow(contrast))
  first <- rep(levels, length(levels))
  second <- rep(levels, each = length(levels))
  possible <- contrast[first, , drop = FALSE] - contrast[second, , drop = FALSE]
  found <- match(regressor_keys(differences), regressor_keys(possible))
  refuse_rows(sheet, is.na(found), function(at) {
    paste0(
      listed(differences[at, ]), " in ", quoted(colnames(contrast)), " is no difference of two ",
      "levels. Use -1, 0 and 1 throughout, or -2, 0 and 2; for more levels give `attributes`"
    )
  })
  c(first[found], second[found])
}

regressor_keys <- function(x) {
  if (ncol(x) == 1) as.vector(x) else do.call(paste, unname(split(x, col(x))))
}
