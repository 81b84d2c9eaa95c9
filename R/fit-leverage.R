# The degrees of freedom of clustered errors, from how evenly respondents share the information.

# A clustered error rests on the respondents who tell about its estimate, and these may be few. If
# each has the information H and all have M, then a'(M^-1)a over a'(M^-1 sum(H M^-1 H) M^-1)a is
# their effective number for the combination a. This gives those two matrices, `whole` and `own`,
# for `size` parameters of which the table's regressors come first. Answers count by their weights
# alone.
cluster_leverage <- function(table, plan, size) {
  # Respondents who saw the same questions have the same sum of these.
  codes <- sin(table$profile) * table$shown[row_answers(table)] *
    sqrt(sequence(table$n_alternatives))
  for (own in Filter(length, c(table$adjustments, list(table$relative)))) {
    codes <- codes + cos(own)[row_answers(table)]
  }
  weights <- table$weights %||% rep(1, length(table$ids))
  pattern <- first_come(round(c(rowsum(codes, table$respondent[row_answers(table)])), 9))
  answers <- which(!duplicated(pattern)[table$respondent])
  # A study of this size has respondents enough.
  if (as.double(length(answers)) * size > 1e7) {
    return(NULL)
  }
  pattern_of <- pattern[table$respondent[answers]]
  rows <- working_rows(table_of_answers(table, answers), plan)
  pattern_of <- rep_len(pattern_of, nrow(rows))
  sums <- rowsum(cbind(weights^2, weights^4), pattern)
  leverage_of_rows(rows, pattern_of, sums[, 1], sums[, 2], size)
}

# Each row is seen by a `group` of respondents, whose weights have these `sums` and sums of
# `squares`.
leverage_of_rows <- function(rows, group, sums, squares = sums, size = ncol(rows)) {
  rows <- rows / max(abs(rows))
  root <- backsolve(qr.R(qr(rows * sqrt(sums[group]), tol = 0)), diag(ncol(rows)))
  rows <- rows %*% root
  total <- 0
  for (at in split(seq_along(group), group)) {
    own <- rows[at, , drop = FALSE]
    total <- total + squares[group[at[1]]] * crossprod(own, own %*% crossprod(own))
  }
  root <- rbind(root, matrix(0, size - nrow(root), ncol(root)))
  list(whole = tcrossprod(root), own = mapped_covariance(total, root))
}

# Rows whose cross product is the information of answers that all count alike.
working_rows <- function(table, plan) {
  sides <- answer_differences(table)
  thirds <- if (any(table$n_alternatives == 3)) {
    known_where_missing(answer_differences(table, 3) - sides / 2)
  }
  rbind(as_shown(sides, table, plan), thirds) * table$relative %||% 1
}

# Many items could not afford those matrices, and share one number of degrees of freedom. It is from
# each judge's part of an item's comparisons.
item_df <- function(table) {
  judge <- table$respondent[row_answers(table)]
  seen <- row_keys(list(table$profile, judge))
  seen <- coded_values(seen)
  parts <- tabulate(seen$at) * (table$weights[judge[seen$firsts]] %||% 1)^2
  sums <- lapply(list(parts, parts^2), group_sums, table$profile[seen$firsts])
  df_of_shares(mean(sums[[2]] / sums[[1]]^2, na.rm = TRUE), length(table$ids) - 1)
}

# Those of the covariance of all the rows.
joint_df <- function(weights, fit) {
  if (!has_leverage(fit)) {
    return(if (is_clustered(fit)) fit$df.residual else Inf)
  }
  parts <- lapply(fit$leverage, mapped_covariance, weights)
  df_of_shares(mean_share(parts$own, parts$whole), fit$df.residual)
}

mean_share <- function(own, whole) {
  units <- tcrossprod(1 / sqrt(pmax(diag(whole), 1e-300)))
  mean(diag(qr.coef(qr(whole * units), own * units)), na.rm = TRUE)
}

# A Wald `statistic` with `df` degrees of freedom, from a covariance that has `covariance_df`, as
# Hotelling's F.
hotelling_test <- function(statistic, df, covariance_df) {
  below <- covariance_df - df + 1
  below <- replace(below, below <= 0, NA)
  f <- statistic / df * ifelse(is.finite(covariance_df), below / covariance_df, 1)
  list(Df = df, DenDF = below, F = f, `Pr(>F)` = stats::pf(f, df, below, lower.tail = FALSE))
}
