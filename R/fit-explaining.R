# What is known of the items, as regressors that explain their worths.

# A row for each item, from the user's table of `items` and the names of its `covariates`.
explaining_values <- function(items, covariates, model, text) {
  if (!is_bradley_terry(model)) {
    abort("argument", "`items` is for one attribute, without an opt-out or a status quo.")
  }
  labels <- model$attributes[[1]]
  names <- unique(unlist(covariates))
  sheet <- as_sheet(items, "responses", "items", \(cells) all(names %in% cells), text)
  found <- item_places(sheet, model)
  names <- names %||% setdiff(names(sheet$columns), found$name)
  absent <- setdiff(names, names(sheet$columns))
  if (length(absent) > 0) {
    abort(
      "argument", "`items` has no ", quoted(absent), ", but ", quoted(names(sheet$columns)), "."
    )
  }
  columns <- lapply(sheet$columns[names], function(column) typed(sheet, column)[found$rows])
  is_whole <- !Reduce(`|`, lapply(columns, is_blank_cell), logical(length(labels)))
  if (!any(is_whole)) abort("responses", "No item has a value for ", quoted(names), ".")
  coded <- if (length(names) > 0) coded_people(lapply(columns, `[`, is_whole))$values
  values <- matrix(NA_real_, length(labels), length(colnames(coded)))
  values[is_whole, ] <- coded %||% 0
  colnames(values) <- colnames(coded)
  check_explaining(values[is_whole, , drop = FALSE])
  if (!all(is_whole)) {
    inform(
      "items", quoted(labels[!is_whole]), " lack a value in `items`, so their worths rest mostly ",
      "on their own comparisons."
    )
  }
  values
}

check_explaining <- function(values) {
  if (nrow(values) < ncol(values) + 3 || qr(cbind(1, scale(values)))$rank <= ncol(values)) {
    abort(
      c("inestimable", "responses"), counted(nrow(values), "item"), " cannot tell apart ",
      in_prose(c(if (ncol(values) > 0) quoted(colnames(values)), "a remainder")),
      ". Name fewer `covariates`."
    )
  }
}

# Each item's row of the sheet, and the `name` of any column that names the items.
item_places <- function(sheet, model) {
  labels <- model$attributes[[1]]
  is_called <- tolower(names(sheet$columns)) %in% tolower(c(names(model$attributes), "item"))
  keys <- c(sheet$columns[is_called], Filter(length, list(sheet$row_names)), sheet$columns)
  places <- lapply(keys, function(cells) spelled_places(text_cells(cells), labels))
  best <- which.max(vapply(places, function(own) sum(seq_along(labels) %in% own), 0))
  rows <- match(seq_along(labels), places[[best]])
  if (anyNA(rows)) {
    abort("responses", sheet$source, " has no row for ", quoted(labels[is.na(rows)]), ".")
  }
  refuse_rows(sheet, duplicated(places[[best]], incomparables = NA), function(at) {
    paste(quoted(labels[places[[best]][at]]), "has a row already")
  })
  list(rows = rows, name = names(keys)[best])
}
