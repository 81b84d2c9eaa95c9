# The profiles behind an effects-coded difference matrix.
difference_profiles <- function(x, attributes) {
  check_limit(nrow(x), "pairs")
  check_limit(ncol(x), "parameters")
  if (is.null(attributes)) {
    names <- colnames(x) %||% default_names(ncol(x))
    attributes <- stats::setNames(rep(2, ncol(x)), names)
  }
  attributes <- check_attributes(attributes)
  contrasts <- model_terms(plain_model(attributes))$contrasts
  if (length(term_names(contrasts)) != ncol(x)) {
    abort(
      "design", "`x` has ", counted(ncol(x), "column"), ", but `attributes` calls for ",
      length(term_names(contrasts)), "."
    )
  }
  if (setequal(colnames(x), term_names(contrasts))) x <- x[, term_names(contrasts), drop = FALSE]
  if (all(lengths(attributes) == 2) && all(x %in% -1:1)) x <- 2 * x
  rows <- seq_len(nrow(x))
  sheet <- list(rows = c(rows, rows), source = "`x`", kind = "design")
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
  found <- match(row_keys(differences), row_keys(possible))
  refuse_rows(sheet, is.na(found), function(at) {
    paste0(
      listed(differences[at, ]), " in ", quoted(colnames(contrast)), " is no difference of two ",
      "levels. Use -1, 0 and 1 throughout, or -2, 0 and 2; for more levels give `attributes`"
    )
  })
  c(first[found], second[found])
}

row_keys <- function(x) {
  if (ncol(x) == 1) as.vector(x) else do.call(paste, unname(split(x, col(x))))
}
