# A segment is a fit's people with one set of mean coefficients: all of them, or one latent class.
# Tables of part-worths and tastes are written for a segment, as if it were a plain fit.

# For each segment, the function that makes its coefficients from the fit's, with its `slopes` at
# the estimates. They are the means over `people`.
segment_maps <- function(fit, people) {
  names <- fit$utility
  products <- fit$covariates$products
  # A fit of many items could not afford the matrices below.
  if (length(c(products$name, people$factors, fit$plan$price, fit$classes)) == 0) {
    return(list(identity))
  }
  count <- length(fit$coefficients)
  width <- length(names) + length(added_regressors(fit))
  is_shared <- fit$roles %in% c("sd", "correlation", "threshold")
  is_plain <- length(c(people$factors, fit$plan$price)) == 0
  lapply(seq_along(class_shares(fit)), function(class) {
    weights <- people$weights
    if (length(weights) > 1 && !is.null(fit$classes)) {
      odds <- class_probabilities(fit, fit$coefficients, people$membership)[, class]
      weights <- proportions(weights * odds)
    }
    plain <- function(at) plain_coefficients(fit, at, people$factors, weights)
    values <- if (length(products$name) > 0) (weights %*% people$values)[, products$regressor]
    own <- matrix(0, length(names), count, dimnames = list(names, NULL))
    own[, (class - 1) * width + seq_along(c(names, products$name))] <-
      cbind(diag(length(names)), t(outer(products$coefficient, names, `==`) * values))
    own <- rbind(own, `rownames<-`(diag(count), names(fit$coefficients))[is_shared, , drop = FALSE])
    slopes <- if (is_plain) own else own %*% slopes_of(fit, plain)
    structure(function(at) drop(own %*% plain(at)), slopes = slopes)
  })
}

as_segment <- function(map, fit) {
  slopes <- attr(map, "slopes")
  fit$vcov <- known_where_missing(fit$vcov)
  if (!is.null(slopes)) {
    fit <- mapped_uncertainty(fit, slopes)
    fit$coefficients <- map(fit$coefficients)
    fit$roles <- stats::setNames(fit$roles[rownames(slopes)], rownames(slopes))
    fit$roles[fit$utility] <- "utility"
  }
  fit[c("covariates", "adjust", "explaining", "plan", "table")] <- NULL
  fit
}

segments_of <- function(fit, respondent = NULL) {
  people <- sample_people(fit, on_first_scale(fit, check_respondent(respondent, fit)))
  lapply(segment_maps(fit, people), as_segment, fit)
}

# A group's scale is its noise, so part-worths are on the scale of the coefficients.
on_first_scale <- function(fit, respondent) {
  for (name in setdiff(fit$plan$scale_by, c(names(respondent), names(fit$covariates$codings)))) {
    respondent[[name]] <- group_labels(fit$people[[name]], name)[1]
  }
  respondent
}

# The columns of each class in one table, with the class first if there are several.
class_table <- function(parts) {
  if (length(parts) == 1) {
    return(new_table(parts[[1]]))
  }
  class <- rep(seq_along(parts), each = length(parts[[1]][[1]]))
  new_table(list(class = class), do.call(Map, c(list(c), parts)))
}

by_segment <- function(fit, respondent, columns) {
  class_table(lapply(segments_of(fit, respondent), columns))
}

# The coefficients of the table's regressors, averaged over the classes.
mean_coefficients <- function(fit, at = fit$coefficients, values = fit$table$factors$usual) {
  shares <- class_shares(fit, at)
  plain <- plain_coefficients(fit, at, values)[fit$roles == "utility"]
  drop(matrix(plain, ncol = length(shares)) %*% shares)
}
