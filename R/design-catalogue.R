#' Compare the designs within reach
#'
#' Answers "with these attributes, at most so many questions each and so many versions, what are my
#' options?" for blocks of equal size.
#'
#' Options without repeated pairs come first. Within those, the ones that get most from each
#' question lead (to the nearest 0.1%), then those with fewer questions, then those with fewer
#' versions.
#'
#' @inheritParams pair_design
#' @param max_block_size The most questions for one respondent.
#' @param max_blocks The most versions of the questionnaire.
#' @param effort The search spent on each option. The default is a fifth of that of [pair_design()],
#'   which may therefore find a slightly better design.
#'
#' @return A data frame with a row per option that can estimate every effect, and the columns
#'   * `n_blocks`, `block_size` and `n_pairs`;
#'   * `per_pair`, the criterion's value for each pair, where 1 is ideal. It compares the options:
#'     for a given number of answers, precision is in proportion to it;
#'   * `value`, `efficiency` and `proven`, as in [design_efficiency()];
#'   * `repeats`, the number of pairs that a block shows again, and `method`;
#'   * `scope` and `model`, the designs and the model for which `efficiency` and `proven` hold.
#' @examples
#' head(design_catalogue(8, max_block_size = 10, max_blocks = 6))
#' @export
design_catalogue <- function(attributes, max_block_size = 12, max_blocks = 6, criterion = "D",
                             seed = 1, effort = 0.2) {
  check_required("attributes")
  max_block_size <- check_count(max_block_size, "max_block_size")
  max_blocks <- check_count(max_blocks, "max_blocks")
  attributes <- check_attributes(attributes)
  largest <- list(
    attributes = attributes,
    model = report_model,
    block_sizes = check_block_sizes(max_block_size, max_blocks),
    restrictions = check_restrictions(attributes)
  )
  found <- run_job(rs_start_catalogue, c(largest, search_settings(criterion, seed, effort)))
  new_table(
    found[c("n_blocks", "block_size", "n_pairs", "per_pair")],
    found$certificates[c("value", "efficiency", "proven")],
    found[c("repeats", "method")],
    found$certificates[c("scope", "model")]
  )
}
