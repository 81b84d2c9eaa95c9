#' Join designs
#'
#' Combines designs that have the same attributes, such as one in which years of life are equal and
#' one in which they differ. The result keeps a restriction of any of the designs if all the joined
#' pairs obey it. Its `n_varying` allows every number that any of the designs allowed. A message
#' names anything that is not kept.
#'
#' @param ... Two or more designs with the same attributes and levels. Levels that are numbers may
#'   differ, for example if a pilot study had other prices. If the designs have a model, you must
#'   then give `model`.
#' @param by `"blocks"` keeps each design's blocks, one design after the other. With `"questions"`,
#'   block 1 holds the first block of every design, and so on; the designs then need equally many
#'   blocks.
#' @param model A [pair_model()]. By default the one that the designs share.
#'
#' @return A `pair_design`. Check questions and recorded orders are not carried over, so add those
#'   afterwards.
#' @examples
#' states <- list(pain = 1:3, mobility = 1:3, sleep = 1:3, mood = 1:2)
#' easy <- pair_design(states, 4, n_blocks = 3, n_varying = 2)
#' hard <- pair_design(states, 4, n_blocks = 3, n_varying = 3)
#' join_designs(easy, hard, by = "questions")
#' @export
join_designs <- function(..., by = "blocks", model = NULL) {
  designs <- lapply(unname(list(...)), check_design, "...")
  shared <- function(part) unique(lapply(designs, `[[`, part))
  designs <- on_common_numbers(designs)
  if (length(designs) < 2 || length(shared("attributes")) > 1) {
    abort("argument", "Give two or more designs with the same attributes and order of levels.")
  }
  if (is.null(model) && length(shared("model")) > 1) {
    abort("argument", "The designs have different models. Say which holds with `model`.")
  }
  is_shared <- is.null(model) && length(shared("criterion")) == 1
  pairs <- joined_pairs(designs, check_choice(by, "by", c("blocks", "questions")))
  d <- new_pair_design(
    designs[[1]]$attributes, pairs, "joined", if (is_shared) designs[[1]]$criterion else "D",
    model = if (is.null(model)) designs[[1]]$model
  )
  d <- with_model(check_design(d), model)
  d$restrictions <- joined_restrictions(d, lapply(designs, `[[`, "restrictions"))
  check_design(with_joined_source(d, designs))
}

with_joined_source <- function(d, designs) {
  shared <- function(part) unique(lapply(designs, `[[`, part))
  notes <- unique(lapply(shared("source"), notes_on_pairs))
  if (length(notes) == 1) d["source"] <- list(check_source(notes[[1]], d$block_sizes))
  unmarked <- function(source) Filter(length, source[!names(source) %in% c("adaptive", "earlier")])
  sources <- unique(
    lapply(c(shared("source"), list(d$source)), function(own) unmarked(as.list(own)))
  )
  if (any(vapply(designs, is_adaptive, NA))) d$source$adaptive <- TRUE
  if (any(lengths(shared("holdouts")) > 0) || length(sources) > 1 && any(lengths(sources) > 0)) {
    inform("join", "Check questions, recorded orders and what an import noted are not kept.")
  }
  d
}

# Where designs show different numbers for an attribute, each gets them all. Its restrictions and
# notes speak of its old levels, so they go.
on_common_numbers <- function(designs) {
  for (name in Reduce(intersect, lapply(designs, function(d) names(d$attributes)))) {
    own <- lapply(designs, function(d) d$attributes[[name]])
    labels <- unique(unlist(own))
    numbers <- label_numbers(labels)
    if (all(lengths(own) == length(labels)) || anyNA(numbers) || anyDuplicated(numbers)) next
    designs <- lapply(designs, with_levels, name, labels[order(numbers)])
    inform("join", "The joined ", quoted(name), " has the levels of all. No restriction is kept.")
  }
  designs
}

with_levels <- function(d, name, labels) {
  at <- match(name, names(d$attributes))
  places <- match(d$attributes[[at]], labels)
  for (side in c("first", "second")) d[[side]][, at] <- places[d[[side]][, at]]
  d$attributes[[at]] <- labels
  d[c("restrictions", "source")] <- list(check_restrictions(d$attributes), NULL)
  d
}

joined_pairs <- function(designs, by) {
  counts <- lengths(lapply(designs, `[[`, "block_sizes"))
  if (by == "questions" && any(counts != counts[1])) {
    abort("argument", "`by = \"questions\"` needs equally many blocks, not ", listed(counts), ".")
  }
  before <- (cumsum(counts) - counts) * (by == "blocks")
  block <- unlist(Map(function(d, before) pair_keys(d)$block + before, designs, before))
  side <- function(name) do.call(rbind, lapply(designs, `[[`, name))[order(block), , drop = FALSE]
  list(block_sizes = tabulate(block), first = side("first"), second = side("second"))
}

# Each part's restrictions are tried on the whole, one at a time.
joined_restrictions <- function(d, parts) {
  varying <- unlist(lapply(parts, `[[`, "n_varying"))
  d$restrictions$allow_overlap <- any(d$first == d$second)
  dropped <- character()
  for (part in parts) {
    offers <- offered_restrictions(part, sort(unique(varying)))
    for (at in seq_along(offers)) {
      trial <- d
      trial$restrictions <- with_restriction(d$restrictions, offers[[at]])
      if (is_obeyed(trial)) d <- trial else dropped <- c(dropped, names(offers)[at])
    }
  }
  if (length(dropped) > 0) {
    inform(
      "join", "Not all pairs obey ", listed(paste0("`", unique(dropped), "`"), 7),
      " of every part, so the joined design keeps only what they do obey."
    )
  }
  d$restrictions
}

# Single restrictions, named by their arguments.
offered_restrictions <- function(part, varying) {
  singly <- function(name, argument = name) {
    offers <- lapply(seq_along(part[[name]]), \(at) stats::setNames(list(part[[name]][at]), name))
    stats::setNames(offers, rep(argument, length(offers)))
  }
  c(
    if (!part$allow_repeats) list(allow_repeats = part["allow_repeats"]),
    if (!is.null(part$n_varying)) {
      list(n_varying = list(n_varying = varying, varying_among = part$varying_among))
    },
    singly("exclude"), singly("rules"),
    if (length(part$ordered) > 0) list(ordered = part[c("ordered", "ranks")]),
    if (length(part$standings) > 0) list(ordered = part[c("ordered", "ranks", "standings")]),
    singly("balanced", "balance"),
    if (part$complete_blocks) list(balance = part["complete_blocks"])
  )
}

with_restriction <- function(restrictions, offer) {
  for (name in names(offer)) {
    adds_up <- name %in% c("exclude", "rules", "balanced")
    if (adds_up) offer[[name]] <- unique(c(restrictions[[name]], offer[[name]]))
  }
  replace(restrictions, names(offer), offer)
}
