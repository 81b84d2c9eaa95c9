# People whose tastes follow a distribution, whatever their answers. `fit$tastes` names the
# coefficients that are `varying`, with the `signs` of the lognormal ones, and if `correlated`.

taste_shapes <- c("normal", "lognormal")

spread_names <- function(tastes) {
  varying <- tastes$varying
  both <- outer(varying, varying, function(row, column) paste0("cor.", row, ":", column))
  list(spread = paste0("sd.", varying), correlation = both[upper.tri(both) & tastes$correlated])
}

# nolint start: object_name_linter.

#' @export
taste_law.tastes <- function(fit, at = fit$coefficients) {
  law <- NextMethod()
  varying <- law$varying <- fit$tastes$varying
  law$signs[varying] <- fit$tastes$signs
  correlations <- diag(0.5, length(varying))
  if (fit$tastes$correlated) {
    correlations[upper.tri(correlations)] <- at[with_role(fit, "correlation")]
  }
  correlations <- correlations + t(correlations)
  sds <- at[with_role(fit, "spread")]
  law$moments[varying, varying] <- correlations * tcrossprod(sds)
  is_log <- fit$tastes$signs != 0
  sds[is_log] <- sqrt(log1p((sds / at[varying])[is_log]^2))
  law$covariance[varying, varying] <- correlations * tcrossprod(sds)
  law$centres[varying[is_log]] <- log(abs(at[varying[is_log]])) - sds[is_log]^2 / 2
  law
}

#' @export
kind_tables.tastes <- function(fit, level) {
  c(list(tastes = taste_table(segments_of(fit)[[1]])), NextMethod())
}

#' @export
people_words.tastes <- function(fit, words) {
  tastes <- fit$tastes
  shapes <- split(coefficient_prose(tastes$varying), taste_shapes[1 + (tastes$signs != 0)])
  utils::modifyList(words, list(
    title = paste(
      "Panel mixed", words$noun, if (tastes$correlated) "(correlated)" else "(independent)"
    ),
    prose = paste("a panel mixed", words$noun), method = "maximum simulated likelihood",
    accuracy = paste0(
      ", with a simulation error of ", as_labels(signif(tastes$error, 1)), " on ",
      counted(tastes$points, "quasi-random point"), " for each respondent"
    ),
    sentences = sentence(
      "Coefficients were ", in_prose(paste(names(shapes), "for", vapply(shapes, in_prose, ""))),
      if (length(tastes$varying) > 1) paste(",", if (tastes$correlated) "with" else "without"),
      if (length(tastes$varying) > 1) " correlations"
    )
  ))
}

# nolint end

taste_table <- function(segment) {
  names <- segment$tastes$varying
  law <- taste_law(segment)
  centres <- unname(law$centres[names])
  spreads <- unname(sqrt(diag(law$covariance))[names])
  signs <- segment$tastes$signs
  at <- function(share) {
    step <- stats::qnorm(share) * spreads
    ifelse(signs == 0, centres + step, signs * exp(centres + signs * step))
  }
  new_table(
    list(term = names, shape = taste_shapes[1 + (signs != 0)], lowest_tenth = at(0.1)),
    list(median = at(0.5), highest_tenth = at(0.9)),
    list(share_positive = ifelse(signs == 0, stats::pnorm(centres / spreads), signs > 0)),
    if (any(signs != 0)) lapply(list(mean_log = centres, sd_log = spreads), replace, signs == 0, NA)
  )
}
