# The uncertainty of the worths of items.

# The `variances` of `item_worths()`, and a function for their covariances `with_item` of a given
# number. The whole matrix would be one more copy of a large one.
item_covariances <- function(model, vcov) {
  n <- length(model$attributes[[1]])
  base <- if (model$coding == "dummy") 1 else n
  own <- append(seq_len(n - 1), NA, base - 1)
  with_base <- item_worths(model, vcov %*% (-(seq_len(ncol(vcov)) < n) * (base == n)))
  list(
    variances = replace(vcov[cbind(own, own)], base, with_base[base]),
    with_item = \(item) if (item == base) with_base else item_worths(model, vcov[, own[item]])
  )
}

# Those of some `items` against the mean of the `ranked` ones.
variances_against_mean <- function(covariances, items, ranked = items) {
  with_mean <- vapply(items, function(item) mean(covariances$with_item(item)[ranked]), 0)
  pmax(covariances$variances[items] - 2 * with_mean + mean(with_mean[items %in% ranked]), 0)
}

# `item_covariances()` of a fit. The clustered error of an item that few judges saw may be near 0,
# so it gets at least its plain one.
worth_covariances <- function(fit, segment) {
  covariances <- item_covariances(fit$model, segment$vcov)
  rare <- if (is_clustered(fit)) rarely_judged(fit)
  if (length(rare) > 0) {
    plain <- item_covariances(fit$model, segments_of(without_clustering(fit))[[1]]$vcov)
    for (group in item_groups(fit)) {
      both <- lapply(list(plain, covariances), variances_against_mean, group, ranked_of(group, fit))
      lacking <- pmax(0, both[[1]] - both[[2]]) * group %in% rare
      covariances$variances[group] <- covariances$variances[group] + lacking
    }
  }
  covariances
}

item_groups <- function(fit) {
  fit[["groups"]] %||% list(seq_along(fit$attributes[[1]]))
}

ranked_of <- function(group, fit) {
  setdiff(group, fit$unranked)
}

# The items that far fewer judges saw than is usual.
rarely_judged <- function(fit) {
  contests <- fit_contests(fit)
  items <- c(contests$first, contests$second)
  firsts <- coded_values(row_keys(list(items, rep(fit$table$respondent, 2))))$firsts
  judges <- tabulate(items[firsts], length(fit$attributes[[1]]))
  which(judges < min(30, max(2, stats::median(judges) / 2)))
}
