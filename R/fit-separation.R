# Answers are separated if the likelihood rises for ever in some direction. The core finds those
# directions, and holds the estimates far along them.

# The fit with the names of the terms that are `separated`, and errors that are wide open in those
# directions, so that no result which depends on them looks precise.
mark_separation <- function(fit, core, table) {
  if (length(core$separated) == 0) {
    return(fit)
  }
  fit$separated <- c(regressor_names(table)[core$separated], fit$separated)
  others <- fit$problems[names(fit$problems) != "separation"]
  fit$problems <- c(separation = describe_separation(fit$separated), others)
  directions <- core$directions
  # A sparse fit holds nothing, and its errors are wide as they are.
  if (length(directions) == 0) {
    return(fit)
  }
  own <- which(fit$roles == "utility")
  open <- 0 * known_where_missing(fit$vcov)
  open[own, own] <- diag(length(own) / nrow(directions)) %x% (1e8 * tcrossprod(directions))
  with_covariances(fit, function(covariance) covariance + open)
}

# The same for factors, by their `names`.
mark_unbounded <- function(fit, names) {
  if (length(names) == 0) {
    return(fit)
  }
  fit$separated <- names
  fit$problems <- fit$problems[names(fit$problems) != "convergence"]
  fit$problems["separation"] <- paste0(
    "The answers are separated in ", quoted(names, 12), ": they set no limit to it, as for some ",
    "respondents the coefficients that it multiplies foretell every choice or none. The figures ",
    "for it mean nothing.\nMerge rare groups, or leave it out."
  )
  open <- 1e8 * pmax(1, fit$coefficients^2) * names(fit$coefficients) %in% names
  with_covariances(fit, function(covariance) covariance + diag(open))
}

describe_separation <- function(names) {
  advice <- if (identical(names, "neither")) {
    "If nobody chose the opt-out, fit with `neither = FALSE`."
  } else {
    "Leave the term out, merge rare levels or groups, or use `penalty = \"firth\"`."
  }
  paste0(
    "The answers are separated in ", quoted(names, 12), ": where that tells the alternatives ",
    "apart, the choices are predicted perfectly. There is no finite estimate, so the figures for ",
    "it mean nothing.\n", advice
  )
}

warn_of_separation <- function(fit) {
  if (length(fit$separated) > 0) {
    warn(
      "separation", "The answers are separated in ", quoted(fit$separated, 12),
      ", so the figures that depend on it mean nothing."
    )
  }
}
