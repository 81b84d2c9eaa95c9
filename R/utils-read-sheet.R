# From a file, a data frame or a matrix to a sheet.

# How far down a file the header may be.
header_reach <- 100L

# `kind` is that of the errors, and `name` the argument. `is_header` tells a header row by its
# cells. `text` holds the user's `encoding` and `decimal`, and whether the sheet `keeps_codes`.
as_sheet <- function(x, kind, name, is_header, text = NULL) {
  if (is.data.frame(x) || (is.matrix(x) && is.atomic(x))) {
    return(frame_sheet(x, kind, paste0("`", name, "`")))
  }
  if (!is.character(x) || length(x) != 1) abort_argument(name, "a table or a file name", x)
  sheet <- read_sheet(x, kind, is_header, text$encoding, check_decimal(text$decimal))
  if (isTRUE(text$keeps_codes)) sheet else without_codes(sheet)
}

# A file's text comes as factors of the class `file_text`, which spares millions of strings.
without_codes <- function(sheet) {
  is_coded <- vapply(sheet$columns, inherits, NA, "file_text")
  sheet$columns[is_coded] <- lapply(sheet$columns[is_coded], as.character)
  sheet
}

read_sheet <- function(file, kind, is_header, encoding, decimal) {
  bytes <- read_bytes(file)
  source <- quoted(basename(file))
  if (!is.null(encoding)) check_encoding(encoding)
  folder <- tempfile()
  on.exit(unlink(folder, recursive = TRUE))
  reading <- function(code) in_context("file", paste0("Cannot read ", source, "."), code)
  if (is_workbook(bytes)) {
    file <- reading(unzipped(file, folder))
    bytes <- reading(read_bytes(file))
  }
  if (is_labelled_file(file)) {
    return(frame_sheet(reading(read_labelled(file, encoding)), kind, source))
  }
  grids <- reading(if (is_workbook(bytes)) {
    workbook_grids(file)
  } else {
    text_grids(decoded(bytes, encoding), is_header)
  })
  grid <- headed_grid(grids, is_header, source)
  names <- row_cells(grid, grid$header)
  grid_sheet(grid, names, reading(grid$body(grid$header, length(names))), source, kind, decimal)
}

# The one grid that has the `header`, with its row.
headed_grid <- function(grids, is_header, source) {
  headers <- vapply(grids, header_row, 0L, is_header)
  found <- which(!is.na(headers))
  if (length(found) > 1) {
    abort("file", source, " has such a table on ", length(found), " sheets. Keep one of them.")
  }
  if (length(found) == 0) {
    # The reader of the first table can best say what it lacks.
    headers <- vapply(grids, header_row, 0L, function(cells) sum(nzchar(cells)) > 1)
    found <- utils::head(which(!is.na(headers)), 1)
    if (length(found) == 0) abort("file", source, " has no header row.")
  }
  others <- names(Filter(function(grid) length(grid$widths) > 1, grids[-found]))
  if (length(others) > 0) {
    inform("sheets", "Read sheet ", quoted(names(grids)[found]), " and not ", quoted(others), ".")
  }
  c(grids[[found]], header = headers[[found]])
}

# A grid holds the first rows of a table: their `cells` row after row, their `widths` and their
# `lines`. Its function `body` gives the `lines` of the rows below a header that are not blank, and
# their `columns`, each as `coded_values()` or as `numbers`.
text_grids <- function(bytes, is_header) {
  # Ngene ends its table with a line of bars, and then gives the syntax that made it.
  bars <- if (length(bytes) < 2^23) grepRaw("\n||||", bytes, fixed = TRUE)
  is_ngene <- length(bars) > 0 && length(grepRaw("\t", bytes[seq_len(bars)], fixed = TRUE)) > 0
  trailer <- if (is_ngene) as_utf8(rawToChar(Filter(as.logical, bytes[-seq_len(bars)])))
  if (is_ngene) bytes <- bytes[seq_len(bars)]
  end <- if (length(bytes) > 2^20) grepRaw("\n", bytes, 2^20, fixed = TRUE)
  top <- bytes[seq_len(c(end, length(bytes))[1])]
  read <- function(delimiter) {
    rs_read_rows(list(bytes = top, delimiter = delimiter, most_rows = header_reach))
  }
  # The earliest header wins, and then the widest. With none in sight, the widest first row gives
  # the best error message.
  first_line <- top[seq_len(c(grepRaw("\n", top, fixed = TRUE), length(top))[1])]
  rank <- function(delimiter) {
    grid <- read(delimiter)$value
    row <- header_row(grid, is_header)
    marks <- sum(first_line == charToRaw(delimiter))
    if (is.na(row)) c(Inf, -marks) else c(grid$lines[row], -grid$widths[row])
  }
  ranks <- vapply(c(",", ";", "\t", "|"), rank, c(0, 0))
  delimiter <- colnames(ranks)[order(ranks[1, ], ranks[2, ])[1]]
  body <- function(header, width) {
    unwrap(
      rs_read_columns(list(bytes = bytes, delimiter = delimiter, skipped = header, width = width))
    )
  }
  list(c(unwrap(read(delimiter)), body = body, delimiter = delimiter, trailer = trailer))
}

workbook_grids <- function(file) {
  if (!requireNamespace("readxl", quietly = TRUE)) {
    abort("file", "Excel files need readxl: run `install.packages(\"readxl\")`, or save as CSV.")
  }
  attempt <- function(code) {
    tryCatch(code, error = function(cause) abort("file", "It is not a whole Excel workbook."))
  }
  read <- readxl::read_xls
  if (identical(readxl::format_from_signature(file), "xlsx")) {
    check_limit(sum(attempt(utils::unzip(file, list = TRUE))$Length), "file_bytes")
    read <- readxl::read_xlsx
  }
  sapply(attempt(readxl::excel_sheets(file)), simplify = FALSE, function(sheet) {
    table <- attempt(read(
      file, sheet,
      range = readxl::cell_rows(c(1, NA)), col_names = FALSE, col_types = "list",
      .name_repair = "minimal", progress = FALSE
    ))
    columns <- lapply(unname(as.list(table)), workbook_text)
    top <- seq_len(min(nrow(table), header_reach))
    body <- function(header, width) {
      lines <- which(Reduce(`|`, lapply(columns, nzchar)) & seq_len(nrow(table)) > header)
      list(columns = lapply(columns, function(cells) coded_values(cells[lines])), lines = lines)
    }
    list(
      cells = as.character(do.call(rbind, lapply(columns, `[`, top))), lines = top, body = body,
      widths = rep(ncol(table), length(top)), delimiter = "\t", is_sheet = TRUE
    )
  })
}

# A workbook's cells as they read: a date must not become its serial number.
workbook_text <- function(cells) {
  kinds <- vapply(cells, function(cell) class(cell)[1], "")
  text <- character(length(cells))
  for (kind in unique(kinds)) {
    values <- unlist(cells[kinds == kind])
    if (kind == "POSIXct") {
      values <- format(.POSIXct(values, "UTC"), "%Y-%m-%d %H:%M:%S")
      values <- sub("^1899-12-31 | 00:00:00$", "", values)
    }
    text[kinds == kind] <- as_labels(values)
  }
  trimmed(replace(text, is.na(text), ""))
}

row_cells <- function(grid, row) {
  grid$cells[sum(grid$widths[seq_len(row - 1)]) + seq_len(grid$widths[row])]
}

is_ngene_header <- function(cells) {
  "choice situation" %in% tolower(cells)
}

header_row <- function(grid, is_header) {
  rows <- seq_along(grid$widths)
  is_one <- function(row) grid$widths[row] > 1 && is_header(row_cells(grid, row))
  # Rows of the report above Ngene's design may look like headers.
  of_ngene <- Filter(function(row) is_ngene_header(row_cells(grid, row)), rows)
  Find(is_one, c(of_ngene, rows)) %||% NA_integer_
}

grid_sheet <- function(grid, names, body, source, kind, decimal) {
  refuse_data_above(grid, names, list(rows = grid$lines, source = source, kind = "file"))
  named <- stats::setNames(which(nzchar(names)), names[nzchar(names)])
  # Unnamed first columns hold row names, such as `write.csv()` adds.
  for (column in body$columns[-c(seq_len(named[1]), named)]) {
    cells <- if (!identical(column$distinct, "")) as.character(column_cells(column))
    lines <- list(rows = body$lines, source = source, kind = "file")
    refuse_rows(lines, !is.na(cells) & nzchar(cells), function(row) {
      advice <- if (isTRUE(grid$is_sheet)) "Name its column" else "Check for a stray delimiter"
      paste("the value", quoted(cells[row]), "has no header.", advice)
    })
  }
  # A column that came as numbers still tells the file's decimal mark.
  columns <- stats::setNames(body$columns[named], names(named))
  distinct <- lapply(columns, function(own) own$distinct %||% "0.5"[own$has_points])
  if (!isTRUE(grid$is_sheet) && !is_our_file(names, grid$delimiter)) {
    distinct <- with_plain_numbers(distinct, grid$delimiter, decimal, source)
  }
  c(new_sheet(Map(column_cells, columns, distinct), body$lines, source, kind, grid$delimiter), list(
    row_names = if (named[1] > 1) as_labels(column_cells(body$columns[[named[1] - 1]])),
    guarded = which(vapply(distinct, function(own) any(startsWith(own, "'")), NA)),
    trailer = grid$trailer
  ))
}

column_cells <- function(column, distinct = column$distinct) {
  numbers <- column$numbers
  if (is.null(numbers)) {
    coded <- coded_values(distinct)
    at <- if (length(coded$firsts) < length(distinct)) coded$at[column$at] else column$at
    return(structure(at, levels = coded$distinct, class = c("file_text", "factor")))
  }
  is_small <- !column$has_points && max(abs(range(numbers, na.rm = TRUE))) < 2^31
  if (is_small && all(numbers == trunc(numbers), na.rm = TRUE)) as.integer(numbers) else numbers
}

# What we write has plain numbers, and all else in it is a user's text.
is_our_file <- function(names, delimiter) {
  delimiter == "," &&
    ("pairblock_design" %in% names || all(c("block", "pair", "question") %in% names))
}

# Ngene puts a report of figures above its design.
refuse_data_above <- function(grid, names, lines) {
  numbers <- vapply(seq_len(grid$header - 1), \(row) sum(is_number_text(row_cells(grid, row))), 0)
  refuse_rows(
    lines, numbers >= 3 & !is_ngene_header(names), function(at) "data stands above the header"
  )
}
