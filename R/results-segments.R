# Results are written once, for a segment: respondents with one set of coefficients, or with one
# distribution of them. A fit is one segment, or one for each latent class. With covariates it is
# taken at one respondent's values.

# For each segment, the function that makes its coefficients from the fit's, with its `slopes` at
# the estimates. `respondent` holds values of covariates; the others are at their means in the
# sample.
segment_maps <- function(fit, respondent = NULL, factors = factor_values(fit, respondent)) {
  names <- fit$utility
  products <- fit$covariates$products
  # A fit of many items could not afford the matrices below.
  if (length(c(products$name, factors, fit$plan$price, fit$classes)) == 0) {
    return(list(identity))
  }
  values <- covariate_values(fit$covariates, respondent)[, products$regressor]
  map <- cbind(diag(length(names)), t(outer(products$coefficient, names, `==`) * values))
  count <- length(fit$coefficients)
  is_shared <- fit$roles %in% c("sd", "correlation", "threshold")
  plain <- function(at) plain_coefficients(fit, at, c(factors))
  is_plain <- length(c(factors, fit$plan$price)) == 0
  slopes <- if (!is_plain) slopes_of(fit, plain)
  lapply(seq_along(class_shares(fit)), function(class) {
    own <- matrix(0, length(names), count, dimnames = list(names, NULL))
    own[, (class - 1) * ncol(map) + seq_len(ncol(map))] <- map
    own <- rbind(own, `rownames<-`(diag(count), names(fit$coefficients))[is_shared, , drop = FALSE])
    structure(function(at) drop(own %*% plain(at)), slopes = if (is_plain) own else own %*% slopes)
  })
}

# Each segment as a plain fit of its own.
segments_of <- function(fit, respondent = NULL) {
  lapply(segment_maps(fit, respondent), function(map) {
    slopes <- attr(map, "slopes")
    fit$vcov <- known_where_missing(fit$vcov)
    if (!is.null(slopes)) {
      fit <- mapped_uncertainty(fit, slopes)
      fit$coefficients <- map(fit$coefficients)
      fit$roles <- stats::setNames(fit$roles[rownames(slopes)], rownames(slopes))
      fit$roles[fit$utility] <- "utility"
    }
    fit[c("covariates", "plan", "table")] <- NULL
    fit
  })
}

# A function from the fit's coefficients to the mean over its segments of what `of_draws` makes of
# the draws that stand for their respondents.
over_respondents <- function(fit, maps, of_draws, for_slopes, count = 8192) {
  sample <- taste_sampler(segments_of(fit)[[1]], for_slopes, count)
  function(at) {
    Reduce(
      `+`,
      Map(function(map, share) share * of_draws(sample(map(at)), at), maps, class_shares(fit, at))
    )
  }
}

# The `columns()` of each segment in one table, with the class first if there are classes.
by_segment <- function(fit, respondent, columns) {
  check_respondent(respondent, fit)
  parts <- lapply(segments_of(fit, respondent), columns)
  if (length(parts) == 1) {
    return(new_table(parts[[1]]))
  }
  class <- rep(seq_along(parts), each = length(parts[[1]][[1]]))
  new_table(list(class = class), do.call(Map, c(list(c), parts)))
}

# The fit for a `respondent` who may also be described by the columns of membership.
for_respondent <- function(fit, respondent) {
  check_respondent(respondent, fit, also = fit$membership)
  if (any(names(respondent) %in% fit$membership)) for_members(fit, respondent) else fit
}

# The fit for a group of respondents: those who have the `given` values of the columns of
# membership. If nobody has, it is everybody with those values.
for_members <- function(fit, given) {
  people <- fit$classes$people
  for (name in intersect(names(given), fit$membership)) {
    own <- coded_covariate(
      given[[name]], name, covariate_coding(kept_part(fit, "people")[[name]], name)
    )
    people[, colnames(own)] <- rep(own, each = nrow(people))
  }
  is_member <- rowSums(rbind(people != fit$classes$people)) == 0
  if (any(is_member)) fit$classes$counts <- fit$classes$counts * is_member
  fit$classes$people <- people
  fit
}

check_respondent <- function(respondent, fit, also = NULL) {
  known <- unique(c(names(fit$covariates$codings), fit$plan$scale_by, also))
  is_one <- is.list(respondent) && all(lengths(respondent) == 1)
  if (!is.null(respondent) && (!is_one || !all((names(respondent) %||% "") %in% known))) {
    wanted <- paste("a list with one value for any of the fit's `covariates`,", quoted(known))
    if (length(known) == 0) wanted <- "left out, as the fit has no `covariates`"
    abort_argument("respondent", wanted, respondent)
  }
}

describe_respondent <- function(fit, respondent = NULL) {
  for (name in setdiff(fit$plan$scale_by, c(names(respondent), names(fit$covariates$codings)))) {
    respondent[[name]] <- group_labels(fit$people[[name]], name)[1]
  }
  others <- setdiff(names(fit$covariates$codings), names(respondent))
  values <- c(
    paste(names(respondent), "=", vapply(respondent, as_labels, ""), recycle0 = TRUE),
    if (length(others) > 0) {
      paste0("the sample's ", if (is_weighted(fit)) "weighted ", "mean of ", listed(others))
    }
  )
  if (length(values) > 0) paste0("The figures are for a respondent with ", listed(values, 12), ".")
}

# A function from a segment's coefficients to draws that stand for its respondents, a row for each.
# The root of a covariance that is nearly singular jumps about, so one that is wanted `for_slopes`
# has its correlations drawn in a little.
taste_sampler <- function(segment, for_slopes = FALSE, count = 8192) {
  names <- segment$utility
  if (is.null(segment$tastes)) {
    return(function(coefficients) rbind(coefficients[names]))
  }
  normals <- standard_normals(count / 2, length(segment$tastes$varying))
  normals <- rbind(normals, -normals)
  independence <- if (for_slopes) least_independence(taste_distribution(segment)$covariance) else 1
  shrinkage <- 1 - max(0, 0.03 - independence) * (1 - diag(length(names)))
  function(coefficients) {
    own <- taste_distribution(segment, coefficients)
    draws <- normal_draws(count, own$centres, own$covariance * shrinkage, normals)
    for (name in names[own$signs != 0]) draws[, name] <- own$signs[[name]] * exp(draws[, name])
    for (name in if (!is.null(own$price)) setdiff(names, own$price)) {
      draws[, name] <- -draws[, own$price] * draws[, name]
    }
    draws
  }
}

# The coefficients of the table's regressors, averaged over all respondents.
mean_coefficients <- function(fit, at = fit$coefficients, values = fit$table$factors$usual) {
  shares <- class_shares(fit, at)
  drop(
    matrix(
      plain_coefficients(fit, at, values)[fit$roles == "utility"], ncol = length(shares)
    ) %*% shares
  )
}
