# nolint start: object_name_linter. The names are sandwich's and lmtest's.

#' @exportS3Method sandwich::estfun
estfun.pair_fit <- function(x, ...) {
  scores <- sandwich_scores(for_sandwich(x))$scores
  `dimnames<-`(scores, list(NULL, names(x$coefficients)))
}

#' @exportS3Method sandwich::bread
bread.pair_fit <- function(x, ...) {
  fit <- for_sandwich(x)
  warn_of_separation(fit)
  known_where_missing(fit$vcov) * fit$n_answers / dispersion(fit)
}

#' @exportS3Method sandwich::vcovHC
vcovHC.pair_fit <- function(x, type = "HC3", ...) {
  fit <- for_sandwich(x)
  if (check_choice(type, "type", c("const", "HC", paste0("HC", 0:3))) == "const") {
    return(fit$vcov)
  }
  found <- sandwich_scores(fit)
  # An answer that its own effect explains has no residual to make up for.
  left <- pmax(1 - if (grepl("[123]", type)) found$leverages() else 0, 1e-8)
  weights <- switch(type, HC1 = 1 / mean(left), HC2 = 1 / left, HC3 = 1 / left^2, 1)
  moves <- found$scores %*% bread.pair_fit(fit) / fit$n_answers
  replace(crossprod(moves * sqrt(weights)), is.na(fit$vcov), NA)
}

#' @exportS3Method sandwich::vcovBS
vcovBS.pair_fit <- function(x, cluster = NULL, R = 250, type = "xy", ...) {
  warn_of_dots(...)
  fit <- with_single_answers(check_refittable(for_sandwich(x)))
  clusters <- split(seq_len(fit$n_answers), answer_clusters(fit, cluster), drop = TRUE)
  count <- length(clusters)
  is_jackknife <- check_choice(type, "type", c("xy", "jackknife")) == "jackknife"
  samples <- if (is_jackknife) {
    as.list(-seq_len(count))
  } else {
    replicate(check_count(R, "R", 2), sample.int(count, replace = TRUE), simplify = FALSE)
  }
  estimates <- lapply(samples, function(drawn) refitted_coefficients(fit, clusters[drawn]))
  n_failed <- sum(lengths(estimates) == 0)
  # Those are the most extreme samples, so errors without many of them would be too small.
  if (n_failed > 0.02 * length(samples)) {
    abort(
      "inestimable", n_failed, " of ", length(samples), " samples have no finite estimate. Use ",
      "the fit's own errors, or fit with `penalty = \"firth\"`."
    )
  }
  stats::cov(do.call(rbind, estimates)) * if (is_jackknife) (count - 1)^2 / count else 1
}

# lmtest has one number of degrees of freedom, and tests everything against 0.
#' @exportS3Method lmtest::coeftest
coeftest.pair_fit <- function(x, ...) {
  table <- NextMethod()
  fit <- check_fit(x)
  if (...length() == 0) table[, 3:4] <- coefficient_table(fit)[rownames(table), 3:4]
  untested <- names(fit$coefficients)[fit$roles %in% c("sd", "scale")]
  table[rownames(table) %in% untested, 3:4] <- NA
  table
}

#' @exportS3Method lmtest::lrtest
lrtest.pair_fit <- function(object, ...) {
  fits <- lapply(Filter(\(own) inherits(own, "pair_fit"), list(object, ...)), check_fit)
  if (any(vapply(fits, \(fit) is_reml(fit) || is_weighted(fit), NA))) {
    abort("argument", "Restricted and weighted likelihoods have no ratio test. Use `anova()`.")
  }
  table <- NextMethod()
  if (is_clustered(largest_fit(fits))) {
    table$`Pr(>Chisq)` <- do.call(anova.pair_fit, unname(fits))$`Pr(>F)`
    note <- "Errors are clustered, so the p-values are from the Wald tests of anova()."
    attr(table, "heading") <- c(attr(table, "heading"), note)
  }
  table
}

# nolint end

# A respondent's first answer holds their whole score, so no sandwich takes them as independent.
sandwich_scores <- function(fit) {
  kept_part(fit, "table")
  fit <- with_single_answers(fit)
  if (has_independent_answers(fit)) {
    return(answer_scores(fit))
  }
  respondent <- fit$table$respondent
  check_limit(as.double(length(respondent)) * length(fit$coefficients), "entries")
  scores <- fit$scores %||% in_model_coding(
    as_dense(c(fit$sparse_scores, list(names = names(fit$coefficients)))), fit$table
  )
  list(
    scores = scores[respondent, , drop = FALSE] * !duplicated(respondent),
    leverages = function() rep(1 / max(respondent), length(respondent))
  )
}

# What the covariance of the scores is multiplied by, beside the inverse of `vcov`.
dispersion <- function(fit) {
  if (has_independent_answers(fit)) (fit$sigma %||% 1)^2 else 1
}

answer_clusters <- function(fit, cluster) {
  if (inherits(cluster, "formula")) {
    names <- stats::setNames(nm = intersect(all.vars(cluster), known_columns(fit)))
    columns <- lapply(names, answer_column, fit = fit)
    cluster <- stats::model.frame(cluster, columns, na.action = NULL)
  }
  if (is.list(cluster) && length(cluster) == 1) cluster <- cluster[[1]]
  cluster <- cluster %||% fit_clusters(fit)
  if (length(cluster) == fit$n_answers + length(fit$na.action)) {
    cluster <- cluster[!seq_along(cluster) %in% fit$na.action]
  }
  if (!is.atomic(cluster) || length(cluster) != fit$n_answers || anyNA(cluster)) {
    abort_argument("cluster", "one column with a value for each answer", cluster)
  }
  check_whole_respondents(cluster, fit)
}

# `groups` holds numbers of answers. `NULL` if they give no finite estimate.
refitted_coefficients <- function(fit, groups) {
  rows <- unlist(groups, use.names = FALSE)
  table <- table_of_answers(fit$table, rows, rep(seq_along(groups), lengths(groups)))
  plan <- replace(fit$plan, "grades", list(NULL))
  again <- tryCatch(estimated(plan, table), pairblock_error_inestimable = function(cause) NULL)
  is_sound <- is.null(again$separated) && !has_not_converged(again)
  if (identical(again$roles, fit$roles) && is_sound) in_classes_of(again, fit)
}

for_sandwich <- function(fit) {
  require_likelihood(fit, "other standard errors")
  without_clustering(check_fit(fit))
}
