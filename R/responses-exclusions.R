# What was left out of a study travels with its answers as a table. A row has the `reason`, the
# `id` of the respondent if they are still in the study, and the `count` of `what` was left out,
# with the words that say `why`.

# Announces an exclusion where it happens. `id` has an entry for each thing that is left out.
leave_out <- function(reason, what, count = length(id), why = "", id = NULL, more = "",
                      verb = "Set aside", type = "message") {
  if (count == 0) {
    return(invisible())
  }
  ids <- unique(id)
  rows <- if (is.null(id)) {
    new_exclusions(reason, what, why, count)
  } else {
    new_exclusions(reason, what, why, tabulate(match(id, ids)), as_labels(ids))
  }
  text <- paste0(verb, " ", describe_exclusions(rows), ".", more)
  signal(type, reason, text, exclusions = rows)
}

early_exits <- c(
  refused = "who refused consent", screened_out = "who did not pass the screening",
  quota_full = "whose quota was full", unfinished = "who did not finish"
)

# `taken` has the way in which each respondent left.
leave_out_exits <- function(taken) {
  for (exit in names(early_exits)) {
    leave_out(exit, "respondent", sum(taken %in% exit), early_exits[[exit]])
  }
}

new_exclusions <- function(reason, what, why, count, id = NA_character_) {
  columns <- list(reason = reason, id = id, count = as.double(count), what = what, why = why)
  new_table(lapply(columns, rep_len, length(count)))
}

# The `value` of `code`, and its `exclusions`.
noting_exclusions <- function(code) {
  exclusions <- NULL
  note <- function(condition) exclusions <<- rbind(exclusions, condition[["exclusions"]])
  value <- withCallingHandlers(code, pairblock_message = note, pairblock_warning = note)
  list(value = value, exclusions = exclusions)
}

describe_exclusions <- function(exclusions) {
  kind <- row_ids(exclusions[c("what", "why")])
  first <- exclusions[!duplicated(kind), ]
  counts <- ifelse(is.na(first$what), "", counted(c(rowsum(exclusions$count, kind)), first$what))
  trimws(paste(counts, first$why))
}

# The table keeps how many answers each respondent had, as R keeps attributes when rows are dropped.
with_exclusions <- function(table, exclusions) {
  ids <- coded_values(table$id)
  kept <- list(id = as_labels(ids$distinct), count = tabulate(ids$at))
  exclusions <- exclusions %||% new_exclusions(character(), character(), character(), numeric())
  with_record(table, structure(exclusions, kept = kept))
}

with_record <- function(table, exclusions, neither = attr(table, "neither")) {
  if (!is.data.frame(table)) {
    return(table)
  }
  # Some columns of the answers are no answers.
  if (!all(c("id", "question") %in% names(table))) {
    return(structure(table, exclusions = NULL, class = setdiff(class(table), "pair_answers")))
  }
  attr(table, "neither") <- neither
  attr(table, "exclusions") <- exclusions
  `class<-`(table, union("pair_answers", class(table)))
}

# Whether `responses` seem to come from `read_answers()` or `read_study()`.
had_record <- function(responses, d) {
  is.data.frame(responses) &&
    (inherits(responses, "pair_answers") || d$method == "imported" ||
      "sides_swapped" %in% names(responses))
}

# R's own methods would drop the record.
keeping_record <- function(new, old) {
  with_record(new, attr(old, "exclusions"), attr(old, "neither"))
}

#' @export
`[.pair_answers` <- function(x, ...) keeping_record(NextMethod(), x)

#' @export
merge.pair_answers <- function(x, y, ...) keeping_record(NextMethod(), x)

#' @export
transform.pair_answers <- function(`_data`, ...) { # nolint: object_name_linter.
  # The expressions must be evaluated where the user wrote them.
  call <- match.call()
  call[c(1, 2)] <- list(quote(base::transform.data.frame), `_data`)
  keeping_record(eval(call, parent.frame()), `_data`)
}

# The record of the whole is known if that of every part is, and the parts do not share one.
#' @export
rbind.pair_answers <- function(...) {
  joined <- rbind.data.frame(...)
  parts <- Filter(is.list, list(...))
  records <- lapply(parts, attr, "exclusions")
  neither <- if (any(unlist(lapply(parts, attr, "neither")))) TRUE
  if (all(vapply(records, identical, NA, records[[1]]))) {
    return(with_record(joined, records[[1]], neither))
  }
  carried <- lapply(parts, carried_exclusions)
  is_known <- !any(vapply(carried, is.null, NA)) && !anyDuplicated(records)
  joined <- with_record(joined, NULL, neither)
  if (is_known) with_exclusions(joined, do.call(rbind, carried)) else joined
}

# Those of a table of answers, as far as they still hold, and what was dropped from it since. `NULL`
# if they are not known.
carried_exclusions <- function(table) {
  exclusions <- current_exclusions(attr(table, "exclusions"))
  kept <- attr(exclusions, "kept")
  if (is.null(kept)) {
    return(exclusions)
  }
  person <- by_distinct(table[["id"]], function(ids) match(as_labels(ids), kept$id))
  lost <- kept$count - tabulate(person, length(kept$id))
  if (length(person) == 0 || anyNA(person) || any(lost < 0)) {
    return(NULL)
  }
  if (all(lost == 0)) {
    return(structure(exclusions, kept = NULL))
  }
  is_gone <- lost == kept$count
  counts <- c(respondent = sum(is_gone), answer = sum(lost[!is_gone]))
  removed <- new_exclusions("removed", names(counts), "removed before the fit", counts)
  rows <- rbind(exclusions[!exclusions$id %in% kept$id[is_gone], ], removed[counts > 0, ])
  structure(rows, kept = NULL)
}

# Earlier releases saved each as a sentence.
current_exclusions <- function(exclusions) {
  if (!is.character(exclusions)) {
    return(exclusions)
  }
  words <- sub("^(Left out|Set aside) ", "", exclusions)
  if (length(words) > 0) new_exclusions("unknown", NA, words, rep(NA, length(words)))
}
