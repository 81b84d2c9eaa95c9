# What some tools' tables hold beyond a plain long or wide one.

is_sawtooth <- function(names) {
  has_long_keys(names) && tolower(names[key_positions(names)[["alternative"]]]) == "concept"
}

is_cbctools <- function(names) {
  all(c("profileid", "qid", "altid") %in% tolower(names))
}

# Cells are level numbers, and version 0 holds the fixed tasks that everyone sees.
sawtooth_profiles <- function(sheet, known) {
  sheet$has_level_numbers <- TRUE
  pairs <- with_hidden_overlaps(decoded_pairs(sheet, reported_reading(sheet, FALSE, known)))
  keys <- pairs$keys
  is_fixed <- (keys$block %||% rep(1, length(pairs$first))) == 0
  if (all(is_fixed)) abort("design", sheet$source, " has only fixed tasks, in version 0.")
  fixed <- which(is_fixed)[order((keys$question %||% keys$pair)[is_fixed])]
  if (any(is_fixed)) {
    inform(
      "holdouts", "Version 0 gave ", counted(length(fixed), "holdout question"), " for every block."
    )
  }
  profiles <- arranged(
    pairs$sheet, lapply(keys, `[`, !is_fixed), pairs$first[!is_fixed], pairs$second[!is_fixed]
  )
  profiles$source$hidden_overlaps <- pairs$hidden_overlaps
  c(profiles, list(
    third = pairs$third,
    holdouts = if (any(is_fixed)) lapply(pairs[c("first", "second")], `[`, fixed)
  ))
}

# Level 0 on both sides means that a task does not show the attribute.
with_hidden_overlaps <- function(pairs) {
  columns <- pairs$sheet$columns
  is_zero <- lapply(columns, function(column) code_text(column) == "0")
  is_paired <- vapply(is_zero, \(zero) all(zero[pairs$first] == zero[pairs$second]), NA)
  if (!all(is_paired)) {
    inform(
      "hidden", quoted(names(columns)[!is_paired]), " has level 0 on one side of a task only, ",
      "so 0 is taken as a level, and not as \"not shown\"."
    )
  }
  hidden <- names(columns)[is_paired & vapply(is_zero, \(zero) any(zero) && !all(zero), NA)]
  if (length(hidden) == 0) {
    return(pairs)
  }
  inform(
    "hidden", "Level 0 of ", quoted(hidden), " is \"not shown\". It becomes an overlap at the ",
    "first level, and questionnaires leave out the rows that overlap."
  )
  overlaps <- function(cells, zero) cells[pairs$first] == cells[pairs$second] & !zero[pairs$first]
  if (any(unlist(Map(overlaps, columns, is_zero)))) {
    warn("hidden", "Some tasks show the same level on both sides. Those rows are left out too.")
  }
  if (!is.null(pairs$third)) {
    warn("hidden", "Against the third alternative, a hidden attribute counts as its first level.")
  }
  for (name in hidden) {
    cells <- text_cells(columns[[name]])
    first_level <- found_levels(cells[!is_zero[[name]]])[1]
    pairs$sheet$columns[[name]] <- as_level_numbers(replace(cells, is_zero[[name]], first_level))
  }
  c(pairs, list(hidden_overlaps = TRUE))
}

cbctools_profiles <- function(sheet, known) {
  if (is.null(sheet$given$id)) sheet$header[tolower(sheet$header) == "id"] <- ""
  sheet$has_extras <- TRUE
  profiles <- decoded_profiles(sheet, reported_reading(sheet, FALSE, known))
  profiles$model <- function(d) cbctools_model(d, sheet$priors, profiles$third)
  profiles
}

# Ngene's files and spdesign's objects also hold their utilities.
wide_profiles <- function(sheet, known) {
  reading <- reported_reading(sheet, TRUE, known)
  raise_design_doubts(reading, sheet)
  profiles <- decoded_profiles(sheet, reading)
  syntax <- sheet$utilities
  if (!is.null(sheet$trailer)) syntax <- function() ngene_utilities(sheet$trailer)
  if (!is.null(syntax)) {
    designed <- tolower(reading$alternatives[1:2])
    profiles$model <- function(d) utility_model(d, syntax(), designed, profiles$third)
  }
  profiles
}

level_pair_pattern <- "^\\( *([0-9]+) *, *([0-9]+) *\\)$"

has_level_pairs <- function(sheet) {
  cells <- lapply(sheet$columns[!names(sheet$columns) %in% key_names(sheet, FALSE)], `[`, 1)
  length(cells) > 0 && all(grepl(level_pair_pattern, vapply(cells, text_cells, "")))
}

# The table of `level_pairs()`, as a wide one.
level_pair_profiles <- function(sheet, known) {
  keys <- key_names(sheet, FALSE)
  cells <- lapply(sheet$columns[!names(sheet$columns) %in% keys], plain_cells)
  for (column in cells) {
    refuse_rows(sheet, !grepl(level_pair_pattern, column), function(at) {
      paste(described(column[at]), "is not a level pair such as \"(1,2)\"")
    })
  }
  side <- function(number) {
    levels <- lapply(cells, sub, pattern = level_pair_pattern, replacement = paste0("\\", number))
    stats::setNames(levels, paste0("alt", number, ".", names(cells)))
  }
  sides <- lapply(1:2, side)
  sheet$columns <- c(sheet$columns[keys], sides[[1]], sides[[2]])
  sheet$has_level_numbers <- TRUE
  first <- stats::setNames(names(sides[[1]]), names(cells))
  made_profiles(sheet, c(as.list(keys), list(first = first, second = names(sides[[2]]))), known)
}
