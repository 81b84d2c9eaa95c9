#' @export
print.pair_design <- function(x, ...) {
  d <- check_design(x, "x")
  bounded <- if (is_report_model(design_model(d))) all_criteria else d$criterion
  writeLines(c(overview(d, assess(d, details = TRUE, bounded = bounded)), "", first_questions(d)))
  invisible(x)
}

overview <- function(d, found) {
  facts <- c(
    Attributes = describe_attributes(d),
    describe_model(design_model(d)),
    Method = describe_method(d),
    Earlier = if (!is.null(d$source$earlier)) "errors and bounds include the answers so far",
    # The next pairs of items are not meant to be good by themselves.
    if (d$method != "next") describe_worth(d, found),
    Repeats = describe_repeats(d),
    Items = if (is_item_model(design_model(d))) describe_items(d),
    Checks = if (count_holdouts(d) > 0) {
      paste("each block ends with", listed(counted_checks(d)), "that fits leave out")
    },
    Orders = if (!is.null(d$source$orders)) {
      paste("recorded for", counted(length(d$source$orders$id), "respondent"))
    },
    Restricted = describe_restrictions(d, restriction_cost(d, found$efficiency))
  )
  c(
    paste("Paired-comparison design:", counted(nrow(d$first), "pair"), "in", describe_blocks(d)),
    labelled_lines(facts)
  )
}

describe_worth <- function(d, found) {
  c(
    Errors = if (!found$is_report) describe_errors(d, found),
    Efficiency = describe_efficiency(found$efficiency[!is.na(found$efficiency$bound), ]),
    Optimal = describe_proof(d, found),
    Curvature = describe_curvature(d, found),
    Overlap = advise_overlap(d, found),
    `Side bias` = describe_side_bias(d, found)
  )
}

describe_errors <- function(d, found) {
  shown <- found$efficiency[found$efficiency$criterion %in% c("D", "A", d$criterion), ]
  names <- ifelse(
    shown$criterion == "wtp", paste("variance of willingness to pay in", listed(d$model$price)),
    paste0(shown$criterion, "-error")
  )
  averaged <- if (found$n_draws > 1) paste(", averaged over", counted(found$n_draws, "draw"))
  sampled <- if (!is.null(found$sampling_error)) paste(",", describe_sampling(found$sampling_error))
  paste0(listed(paste(names, signif(shown$error, 4))), averaged, sampled)
}

describe_side_bias <- function(d, found) {
  if (is.null(found$side_bias_cost) || !is.null(found$problem)) {
    return(NULL)
  }
  lost <- terms_with(!found$is_estimable_with_side_bias, model_terms(d$model))
  if (length(lost) > 0) {
    return(paste("a habit of picking one side could not be told from the effect of", listed(lost)))
  }
  cost <- signif(100 * round(found$side_bias_cost, 5), 2)
  paste0("allowing for a habit of picking one side would cost ", cost, "% of D-efficiency")
}

describe_blocks <- function(d) {
  sizes <- d$block_sizes
  of <- if (all(sizes == sizes[1])) {
    sizes[1]
  } else if (length(sizes) <= 6) {
    listed(sizes)
  } else {
    paste(min(sizes), "to", max(sizes))
  }
  paste(counted(length(sizes), "block"), "of", of)
}

describe_attributes <- function(d) {
  levels <- lengths(d$attributes)
  if (all(levels == levels[1])) {
    paste0(length(levels), ", with ", levels[1], " levels each")
  } else {
    paste0(length(levels), ", with levels ", listed(levels, 15))
  }
}

describe_method <- function(d) {
  known <- c(
    orthogonal = "orthogonal blocking",
    layout = "a Hadamard matrix times balanced level pairs",
    array = "an orthogonal array and its shifts",
    lift = "smaller designs combined by a Hadamard matrix",
    stack = "smaller designs stacked",
    search = paste("search for the best", d$criterion),
    round_robin = "a round robin", multipartite = "a complete multipartite graph",
    swaps = "a search that swaps pairs",
    `next` = "a search for what adds most to the answers so far",
    joined = "designs joined",
    blocked = "existing pairs split into blocks"
  )
  method <- if (d$method %in% 1:27) paste(d$method, "of Nyarko (2019)") else known[d$method]
  paste0(
    if (is.na(method)) shortened(d$method, 40) else method,
    if (!is.null(d$shuffle)) paste(", shuffled with seed", d$shuffle$seed)
  )
}

describe_items <- function(d) {
  shown <- graph_counts(d)$shown
  times <- paste("each is shown", paste(unique(range(shown)), collapse = " to "), "times")
  if (is_adaptive(d)) {
    return(times)
  }
  n_groups <- length(linked_groups(length(shown), c(d$first), c(d$second)))
  vital <- unwrap(rs_vital_blocks(graph_for_rust(d)))
  links <- if (n_groups > 1) {
    paste("they fall into", n_groups, "groups that never meet")
  } else if (length(vital) == 0) {
    "all are connected, and stay so if any one block goes unanswered"
  } else {
    paste("all are connected, but not if one of these blocks goes unanswered:", listed(vital))
  }
  paste0(times, "; ", links)
}

describe_repeats <- function(d) {
  repeats <- sum(repeated_pairs(d))
  if (repeats == 0) {
    return("none; no respondent sees a pair twice")
  }
  paste0(
    "respondents see a pair twice (", counted(repeats, "question"),
    " in all); to avoid this, try `allow_repeats = FALSE`",
    if (!d$method %in% c("search", "next")) " without a `method`"
  )
}

describe_restrictions <- function(d, cost) {
  rules <- d$restrictions
  among <- if (length(rules$varying_among) > 0) paste(" among", listed(rules$varying_among))
  is_all <- length(rules$balanced) == length(d$attributes)
  active <- c(
    if (!rules$allow_repeats) "no repeats",
    if (!is.null(rules$n_varying)) paste0(describe_varying(rules$n_varying), " varying", among),
    if (length(rules$exclude) > 0) paste(counted(length(rules$exclude), "combination"), "excluded"),
    if (length(rules$rules) > 0) counted(length(rules$rules), "rule"),
    if (length(rules$balanced) > 0) {
      paste(if (is_all) "all levels" else paste("levels of", listed(rules$balanced)), "balanced")
    },
    if (length(rules$nearly_balanced) > 0) {
      paste("levels of", listed(rules$nearly_balanced), "as nearly balanced as the rest allows")
    },
    if (rules$complete_blocks) "every level in every block that has room",
    if (length(rules$ordered) > 0) {
      beside <- if (length(rules$standings) > 0) ", also against the status quo"
      paste0("no dominant alternative", beside, " (", describe_order(rules, d), ")")
    }
  )
  if (length(active) > 0) {
    price <- sprintf("; the cost is %s%% of %s-efficiency", signif(100 * cost, 3), d$criterion)
    paste0(listed(active, 8), price)
  }
}

describe_varying <- function(counts) {
  others <- utils::head(counts, -1)
  or <- if (length(others) > 0) paste(listed(others, 12), "or ")
  paste0(or, counted(max(counts), "attribute"))
}

# As much of the first block as fits the screen.
first_questions <- function(d, most = 6) {
  rows <- seq_len(min(d$block_sizes[1], most))
  columns <- by_attribute(d, function(index) {
    labels <- shortened(d$attributes[[index]], 14)
    cells <- paste(format(labels[d$first[rows, index]]), "|", labels[d$second[rows, index]])
    format(c(shortened(names(d$attributes)[index], 20), cells))
  })
  columns <- c(list(format(c("", rows))), unname(columns))
  widths <- vapply(columns, function(column) nchar(column[1], "width") + 3, numeric(1))
  fits <- cumsum(widths) <= getOption("width") | seq_along(widths) <= 2
  left_out <- c(
    if (nrow(d$first) > length(rows)) counted(nrow(d$first) - length(rows), "more pair"),
    if (!all(fits)) counted(sum(!fits), "more attribute")
  )
  c(
    "Block 1 (first | second alternative):",
    trimws(do.call(paste, c(columns[fits], sep = "   ")), "right"),
    if (length(left_out) > 0) paste0("... ", listed(left_out), "; see as.data.frame()")
  )
}
