# An existing file is replaced only if a program could make it again. Answers cannot be, nor can the
# orders in which respondents saw their questions.

# `loss` takes the file, and gives `NULL` or what would be lost.
check_replaceable <- function(file, overwrite, loss) {
  if (check_flag(overwrite, "overwrite") || !utils::file_test("-f", file) || file.size(file) == 0) {
    return(invisible())
  }
  unread <- function(cause) foreign_content
  lost <- tryCatch(loss(file), warning = unread, error = unread)
  if (!is.null(lost)) {
    abort(
      c("overwrite", "file"), quoted(basename(file)), " was left as it is, since it has ", lost,
      ". Choose another name, or give `overwrite = TRUE`."
    )
  }
}

foreign_content <- "content that this call does not write"

# A column that the new table lacks may hold answers. `header` is the new first line.
csv_loss <- function(header) {
  names_in <- function(line) {
    scan(text = line, what = "", sep = ",", quote = "\"", na.strings = character(), quiet = TRUE)
  }
  function(file) {
    bytes <- decoded(read_bytes(file))
    line <- as_utf8(rawToChar(grepRaw("^[^\r\n]*", bytes, value = TRUE)))
    keys <- c("block", "question", "pair", "alternative", "Version", "Task", "Concept")
    lost <- setdiff(names_in(line), c(keys, names_in(header)))
    if (length(lost) > 0) paste("columns that would be lost,", quoted(lost))
  }
}

# Our pages and texts are known by a `pattern`.
page_loss <- function(pattern) {
  function(file) if (length(grepRaw(pattern, read_bytes(file))) == 0) foreign_content
}
