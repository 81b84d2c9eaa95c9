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

# Text of unknown encoding that is valid UTF-8 is taken as such, which matters in the C locale.
as_utf8 <- function(text) {
  unmarked <- Encoding(text) %in% c("unknown", "bytes") & validUTF8(text) & !l10n_info()$`Latin-1`
  if (any(unmarked)) Encoding(text)[unmarked] <- "UTF-8"
  enc2utf8(text)
}

# Values as labels; 100000 must not become "1e+05".
as_labels <- function(values) {
  by_distinct(values, function(values) {
    if (!is.double(values) || !is.numeric(values)) {
      return(as_utf8(as.character(values)))
    }
    labels <- formatC(unclass(values), digits = 15, format = "fg", width = 1, decimal.mark = ".")
    replace(labels, is.na(values), NA)
  })
}

trimmed <- function(text) {
  by_distinct(text, function(text) {
    is_valid <- validUTF8(text)
    replace(text, is_valid, gsub("^[\\h\\v]+|[\\h\\v]+$", "", text[is_valid], perl = TRUE))
  })
}

# The `distinct` values in their order, and each value's place `at` among them. The first few mostly
# hold them all, which spares hashing the rest twice.
coded_values <- function(values) {
  if (is.array(values)) dim(values) <- NULL
  distinct <- unique(utils::head(values, 4096))
  # Where those are not few, more will follow.
  at <- if (length(distinct) < 400 || length(values) <= 4096) match(values, distinct) else NA
  if (anyNA(at)) {
    distinct <- unique(values)
    at <- match(values, distinct)
  }
  list(distinct = distinct, at = at)
}

# Columns repeat a few values many times, so each is worked on once.
by_distinct <- function(values, transform) {
  found <- coded_values(values)
  changed <- unname(transform(found$distinct))
  is_same <- is.null(attributes(values)) && identical(changed, found$distinct)
  if (is_same) values else changed[found$at]
}

is_number_text <- function(text) {
  grepl("^[-+]?([0-9]+\\.?[0-9]*|\\.[0-9]+)([eE][-+]?[0-9]+)?$", text, perl = TRUE)
}

# `NA` where the text is not a plain number.
as_numbers <- function(text) {
  by_distinct(text, function(text) as.numeric(ifelse(is_number_text(text), text, NA)))
}

# Rounded down, so that only a design that meets its bound shows 100%.
percent <- function(share, proven = FALSE) {
  hundredths <- ifelse(proven, 1e4, pmin(floor(share * 1e4 + 1e-6), 9999))
  paste0(as_labels(hundredths / 100), "%")
}

# Unlike `data.frame()`, this leaves names alone in any locale.
new_table <- function(...) {
  list2DF(c(...))
}

# Each fact beside its name, wrapped to the screen.
labelled_lines <- function(facts) {
  wrapped <- function(label, text) {
    initial <- formatC(paste0(label, ":"), width = -12)
    strwrap(text, max(getOption("width") - 12, 20), initial = initial, prefix = strrep(" ", 12))
  }
  unlist(Map(wrapped, names(facts), facts), use.names = FALSE)
}

# Numbers stay numbers, and all else becomes trimmed text.
plain_cells <- function(column) {
  if (is.numeric(column)) {
    return(as.vector(unclass(column)))
  }
  by_distinct(column, function(values) {
    text <- as_labels(values)
    is_invalid <- !validUTF8(text)
    trimmed(replace(text, is_invalid, iconv(text[is_invalid], "UTF-8", "UTF-8", sub = "byte")))
  })
}

text_cells <- function(column) {
  by_distinct(column, function(values) as_labels(plain_cells(values)))
}

is_blank_cell <- function(cells) {
  # To be compared with text, numbers would each be written out.
  if (is.numeric(cells)) is.na(cells) else is.na(cells) | cells %in% c("", "NA")
}

# Cells as text, with one spelling for 2 and 2.0, and `NA` for a blank.
code_text <- function(cells) {
  by_distinct(cells, function(cells) {
    text <- as_labels(plain_cells(cells))
    numbers <- as_numbers(sub(",0+$", "", text))
    replace(ifelse(is.na(numbers), text, as_labels(numbers)), is_blank_cell(text), NA)
  })
}

sentence <- function(...) {
  paste0(..., ".")
}

capitalised <- function(text) {
  paste0(toupper(substr(text, 1, 1)), substring(text, 2))
}
