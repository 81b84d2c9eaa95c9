# What simulation and power take to be true.

# The kind of answers: as stated, else that of the model. A design without a model is taken to be
# answered by choices, unless there is a `sigma`, which only ratings have.
assumed_response <- function(response, d, model, has_sigma) {
  response <- response %||% (if (is.null(model)) d$model else design_model(d, model))$response
  if (is.null(response) && !has_sigma) {
    inform(
      "response", "The answers are taken to be choices, although the design has no choice model. ",
      "Give `response = \"choice\"` to confirm that, or `sigma` for ratings."
    )
  }
  response <- check_response(response %||% if (has_sigma) "rating" else "choice")
  if (has_sigma && response == "choice") {
    warn(
      "sigma", "The answers are choices, which have no `sigma`. For ratings, give ",
      "`response = \"rating\"`."
    )
  }
  response
}

# The `model` for the kind of response, with an opt-out if `neither` gives one, and its
# `coefficients` and the covariance of their `tastes`. By default both are the model's.
assumed_truth <- function(model, partworths, response, neither, taste_sd) {
  if (!is.null(neither) && (!is_number(neither) || response == "rating")) {
    abort_argument("neither", "NULL, or one number when the answers are choices", neither)
  }
  used <- for_response(model, response, neither = model$neither || !is.null(neither))
  names <- model_terms(used)$names
  third <- if (!is.null(neither)) length(names) - used$position
  coefficients <- if (is.null(partworths)) {
    prior_means(model, names)
  } else {
    check_partworths(with_room_for(partworths, third, names), used)
  }
  coefficients[third] <- as.double(neither)
  tastes <- if (is.null(taste_sd)) {
    model_tastes(model, names)
  } else {
    check_covariance(taste_sd, used, model_terms(used), "taste_sd")
  }
  list(model = used, coefficients = coefficients, tastes = tastes)
}

# The model's `taste_sd` for the coefficients `names`, which may have a constant more or fewer.
model_tastes <- function(model, names) {
  if (!is.null(model$taste_sd)) {
    selection <- outer(names, colnames(model$taste_sd), `==`)
    tastes <- selection %*% model$taste_sd %*% t(selection)
    if (any(tastes != 0)) structure(tastes, dimnames = list(names, names))
  }
}

# The model in which simulation and power state the truth. Tastes must not be lost to a recoding.
truth_model <- function(d, model, coding, numeric, taste_sd) {
  stated <- design_model(d, model)
  model <- recoded(stated, coding, numeric)
  if (!is.null(stated$taste_sd) && is.null(model$taste_sd) && is.null(taste_sd)) {
    abort(
      "argument", "The model's `taste_sd` is for another `coding` or `numeric`. Give `taste_sd` ",
      "again, or 0 for tastes that do not vary."
    )
  }
  model
}

prior_means <- function(model, names) {
  if (!has_priors(model)) {
    abort(
      "argument",
      "`partworths` is required, as there are no priors for this `coding` and `numeric`."
    )
  }
  stats::setNames(model$priors[names], names)
}

# A vector of coefficients need not hold the constant that `neither` gives.
with_room_for <- function(partworths, third, names) {
  if (is.list(partworths) || is.null(third) || length(partworths) != length(names) - 1) {
    return(partworths)
  }
  constant <- if (is.null(names(partworths))) 0 else stats::setNames(0, names[third])
  append(partworths, constant, third - 1)
}

# The number of points of a rating `scale`, if there is one.
check_points <- function(scale, response) {
  if (!is.null(scale)) {
    if (response != "rating") abort("argument", "`scale` is for ratings.")
    check_count(scale, "scale", least = 2)
  }
}
