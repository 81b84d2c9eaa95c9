#' Give each respondent an order of their own
#'
#' Respondents are assigned to the blocks in turn. Each gets the questions of their block in a
#' random order, and about half of them see every pair with its sides swapped, which costs no
#' efficiency. Check questions stay last. Print the sheets with
#' `write_questionnaire(respondents = )`, and enter the answers as they were given: `id`, the
#' `question` number on the sheet, and the answer. [fit_pairs()] and [choice_data()] then match each
#' answer to the right pair and side. For a survey on screen, use
#' `write_questionnaire(shuffle = TRUE)` instead.
#'
#' @param d A design from [pair_design()].
#' @param respondents The number of respondents, or their ids. With the same `seed`, you can add
#'   more respondents at the end without changing the orders of the others.
#' @param seed A whole number. `.Random.seed` is left alone.
#'
#' @return The design, with the orders in `source$orders`. Save it as JSON, because the answers
#'   cannot be matched to the pairs without it. Sides are never swapped if one of the design's
#'   `rules` names a side, or if its model has `position = TRUE`.
#' @examples
#' d <- order_questions(pair_design(3, 4, n_blocks = 2), c("Ann", "Bo"))
#' pair_questionnaire(d, respondents = "Bo")
#' @export
order_questions <- function(d, respondents, seed = 1) {
  d <- check_design(d)
  check_required("respondents")
  count <- if (is.character(respondents)) length(respondents) else respondents
  check_limit(check_count(count, "respondents") * mean(d$block_sizes), "answers")
  id <- if (is.character(respondents)) trimmed(as_utf8(respondents)) else as_labels(seq_len(count))
  if (!are_names(id, count) || !all(validUTF8(id) & nzchar(id))) {
    abort_argument("respondents", "a number, or ids that all differ", respondents)
  }
  block <- rep_len(seq_along(d$block_sizes), count)
  sizes <- d$block_sizes[block]
  # Each respondent's draws come in turn, so more respondents at the end change no earlier one.
  drawn <- with_seed(check_seed(seed), lapply(sizes, \(size) c(sample.int(2, 1), sample.int(size))))
  earlier <- d$source$orders
  d$source$orders <- list(
    id = id, block = block, question = unlist(lapply(drawn, `[`, -1)),
    swapped = rep(vapply(drawn, `[`, 0L, 1) == 2 & has_free_sides(d), sizes)
  )
  kept <- Map(utils::head, d$source$orders[names(earlier)], lengths(earlier))
  if (!is.null(earlier) && !identical(kept, earlier)) warn_of_lost_orders()
  check_design(d)
}

has_free_sides <- function(d) {
  !isTRUE(d$model$position) && !any(unlist(lapply(d$restrictions$rules, `[[`, "sides")) > 0)
}

# The design with a block for each of `respondents`, as that respondent sees it. `asked` is
# the design with its check questions.
as_seen_by <- function(d, respondents, asked) {
  orders <- d$source$orders
  person <- if (is.atomic(respondents)) match(as_labels(respondents), orders$id)
  if (length(person) == 0 || anyNA(person)) {
    abort_argument("respondents", "among the ids given to `order_questions()`", respondents)
  }
  positions <- in_groups(seq_along(orders$question), d$block_sizes[orders$block])[person]
  rows <- unlist(Map(function(at, block) {
    questions <- c(orders$question[at], length(at) + seq_len(count_holdouts(d)))
    pair_number(asked, block, questions)
  }, positions, orders$block[person]))
  swapped <- unlist(
    lapply(positions, function(at) c(orders$swapped[at], logical(count_holdouts(d))))
  )
  both <- rbind(asked$first, asked$second)
  n_pairs <- nrow(asked$first)
  asked$first <- both[rows + n_pairs * swapped, , drop = FALSE]
  asked$second <- both[rows + n_pairs * !swapped, , drop = FALSE]
  asked$block_sizes <- asked$block_sizes[orders$block[person]]
  asked
}
