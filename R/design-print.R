#' @export
print.pair_design <- function(x, ...) {
  d <- check_design(x, "x")
  writeLines(c(overview(d, certificates(d)), "", first_questions(d)))
  invisible(x)
}

overview <- function(d, efficiency) {
  facts <- c(
    Attributes = describe_attributes(d),
    Model = paste0(efficiency$model[1], ", main effects only"),
    Method = describe_method(d),
    Efficiency = describe_efficiency(efficiency),
    Optimal = describe_proof(d, efficiency),
    Repeats = describe_repeats(d),
    Restricted = describe_restrictions(d, restriction_cost(d, efficiency))
  )
  wrapped <- function(label, text) {
    initial <- formatC(paste0(label, ":"), width = -12)
    strwrap(text, max(getOption("width") - 12, 20), initial = initial, prefix = strrep(" ", 12))
  }
  c(
    paste("Paired-comparison design:", counted(nrow(d$first), "pair"), "in", describe_blocks(d)),
    unlist(Map(wrapped, names(facts), facts), use.names = FALSE)
  )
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
    blocked = "existing pairs split into blocks"
  )
  method <- if (d$method %in% 1:27) paste(d$method, "of Nyarko (2019)") else known[d$method]
  paste0(
    if (is.na(method)) shortened(d$method, 40) else method,
    if (!is.null(d$shuffle)) paste(", shuffled with seed", d$shuffle$seed)
  )
}

# Figures that rest on bounds, each group followed by the designs that its bounds cover.
with_scopes <- function(figures, scopes, link) {
  groups <- split(figures, factor(scopes, unique(scopes)))
  covered <- sub("^all$", "all designs", names(groups))
  paste(vapply(groups, listed, ""), link, covered, collapse = "; ")
}

describe_efficiency <- function(efficiency) {
  shares <- paste(efficiency$criterion, percent(efficiency$efficiency, efficiency$proven))
  with_scopes(shares, efficiency$scope, "of a bound on")
}

describe_proof <- function(d, efficiency) {
  own <- efficiency[d$criterion, ]
  if (own$value == 0) {
    return("no: some effect cannot be estimated from this design")
  }
  met <- efficiency[efficiency$proven, ]
  gap <- paste0(as_labels(ceiling((1 / own$efficiency - 1) * 1e4 + 1e-9) / 100), "%")
  findings <- c(
    if (!own$proven) {
      gain <- with_scopes(gap, own$scope, "could be gained among")
      paste0("not proven for ", d$criterion, ", where at most ", gain)
    },
    if (nrow(met) > 0) paste("proven", with_scopes(paste("for", met$criterion), met$scope, "among"))
  )
  gsub(", for ", ", ", paste(findings, collapse = "; "))
}

describe_repeats <- function(d) {
  repeats <- sum(repeated_pairs(d))
  if (repeats == 0) {
    return("none; no respondent sees a pair twice")
  }
  paste0(
    "respondents see a pair twice (", counted(repeats, "question"),
    " in all); `allow_repeats = FALSE` prevents this"
  )
}

describe_restrictions <- function(d, cost) {
  rules <- d$restrictions
  active <- c(
    if (!rules$allow_repeats) "no repeats",
    if (!is.null(rules$n_varying)) paste(counted(rules$n_varying, "attribute"), "varying"),
    if (length(rules$exclude) > 0) paste(counted(length(rules$exclude), "combination"), "excluded"),
    if (length(rules$ordered) > 0) "no dominated pairs"
  )
  if (length(active) > 0) {
    price <- sprintf("; the cost is %s%% of %s-efficiency", signif(100 * cost, 3), d$criterion)
    paste0(listed(active), price)
  }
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
