# What the printout says about how good a design is.

# Figures that rest on bounds, each group followed by the designs that its bounds cover.
with_scopes <- function(figures, scopes, link) {
  groups <- split(figures, factor(scopes, unique(scopes)))
  covered <- sub("^all$", "all designs", names(groups))
  paste(vapply(groups, listed, ""), link, covered, collapse = "; ")
}

describe_efficiency <- function(efficiency) {
  if (nrow(efficiency) == 0) {
    return(NULL)
  }
  names <- sub("^means$", "D for the means alone", efficiency$criterion)
  shares <- paste(names, percent(efficiency$efficiency, efficiency$proven))
  draws <- if (!is.null(efficiency$n_draws)) {
    counts <- paste(unique(range(efficiency$n_draws)), collapse = " to ")
    paste(", for", counts, "draws from the priors")
  }
  paste0(with_scopes(shares, efficiency$scope, "of a bound on"), draws)
}

describe_proof <- function(d, found) {
  efficiency <- found$efficiency
  own <- efficiency[d$criterion, ]
  if (own$value == 0) {
    return(paste("no.", own$reason))
  }
  bound <- lapply(found$bounds, `[[`, d$criterion)
  if (!is.na(bound$unbounded)) {
    return(paste("not proven; no bound is known", bound$unbounded))
  }
  if (is.na(own$bound)) {
    return(paste(
      "not proven; there is no bound, as the pairs are too many to list.",
      "`design_efficiency()` with more `effort` may give one"
    ))
  }
  met <- efficiency[efficiency$proven, ]
  gap <- paste0(as_labels(ceiling((1 / own$efficiency - 1) * 1e4 + 1e-9) / 100), "%")
  findings <- c(
    if (!own$proven) {
      gain <- with_scopes(gap, own$scope, "could be gained among")
      paste0("not proven for ", d$criterion, ", where at most ", gain)
    },
    if (nrow(met) > 0) {
      paste("proven", with_scopes(paste("for", met$criterion), met$scope, "among"))
    },
    if (bound$name == "even-choice") {
      "this loose bound takes all choices as even, and `design_efficiency(effort = 4)` may help"
    },
    if (!is.na(bound$ignores)) paste("the bound ignores", bound$ignores),
    if (!own$proven && may_be_provable(d, found)) "`design_efficiency(effort = 1)` may settle it"
  )
  gsub(", for ", ", ", paste(findings, collapse = "; "))
}

# The sizes in which the exhaustive search usually ends.
may_be_provable <- function(d, found) {
  levels <- lengths(d$attributes)
  found$is_report && is.null(d$unrestricted_value) &&
    nrow(d$first) <= 60 && sum(levels - 1) <= 12 && max(levels) <= 6
}

# Without a restriction that calls for overlap, only `n_varying = "any"` makes the search try it.
advise_overlap <- function(d, found) {
  own <- found$efficiency[d$criterion, ]
  rules <- d$restrictions
  was_tried <- any(
    rules$allow_overlap, d$first == d$second,
    lengths(rules[c("n_varying", "exclude", "ordered", "rules")]) > 0
  )
  is_settled <- d$criterion == "D" || (own$proven && own$scope == "all")
  if (found$is_report && !was_tried && !is_settled) {
    paste0(
      "none; pairs in which an attribute does not differ may give a better ", d$criterion,
      ". To allow them, use `n_varying = \"any\"`", if (d$method != "search") " without a `method`"
    )
  }
}
