# Which block a new respondent gets. `people` has the `block` of each so far, and the times when
# they `started`, were last `seen` and `finished`.

# The block in which the fewest are expected to finish. Until somebody has clearly left, that is
# taking turns, which nothing beats if all finish.
neediest_block <- function(blocks, people, now) {
  count <- function(is_counted) tabulate(match(people$block[is_counted], blocks), length(blocks))
  is_open <- is.na(people$finished)
  has_left <- has_left(people, now)
  chance <- if (any(has_left)) sum(!is_open) / sum(!is_open | has_left) else 1
  blocks[order(count(!is_open) + chance * count(is_open & !has_left), count(TRUE))[1]]
}

# The first to finish are the quickest, and say little of how long others need. So leaving takes
# much evidence: a long silence, by the measure of many finishers, in which later starters finished.
has_left <- function(people, now) {
  done <- which(!is.na(people$finished - people$started))
  if (length(done) < 10) {
    return(logical(nrow(people)))
  }
  slow <- stats::quantile(people$finished[done] - people$started[done], 0.95, names = FALSE)
  overtaken <- sort(people$started[done], decreasing = TRUE)[3]
  is_silent <- is.na(people$finished) & people$seen < min(now - 3 * slow, overtaken)
  # If the silent outnumber those who finished, it may be the finishers who are unusual.
  is_silent & (sum(is_silent) <= length(done) | people$seen < now - 3600)
}
