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
