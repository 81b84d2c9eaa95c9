#' Test terms, or compare fits
#'
#' With one fit, each term gets a Wald test that all its coefficients are zero. With several, each
#' is compared with the one before. If the largest has clustered errors, that is a Wald test of what
#' the smaller leaves out. Clustered tests have Hotelling's correction for few respondents, and are
#' `NA` where there are too few. Otherwise fits are compared by the likelihood ratio for choices,
#' and by F for ratings.
#' Ratings with `random` are fitted again by plain maximum likelihood for the ratio, as in lme4. So
#' `anova(fit, update(fit, numeric = character()))` tests whether the numeric attributes have
#' straight-line effects, against a coefficient for each level.
#'
#' The fits must be of the same answers, and each must be nested in the one before it, or the other
#' way round. Where one adds standard deviations of tastes, the p-value is on the safe side (too
#' large), because a standard deviation cannot be below zero. Numbers of latent classes cannot be
#' tested in this way; compare their BIC with `fit_pairs(classes = 1:4)`.
#'
#' @param object,... Fits from [fit_pairs()].
#' @param cluster,vcov The errors to use; see [pair_fit]. `vcov` is for one fit.
#' @param test `"Chisq"`, `"LRT"` or `"F"`. It changes nothing, as the errors decide the test.
#'
#' @return A table of class `anova`.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' truth <- list(price = c(0, -0.1, -1.2), brand = c(0, 0.9))
#' answers <- simulate(d, 1, 1, truth, n_respondents = 200, response = "choice")
#' fit <- fit_pairs(d, answers, numeric = "price")
#' anova(fit)
#' anova(fit, update(fit, numeric = character()))
#' @importFrom stats anova
#' @export
anova.pair_fit <- function(object, ..., cluster = NULL, vcov = NULL, test = NULL) {
  fits <- lapply(list(object, ...), check_fit)
  if (!is.null(test)) check_choice(test, "test", c("Chisq", "LRT", "F"))
  if (length(fits) == 1) {
    return(wald_table(as_gains(on_testing_scale(with_errors(object, cluster, vcov)))))
  }
  for (fit in fits) require_likelihood(fit, "a likelihood's tests and criteria")
  if (!is.null(vcov)) abort("argument", "A comparison of fits takes `cluster`, but no `vcov`.")
  fits <- lapply(fits, with_errors, cluster %||% is_clustered(largest_fit(fits)))
  Map(check_nested_fits, fits[-length(fits)], fits[-1])
  comparison_table(fits)
}

anova_table <- function(columns, rows, heading) {
  table <- `rownames<-`(new_table(columns), make.unique(rows))
  structure(table, heading = c(heading, ""), class = c("anova", "data.frame"))
}

# The coefficients of each term, in all classes.
tested_terms <- function(fit) {
  names <- c(fit$utility, added_regressors(fit))
  by_class <- matrix(names_of_roles(fit, "utility"), length(names))
  shifts <- fit$covariates$shifts$name
  own <- lapply(fit_terms(fit), function(term) c(by_class[match(term$columns, names), ]))
  scales <- Filter(length, list(`(scale)` = names_of_roles(fit, "scale")))
  c(own, as.list(stats::setNames(shifts, shifts)), scales)
}

wald_table <- function(fit) {
  terms <- tested_terms(fit)
  statistics <- vapply(terms, function(names) {
    if (is_clustered(fit) && length(names) > fit$df.residual) {
      return(NA_real_)
    }
    found <- wald_statistic(fit$coefficients[names], fit$vcov[names, names, drop = FALSE])
    if (found[2] == length(names) && !anyNA(coef(fit)[names])) found[1] else NA
  }, 0, USE.NAMES = FALSE)
  df <- unname(lengths(terms))
  columns <- if (is_clustered(fit)) {
    df_of_term <- function(names) joint_df(picked_rows(names, fit), fit)
    hotelling_test(statistics, df, unname(vapply(terms, df_of_term, 0)))
  } else if (is.finite(fit$df.residual)) {
    below <- if (!is.null(fit$satterthwaite)) list(DenDF = unname(vapply(terms, term_df, 0, fit)))
    p_values <- stats::pf(statistics / df, df, below$DenDF %||% fit$df.residual, lower.tail = FALSE)
    c(list(Df = df), below, list(F = statistics / df, `Pr(>F)` = p_values))
  } else {
    p_values <- stats::pchisq(statistics, df, lower.tail = FALSE)
    list(Df = df, Chisq = statistics, `Pr(>Chisq)` = p_values)
  }
  errors <- sprintf(", with %s errors", as.character(fit$errors))
  heading <- c(paste0("Wald tests of each term", errors), doubt_of_errors(fit))
  if (length(c(fit$covariates$products$name, fit$model$interactions)) > 0) {
    heading <- c(heading, "A main effect is tested where what it is multiplied by is 0.")
  }
  anova_table(columns, names(terms), heading)
}

picked_rows <- function(names, fit) {
  1 * outer(names, names(fit$coefficients), `==`)
}

# From the degrees of freedom of a term's uncorrelated contrasts (Fai and Cornelius 1996).
term_df <- function(names, fit) {
  contrasts <- eigen(fit$vcov[names, names, drop = FALSE], TRUE)$vectors
  df <- combination_df(over_coefficients(`colnames<-`(t(contrasts), names), fit), fit)
  if (any(df <= 2)) min(df) else 2 + length(df) / sum(1 / (df - 2))
}

comparison_table <- function(fits) {
  columns <- if (is_clustered(fits[[1]])) clustered_tests(fits) else nested_tests(fits)
  terms <- vapply(fits, function(fit) listed(names(fit$coefficients), 12), "")
  models <- paste0(vapply(fits, fit_name, ""), ": ", terms)
  anova_table(columns, as.character(seq_along(fits)), c(
    strwrap(paste0("Fit ", seq_along(fits), ". ", models), exdent = 2),
    if (is_clustered(fits[[1]])) {
      "Wald tests, with errors clustered by respondent."
    } else if (!is.null(doubt_of_errors(largest_fit(fits)))) {
      "Respondents differ more than these fits allow, so the p-values are too small."
    } else if (length(unique(lengths(lapply(fits, names_of_roles, "sd", "correlation")))) > 1) {
      "Zero is the edge of a standard deviation's range, so its p-value is on the safe side."
    }
  ))
}

clustered_tests <- function(fits) {
  tests <- vapply(seq_along(fits)[-1], function(at) {
    two <- by_size(fits[[at - 1]], fits[[at]])
    left_out <- left_out_of(two[[1]], two[[2]])
    found <- wald_statistic(left_out$values, mapped_covariance(two[[2]]$vcov, left_out$slopes))
    count <- length(left_out$values)
    is_told <- count > 0 && found[2] == count
    if (is_told) c(found, joint_df(left_out$slopes, two[[2]])) else c(NA, count, Inf)
  }, numeric(3))
  counts <- lengths(lapply(fits, `[[`, "coefficients"))
  columns <- hotelling_test(tests[1, ], tests[2, ], tests[3, ])
  c(list(npar = counts, Df = c(NA, diff(counts))), lapply(columns[-1], \(own) c(NA, own)))
}

by_size <- function(a, b) {
  if (length(a$coefficients) <= length(b$coefficients)) list(a, b) else list(b, a)
}

# The `values` that are 0 if the small fit is right, and their `slopes` in the large fit.
left_out_of <- function(small, large) {
  people <- lapply(list(small, large), names_of_roles, "sd", "correlation", "membership")
  if (!identical(people[[1]], people[[2]]) || inherits(large$kind, "classes")) {
    abort(
      "argument", "With clustered errors, only fits that differ in their terms can be compared. ",
      "Without weights, `cluster = FALSE` gives the likelihood ratio."
    )
  }
  added <- setdiff(names(large$coefficients), names(small$coefficients))
  if (has_many_items(small) && is_item_model(small$model)) {
    added <- setdiff(added, utils::head(large$utility, length(large$attributes[[1]]) - 1))
    return(list(values = large$coefficients[added], slopes = picked_rows(added, large)))
  }
  coded <- lapply(lapply(list(small, large), model.matrix.pair_fit), known_where_missing)
  within <- qr(qr.coef(qr(coded[[2]]), coded[[1]]))
  is_added <- names(large$coefficients)[large$roles %in% c("shift", "scale")] %in% added
  values <- function(at) {
    beyond <- qr.qty(within, mean_coefficients(large, at))[-seq_len(within$rank)]
    c(beyond, if (any(is_added)) factor_logs(large, at)[is_added])
  }
  list(values = values(large$coefficients), slopes = slopes_of(large, values))
}

check_nested_fits <- function(a, b) {
  given <- function(fit) list(kept_part(fit, "answers")[1:4], fit$n_answers)
  if (!identical(given(a), given(b))) {
    abort("argument", "The fits are not of the same answers, so their likelihoods do not compare.")
  }
  if (!identical(likelihood_kind(a), likelihood_kind(b))) {
    abort(
      "argument", "The fits have different kinds of likelihood, so no test holds. Fit both with ",
      "the same `ordinal`, `link` and `ties`, and both or neither with `position = \"each\"`."
    )
  }
  if (length(c(a$plan$penalty, b$plan$penalty)) > 0 && !is_clustered(a)) {
    abort(
      "argument", "With a `penalty` no ratio test holds. Use `anova()` of the larger fit alone."
    )
  }
  if (length(class_shares(a)) != length(class_shares(b))) {
    abort("argument", "No such test holds between numbers of classes. Compare their `BIC()`.")
  }
  two <- by_size(a, b)
  if (!is_within(two[[1]], two[[2]])) {
    abort("argument", "Neither fit contains the other, so no test holds. Compare their `AIC()`.")
  }
}

# Likelihoods compare only where this is the same.
likelihood_kind <- function(fit) {
  list(
    fit$kind$answer, fit$plan$link %||% "logit", isTRUE(fit$plan$halves_ties),
    has_own_bias(fit$plan)
  )
}

# Whether the larger fit can give every utility, and every distribution of them, that the smaller
# can.
is_within <- function(small, large) {
  if (has_many_items(small) && is_item_model(small$model)) {
    constants <- function(fit) names(fit$coefficients)[-seq_along(fit$attributes[[1]][-1])]
    return(is_item_model(large$model) && all(constants(small) %in% constants(large)))
  }
  coded <- lapply(list(small, large), model.matrix.pair_fit)
  coded <- lapply(coded, known_where_missing)
  spans <- function(part, whole) {
    nrow(part) == nrow(whole) && all(abs(qr.resid(qr(whole), part)) <= 1e-7 * max(abs(part), 0))
  }
  varying <- small$tastes$varying
  spans(coded[[1]], coded[[2]]) && has_people_within(small, large) &&
    isTRUE(all.equal(coded[[1]][, varying], coded[[2]][, varying]))
}

has_people_within <- function(small, large) {
  shapes <- function(fit) paste(fit$tastes$varying, fit$tastes$signs)
  pooled <- function(fit) fit$tastes$varying[unlist(lapply(fit$tastes$pools, `[[`, "at"))]
  all(
    shapes(small) %in% shapes(large),
    names_of_roles(small, "correlation", "shift", "scale") %in% names(large$roles),
    intersect(small$tastes$varying, pooled(large)) %in% pooled(small),
    pooled(small) %in% c(pooled(large), large$tastes$linked),
    colnames(small$classes$people) %in% colnames(large$classes$people)
  )
}
