# Pictures, texts, links and explanations of attributes and levels.

picture_types <- c(
  png = "image/png", jpg = "image/jpeg", jpeg = "image/jpeg", gif = "image/gif",
  webp = "image/webp", svg = "image/svg+xml"
)

picture_type <- function(file) {
  picture_types[[tolower(tools::file_ext(file))]]
}

# All columns as text, with `NA` where nothing is given.
check_illustrations <- function(table, d, format) {
  names <- c("attribute", "level", "picture", "alt", "explanation", "text", "link")
  table <- table %||% data.frame(attribute = character())
  is_table <- is.data.frame(table) && "attribute" %in% names(table) && all(names(table) %in% names)
  if (!is_table || !all(vapply(table, is.atomic, NA))) {
    abort_argument("illustrations", paste("a data frame with columns among", quoted(names)), table)
  }
  columns <- sapply(names, simplify = FALSE, function(name) {
    cells <- text_cells(table[[name]] %||% rep(NA, nrow(table)))
    replace(cells, cells %in% "", NA)
  })
  check_illustrated(columns, with_own_levels(d, design_model(d))$attributes)
  check_pictures(columns, format)
  if (any(is.na(columns$level) & !(is.na(columns$text) & is.na(columns$link)))) {
    abort("argument", "In `illustrations`, a `text` or a `link` needs a `level`.")
  }
  lapply(setdiff(columns$link, NA), check_address, "link")
  columns
}

check_illustrated <- function(columns, attributes) {
  for (name in unique(columns$attribute)) {
    check_named(name, attributes, "illustrations")
    levels <- columns$level[columns$attribute == name]
    if (!all(is.na(levels))) check_levels_of(setdiff(levels, NA), name, attributes, "illustrations")
    if (anyDuplicated(levels)) {
      abort("argument", "`illustrations` has two rows for one level of ", quoted(name), ".")
    }
  }
}

check_pictures <- function(columns, format) {
  pictures <- columns$picture[!is.na(columns$picture)]
  refuse <- function(is_bad, ...) {
    if (any(is_bad)) abort("argument", "The picture ", quoted(pictures[is_bad], 1), " ", ...)
  }
  refuse(
    is.na(columns$alt[!is.na(columns$picture)]),
    "needs `alt`, which says what it shows to those who cannot see it."
  )
  is_file <- !is_address(pictures)
  refuse(is_file & format == "qualtrics", "must be a web address for Qualtrics.")
  refuse(!is_file & format %in% xlsform_formats, "must be a file, as an XLSForm works offline.")
  refuse(is_file & !utils::file_test("-f", pictures), "is neither a file nor a web address.")
  refuse(
    is_file & !tolower(tools::file_ext(pictures)) %in% names(picture_types),
    "must end in ", in_prose(names(picture_types), "or"), "."
  )
}

# For each of `levels` of an attribute, or for the attribute itself, the row with its picture.
picture_rows <- function(illustrations, attribute, levels = NA) {
  rows <- which(illustrations$attribute == attribute & !is.na(illustrations$picture))
  rows[match(levels, illustrations$level[rows])]
}

is_shown_large <- function(illustrations) {
  any(!is.na(illustrations$level) & !(is.na(illustrations$picture) & is.na(illustrations$text)))
}

# The escaped labels `shown` for `levels` of an attribute, each with its link and above its text. An
# item's name could sway a judge, so it gives way to these, and a link then says `instead`.
illustrated_labels <- function(illustrations, attribute, levels, shown, format, instead = NULL) {
  escape <- escape_for(format)
  own <- which(illustrations$attribute == attribute)
  rows <- own[match(levels, illustrations$level[own])]
  forms <- if (format %in% xlsform_formats) {
    c(link = "%2$s %1$s", text = "%2$s\n\n%1$s", line = "\n")
  } else {
    c(
      link = "<a href=\"%s\" target=\"_blank\" rel=\"noreferrer\">%s</a>", line = "<br>",
      text = "%2$s<span dir=\"auto\" style=\"display:block;text-align:start\">%1$s</span>"
    )
  }
  has <- function(name) !is.na(illustrations[[name]][rows])
  if (!is.null(instead)) {
    shown[has("picture") | has("text")] <- ""
    is_described <- has("picture") & format %in% xlsform_formats
    shown[is_described] <- illustrations$alt[rows[is_described]]
    shown[has("link")] <- instead
  }
  labels <- escape(shown)
  for (name in c("link", "text")) {
    at <- which(has(name))
    lines <- strsplit(illustrations[[name]][rows[at]], "\r\n?|\n")
    whole <- vapply(lines, function(own) paste(escape(own), collapse = forms[["line"]]), "")
    labels[at] <- sprintf(forms[[name]], whole, labels[at])
  }
  labels
}

# The explained `terms` with their `meanings`.
glossary <- function(illustrations, escape) {
  own <- lapply(illustrations, `[`, !is.na(illustrations$explanation))
  terms <- paste0(own$attribute, ifelse(is.na(own$level), "", paste(":", own$level)))
  list(terms = escape(terms), meanings = escape(own$explanation))
}

embedded_picture <- function(picture) {
  if (is_address(picture)) {
    return(picture)
  }
  paste0("data:", picture_type(picture), ";base64,", base64(read_bytes(picture)))
}
