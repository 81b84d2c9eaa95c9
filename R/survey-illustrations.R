# Pictures and explanations of attributes and levels.

picture_types <- c(
  png = "image/png", jpg = "image/jpeg", jpeg = "image/jpeg", gif = "image/gif",
  webp = "image/webp", svg = "image/svg+xml"
)

is_address <- function(text) {
  grepl("^https?://[^[:space:][:cntrl:]]+$", text, ignore.case = TRUE)
}

# All five columns as text, with `NA` where nothing is given.
check_illustrations <- function(table, d, format) {
  names <- c("attribute", "level", "picture", "alt", "explanation")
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
  refuse(!is_file & format == "xlsform", "must be a file, as an XLSForm works offline.")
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
  type <- picture_types[[tolower(tools::file_ext(picture))]]
  paste0("data:", type, ";base64,", base64(read_bytes(picture)))
}
