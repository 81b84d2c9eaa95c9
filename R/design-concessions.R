# Restrictions that the user did not ask for in so many words give way to those that they did.

balanced_if_possible <- function(build, restrictions) {
  if (length(restrictions$balanced) == 0) {
    return(build(restrictions))
  }
  d <- tryCatch(build(restrictions), pairblock_error_restriction = function(cause) NULL)
  if (is.null(d)) {
    d <- build(replace(restrictions, "balanced", list(character())))
    inform(
      "balance", "The restrictions do not let the levels of ", quoted(restrictions$balanced),
      " appear equally often, so they are not balanced."
    )
  }
  d
}
