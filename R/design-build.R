#' Build a paired-comparison design in blocks
#'
#' Chooses the pairs of profiles that each block of respondents compares, so that the main effects
#' are estimated as precisely as possible. Each block has an effect of its own: a leaning towards
#' the first or the second alternative. This is the rating model of Nyarko (2019). The logit model
#' for choices has no block effects, so another design can be better for it.
#'
#' The same call gives the same design whatever the number of threads or the load, and leaves
#' `.Random.seed` alone. Among equally good designs, the one that repeats fewest pairs within a
#' block is preferred, and then the one whose levels are best balanced within blocks.
#'
#' Every attribute differs in every pair unless a restriction calls for ties. Restrictions are hard:
#' the design obeys them all, or there is an error that says which are in the way.
#'
#' @param attributes One number (that many two-level attributes), two or more numbers (the levels of
#'   each attribute), or a named list of level labels. Labels are text on one line.
#' @param block_sizes The number of pairs in each block. A single size is repeated `n_blocks` times.
#' @param n_blocks The number of blocks, that is, of versions of the questionnaire.
#' @param criterion What to maximise: `"D"` for the precision of all effects together, `"A"` for
#'   their average precision, or `"E"` for that of the worst combination. See [design_efficiency()].
#' @param method `"auto"` tries every construction that fits, designs put together from smaller
#'   ones, and a search. As the search starts from the others, `"search"` gives the same design
#'   under that name. A number from 1 to 27,
#'   `"orthogonal"`, `"layout"` or `"array"` asks for one construction; see [design_methods()].
#' @param seed A whole number. Another seed gives another design, about as good.
#' @param allow_repeats If `FALSE`, no block shows a pair twice, in either order.
#' @param n_varying How many attributes differ in each pair (partial profiles).
#' @param exclude A list of named lists, each a combination of levels that no profile may have.
#'   Several levels of one attribute stand for each of them. A data frame gives a combination a row.
#' @param ordered The names of attributes whose levels run from worst to best. No pair then favours
#'   only one alternative on them.
#' @param effort How long to search, as a multiple of the default. The search ends early once the
#'   design is proven optimal. Ctrl-C stops it at any time.
#' @param target A value of the criterion that is good enough: the search stops on reaching it.
#'
#' @return A `pair_design`: a plain list that `saveRDS()` can store, with
#'   * `attributes`, the named list of level labels, and `block_sizes`;
#'   * `first` and `second`, the level numbers of the two alternatives, a row per pair;
#'   * `method`, the construction, or `"lift"`, `"stack"` or `"search"`; `criterion` and `seed`;
#'   * `restrictions`, and `unrestricted_value`, the best value found without them;
#'   * `shuffle`, see [shuffle_design()]; and `version`, that of this layout.
#' @seealso [as.data.frame.pair_design()], [summary.pair_design()], [design_catalogue()]
#' @examples
#' pair_design(6, c(4, 4, 4, 4, 4, 6), method = 11)
#'
#' coffee <- list(price = c(4, 3, 2), brand = c("own", "named"), size = c("S", "M", "L"))
#' pair_design(coffee, 6, n_blocks = 4)
#'
#' pair_design(
#'   coffee, 6,
#'   n_blocks = 4, exclude = list(list(price = 2, size = "L")), ordered = c("price", "size")
#' )
#' @export
pair_design <- function(attributes, block_sizes, n_blocks = NULL, criterion = "D", method = "auto",
                        seed = 1, allow_repeats = TRUE, n_varying = NULL, exclude = NULL,
                        ordered = NULL, effort = 1, target = NULL) {
  check_required("attributes", "block_sizes")
  attributes <- check_attributes(attributes)
  restrictions <- check_restrictions(attributes, allow_repeats, n_varying, exclude, ordered)
  settings <- search_settings(criterion, seed, effort)
  request <- list(
    attributes = attributes,
    model = report_model,
    block_sizes = check_block_sizes(block_sizes, n_blocks),
    method = check_string(if (is_number(method)) as_labels(method) else method, "method"),
    restrictions = restrictions,
    target = if (!is.null(target)) check_positive(target, "target")
  )
  outcome <- run_job(rs_start_design, c(request, settings), names(attributes))
  new_pair_design(
    attributes, outcome$pairs, outcome$method, settings$criterion, settings$seed, restrictions,
    outcome$unrestricted_value
  )
}
