#' The matrices of a design
#'
#' The model for a block's answers is \eqn{y = F\beta + Z\gamma + \epsilon}, where \eqn{F = F_1 -
#' F_2} holds the differences between the coded alternatives and \eqn{Z} marks the blocks. The
#' information matrix, with X as in the table, is \eqn{C = X'X - X'Z(Z'Z)^{-1}Z'X}.
#'
#' | Coding | Columns of an attribute | X |
#' |---|---|---|
#' | `"effects"` | each level but the last, which is -1 throughout | F / 2 |
#' | `"dummy"` | each level but the first | F |
#' | `"simplex"` | v levels as corners of a simplex with squared edge v - 1 | the differences |
#'
#' If every attribute has two levels, all three codings give the same C. Designs are scored in the
#' simplex coding, in which the ideal C is the identity matrix times the number of pairs N. Columns
#' are named `<attribute>_<level>`. In effects coding, the column of a two-level attribute has just
#' the attribute's name, and is +1 for its first level.
#'
#' For a design with a [pair_model()], the functions give the matrices of that model, by default in
#' its own coding. If the model is not the rating model of [pair_design()], the information matrix
#' is the one that [d_error()] uses, at the mean of the priors, and it is not available in another
#' coding.
#'
#' @param d A design from [pair_design()].
#' @param alternative 1 or 2.
#' @param coding `"effects"` or `"dummy"`, and for the information matrix also `"simplex"`.
#' @param normalize Whether to divide C by the number of pairs N.
#'
#' @return A numeric matrix: \eqn{F_1} or \eqn{F_2}, \eqn{F} or \eqn{Z} with a row per pair, or
#'   \eqn{C} with a row and a column per parameter.
#' @examples
#' d <- pair_design(3, c(4, 4))
#' profile_matrix(d, 1)
#' difference_matrix(d)
#' block_matrix(d)
#' information_matrix(d)
#' @name design_matrices
NULL

#' @rdname design_matrices
#' @export
profile_matrix <- function(d, alternative, coding = "effects") {
  d <- check_design(d)
  check_required("alternative")
  if (!is_number(alternative) || !alternative %in% 1:2) {
    abort_argument("alternative", "1 or 2", alternative)
  }
  levels <- if (alternative == 1) d$first else d$second
  regressors(profile_model(d, if (!missing(coding)) check_coding(coding)), new_profiles(levels))
}

#' @rdname design_matrices
#' @export
difference_matrix <- function(d, coding = "effects") {
  d <- check_design(d)
  coded_differences(d, profile_model(d, if (!missing(coding)) check_coding(coding)))
}

# The design's terms without the constants.
profile_model <- function(d, coding) {
  for_response(study_model(d, coding = coding), "rating")
}

#' @rdname design_matrices
#' @export
block_matrix <- function(d) {
  d <- check_design(d)
  keys <- pair_keys(d)
  blocks <- seq_along(d$block_sizes)
  check_limit(as.double(length(keys$pair)) * length(blocks), "entries")
  marks <- matrix(0, length(keys$pair), length(blocks))
  marks[cbind(keys$pair, keys$block)] <- 1
  colnames(marks) <- paste0("block", blocks)
  marks
}

#' @rdname design_matrices
#' @export
information_matrix <- function(d, normalize = FALSE, coding = "simplex") {
  d <- check_design(d)
  divisor <- if (check_flag(normalize, "normalize")) nrow(d$first) else 1
  model <- design_model(d)
  if (!is_report_model(model)) {
    if (!missing(coding)) check_choice(coding, "coding", model$coding)
    coding <- NULL
  } else {
    model$coding <- coding <- check_coding(coding, "simplex")
  }
  information <- if (is.null(model$taste_sd)) {
    unwrap(rs_information(for_rust(d, model, coding = coding)))
  } else {
    Reduce(`+`, run_job(rs_start_blocks, for_rust(d, model)))
  }
  own <- seq_along(estimated_names(model))
  if (nrow(information) > length(own)) {
    # The noise of ratings is estimated too.
    information <- information[own, own] - tcrossprod(
      information[own, -own]
    ) / information[-own, -own]
  }
  structure(information / divisor, dimnames = rep(list(estimated_names(model)), 2))
}
