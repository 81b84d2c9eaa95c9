# Latent classes of raters: a mixture of regressions with one standard deviation of the noise. The
# parameters are the classes' coefficients, those of membership, and the logarithm of that.

#' @export
estimated.rating_classes <- function(plan, study) { # nolint: object_name_linter.
  plain <- estimated.rating_alike(plan, study)
  mixture <- rater_mixture(plan, study)
  units <- plain$sigma / sqrt(
    diag(matrix(colSums(mixture$squares), mixture$size)) / plain$n_answers
  )
  starts <- standard_normals(10 * plan$classes, mixture$size * plan$classes)
  tops <- lapply(seq_len(nrow(starts)), function(at) {
    means <- plain$coefficients + units * starts[at, ] * c(0.2, 0.5, 1)[at %% 3 + 1]
    odds <- numeric(ncol(study$membership) * (plan$classes - 1))
    climbed_mixture(mixture, c(means, odds, log(plain$sigma)), 1e-4)
  })
  values <- vapply(tops, `[[`, 0, "value")
  top <- climbed_mixture(mixture, largest_first(mixture, tops[[which.max(values)]]), 1e-10)
  steps <- c(rep(units, plan$classes), rep(1, length(top$at) - length(units) * plan$classes))
  gradient <- function(at) {
    drop(mixture$weights %*% mixture_scores(mixture, mixture_at(mixture, at)))
  }
  curvature <- -jacobian(gradient, top$at, steps) * tcrossprod(steps)
  parts <- eigen(curvature + t(curvature), TRUE)
  inverse <- parts$vectors %*% (2 / pmax(parts$values, 1e-8) * t(parts$vectors))
  fit <- common_parts(list(
    parameters = top$at, covariance = inverse * tcrossprod(steps), log_likelihood = top$value,
    scores = mixture_scores(mixture, top), has_converged = top$has_converged
  ), study)
  fit <- reparametrised(fit, function(at) utils::head(at, -1))
  fit[c("sigma", "df.residual")] <- list(top$sigma, length(study$ids) - 1)
  found <- list(
    fit = with_rating_residuals(fit, study, plan, tcrossprod(top$posteriors, top$means)),
    posteriors = top$posteriors, units = units, starts = length(tops),
    starts_at_top = sum(values > max(values) - 0.01)
  )
  class_fit(found, study)
}

# Each rater's X'X, X'y and y'y in a row, and their number of contrasts.
rater_mixture <- function(plan, study) {
  x <- as_shown(asked_differences(study), study, plan)
  y <- drop(as_shown(study$rating, study, plan))
  check_limit(as.double(length(study$ids)) * ncol(x)^2, "entries")
  check_limit(ncol(x) * plan$classes, "mixed_parameters")
  by_rater <- function(values) unname(rowsum(values, study$respondent))
  list(
    squares = do.call(cbind, lapply(seq_len(ncol(x)), function(k) by_rater(x * x[, k]))),
    products = by_rater(x * y), total = drop(by_rater(y^2)), people = study$membership,
    weights = study$weights %||% rep(1, length(study$ids)),
    contrasts = tabulate(study$respondent) - has_own_bias(plan), size = ncol(x),
    count = plan$classes
  )
}

# The log-likelihood at some parameters, with each rater's residual squares in each class and their
# probabilities of the classes before and after their answers.
mixture_at <- function(mixture, at) {
  own <- seq_len(mixture$size * mixture$count)
  means <- matrix(at[own], mixture$size)
  odds <- matrix(at[-c(own, length(at))], ncol(mixture$people))
  sigma <- exp(at[[length(at)]])
  squares <- mixture$total - 2 * mixture$products %*% means +
    mixture$squares %*% rbind(apply(means, 2, tcrossprod))
  priors <- logit_probabilities(cbind(0, mixture$people %*% odds))
  logs <- log(priors) - squares / (2 * sigma^2)
  posteriors <- logit_probabilities(logs)
  likeliest <- cbind(seq_len(nrow(logs)), max.col(posteriors, "first"))
  own <- logs[likeliest] - log(
    posteriors[likeliest]
  ) - mixture$contrasts * log(2 * pi * sigma^2) / 2
  c(
    mget(c("at", "means", "odds", "sigma", "squares", "priors", "posteriors")),
    value = sum(mixture$weights * own)
  )
}

# Steps of the EM kind. That of membership uses Boehning's (1992) bound on its curvature.
climbed_mixture <- function(mixture, at, tolerance) {
  here <- mixture_at(mixture, at)
  people <- qr(mixture$people * sqrt(mixture$weights))
  for (step in seq_len(2000)) {
    weights <- here$posteriors * mixture$weights + 1e-12
    means <- vapply(asplit(weights, 2), function(own) {
      solve(matrix(own %*% mixture$squares, mixture$size), drop(own %*% mixture$products), tol = 0)
    }, numeric(mixture$size))
    gaps <- (here$posteriors - here$priors)[, -1, drop = FALSE]
    odds <- here$odds + 2 * qr.coef(people, (gaps + rowSums(gaps)) * sqrt(mixture$weights))
    variance <- sum(weights * here$squares) / sum(mixture$weights * mixture$contrasts)
    before <- here$value
    here <- mixture_at(mixture, c(means, odds, log(max(variance, 1e-100)) / 2))
    if (here$value - before < tolerance) break
  }
  c(here, list(has_converged = step < 2000))
}

largest_first <- function(mixture, top) {
  order <- order(-colSums(top$posteriors * mixture$weights))
  odds <- cbind(0, top$odds)[, order, drop = FALSE]
  c(top$means[, order], odds[, -1] - odds[, 1], log(top$sigma))
}

mixture_scores <- function(mixture, here) {
  classes <- seq_len(mixture$count)
  of_means <- lapply(classes, function(class) {
    expected <- mixture$squares %*% (here$means[, class] %x% diag(mixture$size))
    here$posteriors[, class] * (mixture$products - expected) / here$sigma^2
  })
  gaps <- here$posteriors - here$priors
  of_odds <- lapply(classes[-1], function(class) gaps[, class] * unname(mixture$people))
  of_sigma <- rowSums(here$posteriors * here$squares) / here$sigma^2 - mixture$contrasts
  do.call(cbind, c(of_means, of_odds, list(of_sigma)))
}
