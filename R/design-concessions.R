# Restrictions that the user did not ask for in so many words give way to those that they did.

# `build()` makes a design under given restrictions.
rivalling_if_possible <- function(build, restrictions, model) {
  standings <- status_quo_standings(restrictions, model)
  d <- if (length(standings) > 0) {
    tryCatch(
      build(replace(restrictions, "standings", list(standings))),
      pairblock_error_restriction = function(cause) NULL,
      pairblock_error_priors = function(cause) NULL
    )
  }
  if (is.null(d)) {
    d <- build(restrictions)
    if (length(standings) > 0) {
      inform(
        "status_quo", "No design was found that can estimate the model and keeps `ordered` ",
        "against the status quo too. So an alternative may equal it, dominate it or be dominated ",
        "by it; `summary()` lists those pairs."
      )
    }
  }
  d
}

# The search has made an automatic balance as even as it could. The design records how even.
with_balance_as_found <- function(d) {
  wanted <- d$restrictions$balanced
  is_met <- vapply(wanted, function(name) {
    d$restrictions$balanced <- name
    is_obeyed(d)
  }, NA)
  d$restrictions[c("balanced", "nearly_balanced")] <- list(wanted[is_met], wanted[!is_met])
  for (name in wanted[!is_met]) {
    index <- match(name, names(d$attributes))
    shown <- tabulate(c(d$first[, index], d$second[, index]), length(d$attributes[[index]]))
    inform(
      "balance", "The restrictions do not let the levels of ", quoted(name), " appear equally ",
      "often, so they are not balanced. The nearest that was found shows them ", listed(shown, 12),
      " times."
    )
  }
  d
}
