# Marginal means and effects of a study whose pairs were drawn at random, without a model.

# The attributes `names` as factors, for all first alternatives and then all second ones.
shown_levels <- function(fit, names) {
  fit$model$numeric <- list()
  Map(factor, shown_profiles(fit)[names], fit$design$attributes[names])
}

# Whether it was left to chance which profiles met: the sides are independent in every attribute.
# A few pairs that many people saw cannot show that, and their chance imbalance would not fade.
was_randomised <- function(fit, shown) {
  d <- fit$design
  if (is_tally(fit) || d$method != "imported") {
    return(FALSE)
  }
  count <- length(fit$table$respondent)
  sides <- lapply(list(seq_len(count), count + seq_len(count)), \(rows) lapply(shown, `[`, rows))
  # So many different pairs are to be expected of chance.
  possible <- as.double(max(row_ids(shown)))^2
  expected <- -possible * expm1(-count / possible)
  shortfalls <- mapply(function(first, second) {
    share <- sum(proportions(table(first)) * proportions(table(second)))
    abs(mean(first == second) - share) / sqrt(share * (1 - share) / count + 1e-12)
  }, sides[[1]], sides[[2]])
  max(row_ids(unlist(sides, FALSE))) > 0.6 * expected && all(shortfalls < 4)
}

# A function from the numbers of some answers to the columns for them.
observed_margins <- function(fit, shown, is_effect, level) {
  table <- fit$table
  outcome <- table$outcome[c(first_rows(table), first_rows(table) + 1L)]
  respondent <- rep(table$respondent, 2)
  weights <- (table$weights %||% rep(1, fit$n_respondents))[respondent]
  lines <- if (is_effect) list(effect_line(shown, fit$model)) else lapply(shown, mean_line)
  function(answers = seq_along(table$respondent), ...) {
    rows <- c(answers, length(table$respondent) + answers)
    df <- max(1, length(unique(respondent[rows])) - 1)
    parts <- lapply(unname(lines), function(line) {
      found <- clustered_line(
        line$x[rows, , drop = FALSE], outcome[rows], respondent[rows], weights[rows]
      )
      estimates <- drop(line$contrasts %*% known_where_missing(found$coefficients))
      columns <- interval_columns(
        estimates, combination_errors(line$contrasts, found$vcov), df, level
      )
      lapply(columns, replace, drop(abs(line$contrasts) %*% is.na(found$coefficients)) > 0, NA)
    })
    do.call(Map, c(list(c), parts))
  }
}

indicators <- function(numbers, count = max(numbers)) {
  check_limit(as.double(length(numbers)) * count, "entries")
  diag(count)[numbers, , drop = FALSE]
}

# A line is its regressors `x`, and the `contrasts` of their coefficients that give each level's
# figure.
mean_line <- function(levels) {
  list(x = indicators(as.integer(levels), nlevels(levels)), contrasts = diag(nlevels(levels)))
}

# Attributes that restrict each other enter by the cells in which they were shown.
effect_line <- function(shown, model) {
  sets <- split(names(shown), restricting_sets(shown))
  cells <- lapply(sets, function(names) row_ids(shown[names]))
  ends <- 1 + cumsum(vapply(cells, max, 0) - 1)
  contrasts <- Map(function(names, cell, end) {
    levels <- lapply(shown[names], `[`, !duplicated(cell))
    lapply(stats::setNames(nm = names), function(name) {
      weights <- cell_contrasts(levels, name, 1 + name %in% names(model$nested))[, -1, drop = FALSE]
      all <- matrix(0, nrow(weights), max(ends))
      all[, end - ncol(weights) + seq_len(ncol(weights))] <- weights
      all
    })
  }, sets, cells, ends)
  x <- lapply(cells, function(cell) indicators(cell)[, -1, drop = FALSE])
  list(
    x = cbind(1, do.call(cbind, x)),
    contrasts = do.call(rbind, unlist(unname(contrasts), FALSE)[names(shown)])
  )
}

# For each attribute, the number of its set.
restricting_sets <- function(shown) {
  sets <- seq_along(shown)
  for (two in if (length(sets) > 1) utils::combn(sets, 2, simplify = FALSE)) {
    counts <- table(shown[two])
    expected <- outer(rowSums(counts), colSums(counts)) / sum(counts)
    if (any(counts == 0 & expected >= 10)) sets[sets == sets[two[2]]] <- sets[two[1]]
  }
  sets
}

# Each level (down) against the `base`, over the cells (across) whose other `levels` go with both.
cell_contrasts <- function(levels, name, base) {
  own <- as.integer(levels[[name]])
  rest <- rep_len(row_ids(levels[names(levels) != name]), length(own))
  weights <- vapply(seq_len(nlevels(levels[[name]])), function(level) {
    both <- intersect(rest[own == level], rest[own == base])
    ((own == level) - (own == base)) * rest %in% both / if (length(both) > 0) length(both) else NA
  }, numeric(length(own)))
  t(weights)
}

# Weighted least squares, with errors clustered by respondent. What it cannot estimate is `NA`.
clustered_line <- function(x, outcome, respondent, weights) {
  line <- stats::lm.wfit(x, outcome, weights)
  known <- line$qr$pivot[seq_len(line$rank)]
  bread <- chol2inv(qr.R(line$qr), line$rank)
  scores <- rowsum(x[, known, drop = FALSE] * weights * line$residuals, respondent)
  if (nrow(scores) < 2) abort("responses", "Clustering needs at least two respondents.")
  vcov <- matrix(0, ncol(x), ncol(x))
  vcov[known, known] <- clustered_covariance(bread, scores)
  list(coefficients = unname(line$coefficients), vcov = vcov)
}
