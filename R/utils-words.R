# Values in the words of a message.

`%||%` <- function(x, fallback) if (is.null(x)) fallback else x

quoted <- function(text, most = 6) {
  listed(encodeString(shortened(as.character(text), 60), quote = "\""), most)
}

listed <- function(items, most = 6) {
  if (length(items) > most) items <- c(items[seq_len(most)], "...")
  paste(items, collapse = ", ")
}

# The whole list, as in a sentence.
in_prose <- function(items, link = "and") {
  last <- length(items)
  if (last < 2) items else paste(listed(items[-last], Inf), link, items[last])
}

shortened <- function(text, width) {
  long <- which(validEnc(text) & !is.na(text))
  long <- long[nchar(text[long], "width", allowNA = TRUE) > width]
  long <- long[!is.na(long)]
  text[long] <- paste0(strtrim(text[long], width - 2), "..")
  text
}

# Labels that would look alike when cut lose their middles, or else stay whole.
distinctly_shortened <- function(text, width) {
  n_labels <- length(unique(text))
  size <- nchar(text)
  ends <- paste0(substr(text, 1, width %/% 3), "..", substring(text, size - width %/% 2, size))
  for (labels in list(shortened(text, width), ifelse(size > width, ends, text))) {
    if (length(unique(labels)) == n_labels) {
      return(labels)
    }
  }
  text
}

counted <- function(count, noun) {
  paste(with_commas(count), ifelse(count == 1, noun, paste0(noun, "s")))
}

with_commas <- function(count) {
  formatC(count, format = "f", digits = 0, big.mark = ",", decimal.mark = ".")
}

# A value as an error message shows it.
described <- function(value) {
  if (!is.atomic(value) || length(value) == 0) {
    return(if (is.null(value)) "NULL" else paste("a", class(value)[1], "of length", length(value)))
  }
  shown <- utils::head(value, 7)
  if (is.character(value) || is.factor(value)) quoted(shown) else listed(as.character(shown))
}

sentence <- function(...) {
  paste0(..., ".")
}

capitalised <- function(text) {
  paste0(toupper(substr(text, 1, 1)), substring(text, 2))
}
