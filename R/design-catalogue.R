#' Compare designs of different sizes
#'
#' Lists your options for a set of attributes, given the most questions that a respondent can answer
#' and the most versions of the questionnaire that you can field. Within each option, all blocks
#' have the same size.
#'
#' Options without repeated pairs come first. They are then sorted by the information that each
#' question gives (`per_pair`, to the nearest 0.1%), then by fewest questions, and then by fewest
#' versions.
#'
#' @inheritParams pair_design
#' @param max_block_size The most questions for one respondent.
#' @param max_blocks The most versions of the questionnaire.
#' @param effort How long to search for each option. The default is a fifth of the default of
#'   [pair_design()], which may therefore find a slightly better design.
#'
#' @return A data frame with a row per option that can estimate every effect, and the columns
#'   * `n_blocks`, `block_size` and `n_pairs`;
#'   * `per_pair`, the criterion's value per pair, where 1 is ideal. Use it to compare the options:
#'     for a given number of answers, precision is proportional to it. Under any model other than
#'     the rating model of [pair_design()], it is scaled so that the best option gets 1;
#'   * `value`, `efficiency` and `proven`, as in [design_efficiency()];
#'   * `repeats`, the number of pairs that are repeated within a block, and `method`;
#'   * `scope` and `model`, the designs and the model for which `efficiency` and `proven` hold;
#'   * `error`, as in [design_efficiency()], under any model other than the rating model;
#'   * `n_draws`, as in [design_efficiency()], if the priors are uncertain.
#' @examples
#' head(design_catalogue(8, max_block_size = 10, max_blocks = 6))
#' @export
design_catalogue <- function(attributes, max_block_size = 12, max_blocks = 6, criterion = "D",
                             seed = 1, effort = 0.2, model = NULL, balance = "auto") {
  check_required("attributes")
  max_block_size <- check_count(max_block_size, "max_block_size")
  max_blocks <- check_count(max_blocks, "max_blocks")
  attributes <- check_attributes(attributes)
  used <- design_model(list(attributes = attributes), model)
  stated <- c(allow_repeats = TRUE, allow_overlap = !is.null(model), check_balance(balance, used))
  found <- run_job(rs_start_catalogue, c(
    model_for_rust(used), search_settings(criterion, seed, effort, used),
    list(block_sizes = check_block_sizes(max_block_size, max_blocks)),
    list(restrictions = check_restrictions(attributes, stated)),
    list(curvature = check_curvature(NULL, balance))
  ))
  new_table(
    found[c("n_blocks", "block_size", "n_pairs", "per_pair")],
    found$certificates[c("value", "efficiency", "proven")],
    found[c("repeats", "method")],
    found$certificates[c("scope", "model")],
    if (!is_report_model(used)) list(error = 1 / found$certificates$value),
    if (!all(is.na(found$certificates$draws))) list(n_draws = found$certificates$draws)
  )
}
