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

membership_names <- function(classes, membership) {
  paste0("membership.", rep(classes[-1], each = ncol(membership)), colnames(membership))
}

# `errors` are the core's, in units in which a coefficient of 1 already sways most answers.
add_classes <- function(fit, core, table, errors) {
  classes <- paste0("class", seq_len(fit$plan$classes))
  posteriors <- `colnames<-`(core$respondents, classes)
  kind <- row_ids(asplit(table$membership, 2))
  weights <- table$weights %||% rep(1, length(kind))
  fit$classes <- list(
    shares = colMeans(posteriors * weights), starts = length(core$maxima),
    starts_at_maximum = sum(core$maxima > max(core$maxima) - 0.01),
    people = table$membership[!duplicated(kind), , drop = FALSE], counts = c(rowsum(weights, kind))
  )
  plain <- plain_coefficients(fit, fit$coefficients, NULL)[fit$roles == "utility"]
  means <- tcrossprod(posteriors, matrix(plain, ncol = length(classes)))
  if (!is.null(table$factors)) {
    means <- means * respondent_factors(table, factor_logs(fit, fit$coefficients, table$factors))
  }
  fit$respondents <- list(
    id = table$ids, means = `colnames<-`(means, fit$utility), classes = posteriors
  )
  errors <- errors[seq_along(fit$roles)]
  # The constant of membership has a large error wherever a covariate lies far from zero.
  is_open <- (is.na(errors) | errors >= 5) & !endsWith(names(errors), ".(Intercept)")
  fit$problems <- class_problems(fit, names(errors)[is_open])
  # Where the likelihood is flat so are the scores, and a sandwich would look precise.
  if (any(is_open) && !is.null(fit$clustered)) {
    is_flat <- errors >= 5 & !is.na(errors)
    fit$clustered <- fit$clustered + unname(known_where_missing(fit$vcov) * tcrossprod(is_flat))
  }
  fit
}

class_problems <- function(fit, open) {
  c(
    identification = if (length(open) > 0 || min(colSums(fit$respondents$classes)) < 2) {
      paste0(
        "Some class is too small, too like another, or too certain in its choices to be estimated",
        if (length(open) > 0) paste0(": the answers set no limit to ", quoted(open, 8)),
        ". Its coefficients and errors mean little.\nTry fewer classes."
      )
    },
    starts = if (fit$classes$starts_at_maximum < 2) {
      paste(
        "Only one of", fit$classes$starts, "starts reached this fit, so there may be a better one."
      )
    }
  )
}

# nolint start: object_name_linter.

#' @export
class_shares.classes <- function(fit, at = fit$coefficients) {
  drop(proportions(fit$classes$counts) %*% class_probabilities(fit, at, fit$classes$people))
}

#' @export
kind_tables.classes <- function(fit, level) {
  c(list(shares = share_table(fit, level)), NextMethod())
}

#' @export
people_words.classes <- function(fit, words) {
  shares <- fit$classes$shares
  starts <- paste(fit$classes$starts_at_maximum, "of", fit$classes$starts, "starts")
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
  odds <- function_columns(fit, function(at) stats::qlogis(class_shares(fit, at)), level)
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
