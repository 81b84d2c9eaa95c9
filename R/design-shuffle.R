#' Shuffle the order and sides of the questions
#'
#' The result is a new design. Use it for the survey, save it with [write_design()], and pass it to
#' [fit_pairs()] or [choice_data()] with the answers. Its question numbers and sides then match what
#' the respondents saw.
#'
#' @param d A design from [pair_design()].
#' @param seed A whole number. `.Random.seed` is left alone.
#' @param questions Whether to shuffle the questions within each block.
#' @param sides `"block"` swaps the sides of either all or none of the pairs in a block, which costs
#'   no efficiency unless the model has `position = TRUE`. `"pair"` decides for each pair
#'   separately. This spoils the balance of sides within blocks, and a warning says how much
#'   efficiency was lost. `"none"` keeps the sides. Sides are never swapped if a rule tells them
#'   apart, for example by making the first a car and the second a bus.
#'
#' @return A `pair_design`. Its element `shuffle` holds the `seed` of the last shuffle and, for each
#'   pair, its number in the unshuffled design (`source_pair`) and whether it is `swapped`.
#' @examples
#' d <- shuffle_design(pair_design(4, 4, n_blocks = 2), seed = 7)
#' d$shuffle
#' @export
shuffle_design <- function(d, seed = 1, questions = TRUE, sides = "block") {
  d <- check_design(d)
  seed <- check_seed(seed)
  sides <- check_choice(sides, "sides", c("block", "pair", "none"))
  plan <- unwrap(rs_shuffle(for_rust(
    d,
    seed = seed,
    questions = check_flag(questions, "questions"),
    sides = sides
  )))
  n_pairs <- nrow(d$first)
  both <- rbind(d$first, d$second)
  earlier <- d$shuffle %||% list(source_pair = seq_len(n_pairs), swapped = logical(n_pairs))
  shuffled <- d
  # The orders in which earlier respondents saw the design no longer fit it.
  if (!is.null(d$source$orders)) warn_of_lost_orders()
  shuffled["source"] <- list(check_source(d$source[names(d$source) != "orders"], d$block_sizes))
  shuffled$first <- both[plan$source_pair + n_pairs * plan$swapped, , drop = FALSE]
  shuffled$second <- both[plan$source_pair + n_pairs * !plan$swapped, , drop = FALSE]
  shuffled$shuffle <- list(
    seed = seed,
    source_pair = earlier$source_pair[plan$source_pair],
    swapped = xor(earlier$swapped[plan$source_pair], plan$swapped)
  )
  if (sides == "pair" || (sides == "block" && isTRUE(d$model$position))) {
    # What the restrictions cost can no longer be told from what the shuffle did.
    shuffled[c("unrestricted_value", "curvature")] <- list(NULL)
    warn_of_loss(d, shuffled)
  }
  shuffled
}

warn_of_loss <- function(d, shuffled) {
  found <- lapply(list(d, shuffled), assess, details = TRUE)
  # The logit's own error does not see sides, so there it is the one that allows for side bias.
  allows_for_bias <- !is.null(found[[1]]$side_bias_cost)
  values <- vapply(found, function(found) {
    if (allows_for_bias) 1 - found$side_bias_cost else found$efficiency[d$criterion, "value"]
  }, 0)
  if (isTRUE(values[2] / values[1] < 1 - 1e-9)) {
    free <- if (isTRUE(d$model$position)) "none" else "block"
    warn(
      "efficiency", "Swapping sides cost ", signif(100 * (1 - values[2] / values[1]), 3), "% of ",
      if (allows_for_bias) "D" else d$criterion, "-efficiency",
      if (allows_for_bias) " if respondents favour one side", ". `sides = \"", free,
      "\"` costs nothing."
    )
  }
}
