# How many comparisons of items it takes for a reliability.

reliability_plan <- function(d, model, n_respondents, wanted) {
  wanted <- check_positive(wanted, "reliability", below = 1)
  if (!is_bradley_terry(model) || !is.null(model$taste_sd)) {
    abort("argument", "`reliability` is for items, without `taste_sd`, an opt-out or a status quo.")
  }
  found <- graph_score(d, model) %||% abort("too_few_pairs", "The design does not link all items.")
  spread <- stats::var(item_worths(model, model$priors)) / (model$sigma %||% 1)^2
  n_blocks <- length(d$block_sizes)
  n_respondents <- n_respondents %||% n_blocks
  # The errors' variance falls in proportion to the respondents.
  error <- mean(found$variances) * n_blocks
  needed <- ceiling(error / spread * wanted / (1 - wanted))
  table <- new_table(list(
    n_respondents = n_respondents, comparisons = round(n_respondents * mean(d$block_sizes)),
    reliability = spread / (spread + error / n_respondents), n_needed = needed,
    comparisons_needed = round(needed * mean(d$block_sizes))
  ))
  noted_table(table, strwrap(paste0(
    "For a reliability of ", wanted, ", if the worths are as given and all judges agree on them. ",
    "Choices are taken to be fitted with `penalty = \"firth\"`. That is the squared correlation ",
    "with the true worths; `item_ranks()` tends to report about 0.02 less, and much less for ",
    "under 30 items. Build a design of the size needed, and check it again."
  )))
}
