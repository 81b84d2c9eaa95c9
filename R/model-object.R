#' State the model that a design is for
#'
#' A design should be built for the model that you will estimate. Give the model to [pair_design()]
#' to build a design for it, or to [d_error()] to score any design under it. A design keeps its
#' model, and every function that takes the design uses that model unless you give another.
#'
#' @section Coefficients:
#' The coefficients are in this order: the attributes, the interactions (with the first attribute's
#' columns varying fastest), the constant `neither`, `status_quo` or `ties`, and `(position)`. Dummy
#' coding measures each level against the first. Effects coding codes the last level as -1 in all of
#' an attribute's columns. Numeric attributes are not centred. `d$model$priors` shows the names and
#' the order.
#'
#' @section Priors:
#' Priors are your guesses at the coefficients, before the study. `priors` may be
#'
#' * a named list that gives, for each attribute, the utility of each level, or one slope if the
#'   attribute is numeric. An entry such as `"brand:size"` holds the coefficients of an interaction,
#'   and an entry `neither`, `status_quo`, `ties` or `position` holds that constant. Anything that
#'   you leave out is zero;
#' * a vector of all the coefficients;
#' * the fit of a pilot study, from [fit_pairs()], `mlogit::mlogit()`, `survival::clogit()` or any
#'   model with `coef()` and `vcov()`. Its coefficients are matched by name, and may be named as in
#'   support.CEs. Its covariance matrix becomes `sd`; give `sd = 0` to treat the estimates as
#'   certain. Any fit also supplies the coding, and a fit from `fit_pairs()` supplies the terms that
#'   you leave out here. A mixed logit from `fit_pairs()`, mlogit or logitr also supplies
#'   `taste_sd`.
#'
#' `sd` makes the priors uncertain, with a normal distribution. It may be a list in the shape of
#' `priors`, in which each level's utility has its own standard deviation. It may also be one number
#' for all coefficients, a number for each, or their covariance matrix. A design's
#' [D-error][d_error] is then averaged over 4,096 quasi-random draws (1,024 if there are more than
#' 50 coefficients), which are the same in every call. For any other distribution, give `draws`.
#' [design_limits()] says how many draws and uncertain coefficients are allowed.
#'
#' @section Dual response:
#' Those who take an opt-out say nothing about the pair. With `neither = "dual"`, each question
#' forces a `choice` and then asks whether the respondent would really take it. That answer is the
#' column `would_take`. They would if the better of the two beats the constant `neither`, so the
#' coefficients and all results mean what they do with an opt-out. In a question that is not taken,
#' the opt-out has won among three, and one alternative against the other.
#'
#' Designs, their bounds and power allow for both answers. With `taste_sd`, the search is for an
#' opt-out, and the errors of the dual response then come from simulated respondents.
#'
#' @section Tastes:
#' With `taste_sd`, a model of choices is the panel mixed logit. Each respondent has their own
#' coefficients, which are drawn once from a normal distribution around the `priors` and apply to
#' all their questions. The standard deviations that are not zero are also estimated. They are named
#' `sd.<name>` and come after the means. If `taste_sd` implies correlations, designs and power
#' calculations treat them as known. `sd` describes your uncertainty about the coefficients, whereas
#' `taste_sd` describes how people differ. A model may have both.
#'
#' For ratings, `taste_sd` and `sigma` are both measured in points of the scale. Each block then
#' holds one rater's questions, and [pair_design()] makes every block cover the attributes, so that
#' both the means and the standard deviations can be estimated. The best design depends on
#' `taste_sd` and `sigma` only through their ratio. If `priors` is a pilot study's fit with
#' `random`, it supplies both.
#'
#' @param response `"choice"` for the logit, as mlogit fits it, or `"rating"` for a linear model of
#'   ratings, which has an effect for each block. With main effects only, no slopes and no
#'   `taste_sd`, the linear model is the *rating model* of Nyarko (2019).
#' @param coding `"effects"` or `"dummy"`; see Coefficients.
#' @param numeric The names of attributes, such as a price, that enter as one slope. If the labels
#'   are not numbers, give a named list with the number for each level.
#' @param interactions A list with the names of two or three attributes for each interaction. `2` or
#'   `"all"` gives all two-way interactions, and `3` gives all two-way and three-way interactions.
#' @param priors,sd What you expect of the coefficients, and how sure you are; see Priors.
#' @param draws A matrix with a row for each draw from a prior and a column for each coefficient.
#' @param neither Whether respondents may choose neither alternative (an opt-out), or `"dual"`; see
#'   Dual response.
#' @param status_quo A fixed third profile that every question offers: a named list with a level of
#'   each attribute. For a `numeric` attribute any number will do, such as a tax of 0. If only the
#'   status quo has some level of another attribute, leave that level out of the attributes and wrap
#'   it in `I()` here, as in `I("none")`. The utility of that level is then part of the status quo's
#'   constant.
#' @param nested Attributes that apply only under some levels of another, as in
#'   `list(schedule = list(drug = c("A", "B")))`. The first level of a nested attribute, such as
#'   `"none"`, is shown when the attribute does not apply, and at no other time. Its other levels
#'   are compared with each other. Terms that the nesting makes impossible are left out, and the
#'   design's printout names them.
#' @param omit The names of coefficients to leave out, such as an interaction that `exclude` makes
#'   impossible. An attribute's name stands for its whole main effect. For example, with
#'   `interactions = list(c("pain", "years"))` and `omit = "pain"`, pain affects utility only
#'   through its interaction with years.
#' @param position Whether the first alternative has a constant of its own, for side bias: a habit
#'   of picking one side.
#' @param price The numeric attribute in which willingness to pay is measured. By default the only
#'   numeric attribute, or the one named `price`.
#' @param taste_sd How much tastes vary between respondents, in any form that `sd` takes; see
#'   Tastes.
#' @param ties Whether respondents may answer "no preference". The utility of this answer is the
#'   mean utility of the two alternatives plus the constant `ties` (Davidson 1970). A tie is
#'   therefore most likely when the alternatives are close, however good or bad both are. If the
#'   constant is 0 and both alternatives are equally good, a third of the answers are ties.
#' @param sigma For ratings, the standard deviation of the noise in one rating. By default 1.
#'
#' @return A `pair_model`. It is checked against the attributes when you first use it to build or
#'   score a design.
#' @examples
#' coffee <- list(price = c(2, 3, 4), brand = c("own", "named"), size = c("S", "M", "L"))
#' m <- pair_model(
#'   numeric = "price", interactions = list(c("brand", "size")), coding = "dummy",
#'   priors = list(price = -0.5, brand = c(0, 0.4), neither = -1.5), neither = TRUE
#' )
#' pair_design(coffee, 8, n_blocks = 2, model = m)
#'
#' pair_design(coffee, 6, n_blocks = 4, model = pair_model("rating", taste_sd = 0.5), effort = 0.1)
#'
#' trial <- list(drug = c("placebo", "A", "B"), schedule = c("none", "daily", "weekly"))
#' m <- pair_model(nested = list(schedule = list(drug = c("A", "B"))), interactions = "all")
#' pair_design(trial, 10, model = m)
#' @export
pair_model <- function(response = "choice", coding = "effects", numeric = NULL,
                       interactions = NULL, priors = NULL, sd = NULL, draws = NULL,
                       neither = FALSE, status_quo = NULL, nested = NULL, omit = NULL,
                       position = FALSE, price = NULL, taste_sd = NULL, ties = FALSE,
                       sigma = NULL) {
  model <- mget(names(formals()))
  if (is.object(priors) && !is.atomic(priors) && !is.data.frame(priors)) {
    model <- with_pilot(model, given = names(match.call()))
  }
  structure(check_model_parts(model), class = "pair_model")
}

#' @export
print.pair_model <- function(x, ...) {
  writeLines(c("Model for paired comparisons", labelled_lines(describe_model(x))))
  invisible(x)
}
