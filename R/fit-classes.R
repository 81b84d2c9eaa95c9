# Latent classes: each has its own coefficients, and membership is a logit against the first.

check_classes <- function(classes, membership, model) {
  if (length(membership) > 0 && !are_names(membership, length(membership))) {
    abort_argument("membership", "names of columns about the respondents", membership)
  }
  if (is.null(classes)) {
    if (length(membership) > 0) abort("argument", "`membership` needs a number of `classes`.")
    return(NULL)
  }
  classes <- sort(unique(check_counts(classes, "classes")))
  check_limit(max(classes), "classes")
  if (model$response == "rating") abort("argument", "`classes` is for choices, not for ratings.")
  classes
}

# A row for each of `ids`, with a constant and the regressors of the columns `names`.
membership_regressors <- function(people, names, ids) {
  rows <- match(ids, people$id)
  values <- if (length(names) > 0) coded_people(lapply(people$columns[names], `[`, rows))$values
  values <- cbind(`(Intercept)` = rep(1, length(ids)), values)
  if (qr(values)$rank < ncol(values)) {
    abort("responses", "The columns ", quoted(names), " of `membership` repeat each other.")
  }
  values
}

# Of several numbers of classes, the fit with the least BIC. `fit_for()` gives one with its warnings
# held back in `problems`.
best_classes <- function(counts, fit_for) {
  fits <- lapply(counts, fit_for)
  table <- list(
    classes = counts, logLik = of_fits(fits, "log_likelihood"), df = of_fits(fits, "n_parameters")
  )
  table$AIC <- 2 * (table$df - table$logLik)
  table$BIC <- log(of_fits(fits, "n_answers")) * table$df - 2 * table$logLik
  table$smallest_share <- vapply(fits, function(fit) min(fit$classes$shares, 1), 0)
  table$is_sound <- lengths(lapply(fits, `[[`, "problems")) == 0
  best <- fits[[which.min(table$BIC)]]
  if (length(counts) > 1) best$comparison <- new_table(table)
  best
}

class_fit <- function(fit, found, study, membership) {
  names <- colnames(study$alternatives[[1]])
  classes <- paste0("class", seq_len(ncol(found$posteriors)))
  names(fit$coefficients) <- make.unique(c(
    paste(rep(classes, each = length(names)), names, sep = "."),
    paste0("membership.", rep(classes[-1], each = ncol(membership)), ".", colnames(membership))
  ))
  own <- seq_len(length(names) * length(classes))
  means <- tcrossprod(found$posteriors, matrix(fit$coefficients[own], length(names)))
  kind <- row_ids(asplit(membership, 2))
  fit$classes <- list(
    shares = stats::setNames(colMeans(found$posteriors), classes), starts = found$starts,
    starts_at_top = found$starts_at_top, people = membership[!duplicated(kind), , drop = FALSE],
    counts = tabulate(kind)
  )
  fit$respondents <- list(
    id = study$ids, means = `colnames<-`(means, names),
    classes = `colnames<-`(found$posteriors, classes)
  )
  fit$problems <- class_problems(fit, found, sqrt(diag(fit$vcov))[own] / found$units)
  fit
}

# `errors` are in units in which a coefficient of 1 already sways most choices.
class_problems <- function(fit, found, errors) {
  sizes <- colSums(found$posteriors)
  c(
    convergence = if (!found$fit$has_converged) {
      "The fit has not converged, so its estimates and errors cannot be trusted. Try fewer classes."
    },
    identification = if (!isTRUE(all(errors < 5)) || min(sizes) < 2) {
      paste(
        "Some class is too small, too like another, or too certain in its choices to be estimated,",
        "so its coefficients and errors mean little. Try fewer classes."
      )
    },
    starts = if (found$starts_at_top < 2) {
      paste("Only one of", found$starts, "starts reached this fit, so there may be a better one.")
    }
  )
}

# The share of each class in the sample at the given estimates; 1 for a fit without classes.
class_shares <- function(fit, coefficients = fit$coefficients) {
  people <- fit$classes$people
  if (is.null(people)) {
    return(1)
  }
  weights <- utils::tail(coefficients, ncol(people) * (length(fit$classes$shares) - 1))
  chances <- logit_chances(cbind(0, people %*% matrix(weights, ncol(people))))
  drop(proportions(fit$classes$counts) %*% chances)
}
