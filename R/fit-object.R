# What every kind of fit holds.

# `about` holds what the estimates do not: the model, the answers and the like.
new_fit <- function(estimates, table, about) {
  fit <- c(estimates, list(table = table, n_respondents = length(table$ids), format = fit_format))
  fit <- replace(fit, names(about), about)
  # sandwich's `vcovCL()` looks for its clusters here.
  structure(fit, class = "pair_fit", cluster = fit_clusters(fit))
}

# Every function that takes a fit starts here.
check_fit <- function(fit) {
  if (missing(fit)) abort("argument", "`fit` is required.")
  if (!inherits(fit, "pair_fit")) abort_argument("fit", "a fit from `fit_pairs()`", fit)
  if ("sampler" %in% names(fit$problems) && is.null(fit$has_warned)) {
    warn("sampler", fit$problems[["sampler"]])
    fit$has_warned <- TRUE
  }
  if (is.null(fit[["format"]])) migrated_fit(fit) else fit
}

# For what earlier releases did not save.
kept_part <- function(fit, name) {
  fit[[name]] %||% abort(
    "argument", "This fit was saved by an earlier release, without all that this needs. ",
    "Run `fit_pairs()` again."
  )
}

check_refittable <- function(fit) {
  if (isTRUE(fit$plan$is_lost)) kept_part(list(), "plan")
  fit
}

# Each answer's respondent. In a tally that is not known, and each stands alone.
fit_clusters <- function(fit) {
  if (is_tally(fit)) seq_len(fit$n_answers) else fit$table$respondent
}

# The fit of a tally with each row as often as it was counted, for what takes answers one by one.
with_single_answers <- function(fit) {
  counts <- fit$table$count
  if (any(counts > 1)) {
    check_limit(sum(counts), "answers")
    rows <- rep(seq_along(counts), counts)
    fit$table <- table_of_answers(fit$table, rows)
    fit$table$count <- NULL
    fit$answers <- new_table(lapply(fit$answers, `[`, rows))
    fit$people <- lapply(fit$people, `[`, rows)
  }
  fit
}
