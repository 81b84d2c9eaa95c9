# The one place where files are opened and decoded.

read_bytes <- function(file) {
  check_string(file, "file")
  if (!isTRUE(utils::file_test("-f", file)) || file.access(file, 4) != 0) {
    abort("file", "There is no readable file ", encodeString(file, quote = "\""), ".")
  }
  check_limit(file.size(file), "file_bytes")
  make_room(file.size(file))
  # The full path, as a name like "stdin" or "clipboard" means something else to `file()`.
  connection <- file(normalizePath(file), "rb", raw = TRUE)
  on.exit(close(connection))
  readBin(connection, "raw", file.size(file))
}

# For a file of so many bytes, asks for two blocks that are never touched. R widens its heap in
# small steps, each after a full collection, and the second block widens it in one. That frees the
# first, after which glibc uses smaller blocks again, where it would map each anew.
make_room <- function(bytes) {
  for (size in pmin(3 * bytes, c(3e7, 2^28))) {
    tryCatch(readBin(raw(), "raw", size), error = function(cause) NULL)
  }
}

starts_with_bytes <- function(bytes, ...) {
  identical(utils::head(bytes, ...length()), as.raw(c(...)))
}

is_workbook <- function(bytes) {
  starts_with_bytes(bytes, 0x50, 0x4b, 0x03, 0x04) || starts_with_bytes(bytes, 0xd0, 0xcf, 0x11)
}

# The bytes as UTF-8 without a byte-order mark.
decoded <- function(bytes, encoding = NULL) {
  if (!is.null(encoding)) {
    bytes <- iconv(list(bytes), check_encoding(encoding), "UTF-8", toRaw = TRUE)[[1]]
  }
  found <- unwrap(rs_decoded(bytes))
  if (!is.null(encoding) && (is.null(bytes) || found$encoding != "UTF-8")) {
    abort("file", "It is not text in ", encoding, ". Name its code page in `encoding`.")
  }
  if (!startsWith(found$encoding, "UTF")) {
    inform(
      "encoding", "Reading the file as ", found$encoding,
      ". If letters look wrong, give `encoding`."
    )
  }
  found$bytes %||% bytes
}

check_encoding <- function(encoding) {
  encoding <- check_string(encoding, "encoding")
  if (inherits(try(iconv("a", encoding, "UTF-8"), silent = TRUE), "try-error")) {
    abort_argument("encoding", "a name from `iconvlist()`, such as \"CP1251\"", encoding)
  }
  encoding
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
