# Character references mean the same plain text in Markdown, HTML and Qualtrics. Backslashes would
# not do: R Markdown reads "\[" as the start of a formula.
escaped <- function(text) {
  special <- paste0(
    "[][\\\\`*{}<>#|$~^&@\"':\\x01-\\x1f]", # Markup anywhere.
    "|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])", # Within a word it is plain.
    "|(?<=-)-|(?<=\\.)\\.|(?<=www)\\.", # Dashes, ellipses and links.
    "|^[-+=(]|(?<=^\\w|^\\w\\w|^\\w\\w\\w|^\\w\\w\\w\\w)[.)](?= |$)" # The start of a list.
  )
  found <- gregexpr(special, text, perl = TRUE)
  reference <- function(letters) sprintf("&#%d;", vapply(letters, utf8ToInt, 0L))
  regmatches(text, found) <- lapply(regmatches(text, found), reference)
  text
}

unescaped <- function(text) {
  found <- gregexpr("&#[0-9]+;", text)
  letters <- function(references) intToUtf8(as.integer(gsub("[&#;]", "", references)), TRUE)
  regmatches(text, found) <- lapply(regmatches(text, found), letters)
  text
}

# ODK Collect, Enketo and ODK's web forms agree on a backslash before `*`, `_`, `#` and itself, but
# on no escape for HTML or for references. Those are broken by a word joiner, which has no width.
escaped_for_odk <- function(text) {
  text <- gsub("([\\\\*_#])", "\\\\\\1", gsub("[\\x01-\\x1f]", " ", text, perl = TRUE))
  text <- gsub("(\\$(?=\\{)|[<&]|\\](?=[(:])|instance(?=\\s*\\())", "\\1\u2060", text, perl = TRUE)
  # Nor on one for code, so backticks become the letter that looks the same.
  sub("^([-+>~=]|[0-9]+[.)](?= |$))", "\u2060\\1", gsub("`", "\u02cb", text), perl = TRUE)
}

# SurveyCTO reads no Markdown, so a backslash would show. It does read HTML and references.
escaped_for_surveycto <- function(text) {
  gsub("(\\$(?=\\{)|[<&])", "\\1\u2060", gsub("[\\x01-\\x1f]", " ", text, perl = TRUE), perl = TRUE)
}

xlsform_formats <- c("xlsform", "surveycto")

escape_for <- function(format) {
  switch(format, xlsform = escaped_for_odk, surveycto = escaped_for_surveycto, escaped)
}

is_address <- function(text) {
  grepl("^https?://[^[:space:][:cntrl:]]+$", text, ignore.case = TRUE)
}

check_address <- function(address, name) {
  if (!is_address(check_string(address, name))) {
    abort_argument(name, "an address that starts with https:// or http://", address)
  }
  address
}

base64 <- function(bytes) {
  padding <- -length(bytes) %% 3
  triples <- colSums(matrix(as.integer(c(bytes, raw(padding))), 3) * 256^(2:0))
  digits <- c(LETTERS, letters, 0:9, "+", "/")[1 + rep(triples, each = 4) %/% 64^(3:0) %% 64]
  paste(c(utils::head(digits, length(digits) - padding), rep("=", padding)), collapse = "")
}

# A short text that stands for some strings or numbers, the same on every machine.
fingerprint <- function(values) {
  file <- tempfile()
  on.exit(unlink(file))
  writeBin(charToRaw(paste(as_utf8(as.character(values)), collapse = "\n")), file)
  unname(tools::md5sum(file))
}
