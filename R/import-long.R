# Tables with a row for each alternative: ours, Stata's, support.CEs', Sawtooth's and cbcTools'.

has_long_keys <- function(names) {
  keys <- names(key_positions(names))
  "alternative" %in% keys && any(c("pair", "question") %in% keys)
}

is_sawtooth <- function(names) {
  has_long_keys(names) && tolower(names[key_positions(names)[["alternative"]]]) == "concept"
}

is_cbctools <- function(names) {
  all(c("profileid", "qid", "altid") %in% tolower(names))
}

long_profiles <- function(sheet) {
  sheet <- with_keys(sheet)
  if (length(sheet$attributes) > 0) {
    sheet <- set_aside(
      sheet, setdiff(names(sheet$columns), sheet$attributes), "which `columns` leaves out"
    )
  }
  pairs <- paired_rows(sheet)
  c(
    arranged(sheet, lapply(sheet$keys, `[`, pairs$first), pairs$first, pairs$second), pairs["third"]
  )
}

# The rows of each question's `first` and `second` alternative, and any `third`.
paired_rows <- function(sheet) {
  keys <- sheet$keys
  question <- row_ids(list(keys$id, keys$block, keys$question %||% keys$pair))
  has_third <- sum(keys$alternative == 3) == max(question)
  refuse_rows(sheet, !keys$alternative %in% seq_len(2 + has_third), function(at) {
    paste0("the alternative is ", keys$alternative[at], ", but a pair has alternatives 1 and 2")
  })
  place <- 4 * question + keys$alternative
  refuse_rows(sheet, duplicated(place), function(at) {
    paste("its question already has an alternative", keys$alternative[at])
  })
  wanted <- ifelse(keys$alternative == 1, 2, 1)
  other <- match(4 * question + wanted, place)
  refuse_rows(
    sheet, is.na(other), function(at) paste("its question has no alternative", wanted[at])
  )
  refuse_rows(sheet, keys$pair != keys$pair[other], function(at) {
    "the two alternatives of its question have different `pair` numbers"
  })
  first <- which(keys$alternative == 1)
  third <- if (has_third) {
    third_alternative(lapply(sheet$columns, `[`, keys$alternative == 3), sheet)
  }
  list(first = first, second = other[first], third = third)
}

# Cells are level numbers, and version 0 holds the fixed tasks that everyone sees.
sawtooth_profiles <- function(sheet) {
  sheet <- with_keys(sheet)
  sheet$columns <- lapply(sheet$columns, as_level_numbers)
  pairs <- paired_rows(sheet)
  keys <- lapply(sheet$keys, `[`, pairs$first)
  is_fixed <- (keys$block %||% rep(1, length(pairs$first))) == 0
  if (all(is_fixed)) abort("design", sheet$source, " has only fixed tasks, in version 0.")
  fixed <- which(is_fixed)[order((keys$question %||% keys$pair)[is_fixed])]
  if (any(is_fixed)) {
    inform(
      "holdouts", "Version 0 gave ", counted(length(fixed), "holdout question"), " for every block."
    )
  }
  c(
    arranged(sheet, lapply(keys, `[`, !is_fixed), pairs$first[!is_fixed], pairs$second[!is_fixed]),
    list(
      third = pairs$third,
      holdouts = if (any(is_fixed)) lapply(pairs[c("first", "second")], `[`, fixed)
    )
  )
}

cbctools_profiles <- function(sheet) {
  sheet <- with_respondents(sheet, column_at(sheet, "respid"))
  sheet$columns[tolower(names(sheet$columns)) %in% c("profileid", "obsid", "no_choice")] <- NULL
  sheet <- set_aside(sheet, c("choice", "prob"), "as they are no attributes")
  profiles <- long_profiles(sheet)
  profiles$model <- function(d) cbctools_model(d, sheet$priors, profiles$third)
  profiles
}

# Takes the column at `at`, if there is one, as the respondents.
with_respondents <- function(sheet, at) {
  if (!is.na(at)) {
    ids <- text_cells(sheet$columns[[at]])
    refuse_rows(sheet, is_blank_cell(ids), function(row) "the respondent is missing")
    sheet$keys <- list(id = match(ids, unique(ids)))
    sheet$id_labels <- ids
    sheet$columns[[at]] <- NULL
  }
  sheet
}
