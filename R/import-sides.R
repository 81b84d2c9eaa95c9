# What tables call their alternatives: in a column, in an answer, or within their columns' names.

third_words <- paste0(
  "none|neither|no[._ -]?choice|opt[._ -]?out|sq|status[._ -]?quo|",
  "none[._ ]of[._ ]these"
)
place_words <- c(left = 1, right = 2, first = 1, second = 2)

is_third_word <- function(labels) {
  grepl(paste0("^(", third_words, ")$"), tolower(labels))
}

match_side <- function(cells, labels) {
  by_distinct(cells, function(cells) match(tolower(cells), tolower(labels)))
}

# 2 for "2", "alt2", "B", "Option B" or "right"; `NA` for a label that holds no number.
side_numbers <- function(labels) {
  labels <- tolower(labels)
  end <- sub("^[^0-9]*?([0-9]+)$|^(?:.*[._ ]|alt|option)([a-z])$", "\\1\\2", labels, perl = TRUE)
  numbers <- cbind(as_numbers(labels), as_numbers(end), match(end, letters), place_words[labels])
  numbers[cbind(seq_along(labels), max.col(!is.na(numbers), "first"))]
}

# Numbered alternatives in the order of their numbers, and any others as they came.
in_side_order <- function(labels) {
  numbers <- side_numbers(labels)
  if (all(!is.na(numbers) | is_third_word(labels))) labels[order(numbers)] else labels
}

# The ways in which a name may hold a side and a variable; `side` is the pattern's group for the
# former. A way is doubtful if all its variables are `unlike` attributes, and like sides. A "sure"
# way outranks the rest. A "weak" one fits many names by chance, so it needs two variables and
# yields to a stronger way on other columns.
side_ways <- local({
  bare <- "^([0-9]+|[A-C]|(?i:left|right|first|second))$"
  or_small <- paste0(bare, "|^[a-c]$")
  words <- paste0("(?i:left|right|first|second|", third_words, ")")
  alt <- "(?i:alt(?:ernative)?|opt(?:ion)?)[._ ]?(?:[0-9]{1,2}|[A-C])"
  way <- function(pattern, side, unlike, rank) {
    list(pattern = pattern, side = side, unlike = unlike, rank = rank)
  }
  list(
    alt = way(paste0("^(", alt, "|", words, ")[._ ](.+)$"), 1, "^[12]$", "sure"),
    short = way(paste0("^([Aa]?[0-9]|[A-Ca-c]|", words, ")[._](.+)$"), 1, or_small, "sure"),
    dotted = way("^([^.]+)\\.(.+)$", 1, bare, "strong"),
    suffixed = way(
      paste0("^(.*?[^0-9._ ].*?)(?|[._ ]([0-9A-Da-d]|", words, ")|([0-9A-D]))$"), 2, "^$", "strong"
    ),
    word_first = way("^([^_]+)_(.+)$", 1, or_small, "weak"),
    word_last = way("^(.+)[._]([^._]+)$", 2, or_small, "weak")
  )
})

# A row for each name that fits the way, with its position `at`, its `side` and its `variable`.
split_names <- function(names, way) {
  at <- grep(way$pattern, names, perl = TRUE)
  part <- function(group) sub(way$pattern, paste0("\\", group), names[at], perl = TRUE)
  side <- part(way$side)
  side <- side[match(tolower(side), tolower(side))]
  new_table(list(at = at, side = side, variable = part(3 - way$side)))
}

# The same for the variables that several sides share, and for a column such as "alt3_sq" that can
# only be an alternative's. `NULL` if the way does not fit. `personal` marks respondents' columns.
side_columns <- function(names, way, personal = logical(length(names))) {
  found <- split_names(names, side_ways[[way]])
  is_shared <- found$variable %in% found$variable[duplicated(found$variable)]
  is_asked <- is_shared & found$variable %in% found$variable[!personal[found$at]]
  sides <- unique(found$side[is_asked])
  # A battery of questions such as att_1 to att_5 is no attribute.
  has_the_sides <- vapply(split(found$side, found$variable), setequal, NA, sides)[found$variable]
  is_kept <- is_asked | has_the_sides | (way == "alt" & !is_shared & !is_third_word(found$side) &
                                           !tolower(found$side) %in% names(place_words))
  is_kept <- is_kept | (side_ways[[way]]$side == 1 & is_third_word(found$side))
  variables <- unique(found$variable[is_asked])
  is_unlikely <- way != "alt" && all(grepl(side_ways[[way]]$unlike, variables, perl = TRUE))
  if (length(sides) > 1 && length(variables) > (side_ways[[way]]$rank == "weak") && !is_unlikely) {
    found[is_kept, ]
  }
}

# The readings of a header that no other outranks, by their ways.
side_readings <- function(names, personal = logical(length(names))) {
  found <- sapply(names(side_ways), side_columns, names = names, personal, simplify = FALSE)
  found <- Filter(length, found)
  rank <- vapply(side_ways[names(found)], `[[`, "", "rank")
  is_sure <- rank == "sure" & vapply(names(found), function(way) {
    !all(grepl(side_ways[[way]]$unlike, found[[way]]$variable, perl = TRUE))
  }, NA)
  # Ngene always puts the side first.
  is_sure <- is_sure | (names(found) == "dotted" & "choice situation" %in% tolower(names))
  at <- lapply(found, `[[`, "at")
  is_within <- vapply(at, \(own) any(vapply(at, \(x) all(own %in% x) && !all(x %in% own), NA)), NA)
  if (any(is_sure & (names(found) == "alt" | !is_within))) {
    return(found[is_sure][which.max(lengths(at[is_sure]))])
  }
  is_few <- vapply(found, function(sides) length(unique(sides$side)) <= 3, NA)
  strong <- unlist(at[rank != "weak" & is_few])
  is_apart <- vapply(at, function(own) length(strong) > 0 && !any(own %in% strong), NA)
  grouping <- lapply(found, function(sides) list(sides$at, match(sides$side, sides$side)))
  is_kept <- !is_within & !is_apart & !duplicated(grouping)
  if (any(is_few & is_kept)) found[is_kept]
}
