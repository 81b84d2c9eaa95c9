# Labels that differ only in letter case, spaces or Unicode form are one.

spelling_keys <- function(labels) {
  is_text <- !is.na(labels) & validUTF8(labels)
  folded <- unwrap(rs_folded(list(texts = labels[is_text])))
  # Word processors curl apostrophes, and some people end a word with a full stop.
  folded <- sub("(?<=\\pL)\\.$", "", gsub("[\u2018\u2019]", "'", folded), perl = TRUE)
  folded <- gsub("(?<=\\d)\\s+(?=\\d)", "_", folded, perl = TRUE)
  replace(labels, is_text, gsub("[\\s\\p{Z}\\p{Cf}]", "", folded, perl = TRUE))
}

# Distinct `labels` in the spelling that is seen most `times`. Those that `are_apart` keep theirs.
in_one_spelling <- function(labels, times, name, are_apart = function(labels) FALSE) {
  keys <- spelling_keys(labels)
  if (!anyDuplicated(keys)) {
    return(labels)
  }
  groups <- split(seq_along(keys), match(keys, keys))
  groups <- Filter(function(at) length(at) > 1 && !are_apart(labels[at]), groups)
  for (at in utils::head(groups, 1)) {
    inform(
      "spelling", quoted(labels[at]), " in ", quoted(name), " are taken as one",
      if (length(groups) > 1) ", as are others that differ only in case or spaces",
      ". To keep them apart, list them in `attributes`."
    )
  }
  for (at in groups) labels[at] <- labels[at[which.max(times[at])]]
  labels
}

# Each cell's place among the `labels`, by its own spelling or else by one that only one label has.
spelled_places <- function(cells, labels) {
  places <- match(cells, labels)
  if (anyNA(places)) {
    keys <- spelling_keys(labels)
    keys[keys %in% keys[duplicated(keys)]] <- NA
    places[is.na(places)] <- by_distinct(cells[is.na(places)], function(cells) {
      match(spelling_keys(cells), keys, incomparables = NA)
    })
  }
  places
}
