# The model that another tool's design was made for.

refuse_model <- function(why) {
  abort("design", "Its model cannot be kept, as ", why, ". Give a `pair_model()` as `model`.")
}

third_model <- function(third, ...) {
  pair_model(
    neither = identical(third, "neither"), status_quo = if (is.list(third)) third,
    ties = identical(third, "ties"), ...
  )
}

# `priors` are cbcTools' own, which only its objects hold.
cbctools_model <- function(d, priors, third) {
  slopes <- if (is.null(priors)) {
    names(Filter(function(labels) !anyNA(as_numbers(labels)), d$attributes))
  } else {
    intersect(names(d$attributes), names(priors$pars))
  }
  interactions <- lapply(priors$interactions, function(term) c(term$attr1, term$attr2))
  model <- bind_model(
    third_model(third, coding = "dummy", numeric = slopes, interactions = interactions),
    d$attributes
  )
  if (is.null(priors)) {
    return(model)
  }
  theirs <- stats::setNames(priors$pars, sub("^no_choice$", "neither", names(priors$pars)))
  at <- pilot_positions(names(model$priors), theirs)
  if (!setequal(at[!is.na(at)], seq_along(theirs))) {
    refuse_model("its priors do not fit its attributes")
  }
  model$omit <- names(model$priors)[is.na(at)]
  at <- at[!is.na(at)]
  model["priors"] <- list(if (is.null(priors$par_draws)) unname(theirs[at]))
  model["draws"] <- list(unname(priors$par_draws[, at, drop = FALSE]))
  model
}

# `utilities` holds `terms` (see `utility_terms()`) for each alternative by name, and the priors of
# their coefficients: `mean` and `sd`, or `draws`, and perhaps `taste_sd`. Their regressors are
# written in ours by least squares, which carries the priors over whatever the base levels and the
# constants are.
utility_model <- function(d, utilities, designed, third) {
  alternatives <- c(designed, setdiff(names(utilities$terms), designed))
  if (length(alternatives) > 3) refuse_model("it has more than three alternatives")
  if (length(alternatives) == 3) third <- third %||% "neither"
  profiles <- lapply(
    list(d$first, d$second), function(levels) lapply(profile_factors(d, levels), as.vector)
  )
  profiles <- c(profiles, if (!is.null(third)) list(if (is.list(third)) third else list()))
  theirs <- side_differences(
    Map(
      utility_regressors, utilities$terms[alternatives], profiles, list(names(utilities$mean)),
      nrow(d$first)
    )
  )
  for (position in c(FALSE, TRUE)) {
    model <- bind_model(
      terms_model(utilities$terms[designed], third, position, d$attributes), d$attributes
    )
    fit <- qr(side_differences(alternative_regressors(d, model)))
    if (spans_the_same(fit, theirs)) {
      return(with_their_priors(model, round(qr.coef(fit, theirs), 10), utilities))
    }
  }
  refuse_model("the sides have coefficients of their own, or the design cannot estimate them all")
}

spans_the_same <- function(fit, theirs) {
  fit$rank == ncol(theirs) && fit$rank == ncol(fit$qr) &&
    max(abs(qr.resid(fit, theirs))) < 1e-8 * max(abs(theirs))
}

terms_model <- function(terms, third, position, attributes) {
  terms <- do.call(c, unname(terms))
  named <- function(term) {
    names(attributes)[match(vapply(term$factors, `[[`, "", "name"), tolower(names(attributes)))]
  }
  involved <- lapply(terms, function(term) c(stats::na.omit(named(term))))
  kinds <- vapply(terms, `[[`, "", "kind")
  third_model(
    third,
    coding = if ("effects" %in% kinds) "effects" else "dummy", position = position,
    numeric = unique(unlist(involved[kinds == "linear" & lengths(involved) == 1])),
    interactions = involved[lengths(involved) == 2]
  )
}

with_their_priors <- function(model, map, utilities) {
  if (abs(abs(det(map)) - 1) > 1e-6) {
    factor <- signif(abs(det(map))^(2 / ncol(map)), 6)
    inform(
      "model", "The coding differs from the original's, so D-errors here are ", factor,
      " times its own."
    )
  }
  if (any(utilities$taste_sd > 0)) {
    model$taste_sd <- map %*% (utilities$taste_sd^2 * t(map))
    inform(
      "model", "The random parameters ", quoted(names(which(utilities$taste_sd > 0))), " are kept ",
      "as normal tastes with fixed standard deviations. D-errors here are those of the panel ",
      "mixed logit for these blocks."
    )
  }
  if (is.null(utilities$draws)) {
    model$priors <- drop(map %*% utilities$mean)
    model$sd <- map %*% (utilities$sd^2 * t(map))
  } else {
    model[c("priors", "draws")] <- list(NULL, utilities$draws %*% t(map))
  }
  model
}

# A row for each question and a column for each of their coefficients.
utility_regressors <- function(terms, profile, coefficients, n_rows) {
  names(profile) <- tolower(names(profile))
  regressors <- matrix(0, n_rows, length(coefficients), dimnames = list(NULL, coefficients))
  for (term in terms) {
    # A variable that is no attribute, such as spdesign's "sq[1]", is a constant.
    values <- lapply(term$factors, function(factor) {
      value <- rep_len(as_numbers(profile[[factor$name]] %||% "1"), n_rows)
      if (is.null(factor$indicates)) value else as.numeric(value == factor$indicates)
    })
    columns <- Reduce(`*`, values, 1)
    if (term$kind != "linear") {
      is_base <- (term$kind == "effects") * !columns %in% term$levels
      columns <- outer(columns, term$levels, `==`) - is_base
    }
    regressors[, term$coefficients] <- regressors[, term$coefficients] + columns
  }
  if (anyNA(regressors)) refuse_model("its levels are not numbers")
  regressors
}
