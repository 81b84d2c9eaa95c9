#' @section Where to start:
#' [pair_model()] states a model, [pair_design()] builds a design, [d_error()] and
#' [design_efficiency()] say how good it is, [write_questionnaire()] makes the survey, and
#' [fit_pairs()] or [choice_data()] take the answers.
#'
#' `vignette("pairblock")` works through a choice study from start to finish. `vignette("health")`
#' does the same for a health study, `vignette("ratings")` for a study with ratings, and
#' `vignette("importing")` for a design from another tool. `vignette("fielding")` shows how to put a
#' survey on the web and on tablets.
#'
#' @section Options:
#' * `pairblock.threads`: how many threads a search or a fit uses. The default is 2. It changes the
#'   speed, but never the result.
#' * `pairblock.progress`: whether a computation that takes more than a second reports its progress.
#'   By default it does in an interactive session.
#'
#' @section Conditions:
#' Errors have class `pairblock_error` and at least one of these subclasses:
#'
#' | Class | Cause |
#' |---|---|
#' | `pairblock_error_argument` | a malformed argument |
#' | `pairblock_error_too_few_pairs` | the effects cannot all be estimated |
#' | `pairblock_error_method` | the method does not fit the attributes and blocks |
#' | `pairblock_error_restriction` | a restriction cannot be met |
#' | `pairblock_error_priors` | the priors make the choices certain |
#' | `pairblock_error_hadamard_impossible` | no Hadamard matrix of the order can exist |
#' | `pairblock_error_hadamard_unknown` | pairblock has no construction for the order |
#' | `pairblock_error_design` | a design, or a table that should hold one, is malformed |
#' | `pairblock_error_responses` | the answers do not fit the design |
#' | `pairblock_error_inestimable` | the answers cannot estimate some coefficient |
#' | `pairblock_error_unsupported` | [fit_pairs()] cannot combine two of its options |
#' | `pairblock_error_file` | a file cannot be read or written |
#' | `pairblock_error_package` | a suggested package is needed, and is not installed |
#' | `pairblock_error_server` | the server cannot listen at its address |
#' | `pairblock_error_limit` | the input exceeds one of the [design_limits()] |
#' | `pairblock_error_internal` | a bug in pairblock |
#'
#' Warnings have class `pairblock_warning`, and messages `pairblock_message`.
#'
#' @references Nyarko, E. (2019). *Optimal Paired Comparison Block Designs*.
#'   \doi{10.48550/arXiv.1910.06390}
#' @useDynLib pairblock, .registration = TRUE
#' @keywords internal
"_PACKAGE"

# marginaleffects takes only the classes that this option lists.
.onLoad <- function(libname, pkgname) { # nolint: object_name_linter.
  known <- getOption("marginaleffects_model_classes")
  options(marginaleffects_model_classes = union(known, "pair_fit"))
}

.onUnload <- function(libpath) { # nolint: object_name_linter.
  library.dynam.unload("pairblock", libpath)
}
