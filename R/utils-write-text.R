write_text <- function(lines, file, mark_encoding = FALSE) {
  bytes <- charToRaw(paste0(as_utf8(lines), "\n", collapse = ""))
  # Excel takes CSV for a legacy code page unless it has a byte-order mark.
  if (mark_encoding && any(bytes > as.raw(127))) bytes <- c(as.raw(c(0xef, 0xbb, 0xbf)), bytes)
  write_bytes(bytes, file)
}

# Writes beside the file and then renames, so that a failure leaves an existing file whole.
write_bytes <- function(bytes, file) {
  # Resolving the path keeps a link a link.
  target <- normalizePath(file, mustWork = FALSE)
  draft <- tempfile(".pairblock-", dirname(target))
  on.exit(unlink(draft))
  problem <- tryCatch(
    replace_file(target, draft, bytes),
    warning = conditionMessage, error = conditionMessage
  )
  if (!is.null(problem)) {
    abort("file", "Cannot write ", encodeString(file, quote = "\""), ": ", problem, ".")
  }
  invisible(file)
}

# `NULL`, or what went wrong.
replace_file <- function(target, draft, bytes) {
  if (!dir.exists(dirname(target))) {
    return("its folder does not exist")
  }
  if (dir.exists(target) || (file.exists(target) && file.access(target, 2) != 0)) {
    return("it is a folder or is read-only")
  }
  writeBin(bytes, draft)
  if (file.exists(target)) Sys.chmod(draft, file.mode(target), use_umask = FALSE)
  if (file.size(draft) != length(bytes) || !file.rename(draft, target)) "the disk did not take it"
}

file_format <- function(file, formats, advice = NULL) {
  extension <- tolower(tools::file_ext(check_string(file, "file")))
  if (!extension %in% names(formats)) {
    abort(
      "argument", "`file` must end in ", listed(paste0(".", names(formats))), ", not be ",
      quoted(basename(file)), ".", advice
    )
  }
  formats[[extension]]
}
