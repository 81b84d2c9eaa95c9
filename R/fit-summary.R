#' @rdname pair_fit
#' @export
summary.pair_fit <- function(object, level = 0.95, ..., cluster = NULL, vcov = NULL) {
  warn_of_dots(...)
  fit <- with_errors(object, cluster, vcov)
  errors <- c(clustered = paste("are", cluster_words(fit)), given = "come from `vcov`")[fit$errors]
  errors <- sprintf("Standard errors %s.", errors)
  parts <- list(
    heading = c(
      fit_heading(fit), strwrap(describe_measures(fit)), errors, doubt_of_errors(fit),
      if (tastes_vary(fit) && !is_bayesian(fit)) strwrap(sd_advice)
    ),
    coefficients = with_df_column(coefficient_table(fit), fit),
    partworths = if (!has_many_items(fit)) by_segment(
      fit, NULL, \(own) partworth_table(own, level)
    ),
    meanings = fit_meanings(fit), baseline = partworth_baseline(fit), tastes = NULL, shares = NULL,
    comparison = fit$comparison,
    respondent = describe_respondent(fit, on_first_scale(fit, NULL), names(fit$covariates$codings))
  )
  tables <- kind_tables(fit, level)
  if (has_many_items(fit)) tables$n_worths <- length(fit$attributes[[1]]) - 1
  structure(replace(parts, names(tables), as.list(tables)), class = "summary.pair_fit")
}

describe_measures <- function(fit) {
  if (is_bayesian(fit)) {
    return("These are posterior means. A p-value is twice the probability of the other sign.")
  }
  if (is_explained(fit)) {
    return(character())
  }
  if (is_weighted(fit)) {
    return("With weights there is no AIC or BIC, and no test of the likelihood ratio.")
  }
  criteria <- sprintf(
    "AIC %.1f; BIC %.1f, with n = %s", stats::AIC(fit), stats::BIC(fit),
    counted(fit$n_answers, "answer")
  )
  advice <- if (inherits(fit$kind, "rating")) "compare kinds of fit in one call of `BIC()`"
  paste(c(fit_words(fit)$measures, criteria, advice), collapse = "; ")
}

coefficient_table <- function(fit) {
  errors <- sqrt(diag(fit$vcov))
  tested <- as_gains(on_testing_scale(fit))
  statistics <- tested$coefficients / sqrt(diag(tested$vcov))
  statistics[fit$roles == "sd"] <- NA
  table <- cbind(
    fit$coefficients, errors, statistics, 2 * stats::pt(-abs(statistics), coefficient_df(fit))
  )
  if (is_bayesian(fit)) {
    above <- rowMeans(t(posterior_draws(fit)) > (fit$roles == "scale"))
    least <- 1 / nrow(fit$posterior$deviations)
    table[, 4] <- ifelse(is.na(statistics), NA, 2 * pmax(pmin(above, 1 - above), least))
  }
  table[are_open_coefficients(fit), ] <- NA
  letter <- if (is.finite(fit$df.residual)) "t" else "z"
  `colnames<-`(table, c("Estimate", "Std. Error", sprintf(c("%s value", "Pr(>|%s|)"), letter)))
}

with_df_column <- function(table, fit) {
  if (is.null(fit$satterthwaite)) table else cbind(
    table, df = coefficient_df(fit)
  )[, c(1:2, 5, 3:4)]
}

doubt_of_errors <- function(fit) {
  ratio <- error_excess(fit)
  if (!is.null(ratio)) {
    strwrap(paste0(
      "Errors clustered by respondent are up to ", signif(ratio, 2), " times those shown, so ",
      "respondents differ more than this model allows. Use `cluster = TRUE`",
      if (inherits(fit$kind, "alike")) ", or let tastes vary with `random`", "."
    ))
  }
}

# Classes share their meanings, so those are told once.
fit_meanings <- function(fit) {
  products <- fit$covariates$products
  shifts <- fit$covariates$shifts
  others <- names(fit$roles)[!fit$roles %in% c("utility", "membership")]
  names <- c(fit$utility, added_regressors(fit), others)
  meanings <- coefficient_meanings(fit$model, names)
  moved <- intersect(names, c(products$coefficient, shifts$coefficient))
  meanings[fit$plan$price] <- paste("the utility of one unit less of", fit$model$price)
  meanings[moved] <- paste0(meanings[moved], ", where its covariates are 0")
  meanings[products$name] <- paste("what", products$regressor, "adds to", products$coefficient)
  meanings[shifts$name] <- paste("what", shifts$regressor, "adds to the log of", shifts$coefficient)
  meanings[names(fit$adjust)] <- "per unit that one side has more than the other"
  meanings[fit$explaining] <- "what it adds to an item's worth"
  price <- fit$utility[fit$plan$price]
  if (any(price %in% moved)) {
    in_money <- setdiff(fit$utility, price)
    meanings[in_money] <- paste0(
      meanings[in_money], ", where the covariates of ", price, " are 0"
    )
    own <- products$name[products$coefficient == price]
    meanings[own] <- paste0(meanings[own], ", which is -1 in these units")
  }
  names(meanings)[fit$plan$price] <- "scale"
  c(meanings, if ("membership" %in% fit$roles) c(`membership.*` = "the log-odds against class 1"))
}

partworth_table <- function(fit, level, contrasts = lapply(fit$contrasts, centred_slope)) {
  weights <- matrix(0, sum(vapply(contrasts, nrow, 0)), length(fit$coefficients))
  rows <- in_groups(seq_len(nrow(weights)), vapply(contrasts, nrow, 0))
  positions <- term_positions(contrasts)
  for (at in seq_along(rows)) weights[rows[[at]], positions[[at]]] <- contrasts[[at]]
  columns <- combination_columns(fit, drop(weights %*% fit$coefficients), weights, level)
  columns <- with_scale_doubt(columns, fit)
  columns <- c(level_keys(fit$attributes), list(partworth = columns$estimate), columns[-1])
  new_table(lapply(columns, `[`, has_partworth(fit$model)))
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
  paste(c(fit_words(fit)$title, third_called(fit$model, "noun")), collapse = " with ")
}

describe_sample <- function(fit) {
  people <- paste(" by", counted(fit$n_respondents, "respondent"))
  if (is_tally(fit)) people <- if (!is_weighted(fit)) ", given as counts"
  paste0(counted(fit$n_answers, fit$response), people)
}

describe_remainder <- function(fit) {
  if (is_explained(fit)) {
    part <- if (is.null(fit$explaining)) "worths" else "remainders"
    sentence("The items' ", part, " have a standard deviation of ", signif(fit$remainder, 3))
  }
}

weighted_units <- function(fit) {
  if (is_tally(fit) || !is.null(fit$table$relative)) "Answers" else "Respondents"
}

fit_heading <- function(fit) {
  words <- fit_words(fit)
  c(
    paste0(fit_name(fit), ": ", describe_sample(fit)),
    words$lines %||% describe_remainder(fit) %||% strwrap(
      paste0("Log-likelihood ", round(fit$log_likelihood, 2), words$accuracy)
    ),
    if (!is.null(fit$plan$penalty)) "The estimates have Firth's penalty.",
    if (is_weighted(fit)) sentence(weighted_units(fit), " are weighted"),
    if (!is.null(fit$plan$price)) {
      paste0("Coefficients are in units of ", fit$model$price, "; part-worths are utilities.")
    },
    if (length(fit$model$interactions) > 0) {
      "With interactions, a main effect holds where the other attributes' regressors are zero."
    },
    strwrap(fit$problems)
  )
}

#' @export
print.pair_fit <- function(x, digits = 4, ...) {
  fit <- check_fit(x)
  writeLines(c(fit_heading(fit), ""))
  digits <- min(check_count(digits, "digits"), 22)
  count <- length(class_shares(fit))
  if (count == 1) {
    estimates <- format(coef(fit), digits = digits)
    lines <- paste(format(names(estimates)), estimates, fit_meanings(fit), sep = "  ")
    if (has_many_items(fit)) {
      lines <- c(many_worths_advice, lines[-seq_along(fit$attributes[[1]][-1])])
    }
    writeLines(lines)
  } else {
    table <- matrix(coef(fit)[fit$roles == "utility"], ncol = count)
    rownames(table) <- utils::head(names(fit_meanings(fit)), nrow(table))
    print(rbind(`(share)` = fit$classes$shares, table), digits = digits)
  }
  invisible(x)
}

#' @export
print.summary.pair_fit <- function(x, digits = NULL, ...) {
  writeLines(c(x$heading, ""))
  if (!is.null(digits)) digits <- min(check_count(digits, "digits"), 22)
  print_tests <- function(table) {
    stats::printCoefmat(
      table, digits %||% max(3, getOption("digits") - 2),
      signif.stars = FALSE, cs.ind = 1:2, tst.ind = ncol(table) - 1
    )
  }
  if (!is.null(x$n_worths)) {
    x$coefficients <- x$coefficients[-seq_len(x$n_worths), , drop = FALSE]
    x$meanings <- NULL
    writeLines(many_worths_advice)
  }
  if (nrow(x$coefficients) > 0) print_tests(x$coefficients)
  writeLines(as.character(meaning_lines(x$meanings)))
  titles <- c(
    comparison = "Numbers of classes, of which the least BIC was kept",
    order_effect = "Order effect, in favour of the side shown first",
    scheffe = "Scheffe's analysis, whose tests need independent ratings, as with one a judge",
    shares = "Shares of the classes", tastes = "Tastes among respondents",
    partworths = listed(c(if (is.null(x$tastes)) "Part-worths" else "Mean part-worths", x$baseline))
  )
  for (name in names(titles)[vapply(x[names(titles)], NROW, 0) > 0]) {
    writeLines(c("", paste0(titles[[name]], ":")))
    own <- digits %||% if (name == "comparison") 6 else 3
    print(x[[name]], digits = own, row.names = name == "scheffe")
  }
  writeLines(strwrap(x$respondent))
  invisible(x)
}

sd_advice <- "To test a standard deviation, use `anova()` against the fit without it."

many_worths_advice <- "`item_ranks()` gives the worths of the items."
