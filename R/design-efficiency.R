#' How good a design is, with proof
#'
#' Computes three measures from the design's own [information_matrix()] C, of size p, and compares
#' each with an upper bound. Larger is better.
#'
#' * D is \eqn{\det(C)^{1/p}}: the precision of all effects together.
#' * A is \eqn{p / \mathrm{tr}(C^{-1})}: their average precision.
#' * E is the smallest eigenvalue of C: the precision of the worst combination of effects.
#'
#' Bounds are known for the model of Nyarko (2019): ratings, with main effects and an effect for
#' each block. Under any other model each value is the inverse of an error of [d_error()], in that
#' model's own coding, and there is no bound. A choice model has no row E, and has a row `wtp` if it
#' has a prior for a price.
#'
#' A design is proven optimal only when it meets a bound; `vignette("certificates")` has the proofs.
#' Meeting it means that the eigenvalues agree with the bound's to 12 digits.
#' One that does not may still be optimal, as not every bound can be met. So `efficiency` is a
#' guarantee: no design that the bound ranges over is better by more than this.
#'
#' @inheritParams d_error
#'
#' @return A data frame with the rows D, A and E and the columns
#'   * `criterion`;
#'   * `value`, which is 0 if some effect cannot be estimated. `reason` then names it, and gives the
#'     D-error of the others;
#'   * `bound`, and `efficiency`, which is `value / bound`;
#'   * `proven`, whether the bound is met;
#'   * `reason`, which bound it is and which designs it ranges over;
#'   * `scope`: `"all"`, or the designs that the bound covers. Others may be better than `bound`;
#'   * `model`, the model for which the row holds;
#'   * under any model but the report's, `error`, which is `1 / value`.
#' @examples
#' design_efficiency(pair_design(6, c(4, 4, 4, 4, 4, 6)))
#' @export
design_efficiency <- function(d, model = NULL) {
  d <- check_design(d)
  assess(d, design_model(d, model))$efficiency
}

# The share of the criterion's value that the restrictions cost; `NULL` if there are none.
restriction_cost <- function(d, efficiency) {
  if (!is.null(d$unrestricted_value)) {
    max(0, round(1 - efficiency[d$criterion, "value"] / d$unrestricted_value, 10))
  }
}
