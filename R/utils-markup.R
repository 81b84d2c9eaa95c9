# Character references mean the same plain text in Markdown, HTML and Qualtrics. Backslashes would
# not do: R Markdown reads "\[" as the start of a formula.
escaped <- function(text) {
  special <- paste0(
    "[][\\\\`*_{}<>#|$~^&@\"':\\x01-\\x1f]", # Markup anywhere.
    "|(?<=-)-|(?<=\\.)\\.|(?<=www)\\.", # Dashes, ellipses and links.
    "|^[-+=(]|(?<=^\\w|^\\w\\w|^\\w\\w\\w|^\\w\\w\\w\\w)[.)](?= |$)" # The start of a list.
  )
  found <- gregexpr(special, text, perl = TRUE)
  reference <- function(letters) sprintf("&#%d;", vapply(letters, utf8ToInt, 0L))
  regmatches(text, found) <- lapply(regmatches(text, found), reference)
  text
}
