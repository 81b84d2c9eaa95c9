#' The D-error of any design
#'
#' The D-error summarises the variances of a design's estimates in one number. It is
#' \eqn{\det(I)^{-1/p}}, where I is the information about the model's p coefficients when every pair
#' is answered once. Smaller is better: if two designs have the same number of blocks, the one with
#' twice the error needs twice as many respondents. Errors can be compared only under the same
#' model, coding and priors.
#'
#' With uncertain priors the error is averaged over draws from them, as in Ngene, idefix, cbcTools
#' and spdesign. The constant of a third alternative, such as an opt-out, counts among the
#' coefficients; Ngene leaves it out by default. For ratings, the information allows for block
#' effects, and assumes that the noise in a rating has the model's standard deviation `sigma`, which
#' is 1 by default.
#'
#' If the model has a `taste_sd`, the information comes from one respondent in each block, and
#' covers both the means and the standard deviations of the tastes. It is summed over all possible
#' patterns of answers for blocks of up to 13 questions, or up to 8 if there is a third alternative.
#' For longer blocks, respondents are simulated, and a message gives the simulation error. With
#' `taste_sd`, uncertain priors are averaged over 256 draws, or over 16 draws if respondents are
#' simulated.
#'
#' @param d A design from [pair_design()] or [as_pair_design()].
#' @param model A [pair_model()]. By default the design's own. A design without one is scored under
#'   the rating model (see [pair_design()]), so give `pair_model()` to score it for choices.
#' @param criterion `"D"`; `"A"` for the mean variance of the coefficients; or `"wtp"` for the sum
#'   of the variances of willingness to pay. That sum covers each level compared with the first
#'   level of its attribute, and one unit of each numeric attribute. `"wtp"` uses the delta method
#'   at the mean of the priors.
#'
#' @return One number. If an effect cannot be estimated it is `Inf`, and a warning names the effect
#'   and gives the D-error of the others.
#' @seealso [design_efficiency()] for all criteria at once.
#' @examples
#' attributes <- list(time = c(10, 15, 20, 25), cost = 1:4)
#' m <- pair_model(numeric = c("time", "cost"), priors = c(-0.2, -1.2))
#' d_error(pair_design(attributes, 8, model = m))
#' d_error(pair_design(attributes, 8), model = m)
#' @export
d_error <- function(d, model = NULL, criterion = "D") {
  d <- check_design(d)
  model <- scored_model(d, model)
  criterion <- check_choice(criterion, "criterion", c("D", "A", "wtp"))
  found <- score(d, model)
  value <- found$certificates$value[found$certificates$criterion == criterion]
  if (length(value) == 0) {
    abort("argument", "Willingness to pay needs a choice model with a prior for its `price`.")
  }
  if (!is.null(found$problem)) warn("singular", found$problem)
  if (!is.null(found$sampling_error)) {
    inform("sampled", "The error is ", describe_sampling(found$sampling_error), ".")
  }
  # Where raters agree, the core takes the noise as 1.
  (if (is.null(model$taste_sd)) model$sigma %||% 1 else 1)^2 / value
}
