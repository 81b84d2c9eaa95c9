# A bound model in the shape of its JSON. Users' names are never keys, as JSON keeps no order of
# keys.
saved_model <- function(model) {
  rows <- function(matrix) if (!is.null(matrix)) unname(split(unname(matrix), row(matrix)))
  slope <- function(name, values) list(attribute = name, values = unname(values))
  nesting <- function(name, under) {
    list(attribute = name, parent = names(under), levels = as.list(under[[1]]))
  }
  if (is_dual(model)) model$neither <- "dual"
  c(unclass(model)[c("response", "coding", "neither", "position", "price", "ties")], list(
    numeric = unname(Map(slope, names(model$numeric), model$numeric)),
    interactions = lapply(model$interactions, as.list),
    nested = unname(Map(nesting, names(model$nested), model$nested)),
    omit = as.list(model$omit),
    status_quo = if (!is.null(model$status_quo)) lapply(unname(model$status_quo), as.vector),
    coefficients = as.list(names(model$priors)),
    priors = unname(model$priors),
    covariance = rows(model$sd),
    draws = rows(model$draws),
    tastes = rows(model$taste_sd),
    sigma = model$sigma
  ))
}

# The model to bind. Whatever does not have the shape of a saved model is refused.
restored_model <- function(saved, attributes) {
  named <- function(entries, value) {
    stats::setNames(lapply(entries, value), vapply(entries, `[[`, "", "attribute"))
  }
  nesting <- function(entry) stats::setNames(list(unlist(entry$levels)), entry$parent)
  stacked <- function(rows) if (!is.null(rows)) do.call(rbind, rows)
  restore <- function() {
    known <- names(saved_model(plain_model(attributes)))
    # Earlier versions lack some of these.
    stopifnot(setequal(c(names(saved), "tastes", "ties", "sigma"), known))
    c(saved[c("response", "coding", "neither", "position", "price")], list(
      numeric = named(saved$numeric, function(entry) entry$values),
      interactions = lapply(saved$interactions, unlist),
      nested = named(saved$nested, nesting),
      omit = unlist(saved$omit),
      status_quo = if (!is.null(saved$status_quo)) {
        stats::setNames(lapply(saved$status_quo, I), names(attributes))
      },
      priors = stats::setNames(saved$priors, unlist(saved$coefficients)),
      sd = stacked(saved$covariance),
      draws = stacked(saved$draws),
      taste_sd = stacked(saved$tastes),
      ties = saved[["ties"]],
      sigma = saved[["sigma"]]
    ))
  }
  damaged <- function(cause) abort("file", "Its model is damaged.")
  structure(tryCatch(restore(), error = damaged, warning = damaged), class = "pair_model")
}
