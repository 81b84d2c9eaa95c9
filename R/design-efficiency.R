#' How good a design is, with proof
#'
#' Computes three measures from the design's own [information_matrix()] C, of size p, and compares
#' each with an upper bound. Larger is better.
#'
#' * D is \eqn{\det(C)^{1/p}}: the precision of all effects together.
#' * A is \eqn{p / \mathrm{tr}(C^{-1})}: their average precision.
#' * E is the smallest eigenvalue of C: the precision of the worst combination of effects.
#'
#' Under any model but the rating model, each value is the inverse of an error of [d_error()],
#' in that model's own coding. A choice model has no row E, and has a row `wtp` if it has a prior
#' for a price.
#'
#' A design is proven optimal only when it meets a bound, in exact arithmetic. One that does not may
#' still be optimal, as not every bound can be met. So `efficiency` is a guarantee: no design that
#' the bound ranges over is better by more than this. `vignette("certificates")` has the proofs.
#'
#' Where raters differ, a last row `"means"` gives D for the means alone, which has a bound.
#'
#' @section The bounds:
#' * Formulas cover the rating model: ratings, with main effects and an effect for each block.
#' * The *equivalence* bound covers restrictions and every other model. It allows a pair to be asked
#'   a fractional number of times, so a design with few pairs may stay some percent below it and yet
#'   be the best. Where the pairs are too many to list, it ignores some restrictions, takes every
#'   choice to be even, or is missing, and `reason` says so. With uncertain priors it may use only
#'   some of their draws. `efficiency` is then measured on those, and `bound` is
#'   `value / efficiency`.
#' * The *exhaustive* bound needs `effort`, and covers the rating model with up to six levels. It
#'   rules out every better information matrix. It usually finishes if there are at most 12
#'   coefficients and 60 pairs; cut short, it gives the lowest bound that it has shown.
#'
#' @inheritParams d_error
#' @param effort Work to spend on tighter bounds. With 0 the call takes up to about a second, and
#'   each unit adds a few seconds at most. Most goes to the design's own criterion. Ctrl-C stops it.
#'
#' @return A data frame with the rows D, A and E and the columns
#'   * `criterion`;
#'   * `value`, which is 0 if some effect cannot be estimated. `reason` then names it, and gives the
#'     D-error of the others;
#'   * `bound`, and `efficiency`, which is `value / bound`. Both are `NA` if there is no bound;
#'   * `proven`, whether the bound is met;
#'   * `reason`, which bound it is, which designs it ranges over, and what it ignores;
#'   * `scope`: `"all"`, or the designs that the bound covers. Others may be better than `bound`;
#'   * `model`, the model for which the row holds;
#'   * outside the rating model, `error`, which is `1 / value`; and with uncertain priors
#'     `n_draws`, the number of their draws for which `efficiency` holds.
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
  assess(d, design_model(d, model), bounded = all_criteria, effort = effort)$efficiency
}

# The share of the criterion's value that the restrictions cost; `NULL` if there are none.
restriction_cost <- function(d, efficiency) {
  if (!is.null(d$unrestricted_value)) {
    value <- d$curvature$slopes_value %||% efficiency[d$criterion, "value"]
    max(0, round(1 - value / d$unrestricted_value, 10))
  }
}
