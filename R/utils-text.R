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

# The `distinct` values in their order, where each comes first, and each value's place `at` among
# them.
coded_values <- function(values) {
  if (is.array(values)) dim(values) <- NULL
  if (length(values) < 5000 || !typeof(values) %in% c("integer", "double", "character")) {
    firsts <- which(!duplicated(values))
    distinct <- unname(values[firsts])
    return(list(distinct = distinct, firsts = firsts, at = match(values, distinct)))
  }
  found <- unwrap(rs_numbered(values))
  # Unlike `as.integer()`, this copies no factor.
  bare <- function() if (is.null(attributes(values))) values else `attributes<-`(values, NULL)
  found$at <- found$at %||% bare()
  distinct <- unname(values[found$firsts])
  # The core tells apart what R does not, such as one text in two encodings.
  if (!is.integer(values) && anyDuplicated(distinct)) {
    is_first <- !duplicated(distinct)
    found <- list(
      firsts = found$firsts[is_first], at = match(distinct, distinct[is_first])[found$at]
    )
    distinct <- distinct[is_first]
  }
  c(list(distinct = distinct), found)
}

# `values[rows]`, without a copy if those are all the rows in order.
picked <- function(values, rows) {
  picker(rows)(values)
}

# The same as a function of the `values`, which looks at the rows only once.
picker <- function(rows) {
  delayedAssign("are_in_order", is.integer(rows) && isFALSE(is.unsorted(rows, strictly = TRUE)))
  function(values) {
    is_whole <- length(rows) == length(values) && is.null(attributes(values)) && are_in_order
    if (is_whole) values else values[rows]
  }
}

# `range()` of plain numbers, in one pass.
quick_range <- function(values) {
  ends <- if (length(values) < 5000) range(values) else unwrap(rs_range(values))
  replace(ends, is.na(ends[1]), NA)
}

# The sum of the `values` in each `group`, which is a number up to `count`.
group_sums <- function(values, group, count = max(group)) {
  arguments <- list(
    values = as.double(values), group = as.integer(group), count = as.integer(count)
  )
  unwrap(rs_group_sums(arguments))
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
    if (is.numeric(cells)) {
      return(text)
    }
    numbers <- as_numbers(sub(",0+$", "", text))
    replace(ifelse(is.na(numbers), text, as_labels(numbers)), is_blank_cell(text), NA)
  })
}
