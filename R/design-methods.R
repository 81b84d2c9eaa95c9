#' The constructions, and which of them fit
#'
#' Tries every exact construction on the attributes and blocks: the 27 methods of Nyarko (2019),
#' which are for two levels, and three more.
#'
#' * `"orthogonal"`: two levels, with blocks orthogonal to the effects (Singh, Das and Chai 2015).
#' * `"layout"`: a Hadamard matrix times a balanced list of level pairs for each attribute
#'   (Graßhoff, Großmann, Holling and Schwabe 2004).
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
#'   * `claim`, the optimality that the report claims, which pairblock does not rely on;
#'   * `claim_refuted`, whether a counter-example to that claim is known for some size;
#'   * `reason`, the condition that fails, if it does not fit.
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
