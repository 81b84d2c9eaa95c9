# Which errors a fit has: plain ones, those clustered by respondent, or the user's own.

# The sandwich over respondents, with the usual factor G / (G - 1). `scores` has a row for each.
clustered_covariance <- function(bread, scores) {
  if (nrow(scores) > 1) crossprod(scores %*% bread) * nrow(scores) / (nrow(scores) - 1)
}

# Whether people gave several answers, which hang together more than the model allows.
needs_clustering <- function(fit) {
  are_several <- isTRUE(fit$n_respondents > 1 && fit$n_answers > fit$n_respondents)
  is_alike <- inherits(fit$kind, "alike")
  are_several && if (is_alike) !are_unrelated_contests(fit) else !is.null(error_excess(fit))
}

# How many times the plain errors the clustered ones are, if that is clearly more than once. With
# few respondents a clustered error is itself rough, so it takes a larger ratio to count.
error_excess <- function(fit) {
  if (is.null(fit$errors) && !is.null(fit$clustered) && fit$n_respondents >= 20) {
    is_mean <- fit$roles == "utility"
    ratio <- max(0, sqrt(diag(fit$clustered) / diag(fit$vcov))[is_mean], na.rm = TRUE)
    if (ratio > 1.1 + 1.5 / sqrt(fit$n_respondents)) ratio
  }
}

# A judge's choices hang together only through the items that they share. Where few do, plain errors
# hold, and clustered ones are too small for items that nearly always won or lost.
are_unrelated_contests <- function(fit) {
  is_plain <- length(c(fit$covariates, fit$plan$scale_by, fit$adjust)) == 0 && !fit$model$position
  if (!is_plain || fit$response != "choice" || !is_bradley_terry(fit$model)) {
    return(FALSE)
  }
  contests <- fit_contests(fit)
  seen <- row_keys(list(c(contests$first, contests$second), rep(fit$table$respondent, 2)))
  sum(tabulate(first_come(seen))^2) < 2 * length(seen)
}

# The fit with the standard errors that `cluster` or a `vcov` of the user's ask for, and in `errors`
# what to call them. With neither, it keeps those that `fit_pairs()` chose.
with_errors <- function(fit, cluster, vcov = NULL) {
  fit <- check_fit(fit)
  check_supported(
    "a Bayesian fit" = is_bayesian(fit), "other standard errors" = !is.null(vcov) || isTRUE(cluster)
  )
  if (!is.null(vcov)) {
    if (isTRUE(cluster)) abort("argument", "Give `cluster` or `vcov`, not both.")
    given <- check_vcov(given_vcov(vcov, fit), names(fit$coefficients))
    fit$vcov[] <- replace(given, is.na(fit$vcov), NA)
    fit$errors <- "given"
    fit$satterthwaite <- NULL
  } else if (!is.null(cluster)) {
    check_supported("`weights`" = is_weighted(fit), "`cluster = FALSE`" = isFALSE(cluster))
    fit <- without_clustering(fit)
    if (check_flag(cluster, "cluster")) fit <- with_clustered_errors(fit)
  }
  fit
}

given_vcov <- function(vcov, fit) {
  if (!is.function(vcov)) {
    return(vcov)
  }
  failed <- function(cause) abort("argument", "`vcov` fails on this fit: ", conditionMessage(cause))
  withCallingHandlers(tryCatch(vcov(fit), error = failed), warning = function(cause) {
    warn("vcov", "`vcov` warned: ", conditionMessage(cause))
    invokeRestart("muffleWarning")
  })
}

check_vcov <- function(vcov, names) {
  given <- if (is.matrix(vcov)) colnames(vcov) %||% names
  is_square <- is.numeric(vcov) && identical(dim(vcov), rep(length(names), 2))
  if (!is_square || !setequal(given, names) || any(diag(vcov) < 0, na.rm = TRUE)) {
    abort_argument("vcov", "the coefficients' covariance, or a function that gives it", vcov)
  }
  vcov[match(names, given), match(names, given)]
}

without_clustering <- function(fit) {
  fit[names(fit$unclustered)] <- fit$unclustered
  fit[c("errors", "unclustered")] <- NULL
  fit
}

with_clustered_errors <- function(fit) {
  check_supported("what concerns respondents" = TRUE, counts = is_tally(fit) && !is_weighted(fit))
  count <- if (is_tally(fit)) fit$n_answers else fit$n_respondents
  if (count < 2) abort("responses", "Clustering needs at least two respondents.")
  fit$clustered <- fit$clustered %||% sparse_sandwich(fit)
  fit$unclustered <- fit[c("vcov", "df.residual", if (!is.null(fit$satterthwaite)) "satterthwaite")]
  fit$satterthwaite <- NULL
  if (is.null(dimnames(fit$clustered))) dimnames(fit$clustered) <- dimnames(fit$vcov)
  fit$vcov <- with_lone_respondents(fit)
  fit$errors <- "clustered"
  own <- if (is.null(fit$sparse_scores)) count - 1 else item_df(fit$table)
  fit$df.residual <- if (is_explained(fit)) min(own, fit$df.residual) else own
  fit
}

# A coefficient that one respondent decides leaves them no score, so its clustered variance is too
# small. It gets at least the plain one. `item_ranks()` does so for items.
with_lone_respondents <- function(fit) {
  if (is.null(fit[["leverage"]]) || is_item_model(fit$model)) {
    return(fit$clustered)
  }
  is_lone <- leverage_shares(diag(nrow(fit$vcov)), fit$leverage) > 0.6
  lacking <- pmax(0, diag(fit$vcov) - diag(fit$clustered)) * is_lone
  fit$clustered + diag(known_where_missing(lacking), length(lacking))
}

sparse_sandwich <- function(fit) {
  scores <- kept_part(fit, "sparse_scores")
  scores$value <- scores$value * sqrt(scores$n_rows / (scores$n_rows - 1))
  sandwich <- function(rows) {
    arguments <- list(bread = known_part(fit), scores = rows, centred = fit$table$centred)
    run_job(rs_start_sandwich, arguments, doing = "Clustering")
  }
  clustered <- sandwich(scores)
  if (is_explained(fit)) {
    # The items' own remainders vary from study to study too.
    own <- fit$table$restraints
    own$rows$value <- own$rows$value * sqrt(abs(own$precision))[own$rows$row] / fit$remainder
    for (sign in c(1, -1)) {
      rows <- sparse_rows(own$rows, which(sign * own$precision > 0))
      clustered <- clustered + sign * sandwich(rows)
    }
  }
  if (is.null(fit[["open"]])) clustered else clustered + fit$open
}

# The covariance without what the answers leave open.
known_part <- function(fit) {
  if (is.null(fit[["open"]])) fit$vcov else fit$vcov - fit$open
}

# What the fit's clusters are. Where nobody knows who judged, each answer stands alone.
cluster_words <- function(fit) {
  paste("clustered by", if (is_tally(fit)) "answer" else "respondent")
}
