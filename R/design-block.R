#' Split existing pairs into blocks
#'
#' A block is one version of the questionnaire. For ratings, each block has an effect of its own,
#' and this function searches for the split that loses the least information to those effects.
#' Splitting a design at random can lose much more.
#'
#' Under a choice model, every split has the same [D-error][d_error]. The function then chooses the
#' split that loses the least information to side bias, which is a respondent's habit of favouring
#' the first or the second alternative. If the model has a `taste_sd`, the split does change the
#' error, and the function chooses the best split by the `criterion`.
#'
#' @param x A design, or anything that [as_pair_design()] takes. Its own blocks are ignored.
#' @param block_sizes The number of pairs in each block. A single size is repeated as often as
#'   needed. If it is left out, the pairs are shared as evenly as possible among `n_blocks` blocks.
#' @param swap_sides Whether the two alternatives of a pair may change places. This often reduces
#'   the loss of information.
#' @param model A [pair_model()]. By default the design's own.
#' @inheritParams pair_design
#'
#' @return A `pair_design` with the same pairs.
#' @examples
#' one_block <- pair_design(c(3, 3, 2), 12)
#' block_design(one_block, 6)
#' @export
block_design <- function(x, block_sizes = NULL, n_blocks = NULL, criterion = "D",
                         swap_sides = FALSE, seed = 1, effort = 1, model = NULL) {
  check_required("x")
  # Its old blocks are beside the point.
  d <- suppressWarnings(as_pair_design(x), classes = "pairblock_warning_singular")
  d <- with_model(d, model)
  n_pairs <- nrow(d$first)
  if (is.null(block_sizes)) {
    n_blocks <- check_count(n_blocks, "n_blocks")
    if (n_blocks > n_pairs) abort_argument("n_blocks", paste("at most", n_pairs), n_blocks)
    block_sizes <- n_pairs %/% n_blocks + (seq_len(n_blocks) <= n_pairs %% n_blocks)
  }
  d$block_sizes <- check_cut(block_sizes, n_pairs, n_blocks)
  if (min(d$block_sizes) < (d$holdouts$repeats %||% 0)) {
    abort("design", "The new blocks are too small for the questions that `add_checks()` repeats.")
  }
  settings <- search_settings(criterion, seed, effort, d$model)
  if (d$restrictions$complete_blocks) {
    inform("balance", "The new blocks need not show every level, as `balance` made the old ones.")
    d$restrictions$complete_blocks <- FALSE
  }
  arguments <- for_rust(d, swap_sides = check_flag(swap_sides, "swap_sides"))
  new_pair_design(
    d$attributes, run_job(rs_start_blocking, c(arguments, settings)), "blocked", settings$criterion,
    settings$seed, d$restrictions,
    model = d$model, holdouts = d$holdouts,
    source = check_source(notes_on_pairs(d$source), d$block_sizes)
  )
}
