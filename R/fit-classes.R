# Latent classes: each has its own coefficients, and membership is a logit against the first.

check_classes <- function(classes, membership) {
  if (length(membership) > 0 && !are_names(membership, length(membership))) {
    abort_argument("membership", "names of columns about the respondents", membership)
  }
  if (is.null(classes)) {
    if (length(membership) > 0) abort("argument", "`membership` needs a number of `classes`.")
    return(NULL)
  }
  classes <- sort(unique(check_counts(classes, "classes")))
  check_limit(max(classes), "classes")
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

class_fit <- function(found, study) {
  names <- regressor_names(study)
  membership <- study$membership
  classes <- paste0("class", seq_len(ncol(found$posteriors)))
  fit <- named_estimates(found$fit, list(
    utility = paste(rep(classes, each = length(names)), names, sep = "."),
    membership = paste0(
      "membership.", rep(classes[-1], each = ncol(membership)), ".", colnames(membership)
    )
  ))
  own <- seq_len(length(names) * length(classes))
  means <- tcrossprod(found$posteriors, matrix(fit$coefficients[own], length(names)))
  kind <- row_ids(asplit(membership, 2))
  weights <- study$weights %||% rep(1, length(kind))
  fit$classes <- list(
    shares = stats::setNames(colMeans(found$posteriors * weights), classes), starts = found$starts,
    starts_at_top = found$starts_at_top, people = membership[!duplicated(kind), , drop = FALSE],
    counts = c(rowsum(weights, kind))
  )
  fit$respondents <- list(
    id = study$ids, means = `colnames<-`(means, names),
    classes = `colnames<-`(found$posteriors, classes)
  )
  spreads <- pmax(apply(membership, 2, stats::sd), colnames(membership) == "(Intercept)")
  units <- c(rep(found$units, length(classes)), rep(1 / spreads, length(classes) - 1))
  # In these units a coefficient of 1 already sways most choices.
  errors <- sqrt(diag(fit$vcov)) / units
  # The constant of membership has a large error wherever a covariate lies far from zero.
  is_open <- (is.na(errors) | errors >= 5) & !endsWith(names(errors), ".(Intercept)")
  fit$problems <- class_problems(found, names(errors)[is_open])
  # Where the likelihood is flat so are the scores, and a sandwich would look precise.
  if (any(is_open) && !is.null(fit$clustered)) {
    is_flat <- errors >= 5 & !is.na(errors)
    fit$clustered <- fit$clustered + unname(known_where_missing(fit$vcov)) * tcrossprod(is_flat)
  }
  fit
}

class_problems <- function(found, open) {
  sizes <- colSums(found$posteriors)
  c(
    convergence = if (!found$fit$has_converged) {
      paste0(
        "The fit has not converged, so its estimates and errors cannot be trusted.\n",
        "Try fewer classes."
      )
    },
    identification = if (length(open) > 0 || min(sizes) < 2) {
      paste0(
        "Some class is too small, too like another, or too certain in its choices to be estimated",
        if (length(open) > 0) paste0(": the answers set no limit to ", quoted(open, 8)),
        ". Its coefficients and errors mean little.\nTry fewer classes."
      )
    },
    starts = if (found$starts_at_top < 2) {
      paste("Only one of", found$starts, "starts reached this fit, so there may be a better one.")
    }
  )
}

# nolint start: object_name_linter.

#' @export
estimated.choice_classes <- function(plan, study) {
  class_fit(fit_in_core(study, list(classes = plan$classes)), study)
}

#' @export
class_shares.classes <- function(fit, at = fit$coefficients) {
  people <- fit$classes$people
  weights <- matrix(at[fit$roles == "membership"], ncol(people))
  drop(proportions(fit$classes$counts) %*% logit_probabilities(cbind(0, people %*% weights)))
}

#' @export
kind_tables.classes <- function(fit, level) {
  c(list(shares = share_table(fit, level)), NextMethod())
}

#' @export
people_words.classes <- function(fit, words) {
  shares <- fit$classes$shares
  starts <- paste(fit$classes$starts_at_top, "of", fit$classes$starts, "starts")
  explaining <- colnames(fit$classes$people)[-1]
  utils::modifyList(words, list(
    title = paste0("Latent class ", words$noun, " (", length(shares), " classes)"),
    prose = paste("a latent class", words$noun), accuracy = paste(", reached from", starts),
    sentences = c(
      words$sentences,
      sentence(
        "The ", length(shares), " classes held ", in_prose(paste0(round(100 * shares), "%")),
        " of respondents"
      ),
      if (length(explaining) > 0) sentence("Membership depended on ", in_prose(explaining))
    )
  ))
}

# nolint end

share_table <- function(fit, level) {
  odds <- delta_method(fit, function(at) stats::qlogis(class_shares(fit, at)), level)
  columns <- lapply(odds[c("estimate", "lower", "upper")], stats::plogis)
  new_table(list(class = seq_along(odds$estimate), share = columns$estimate), columns[-1])
}

# The coefficients of one fit, with its classes in the order of those of a `model` fit.
in_classes_of <- function(fit, model) {
  count <- length(class_shares(model))
  parts <- function(fit, role, count) matrix(fit$coefficients[fit$roles == role], ncol = count)
  own <- parts(fit, "utility", count)
  scales <- sqrt(rowMeans(matrix(diag(model$vcov)[model$roles == "utility"], ncol = count)))
  order <- integer()
  for (wanted in asplit(parts(model, "utility", count), 2)) {
    order <- c(order, which.min(replace(colSums(((own - c(wanted)) / scales)^2), order, Inf)))
  }
  odds <- if (count > 1) cbind(0, parts(fit, "membership", count - 1))[, order, drop = FALSE]
  moved <- fit$roles %in% c("utility", "membership")
  replace(fit$coefficients, moved, c(own[, order], odds[, -1] - odds[, 1]))
}
