#' How good a design is, with proof
#'
#' Computes three measures from the design's [information_matrix()] C, which has p rows and columns,
#' and compares each with an upper bound. Larger values are better.
#'
#' * D is \eqn{\det(C)^{1/p}}: the precision of all effects together.
#' * A is \eqn{p / \mathrm{tr}(C^{-1})}: their average precision.
#' * E is the smallest eigenvalue of C: the precision of the worst-estimated combination of effects.
#'
#' Under any model other than the rating model, each value is 1 divided by the matching error from
#' [d_error()], in that model's own coding. For ratings without a `taste_sd`, the values assume
#' `sigma = 1`. A choice model has no row E, and has a row `wtp` if it has a prior for a price.
#'
#' A design is proven optimal only when it meets a bound in exact arithmetic. A design that falls
#' short may still be optimal, because not every bound can be met. `efficiency` is therefore a
#' guaranteed minimum: the design is at least this efficient relative to any design that the bound
#' covers. `vignette("certificates")` has the proofs.
#'
#' For ratings with a `taste_sd`, a last row `"means"` gives D for the mean coefficients alone, for
#' which a bound is known.
#'
#' @section The bounds:
#' * Formulas cover the rating model: ratings, with main effects and an effect for each block.
#' * The *equivalence* bound covers restrictions and other models, except those with `taste_sd` or
#'   `ties`. It allows a pair to be asked a fractional number of times, so a design with few pairs
#'   may be several percent below it and still be the best. If there are too many possible pairs to
#'   list, the bound ignores some restrictions, treats the alternatives of every choice as equally
#'   likely, or is missing, and `reason` says which. With uncertain priors it may use only some of
#'   their draws. `efficiency` is then measured on those draws, and `bound` is `value / efficiency`.
#' * The *exhaustive* bound needs an `effort` above 0, and covers the rating model with up to six
#'   levels. It comes from a search that rules out every better information matrix. That search
#'   usually finishes if there are at most 12 coefficients and 60 pairs. If it is cut short, it
#'   gives the lowest bound that it has proven so far.
#'
#' @inheritParams d_error
#' @param effort How much work to spend on tighter bounds. With 0 the call takes up to about a
#'   second, and each unit adds a few seconds at most. Most of the work goes to the criterion that
#'   the design was built for. Ctrl-C stops it.
#'
#' @return A data frame with the rows D, A and E and the columns
#'   * `criterion`;
#'   * `value`, which is 0 if some effect cannot be estimated. `reason` then names that effect, and
#'     gives the D-error of the others;
#'   * `bound`, and `efficiency`, which is `value / bound`. Both are `NA` if there is no bound;
#'   * `proven`, whether the bound is met;
#'   * `reason`, which says which bound was used, which designs it covers, and what it ignores;
#'   * `scope`, which is `"all"` or describes the designs that the bound covers. Designs outside the
#'     scope may be better than `bound`;
#'   * `model`, the model for which the row holds;
#'   * `error`, which is `1 / value`, under any model other than the rating model;
#'   * `n_draws`, the number of draws for which `efficiency` holds, if the priors are uncertain.
#' @examples
#' design_efficiency(pair_design(6, c(4, 4, 4, 4, 4, 6)))
#'
#' d <- pair_design(6, 7)
#' design_efficiency(d)["D", c("efficiency", "proven")]
#' design_efficiency(d, effort = 1)["D", c("efficiency", "proven")]
#' @export
design_efficiency <- function(d, model = NULL, effort = 0) {
  d <- check_design(d)
  effort <- check_positive(effort, "effort", below = 1e6, or_zero = TRUE)
  assess(d, scored_model(d, model), bounded = all_criteria, effort = effort)$efficiency
}

# The share of the criterion's value that the restrictions cost; `NULL` if there are none.
restriction_cost <- function(d, efficiency) {
  if (!is.null(d$unrestricted_value)) {
    value <- d$curvature$slopes_value %||% efficiency[d$criterion, "value"]
    max(0, round(1 - value / d$unrestricted_value, 10))
  }
}
