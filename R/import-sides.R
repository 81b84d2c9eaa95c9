# What tables call their alternatives: in a column, or within their columns' names.

# Numbered alternatives in the order of their numbers, and any others as they came.
in_side_order <- function(labels) {
  numbers <- side_numbers(labels)
  if (all(!is.na(numbers) | is_third_word(labels))) labels[order(numbers)] else labels
}

# The ways in which a name may hold a side and a variable; `side` is the pattern's group for the
# former. A `weak` way fits many names by chance, so it needs more evidence.
side_ways <- function() {
  thirds <- paste0("(?i:", third_words, ")")
  alt <- "(?i:alt(?:ernative)?|opt(?:ion)?)[._ ]?(?:[0-9]{1,2}|[A-C])"
  ends <- paste0("(?|[._ ]([0-9A-Da-d]|(?i:left|right|first|second)|", thirds, ")|([0-9A-D]))$")
  list(
    alt = list(pattern = paste0("^(", alt, "|", thirds, ")[._ ](.+)$"), side = 1),
    short = list(pattern = paste0("^([Aa]?[0-9]|[A-Ca-c]|", thirds, ")[._](.+)$"), side = 1),
    dotted = list(pattern = "^([^.]+)\\.(.+)$", side = 1),
    suffixed = list(pattern = paste0("^(.*?[^0-9._ ].*?)", ends), side = 2),
    word_first = list(pattern = "^([^_]+)_(.+)$", side = 1, weak = TRUE),
    word_last = list(pattern = "^(.+)[._]([^._]+)$", side = 2, weak = TRUE)
  )
}

is_weak_way <- function(ways) {
  vapply(side_ways()[ways], function(way) isTRUE(way$weak), NA)
}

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
side_columns <- function(way, names, personal) {
  found <- split_names(names, side_ways()[[way]])
  is_shared <- found$variable %in% found$variable[duplicated(found$variable)]
  is_asked <- is_shared & found$variable %in% found$variable[!personal[found$at]]
  sides <- unique(found$side[is_asked])
  if (length(sides) < 2 || is_unlikely(way, sides, unique(found$variable[is_asked]))) {
    return(NULL)
  }
  # A battery of questions such as att_1 to att_5 is no attribute.
  has_the_sides <- vapply(split(found$side, found$variable), setequal, NA, sides)[found$variable]
  stems <- sub(".$", "", tolower(found$side))
  is_lone <- (way == "alt" & !is_shared & stems %in% stems[is_asked]) |
    (side_ways()[[way]]$side == 1 & is_third_word(found$side))
  found[is_asked | has_the_sides | is_lone, ]
}

looks_like_side <- function(text) {
  grepl("^([0-9]+|[A-C]|(?i:left|right|first|second))$", text, perl = TRUE)
}

# "price_1" is not attribute 1 of the side "price".
is_unlikely <- function(way, sides, variables) {
  is_side <- looks_like_side(variables) | (way != "dotted" & variables %in% c("a", "b", "c"))
  switch(way,
    short = ,
    dotted = all(is_side),
    word_first = length(variables) < 2 || sum(is_side) > 1,
    word_last = length(variables) < 2 || sum(is_side) > 1 || sum(looks_like_side(sides)) > 1,
    FALSE
  )
}

# The readings of a header that no other outranks, by their ways; `NULL` if none has few enough
# alternatives.
side_readings <- function(names, personal = logical(length(names))) {
  found <- Filter(
    length, sapply(names(side_ways()), side_columns, names, personal, simplify = FALSE)
  )
  if (!all(found$alt$variable %in% 1:2)) {
    return(found["alt"])
  }
  # Ngene always puts the side first.
  if (!is.null(found$dotted) && "choice situation" %in% tolower(names)) {
    return(found["dotted"])
  }
  is_few <- vapply(found, function(sides) length(unique(sides$side)) <= 3, NA)
  is_kept <- vapply(names(found), function(way) {
    !any(vapply(names(found)[is_few], outranks, NA, way, found))
  }, NA)
  if (any(is_few & is_kept)) found[is_kept]
}

# Whether one way to read a header makes another needless.
outranks <- function(way, other, found) {
  ours <- found[[way]]
  theirs <- found[[other]]
  shared <- intersect(ours$at, theirs$at)
  if (length(shared) == 0) {
    return(is_weak_way(other) > is_weak_way(way) || length(unique(theirs$side)) > 3)
  }
  grouping <- function(sides) list(sides$at, match(sides$side, sides$side))
  if (identical(grouping(ours), grouping(theirs))) {
    return(match(way, names(found)) < match(other, names(found)))
  }
  explains_more <- nrow(ours) > nrow(theirs) && sum(looks_like_side(unique(ours$variable))) < 2
  # SurveyEngine's "a1_x1" has its side first.
  length(shared) == nrow(theirs) && (explains_more || way == "short")
}
