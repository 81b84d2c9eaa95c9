#' The constructions, and which of them fit
#'
#' A construction is a mathematical recipe that gives a design for the rating model of
#' [pair_design()] without a search, but only for certain sizes. This function tries each on your
#' attributes and blocks. They are the 27 methods of Nyarko (2019), which are for attributes with
#' two levels, and three more:
#'
#' * `"orthogonal"`: two levels, with blocks orthogonal to the effects (Singh, Das and Chai 2015).
#' * `"layout"`: a [Hadamard matrix][hadamard] times a balanced list of level pairs for each
#'   attribute (Graßhoff, Großmann, Holling and Schwabe 2004).
#' * `"array"`: an orthogonal array paired with its shifts and blocked by spare columns (after
#'   Singh, Das and Chai 2015), for numbers of levels that are powers of one prime.
#'
#' `vignette("report")` describes the 27 methods, and shows where their claims fail.
#'
#' @inheritParams pair_design
#'
#' @return A data frame with a row per construction and the columns
#'   * `method`, as [pair_design()] takes it, and `fits`;
#'   * `D`, `A` and `E`, the values of its design, as in [design_efficiency()];
#'   * `claim`, the criteria for which Nyarko (2019) calls the method optimal. pairblock does not
#'     rely on these claims. In them, `"type 1"` and `"type 2"` are families of criteria, and
#'     `delta` is the sum of 1 / size over the blocks of odd size;
#'   * `claim_refuted`, whether a counter-example to the claim is known for some size;
#'   * `reason`, the condition that fails if the construction does not fit.
#' @references
#' Graßhoff, U., Großmann, H., Holling, H. and Schwabe, R. (2004). Optimal designs for main effects
#' in linear paired comparison models. *Journal of Statistical Planning and Inference*, 126,
#' 361-376.
#'
#' Nyarko, E. (2019). *Optimal Paired Comparison Block Designs*. \doi{10.48550/arXiv.1910.06390}
#'
#' Singh, R., Das, A. and Chai, F.-S. (2015). *Optimal Paired Choice Block Designs*. Technical
#' report.
#' @examples
#' methods <- design_methods(6, 6, n_blocks = 3)
#' methods[methods$fits, 1:7]
#' methods$reason[5]
#' @export
design_methods <- function(attributes, block_sizes, n_blocks = NULL) {
  check_required("attributes", "block_sizes")
  request <- model_for_rust(plain_model(check_attributes(attributes)))
  request$block_sizes <- check_block_sizes(block_sizes, n_blocks)
  new_table(run_job(rs_start_methods, request))
}
