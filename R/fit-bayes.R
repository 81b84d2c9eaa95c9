# Hierarchical Bayes. The core samples in rounds, and this file decides when the draws suffice.

n_chains <- 4
most_r_hat <- 1.01
least_effective <- 400

# `fit` has what is known before any estimate. It gets the posterior means and covariance, and the
# `posterior`: the draws' `deviations` from those means, chain after chain, and their diagnostics.
sampled <- function(fit, table) {
  if (length(table$ids) %in% c(1, fit$n_answers)) {
    abort(
      c("inestimable", "responses"), "To tell how tastes vary, several respondents must each ",
      "give several answers. Use `method = \"likelihood\"` without `random`."
    )
  }
  plan <- fit$plan
  based <- in_basis(table, plan$random$basis)
  arguments <- c(table_for_rust(plan, based), list(prior = prior_for_rust(plan, based)))
  fit$tastes <- fitted_tastes(plan, table, list(signs = arguments$prior$signs[plan$random$columns]))
  names <- parameter_names(fit, table)
  fit$roles <- coefficient_roles(names)
  own <- seq_along(fit$roles)
  map <- users_map(fit, names, table, lognormal_step(fit))
  run <- run_chains(arguments, fit$roles, plan$most_iterations, function(draws) {
    mapped <- if (is.null(map)) draws[own, , drop = FALSE] else apply(draws, 2, map)
    cbind(t(mapped), 1 / sqrt(t(draws[names$roles == "noise", , drop = FALSE])))
  })
  if (!is.null(plan$price)) names(fit$roles) <- names_in_units_of_price(fit)
  draws <- `colnames<-`(run$draws[, own, drop = FALSE], names(fit$roles))
  fit$coefficients <- colMeans(draws)
  fit$sigma <- if (ncol(run$draws) > length(own)) mean(run$draws[, -own])
  fit$posterior <- c(
    list(deviations = draws - rep(fit$coefficients, each = nrow(draws))),
    run[c("r_hat", "effective", "iterations")]
  )
  fit$vcov <- crossprod(fit$posterior$deviations) / (nrow(draws) - 1)
  means <- `colnames<-`(from_basis(run$own_means, plan$random$basis), fit$utility)
  fit$respondents <- list(id = table$ids, means = means, draws = run$own_draws)
  fit$problems <- c(sampler_problem(run), price_problem(fit))
  c(fit, list(log_likelihood = NA_real_, n_parameters = length(names$all), has_converged = TRUE))
}

# `in_users_terms` turns the core's draws (across) into a row for each.
run_chains <- function(arguments, roles, most_iterations, in_users_terms) {
  cells <- length(arguments$table$ids) * length(arguments$prior$signs)
  round <- list(
    windows = c(10L, 15L, 25L, 50L), draws = as.integer(min(300, most_iterations)), thinning = 1L,
    own_draws = as.integer(min(100, max(20, 6e6 / cells), most_iterations))
  )
  most_kept <- max(1000, 4e6 %/% length(roles))
  run <- NULL
  for (seed in seq_len(100)) {
    doing <- paste0("Sampling, round ", seed)
    found <- run_job(
      rs_start_sampler, c(arguments, list(round = c(round, seed = seed))), doing = doing
    )
    found$draws <- in_users_terms(found$draws)
    run <- judged(continued(run, found, round), roles)
    left <- most_iterations - run$iterations
    if (run$shortfall < 1 || left < 2 * round$thinning) break
    round$state <- found$state
    # Draws this poor are more use as warm-up.
    if (seed == 1 && run$effective < 20) {
      round$windows <- c(100L, 200L)
      run <- NULL
      next
    }
    more <- min(left, run$iterations * min(max(1.1 * run$shortfall - 1, 0.3), 2))
    while ((run$iterations + more) / round$thinning > most_kept) {
      round$thinning <- 2L * round$thinning
      run$draws <- run$draws[rep(seq_len(nrow(run$draws) / n_chains) %% 2 == 0, n_chains), ]
    }
    round[c("windows", "draws", "own_draws")] <- list(
      integer(), as.integer(ceiling(more / round$thinning)), 0L
    )
  }
  run
}

continued <- function(run, found, round) {
  found$iterations <- round$draws * round$thinning
  if (is.null(run)) {
    return(found)
  }
  chain <- function(draws) rep(seq_len(n_chains), each = nrow(draws) / n_chains)
  run$draws <- rbind(run$draws, found$draws)[order(c(chain(run$draws), chain(found$draws))), ]
  run$iterations <- run$iterations + found$iterations
  share <- found$iterations / run$iterations
  run$own_means <- run$own_means + (found$own_means - run$own_means) * share
  run
}

# The run with its worst diagnostics, and the `shortfall`: how many times as long it should be.
# Among thousands of correlations, some R-hat would always be high by chance.
judged <- function(run, roles) {
  of <- function(diagnostic, at) {
    vapply(at, \(k) diagnostic(matrix(run$draws[, k], ncol = n_chains)), 0)
  }
  main <- which(roles != "correlation")
  run$effective <- min(known_where_missing(of(effective_draws, main)))
  run$r_hat <- min(
    max(of(r_hat, if (length(roles) > 250) main else seq_along(roles))), Inf, na.rm = TRUE
  )
  run$shortfall <- max(1.05 * least_effective / run$effective, (run$r_hat - 1) / (most_r_hat - 1))
  run
}

sampler_problem <- function(run) {
  if (run$r_hat >= most_r_hat || run$effective < least_effective) {
    c(sampler = paste0(
      "The chains have not mixed, so these figures are unreliable: ", describe_mixing(run), ".\n",
      "Let fewer tastes vary, or give a narrower `prior`."
    ))
  }
}

describe_mixing <- function(run) {
  sprintf(
    "R-hat was at most %.3f, and means and standard deviations had at least %.0f effective draws",
    ceiling(1000 * run$r_hat) / 1000, floor(run$effective)
  )
}

# nolint start: object_name_linter.

#' @export
people_words.bayes <- function(fit, words) {
  words <- NextMethod()
  run <- fit$posterior
  chains <- paste(n_chains, "chains of", counted(run$iterations, "iteration"), "after warm-up")
  prior <- fit$plan$prior
  words$title <- paste0(words$title, ", by hierarchical Bayes")
  words$lines <- c(strwrap(paste0(chains, "; ", describe_mixing(run), ".")), words$lines)
  words[c("method", "outcome", "errors")] <- list(
    "Hamiltonian Monte Carlo", paste0(", in ", chains, "; ", describe_mixing(run)),
    "were posterior standard deviations, and intervals were posterior quantiles"
  )
  words$sentences <- c(words$sentences, sentence(
    "With regressors standardised over the questions, the prior was a multivariate t with 3 ",
    "degrees of freedom and a scale of ", prior[["means"]],
    " for the means, a half-t with a scale ",
    "of ", prior[["tastes"]], " for the terms' standard deviations, and for the correlations a ",
    "Wishart with unknown degrees of freedom and up to three common factors"
  ))
  words
}

#' @export
fit_measures.bayes <- function(fit) {
  c(if (!is.null(fit$sigma)) fit["sigma"], list(
    r_hat = fit$posterior$r_hat, effective_draws = fit$posterior$effective
  ))
}

# nolint end
