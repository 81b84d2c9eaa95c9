# Contests that are spread over a table: a square one of wins, or a column for each pair.

# The sheet with a row for each such cell; `NULL` if it is neither.
stacked_contests <- function(sheet) {
  given <- sheet$given
  items <- if (is.null(given$pairs)) square_items(sheet)
  if (!is.null(items)) {
    return(stacked_wins(sheet, items))
  }
  if (!is.null(given$wins)) {
    abort("design", sheet$source, " is no square table whose rows and columns name the same items.")
  }
  for (mark in given$pairs %||% pair_marks) {
    sides <- paired_names(names(sheet$columns), mark)
    if (!is.null(given$pairs) || is_round_robin(sides)) {
      return(stacked_pairs(sheet, mark, sides))
    }
  }
}

# For each row, the column that has its name. `read.csv()` may have changed the columns' names.
square_items <- function(sheet) {
  n_rows <- length(sheet$rows)
  if (n_rows > 1 && n_rows <= length(sheet$columns)) {
    for (rows in Filter(length, list(sheet$row_names, text_cells(sheet$columns[[1]])))) {
      at <- spelled_places(rows, names(sheet$columns))
      if (anyNA(at)) at <- match(make.names(rows), names(sheet$columns))
      if (!anyNA(at) && !anyDuplicated(at)) {
        return(stats::setNames(at, rows))
      }
    }
  }
}

stacked_wins <- function(sheet, items) {
  if (is.null(sheet$given$wins)) {
    why <- paste(sheet$source, "is a square table of wins, by its rows or by its columns.")
    refuse_with_offers(sheet, why, list(list(wins = "rows"), list(wins = "columns")))
  }
  row <- rep(seq_along(items), each = length(items))
  column <- rep_len(seq_along(items), length(row))
  wins <- c(do.call(rbind, lapply(sheet$columns[items], code_text)))
  wins[is.na(wins) | wins %in% "-" | row == column] <- "0"
  sides <- if (sheet$given$wins == "rows") c("winner", "loser") else c("loser", "winner")
  columns <- lapply(
    stats::setNames(list(row, column), sides), \(at) factor(at, labels = names(items))
  )
  given <- list(winner = "winner", loser = "loser", counts = "wins")
  stacked_sheet(sheet, c(columns, list(wins = wins)), row, given, wins != "0")
}

# The `columns` in place of the sheet's own, each of whose rows comes from one `row` of it.
stacked_sheet <- function(sheet, columns, row, given, is_kept) {
  if (!any(is_kept)) abort("design", sheet$source, " holds no answers.")
  sheet[c("columns", "rows")] <- list(lapply(columns, `[`, is_kept), sheet$rows[row][is_kept])
  sheet$stated <- sheet$given
  with_named_columns(sheet, given)
}

pair_marks <- c(":", " vs ", " vs. ", "_vs_", ".vs.", " v ", " - ", "/", "-", "_", ".")

# A row with the two items of each name that has the `mark` once.
paired_names <- function(names, mark) {
  parts <- strsplit(names, mark, fixed = TRUE)
  is_pair <- lengths(parts) == 2
  matrix(
    trimmed(as.character(unlist(parts[is_pair]))), ncol = 2, byrow = TRUE,
    dimnames = list(names[is_pair])
  )
}

# Whether some three items all met. Names such as "alt1.price" join a side to an attribute, and
# never do.
is_round_robin <- function(sides) {
  items <- unique(c(sides))
  if (nrow(sides) < length(items) || length(items) > 500) {
    return(FALSE)
  }
  met <- matrix(0, length(items), length(items))
  met[matrix(match(rbind(sides, sides[, 2:1]), items), ncol = 2)] <- 1
  diag(met) <- 0
  any(met %*% met * met > 0)
}

stacked_pairs <- function(sheet, mark, sides) {
  if (nrow(sides) == 0) abort(
    "design", sheet$source, " has no column with two items around ", quoted(mark), "."
  )
  answers <- c(do.call(rbind, lapply(sheet$columns[rownames(sides)], code_text)))
  row <- rep(seq_along(sheet$rows), each = nrow(sides))
  columns <- list(
    item_1 = rep_len(sides[, 1], length(row)), item_2 = rep_len(sides[, 2], length(row))
  )
  codes <- sheet$given$codes %||% sheet$codes
  values <- sort(unique(answers), method = "radix")
  is_named <- names_the_items(tolower(answers), lapply(columns, tolower), character())
  if (is.null(codes) && !is_named) {
    why <- paste0(
      sheet$source, " has a column for each pair, whose answers are ", quoted(values), "."
    )
    offers <- code_offers(in_side_order(values), "ties")
    refuse_with_offers(sheet, why, lapply(offers, function(offer) c(list(pairs = mark), offer)))
  }
  others <- lapply(sheet$columns[setdiff(names(sheet$columns), rownames(sides))], `[`, row)
  judge <- judge_column(sheet)
  columns <- c(
    columns, list(.answer = answers, .judge = if (is.na(judge)) row else others[[judge]])
  )
  given <- list(items = c("item_1", "item_2"), id = ".judge", codes = codes)
  given[[if (is.null(codes)) "winner" else "choice"]] <- ".answer"
  sheet$given$pairs <- mark
  stacked_sheet(
    sheet, c(columns, others[!names(others) %in% judge]), row, Filter(length, given),
    !is.na(answers)
  )
}
