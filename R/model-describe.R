# A model in words, under the headings of a printout. It need not be bound.
describe_model <- function(model) {
  is_bound <- !is.null(model$attributes) && is.null(model$pilot)
  left_out <- if (is_bound && length(c(model$nested, model$omit)) > 0) model_terms(model)$left_out
  c(
    Model = describe_terms(model),
    Priors = if (model$response == "choice") describe_priors(model),
    `Left out` = if (length(left_out) > 0) listed(left_out, 12)
  )
}

describe_terms <- function(model) {
  terms <- further_terms(model)
  if (model$response == "rating" && length(c(terms, model$omit)) == 0) {
    return("ratings with block effects, main effects only")
  }
  kind <- if (model$response == "rating") "ratings with block effects" else "logit choices"
  coding <- if (!isTRUE(model$pilot$tells_coding)) paste(" in", model$coding, "coding")
  paste0(kind, coding, if (length(terms) > 0) paste0(", with ", paste(terms, collapse = "; ")))
}

# What the model has beside categorical main effects.
further_terms <- function(model) {
  slopes <- if (is.list(model$numeric)) names(model$numeric) else model$numeric
  products <- vapply(model$interactions, paste, "", collapse = ":")
  c(
    if (length(slopes) > 0) paste("a slope for", listed(slopes)),
    if (length(products) > 0) paste0("interactions (", listed(products), ")"),
    if (length(model$nested) > 0) paste(listed(names(model$nested)), "nested"),
    if (model$neither) "an opt-out",
    if (length(model$status_quo) > 0) "a status quo",
    if (model$position) "a constant for the first alternative"
  )
}

describe_priors <- function(model) {
  if (!is.null(model$draws)) {
    counted(NROW(model$draws), "draw")
  } else if (!is_zero(model$sd)) {
    "normal"
  } else if (is_zero(model$priors)) {
    "all zero"
  } else {
    "fixed"
  }
}
