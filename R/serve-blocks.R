# Which block a new respondent gets.

# The block in which the fewest are expected to finish. `finished` counts them for each of `blocks`;
# `recent` has the `block` of the latest respondents and the times when they `started` and
# `finished`.
neediest_block <- function(blocks, finished, recent, now) {
  is_open <- is.na(recent$finished)
  chances <- finishing_chances(now - recent$started[is_open], recent$finished - recent$started)
  by_block <- function(values) {
    vapply(split(values, factor(recent$block[is_open], blocks)), sum, 0, USE.NAMES = FALSE)
  }
  blocks[order(finished + by_block(chances), by_block(rep(1, sum(is_open))))[1]]
}

# Of those who were still answering at each of the `ages`, the share who went on to finish. So
# someone who left stops holding a place once all others would have been done.
finishing_chances <- function(ages, durations) {
  durations <- sort(durations)
  if (length(durations) == 0) {
    return(rep(1, length(ages)))
  }
  beyond <- function(times) length(times) - findInterval(ages, times)
  beyond(durations) / pmax(1, beyond(durations) + beyond(sort(ages)))
}
