# People whose tastes follow a distribution, whatever their answers. `fit$tastes` names the
# coefficients that are `varying`, with the `signs` of the lognormal ones, and their `blocks`,
# `pools` and what is `carried`, as in fit-random.R.

taste_shapes <- c("normal", "lognormal")

# nolint start: object_name_linter.

#' @export
taste_distribution.tastes <- function(fit, at = fit$coefficients) {
  price <- fit$tastes$price
  if (!is.null(price)) {
    at <- replace(price_units(fit, at, match(price, fit$utility)), price, at[[price]])
  }
  distribution <- c(taste_distribution.pair_kind(fit, at), price = price)
  varying <- distribution$varying <- fit$tastes$varying
  distribution$signs[varying] <- fit$tastes$signs
  correlations <- taste_correlations(fit, at)
  sds <- at[names_of_roles(fit, "sd")]
  distribution$moments[varying, varying] <- correlations * tcrossprod(sds)
  distribution$moments[] <- carried_along(t(carried_along(distribution$moments, fit)), fit)
  is_log <- fit$tastes$signs != 0
  sds[is_log] <- sqrt(log1p((sds / at[varying])[is_log]^2))
  distribution$covariance[varying, varying] <- correlations * tcrossprod(sds)
  distribution$centres[varying[is_log]] <- log(abs(at[varying[is_log]])) - sds[is_log]^2 / 2
  distribution
}

#' @export
kind_tables.tastes <- function(fit, level) {
  c(list(tastes = taste_table(shown_tastes(segments_of(fit)[[1]], fit))), NextMethod())
}

#' @export
people_words.tastes <- function(fit, words) {
  tastes <- fit$tastes
  tastes$varying[tastes$varying %in% tastes$price] <- "the scale"
  shapes <- split(coefficient_prose(tastes$varying), taste_shapes[1 + (tastes$signs != 0)])
  linked <- Filter(\(names) length(names) > 1, split(tastes$varying, tastes$blocks))
  between <- function(names) paste(" between", in_prose(coefficient_prose(names)))
  is_partly <- length(linked) > 0 && length(unique(tastes$blocks)) > 1
  links <- paste0(
    if (length(linked) > 0) ", with" else ", without", " correlations",
    if (is_partly) paste(vapply(linked, between, ""), collapse = ", and")
  )
  mixed <- words$mixed %||% paste("panel mixed", words$noun)
  how <- if (length(c(linked, tastes$pools)) > 0) "correlated within terms" else "independent"
  words$title <- paste0(capitalised(mixed), " (", if (tastes$correlated) "correlated" else how, ")")
  words$prose <- paste("a", mixed)
  words$sentences <- c(words$sentences, sentence(
    "Coefficients were ", in_prose(paste(names(shapes), "for", vapply(shapes, in_prose, ""))),
    if (length(tastes$varying) > 1) links,
    if (length(tastes$pools) > 0) {
      ". In attributes with many levels, all levels had one standard deviation"
    }
  ))
  if (!is.null(tastes$draws)) {
    words$method <- "maximum simulated likelihood"
    words$accuracy <- paste0(
      ", with a simulation error of ", as_labels(signif(tastes$error, 1)), " on ",
      counted(tastes$draws, "quasi-random draw"), " for each respondent"
    )
  }
  words
}

# nolint end

# For each coefficient of a segment that varies, as the `fit` shows it: its name, and the centre,
# standard deviation and sign of its distribution.
shown_tastes <- function(segment, fit) {
  if (!is.null(fit$plan$price) && is.null(segment$tastes$price)) {
    segment <- at_unit_scale(segment, fit$utility[fit$plan$price])
  }
  distribution <- taste_distribution(segment)
  is_scale <- distribution$varying %in% distribution$price
  list(
    names = replace(distribution$varying, is_scale, "scale"),
    centres = unname(distribution$centres[distribution$varying]),
    sds = unname(sqrt(diag(distribution$covariance))[distribution$varying]),
    signs = replace(segment$tastes$signs, is_scale, 1)
  )
}

taste_quantiles <- function(tastes, share) {
  step <- stats::qnorm(share) * tastes$sds
  signs <- tastes$signs
  ifelse(signs == 0, tastes$centres + step, signs * exp(tastes$centres + signs * step))
}

taste_table <- function(tastes) {
  signs <- tastes$signs
  logs <- list(mean_log = tastes$centres, sd_log = tastes$sds)
  positive <- ifelse(signs == 0, stats::pnorm(tastes$centres / tastes$sds), signs > 0)
  shares <- c(lowest_tenth = 0.1, median = 0.5, highest_tenth = 0.9)
  new_table(
    list(term = tastes$names, shape = taste_shapes[1 + (signs != 0)]),
    lapply(shares, taste_quantiles, tastes = tastes),
    list(share_positive = positive), if (any(signs != 0)) lapply(logs, replace, signs == 0, NA)
  )
}
