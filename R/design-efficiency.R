#' How good a design is, with proof
#'
#' Computes three measures from the design's own [information_matrix()] C, of size p, and compares
#' each with an upper bound. Larger is better.
#'
#' * D is \eqn{\det(C)^{1/p}}: the precision of all effects together.
#' * A is \eqn{p / \mathrm{tr}(C^{-1})}: their average precision.
#' * E is the smallest eigenvalue of C: the precision of the worst combination of effects.
#'
#' These are for the model of Nyarko (2019): ratings, with main effects and an effect for each
#' block. The logit model for choices has no block effects, so another design can be better for it.
#'
#' A design is proven optimal only when it meets a bound; `vignette("certificates")` has the proofs.
#' Meeting it means that the eigenvalues agree with the bound's to 12 digits.
#' One that does not may still be optimal, as not every bound can be met. So `efficiency` is a
#' guarantee: no design that the bound ranges over is better by more than this.
#'
#' @param d A design from [pair_design()] or [as_pair_design()].
#'
#' @return A data frame with the rows D, A and E and the columns
#'   * `criterion`;
#'   * `value`, which is 0 if some effect cannot be estimated;
#'   * `bound`, and `efficiency`, which is `value / bound`;
#'   * `proven`, whether the bound is met;
#'   * `reason`, which bound it is and which designs it ranges over;
#'   * `scope`: `"all"`, or the designs that the bound covers. Others may be better than `bound`;
#'   * `model`, the model for which the row holds.
#' @examples
#' design_efficiency(pair_design(6, c(4, 4, 4, 4, 4, 6)))
#' @export
design_efficiency <- function(d) {
  certificates(check_design(d))
}

certificates <- function(d) {
  criteria <- c("D", "A", "E")
  table <- new_table(list(criterion = criteria), unwrap(rs_certificates(for_rust(d))))
  rownames(table) <- criteria
  table
}

# The share of the criterion's value that the restrictions cost; `NULL` if there are none.
restriction_cost <- function(d, efficiency) {
  if (!is.null(d$unrestricted_value)) {
    max(0, round(1 - efficiency[d$criterion, "value"] / d$unrestricted_value, 10))
  }
}
