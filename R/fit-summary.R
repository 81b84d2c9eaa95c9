#' @rdname pair_fit
#' @export
summary.pair_fit <- function(object, level = 0.95, ..., cluster = FALSE, vcov = NULL) {
  warn_of_dots(...)
  fit <- with_errors(object, cluster, vcov)
  errors <- c(clustered = "are clustered by respondent", given = "come from `vcov`")[fit$errors]
  errors <- sprintf("Standard errors %s.", errors)
  structure(
    list(
      heading = c(fit_heading(object), errors, doubt_of_errors(fit)),
      coefficients = coefficient_table(fit),
      partworths = by_segment(fit, NULL, function(segment) partworth_table(segment, level)),
      meanings = fit_meanings(fit),
      baseline = partworth_baseline(fit),
      tastes = if (!is.null(fit$tastes)) taste_table(segments_of(fit)[[1]]),
      shares = if (!is.null(fit$classes)) share_table(fit, level),
      comparison = fit$comparison,
      respondent = describe_respondent(fit)
    ),
    class = "summary.pair_fit"
  )
}

coefficient_table <- function(fit) {
  errors <- sqrt(diag(fit$vcov))
  statistics <- fit$coefficients / errors
  table <- cbind(
    fit$coefficients, errors, statistics, 2 * stats::pt(-abs(statistics), fit$df.residual)
  )
  letter <- if (fit$response == "rating") "t" else "z"
  `colnames<-`(table, c("Estimate", "Std. Error", sprintf(c("%s value", "Pr(>|%s|)"), letter)))
}

# With few respondents a clustered error is itself rough, so it takes a larger ratio to count.
doubt_of_errors <- function(fit) {
  if (!is.null(fit$errors) || is.null(fit$clustered) || fit$n_respondents < 20) {
    return(NULL)
  }
  can_vary <- fit$response == "choice" && is.null(c(fit$tastes, fit$classes))
  ratio <- max(0, sqrt(diag(fit$clustered) / diag(fit$vcov)), na.rm = TRUE)
  if (ratio > 1.15 + 1.5 / sqrt(fit$n_respondents)) {
    strwrap(paste0(
      "Errors clustered by respondent are up to ", signif(ratio, 2), " times those shown, so ",
      "respondents differ more than this model allows. Use `cluster = TRUE`",
      if (can_vary) ", or let tastes vary with `random`", "."
    ))
  }
}

taste_table <- function(segment) {
  names <- segment$tastes$varying
  law <- taste_law(segment, segment$coefficients, utility_names(segment))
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

share_table <- function(fit, level) {
  odds <- delta_method(fit, function(at) stats::qlogis(class_shares(fit, at)), level)
  columns <- lapply(odds[c("estimate", "lower", "upper")], stats::plogis)
  new_table(list(class = seq_along(odds$estimate), share = columns$estimate), columns[-1])
}

# Classes share their meanings, so those are told once.
fit_meanings <- function(fit) {
  products <- fit$covariates$products
  names <- names(fit$coefficients)
  if (!is.null(fit$classes)) names <- c(utility_names(fit), products$name)
  meanings <- coefficient_meanings(fitted_model(fit), names)
  moved <- intersect(names, products$coefficient)
  meanings[moved] <- paste0(meanings[moved], ", where its covariates are 0")
  meanings[products$name] <- paste("what", products$regressor, "adds to", products$coefficient)
  c(meanings, if (!is.null(fit$classes)) c(`membership.*` = "the log-odds against class 1"))
}

partworth_table <- function(fit, level, contrasts = lapply(fit$contrasts, centred_slope)) {
  values <- partworth_values(contrasts, fit$coefficients)
  errors <- partworth_errors(contrasts, fit$vcov)
  limits <- interval(fit, values, errors, level)
  columns <- c(
    level_keys(fit$attributes),
    list(partworth = values, std_error = errors, lower = limits[, 1], upper = limits[, 2])
  )
  new_table(lapply(columns, `[`, has_partworth(fitted_model(fit))))
}

centred_slope <- function(contrast) {
  if (is_slope(contrast)) contrast - mean(contrast) else contrast
}

partworth_baseline <- function(fit) {
  has_slopes <- any(vapply(fit$contrasts, is_slope, NA))
  if (fit$coding != "dummy") {
    return("each level against its attribute's mean")
  }
  paste0("each level against its attribute's first", if (has_slopes) " (for slopes, the mean)")
}

# The kind of model, in a few words.
fit_name <- function(fit) {
  third <- third_called(fitted_model(fit), "noun")
  kind <- if (!is.null(fit$classes)) {
    paste0("Latent class logit (", length(fit$classes$shares), " classes)")
  } else if (!is.null(fit$tastes)) {
    paste("Panel mixed logit", if (fit$tastes$correlated) "(correlated)" else "(independent)")
  } else if (fit$response == "rating") {
    "Least squares with respondent effects"
  } else {
    if (is.null(third)) "Bradley-Terry logit" else "Logit"
  }
  paste0(kind, if (!is.null(third)) paste(" with", third))
}

fit_heading <- function(fit) {
  c(
    paste0(
      fit_name(fit), ": ", counted(fit$n_answers, fit$response), " by ",
      counted(fit$n_respondents, "respondent")
    ),
    if (fit$response == "rating") {
      c(
        paste("Residual standard deviation", signif(fit$sigma, 4), "on", fit$df.residual, "df"),
        if (!is.null(fit$study)) describe_scale(fit$scale)
      )
    } else {
      paste0("Log-likelihood ", round(fit$log_likelihood, 2), describe_accuracy(fit))
    },
    if (length(fit$model$interactions) > 0) {
      "With interactions, a main effect holds where the other attribute's regressors are zero."
    },
    strwrap(fit$problems)
  )
}

describe_accuracy <- function(fit) {
  if (!is.null(fit$tastes)) {
    error <- signif(fit$tastes$error, 1)
    paste0(", with a simulation error of ", error, " on ", counted(fit$tastes$points, "point"))
  } else if (!is.null(fit$classes)) {
    paste0(", reached from ", fit$classes$starts_at_top, " of ", fit$classes$starts, " starts")
  }
}

#' @export
print.pair_fit <- function(x, digits = 4, ...) {
  writeLines(c(fit_heading(x), ""))
  digits <- min(check_count(digits, "digits"), 22)
  if (is.null(x$classes)) {
    estimates <- format(x$coefficients, digits = digits)
    writeLines(paste(format(names(estimates)), estimates, fit_meanings(x), sep = "  "))
  } else {
    names <- utils::head(names(fit_meanings(x)), -1)
    shares <- x$classes$shares
    table <- matrix(x$coefficients[seq_len(length(names) * length(shares))], length(names))
    print(`rownames<-`(rbind(shares, table), c("(share)", names)), digits = digits)
  }
  invisible(x)
}

#' @export
print.summary.pair_fit <- function(x, digits = NULL, ...) {
  writeLines(c(x$heading, ""))
  if (!is.null(digits)) digits <- min(check_count(digits, "digits"), 22)
  stats::printCoefmat(
    x$coefficients, digits %||% max(3, getOption("digits") - 2), signif.stars = FALSE
  )
  writeLines(as.character(meaning_lines(x$meanings)))
  titles <- c(
    comparison = "Numbers of classes, of which the least BIC was kept",
    shares = "Shares of the classes", tastes = "Tastes among respondents",
    partworths = listed(c(if (is.null(x$tastes)) "Part-worths" else "Mean part-worths", x$baseline))
  )
  for (name in names(titles)[vapply(x[names(titles)], NROW, 0) > 0]) {
    writeLines(c("", paste0(titles[[name]], ":")))
    print(x[[name]], digits = digits %||% if (name == "comparison") 6 else 3, row.names = FALSE)
  }
  writeLines(strwrap(x$respondent))
  invisible(x)
}
