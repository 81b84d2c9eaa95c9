# The one place where files are opened and decoded.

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
decoded <- function(bytes, encoding = NULL) {
  encoding <- if (is.null(encoding)) detected_encoding(bytes) else check_encoding(encoding)
  if (encoding != "UTF-8") {
    # Where it fails, iconv() gives NULL or hands raw bytes back as they were.
    converted <- iconv(list(bytes), encoding, "UTF-8", toRaw = TRUE)[[1]]
    if (is.null(converted) || (identical(converted, bytes) && any(bytes > as.raw(127)))) {
      abort("file", "It is not text in ", encoding, ". Name its code page in `encoding`.")
    }
    bytes <- converted
  }
  if (starts_with_bytes(bytes, 0xef, 0xbb, 0xbf)) bytes[-(1:3)] else bytes
}

check_encoding <- function(encoding) {
  encoding <- check_string(encoding, "encoding")
  if (inherits(try(iconv("a", encoding, "UTF-8"), silent = TRUE), "try-error")) {
    abort_argument("encoding", "a name from `iconvlist()`, such as \"CP1251\"", encoding)
  }
  encoding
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
    abort(
      "file", "Row ", line,
      " is neither Unicode nor Windows-1252. Save the file as UTF-8, or name its code page, as ",
      "in `encoding = \"CP1251\"`."
    )
  }
  "CP1252"
}

# The one table in a zip archive, as survey platforms deliver it; the file itself if it is none.
unzipped <- function(file, folder) {
  entries <- tryCatch(utils::unzip(file, list = TRUE), error = function(cause) NULL)
  if (is.null(entries) || "xl/workbook.xml" %in% entries$Name) {
    return(file)
  }
  is_table <- grepl("\\.(csv|tsv|txt|xlsx|ngd|dta|z?sav)$", entries$Name, ignore.case = TRUE) &
    !startsWith(basename(entries$Name), ".")
  if (sum(is_table) != 1) {
    abort("file", "The archive must hold one table, not ", quoted(entries$Name), ".")
  }
  check_limit(entries$Length[is_table], "file_bytes")
  damaged <- function(cause) abort("file", "It is not a whole zip archive.")
  tryCatch(
    utils::unzip(file, entries$Name[is_table], exdir = folder, junkpaths = TRUE),
    error = damaged, warning = damaged
  )
}

# Unicode writes some letters in two ways, such as an accent that is part of its letter or follows
# it. Labels that differ only so get the spelling of the first.
in_one_spelling <- function(labels) {
  has_marks <- !is.na(labels) & validUTF8(labels) & grepl("[^ -~]", labels, useBytes = TRUE)
  if (sum(has_marks) > 1) {
    composed <- unwrap(rs_composed(list(texts = labels[has_marks])))
    labels[has_marks] <- labels[has_marks][match(composed, composed)]
  }
  labels
}
