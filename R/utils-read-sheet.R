# From a file, a data frame or a matrix to a sheet.

# How far down a file the header may be.
header_reach <- 100L

# `kind` is that of the errors, and `name` the argument. `is_header` tells a header row by its
# cells. `text` holds the user's `encoding` and `decimal`.
as_sheet <- function(x, kind, name, is_header, text = NULL) {
  if (is.data.frame(x) || (is.matrix(x) && is.atomic(x))) {
    return(frame_sheet(x, kind, paste0("`", name, "`")))
  }
  if (!is.character(x) || length(x) != 1) abort_argument(name, "a table or a file name", x)
  read_sheet(x, kind, is_header, text$encoding, check_decimal(text$decimal))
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
  headed_sheet(grids, is_header, source, kind, decimal)
}

# The sheet of the one grid that has the header.
headed_sheet <- function(grids, is_header, source, kind, decimal) {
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
  grid_sheet(grids[[found]], headers[found], source, kind, decimal)
}

# A grid is rows of text: its distinct `values`, the `cells` as places among them row after row, and
# the `widths` and `lines` of the rows.
text_grids <- function(bytes, is_header) {
  # Ngene ends its table with a line of bars, and then gives the syntax that made it.
  bars <- if (length(bytes) < 2^23) grepRaw("\n||||", bytes, fixed = TRUE)
  is_ngene <- length(bars) > 0 && length(grepRaw("\t", bytes[seq_len(bars)], fixed = TRUE)) > 0
  trailer <- if (is_ngene) as_utf8(rawToChar(Filter(as.logical, bytes[-seq_len(bars)])))
  if (is_ngene) bytes <- bytes[seq_len(bars)]
  end <- if (length(bytes) > 2^21) grepRaw("\n", bytes, 2^21, fixed = TRUE)
  top <- utils::head(bytes, c(end, length(bytes))[1])
  read <- function(delimiter, most_rows) {
    rs_read_rows(
      list(
        bytes = if (most_rows > header_reach) bytes else top, delimiter = delimiter,
        most_rows = most_rows
      )
    )
  }
  # The earliest header wins, and then the widest. With none in sight, the widest first row gives
  # the best error message.
  first_line <- utils::head(bytes, c(grepRaw("\n", bytes, fixed = TRUE), length(bytes))[1])
  rank <- function(delimiter) {
    grid <- read(delimiter, header_reach)$value
    row <- header_row(grid, is_header)
    marks <- sum(first_line == charToRaw(delimiter))
    if (is.na(row)) c(Inf, -marks) else c(grid$lines[row], -grid$widths[row])
  }
  ranks <- vapply(c(",", ";", "\t", "|"), rank, c(0, 0))
  delimiter <- colnames(ranks)[order(ranks[1, ], ranks[2, ])[1]]
  list(c(unwrap(read(delimiter, .Machine$integer.max)), delimiter = delimiter, trailer = trailer))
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
    cells <- as.character(do.call(rbind, lapply(unname(as.list(table)), workbook_text)))
    values <- unique(cells)
    list(
      values = values, cells = match(cells, values), widths = rep(ncol(table), nrow(table)),
      lines = seq_len(nrow(table)), delimiter = "\t", is_sheet = TRUE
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
  grid$values[grid$cells[sum(grid$widths[seq_len(row - 1)]) + seq_len(grid$widths[row])]]
}

is_ngene_header <- function(cells) {
  "choice situation" %in% tolower(cells)
}

header_row <- function(grid, is_header) {
  rows <- seq_len(min(length(grid$widths), header_reach))
  is_one <- function(row) grid$widths[row] > 1 && is_header(row_cells(grid, row))
  # Rows of the report above Ngene's design may look like headers.
  of_ngene <- Filter(function(row) is_ngene_header(row_cells(grid, row)), rows)
  Find(is_one, c(of_ngene, rows)) %||% NA_integer_
}

# It works a column at a time and on distinct cells, as a large file has no room for copies of all.
grid_sheet <- function(grid, header, source, kind, decimal) {
  lines <- list(rows = grid$lines, source = source, kind = "file")
  names <- row_cells(grid, header)
  refuse_data_above(grid, header, names, lines)
  body <- seq.int(header + 1L, length.out = length(grid$widths) - header)
  starts <- cumsum(c(0L, grid$widths))[body]
  widths <- grid$widths[body]
  check_limit(as.double(max(grid$widths)) * length(body), "file_cells")
  values <- c(grid$values, "")
  places <- function(at) {
    own <- grid$cells[starts + at]
    if (at > min(widths, at)) replace(own, at > widths, length(values)) else own
  }
  has_value <- nzchar(values)
  is_filled <- logical(length(body))
  used <- list()
  for (at in seq_len(max(grid$widths))) {
    own <- places(at)
    used[[at]] <- which(tabulate(own, length(values)) > 0)
    if (!all(is_filled)) is_filled <- is_filled | has_value[own]
    # Unnamed first columns hold row names, such as `write.csv()` adds.
    if (all(at > which.max(nzchar(names)), !isTRUE(nzchar(names)[at]))) {
      refuse_rows(lines, has_value[own], rows = body, function(row) {
        advice <- if (isTRUE(grid$is_sheet)) "Name its column" else "Check for a stray delimiter"
        paste("the value", quoted(values[own[row]]), "has no header.", advice)
      })
    }
  }
  named <- stats::setNames(which(nzchar(names)), names[nzchar(names)])
  distinct <- lapply(named, function(at) values[used[[at]]])
  if (!isTRUE(grid$is_sheet) && !is_our_file(names, grid$delimiter)) {
    distinct <- with_plain_numbers(distinct, grid$delimiter, decimal, source)
  }
  cells_of <- function(at, own = values[used[[at]]]) {
    cells <- replace(values, used[[at]], own)[places(at)]
    if (all(is_filled)) cells else cells[is_filled]
  }
  columns <- Map(cells_of, named, distinct)
  sheet <- new_sheet(columns, grid$lines[body[is_filled]], source, kind, grid$delimiter)
  c(sheet, list(row_names = if (named[1] > 1) cells_of(named[1] - 1), trailer = grid$trailer))
}

# What we write has plain numbers, and all else in it is a user's text.
is_our_file <- function(names, delimiter) {
  delimiter == "," &&
    ("pairblock_design" %in% names || all(c("block", "pair", "question") %in% names))
}

# Ngene puts a report of figures above its design.
refuse_data_above <- function(grid, header, names, lines) {
  numbers <- vapply(seq_len(header - 1), \(row) sum(is_number_text(row_cells(grid, row))), 0)
  refuse_rows(
    lines, numbers >= 3 & !is_ngene_header(names), function(at) "data stands above the header"
  )
}
