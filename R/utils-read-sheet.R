# The one place where files are opened and decoded.

# How far down a file the header may be.
header_reach <- 100L

# `name` is the argument, and also the kind of error.
as_sheet <- function(x, name, is_header, header_hint) {
  if (is.data.frame(x)) {
    return(frame_sheet(x, name, paste0("`", name, "`")))
  }
  if (!is.character(x) || length(x) != 1) abort_argument(name, "a data frame or a file name", x)
  read_sheet(x, name, is_header, header_hint)
}

read_sheet <- function(file, kind, is_header, header_hint) {
  bytes <- read_bytes(file)
  source <- quoted(basename(file))
  grids <- in_context("file", paste0("Cannot read ", source, "."), {
    if (is_workbook(bytes)) workbook_grids(file) else text_grids(decoded(bytes), is_header)
  })
  headers <- vapply(grids, header_row, 0L, is_header)
  found <- which(!is.na(headers))
  if (length(found) == 0) abort("file", source, " has no header row with ", header_hint, ".")
  if (length(found) > 1) {
    abort("file", source, " has such a table on ", length(found), " sheets. Keep one of them.")
  }
  others <- names(Filter(function(grid) length(grid$widths) > 1, grids[-found]))
  if (length(others) > 0) {
    inform("sheets", "Read sheet ", quoted(names(grids)[found]), " and not ", quoted(others), ".")
  }
  grid_sheet(grids[[found]], headers[found], source, kind)
}

read_bytes <- function(file) {
  check_string(file, "file")
  if (!isTRUE(utils::file_test("-f", file)) || file.access(file, 4) != 0) {
    abort("file", "There is no readable file ", encodeString(file, quote = "\""), ".")
  }
  check_limit(file.size(file), "file_bytes")
  # The full path, as a name like "stdin" or "clipboard" means something else to `file()`.
  connection <- file(normalizePath(file), "rb", raw = TRUE)
  on.exit(close(connection))
  readBin(connection, "raw", file.size(file))
}

starts_with_bytes <- function(bytes, ...) {
  identical(utils::head(bytes, ...length()), as.raw(c(...)))
}

is_workbook <- function(bytes) {
  starts_with_bytes(bytes, 0x50, 0x4b, 0x03, 0x04) || starts_with_bytes(bytes, 0xd0, 0xcf, 0x11)
}

# The bytes as UTF-8 without a byte-order mark.
decoded <- function(bytes) {
  encoding <- detected_encoding(bytes)
  if (encoding != "UTF-8") {
    # Where it fails, iconv() gives NULL or hands raw bytes back as they were.
    converted <- iconv(list(bytes), encoding, "UTF-8", toRaw = TRUE)[[1]]
    if (is.null(converted) || identical(converted, bytes)) {
      abort("file", "It is not text in UTF-8, UTF-16 or Windows-1252.")
    }
    bytes <- converted
  }
  if (starts_with_bytes(bytes, 0xef, 0xbb, 0xbf)) bytes[-(1:3)] else bytes
}

detected_encoding <- function(bytes) {
  zeros <- grepRaw(as.raw(0), bytes, fixed = TRUE)
  if (starts_with_bytes(bytes, 0xff, 0xfe)) {
    "UTF-16LE"
  } else if (starts_with_bytes(bytes, 0xfe, 0xff)) {
    "UTF-16BE"
  } else if (length(zeros) > 0) {
    # Without a mark, the zero half of the first plain letter tells the byte order.
    if (zeros %% 2 == 0) "UTF-16LE" else "UTF-16BE"
  } else if (starts_with_bytes(bytes, 0xef, 0xbb, 0xbf) || validUTF8(rawToChar(bytes))) {
    "UTF-8"
  } else {
    western_encoding(bytes)
  }
}

# Western text has its accents one or two at a time. Longer runs mean another script's code page,
# and UTF-8 accents beside bytes that are not UTF-8 mean damage; either would read as nonsense.
western_encoding <- function(bytes) {
  pattern <- "[\\x81-\\xa2\\xa4-\\xff]{3}|\\xc3[\\x80-\\xbf]"
  at <- regexpr(pattern, rawToChar(bytes), perl = TRUE, useBytes = TRUE)
  if (at > 0) {
    line <- 1 + sum(bytes[seq_len(at)] == as.raw(10))
    abort("file", "Row ", line, " is neither Unicode nor Windows-1252. Save the file as UTF-8.")
  }
  "CP1252"
}

# A grid is rows of text: `cells` row after row, with the `widths` and `lines` of the rows.
text_grids <- function(bytes, is_header) {
  read <- function(bytes, delimiter, most_rows) {
    rs_read_rows(list(bytes = bytes, delimiter = delimiter, most_rows = most_rows))
  }
  header_width <- function(delimiter) {
    grid <- read(bytes, delimiter, header_reach)$value
    c(grid$widths[header_row(grid, is_header)], NA)[1]
  }
  delimiters <- c(",", ";", "\t", "|")
  widths <- vapply(delimiters, header_width, 0)
  first_line <- utils::head(bytes, c(grepRaw("\n", bytes, fixed = TRUE), length(bytes))[1])
  # With no header in sight, the likeliest delimiter still gives the best error message.
  if (all(is.na(widths))) {
    widths <- vapply(delimiters, function(mark) sum(first_line == charToRaw(mark)), 0)
  }
  delimiter <- delimiters[which.max(widths)]
  list(c(unwrap(read(bytes, delimiter, .Machine$integer.max)), delimiter = delimiter))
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
      range = readxl::cell_rows(c(1, NA)), col_names = FALSE, col_types = "text",
      .name_repair = "minimal", progress = FALSE
    ))
    cells <- trimmed(as.character(t(as.matrix(table))))
    cells[is.na(cells)] <- ""
    # Excel stores 1.1 as 1.1000000000000001.
    is_long <- grepl("^-?[0-9]+\\.[0-9]{13,}(E-?[0-9]+)?$", cells)
    cells[is_long] <- as_labels(as.numeric(cells[is_long]))
    rows <- seq_len(nrow(table))
    list(cells = cells, widths = rep(ncol(table), nrow(table)), lines = rows, delimiter = "\t")
  })
}

header_row <- function(grid, is_header) {
  ends <- cumsum(utils::head(grid$widths, header_reach))
  cells <- function(row) grid$cells[ends[row] - grid$widths[row] + seq_len(grid$widths[row])]
  Position(function(row) grid$widths[row] > 1 && is_header(cells(row)), seq_along(ends))
}

grid_sheet <- function(grid, header, source, kind) {
  row <- rep(seq_along(grid$widths), grid$widths)
  column <- sequence(grid$widths)
  names <- grid$cells[row == header]
  is_filled <- nzchar(grid$cells)
  filled <- tabulate(row[is_filled], length(grid$widths))
  # Ngene ends a design with a line of bars.
  bars <- if (kind == "design") setdiff(row[startsWith(grid$cells, "|||")], seq_len(header))
  last <- min(bars[filled[bars] == 1] - 1, length(filled))
  body <- which(filled > 0 & seq_along(filled) > header & seq_along(filled) <= last)
  lines <- list(rows = grid$lines, source = source, kind = "file")
  numbers <- tabulate(row[row < header][is_number_text(grid$cells[row < header])], header)
  refuse_rows(lines, numbers >= 3, function(at) "data stands above the header")
  # An unnamed first column holds the row names that `write.csv()` adds.
  is_named <- nzchar(names)[column] %in% TRUE
  is_stray <- is_filled & !is_named & column > 1 & row %in% body
  refuse_rows(lines, is_stray, rows = row, function(at) {
    paste("the value", quoted(grid$cells[at]), "has no header. Check for a stray delimiter")
  })
  starts <- (cumsum(grid$widths) - grid$widths)[body]
  cells_of <- function(at) replace(grid$cells[starts + at], at > grid$widths[body], "")
  named <- which(nzchar(names))
  check_limit(as.double(length(named)) * length(body), "file_cells")
  columns <- stats::setNames(lapply(named, cells_of), names[named])
  new_sheet(columns, grid$lines[body], source, kind, grid$delimiter)
}
