#' Add questions that check the answers
#'
#' Adds check questions to the end of every block: first the holdouts, then the dominant pairs, and
#' then the repeats. They replace any check questions that the design had, and do not count towards
#' its efficiency. Fits leave them out unless you give `checks = TRUE`. [check_answers()] scores the
#' answers to them.
#'
#' @param d A design from [pair_design()].
#' @param holdouts How many new pairs to ask, against which the fit's predictions can be tested.
#'   They obey the design's restrictions, and are the same in every block. At most 20 may be asked.
#'   For pairs of your own, give a data frame with a column for each attribute, in which every two
#'   rows are a pair. They must use the design's levels. [holdout_scores()] compares fits on them.
#' @param dominant How many pairs to ask in which one alternative is *dominant*: it is at least as
#'   good on the `ordered` attributes, and the same on all others. At most 20 may be asked.
#' @param repeats How many of each block's first questions to ask again.
#' @param ordered The attributes whose better levels are known, as in [pair_design()]. By default
#'   those that the design was built with.
#' @param seed A whole number. `.Random.seed` is left alone.
#'
#' @return The design, with the check questions in its element `holdouts`. This element holds
#'   `first` and `second`, the level numbers of the new pairs; `dominant`, the dominant side of each
#'   pair (0 for a holdout); and `repeats`, the number of repeated questions.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), size = c("S", "M", "L"), own = c("no", "yes")), 6, 2)
#' add_checks(d, holdouts = 1, dominant = 1, repeats = 1, ordered = c(price = "decreasing"))
#' @export
add_checks <- function(d, holdouts = 0, dominant = 0, repeats = 0, ordered = NULL, seed = 1) {
  d <- check_design(d)
  own <- if (is.data.frame(holdouts)) own_pairs(holdouts, d)
  if (!is.null(own)) holdouts <- length(own)
  counts <- Map(check_count, list(holdouts, dominant), c("holdouts", "dominant"), 0)
  if (max(unlist(counts)) > 20) abort("limit", "Ask at most 20 `holdouts` and 20 `dominant` pairs.")
  if (check_count(repeats, "repeats", 0) > min(d$block_sizes)) {
    abort_argument("repeats", "at most the size of the smallest block", repeats)
  }
  order <- design_order(d, ordered)
  if (dominant > 0 && length(order$ordered) == 0) {
    abort("argument", "`dominant` needs `ordered`, as in `ordered = c(price = \"decreasing\")`.")
  }
  lenient <- d
  lifted <- c("ordered", "ranks", "standings", "n_varying", "varying_among")
  lenient$restrictions[lifted] <- check_restrictions(d$attributes)[lifted]
  pairs <- with_seed(check_seed(seed), c(
    own %||% new_pairs(d, counts[[1]], "holdouts", function(try) crossed_pair(d)),
    new_pairs(lenient, counts[[2]], "dominant", function(try) dominant_pair(d, order, try))
  ))
  part <- function(name) do.call(rbind, lapply(pairs, `[[`, name))
  d["holdouts"] <- list(if (length(pairs) + repeats > 0) {
    list(first = part("first"), second = part("second"), dominant = part("side"), repeats = repeats)
  })
  check_design(d)
}

own_pairs <- function(table, d) {
  absent <- setdiff(names(d$attributes), as_utf8(names(table)))
  if (length(absent) > 0) abort("argument", "`holdouts` has no column ", quoted(absent), ".")
  if (nrow(table) %% 2 == 1) abort("argument", "`holdouts` needs two rows for each pair.")
  levels <- do.call(cbind, Map(function(cells, labels, name) {
    found <- match(as_labels(cells), labels)
    if (anyNA(found)) abort_argument(
      paste0("holdouts$", name), paste("among", quoted(labels)), cells
    )
    found
  }, table[match(names(d$attributes), as_utf8(names(table)))], d$attributes, names(d$attributes)))
  check_nesting(levels, design_model(d), "`holdouts`")
  lapply(2 * seq_len(nrow(table) / 2), function(row) {
    if (all(levels[row - 1, ] == levels[row, ])) {
      abort("argument", "In `holdouts`, rows ", row - 1, " and ", row, " are the same profile.")
    }
    list(first = unname(levels[row - 1, ]), second = unname(levels[row, ]), side = 0L)
  })
}

# `count` proposals that obey the restrictions, and differ from the design and from each other.
new_pairs <- function(d, count, argument, propose) {
  key <- function(first, second) toString(sort(c(toString(first), toString(second))))
  seen <- mapply(key, asplit(d$first, 1), asplit(d$second, 1))
  found <- list()
  for (try in seq_len(300 * count)) {
    pair <- propose(try)
    if (any(pair$first != pair$second) && !key(pair$first, pair$second) %in% seen &&
          is_allowed(pair, d)) {
      seen <- c(seen, key(pair$first, pair$second))
      found <- c(found, list(pair))
    }
    if (length(found) == count) break
  }
  if (length(found) < count) {
    abort(
      "restriction", "Found only ", counted(length(found), "new pair"), " for `", argument,
      "` that the design allows. Ask for fewer."
    )
  }
  found
}

is_allowed <- function(pair, d) {
  d$first[1, ] <- pair$first
  d$second[1, ] <- pair$second
  d$restrictions[c("allow_repeats", "complete_blocks", "balanced")] <- list(
    TRUE, FALSE, character()
  )
  tryCatch(
    {
      check_nesting(rbind(pair$first, pair$second), design_model(d), "A pair")
      unwrap(rs_verify(for_rust(d)))
      TRUE
    },
    pairblock_error = function(cause) FALSE
  )
}

# Each attribute's two levels come from one of the design's pairs, so holdouts resemble those.
crossed_pair <- function(d) {
  cells <- cbind(sample.int(nrow(d$first), ncol(d$first), TRUE), seq_len(ncol(d$first)))
  if (stats::runif(1) < 0.5) cells[stats::runif(nrow(cells)) < 0.7, 1] <- cells[1, 1]
  list(first = d$first[cells], second = d$second[cells], side = 0L)
}

# The first tries set the best levels against the worst; restrictions may call for milder ones.
dominant_pair <- function(d, order, try) {
  sides <- rep(list(d$first[sample.int(nrow(d$first), 1), ]), 2)
  for (name in order$ordered) {
    index <- match(name, names(d$attributes))
    ranks <- level_ranks(order, name, d$attributes)
    levels <- if (try <= 40) seq_along(ranks) else sample.int(length(ranks), 2, TRUE)
    sides[[1]][index] <- levels[which.max(ranks[levels])]
    sides[[2]][index] <- levels[which.min(ranks[levels])]
  }
  side <- sample.int(2, 1)
  list(first = sides[[side]], second = sides[[3 - side]], side = side)
}

# The same for designs that ask the same questions, whatever their models.
questions_fingerprint <- function(d) {
  d <- with_holdouts_asked(d)
  sizes <- c(lengths(d$attributes), 0, d$block_sizes)
  fingerprint(c(sizes, names(d$attributes), unlist(d$attributes), d$first, d$second))
}
