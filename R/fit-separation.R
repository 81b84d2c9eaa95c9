# Answers are separated if the likelihood rises for ever in some direction. The core finds those
# directions, and holds the estimates far along them.

# The fit with the names of the terms that are `separated`, and errors that are wide open in those
# directions. A result that depends on them is `NA`.
mark_separation <- function(fit, core, table) {
  if (length(core$separated) == 0) {
    return(fit)
  }
  fit$separated <- c(regressor_names(table)[core$separated], fit$separated)
  others <- fit$problems[!names(fit$problems) %in% c("separation", "convergence")]
  fit$problems <- c(separation = describe_separation(fit$separated), others)
  directions <- core$directions
  # A sparse fit holds nothing, and its errors are wide as they are.
  if (length(directions) == 0) {
    return(fit)
  }
  own <- which(fit$roles == "utility")
  open <- 0 * known_where_missing(fit$vcov)
  open[own, own] <- diag(length(own) / nrow(directions)) %x% (1e8 * tcrossprod(directions))
  opened(fit, open)
}

# `open` is a vast covariance in the directions that the answers leave open.
opened <- function(fit, open) {
  fit$open <- open + (fit[["open"]] %||% 0)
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
    "that need it are NA.\nMerge rare groups, or leave it out."
  )
  open <- 1e8 * pmax(1, fit$coefficients^2) * names(fit$coefficients) %in% names
  opened(fit, diag(open))
}

describe_separation <- function(names) {
  advice <- if (identical(names, "neither")) {
    "If nobody chose the opt-out, fit with `neither = FALSE`."
  } else {
    "Leave the term out, or merge rare levels or groups."
  }
  paste0(separation_words(names), " The figures that need it are NA.\n", advice)
}

separation_words <- function(names) {
  paste0(
    "The answers are separated in ", quoted(names, 12), ": where that tells the alternatives ",
    "apart, the choices are predicted perfectly. There is no finite estimate."
  )
}

# The fit that `fit_by(plan)` gives, or where that has no finite estimate the one with a penalty.
# Where something is known to be `separated`, the plain fit is not tried.
finite_fit <- function(plan, fit_by, separated = NULL) {
  if (length(separated) == 0 || !plan$may_penalise) {
    fit <- fit_by(plan)
    separated <- fit$separated
    if (length(separated) == 0 || !plan$may_penalise) {
      return(fit)
    }
    rm(fit)
  }
  inform(
    "penalty", "The answers are separated in ", quoted(separated, 12), ", so the plain ",
    "estimate does not exist. The fit has Firth's penalty, which keeps every estimate finite."
  )
  fit_by(replace(plan, "penalty", "firth"))
}

warn_of_separation <- function(fit) {
  if (length(fit$separated) > 0) {
    warn(
      "separation", "The answers are separated in ", quoted(fit$separated, 12),
      ", so the figures that need it are not finite or are NA."
    )
  }
}
