# Where each pair of a design stands.

# The block, number and question of each pair.
pair_keys <- function(d) {
  list(
    block = rep(seq_along(d$block_sizes), d$block_sizes),
    pair = seq_len(nrow(d$first)),
    question = sequence(d$block_sizes)
  )
}

pair_number <- function(d, block, question) {
  if (length(d$block_sizes) == 1) question else c(0L, cumsum(d$block_sizes))[block] + question
}
