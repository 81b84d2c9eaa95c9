#' Estimate part-worths from answers
#'
#' A *part-worth* is the utility of one level of an attribute. Ratings are fitted by least squares
#' with an effect for each respondent, and the estimates are those of `lm()` with a dummy for each
#' respondent. Choices are fitted by the logit, and the estimates are those of `survival::clogit()`.
#' The standard errors are clustered by respondent; with `cluster = FALSE` they agree too. The terms
#' are those of the design's model. If the model has an opt-out, a status quo or ties, the logit has
#' three alternatives. If it has none, "neither" answers are set aside with a message, and
#' `model = pair_model(neither = TRUE)` uses them.
#'
#' A fit combines a model of the answers (`ordinal`, `link`), a model of how respondents differ
#' (`random` or `classes`), and any of `covariates`, `scale_by`, `space` and `weights`. The few
#' combinations that are refused are listed below. A fit that runs for over two seconds shows its
#' progress, unless `options(pairblock.progress = FALSE)`.
#'
#' @section Tastes that vary:
#' With `random`, each respondent has coefficients of their own and keeps them for all their
#' questions. For choices this is the panel mixed logit. You need not choose draws or starting
#' values. The fit averages over quasi-random draws of the tastes, and takes more of them until the
#' standard error of the simulation is below 0.125, so that the log-likelihood is within
#' 0.5 of the exact one. The same call gives the same fit on any number of threads. It stops if it
#' has not converged, and warns if a standard deviation is at zero or the design cannot identify
#' one. [design_limits()] says how many answers and coefficients are allowed.
#'
#' If you name an attribute, no result depends on its coding or on the order of its levels. With up
#' to 6 levels, its coefficients are correlated with each other. With more, all levels have one
#' standard deviation and vary on their own. Against an opt-out, the levels vary around their mean.
#' Name single coefficients, such as `"size_M"`, for the independent ones of mlogit and logitr.
#' Lognormal coefficients are always single, as their signs are stated against a base.
#'
#' `coef()` gives the means, then `sd.<name>`, and then any `cor.<name>:<name>`. A
#' lognormal coefficient has the same sign for everyone, which is its sign in the plain logit, so
#' you need not negate a price. Its mean and standard deviation are those of the coefficient itself,
#' and `summary()` adds those of its logarithm; its correlations are those of the logarithm.
#'
#' @section Hierarchical Bayes:
#' `method = "bayes"` lets up to 100 tastes vary, all of them and all correlated unless `random` and
#' `correlated` say otherwise. It is much faster than the likelihood from about six tastes on. Four
#' Hamiltonian chains run until R-hat is under 1.01 and each mean and standard deviation has 400
#' effective draws. With over 250 coefficients, the R-hat of correlations does not count. If 20,000
#' iterations do not suffice, the fit and each of its results warn. The same call gives the same
#' draws on any number of threads. A dozen tastes take seconds, and thirty take minutes. A hundred
#' take a quarter of an hour in partial profiles, and far longer if pairs differ in all of them.
#'
#' `coef()` has the posterior means, and other estimates are worked out from those. Standard errors
#' and intervals come from the [draws][as.array.pair_fit]. A p-value is twice the posterior
#' probability of the other sign. There is no log-likelihood, AIC or BIC.
#'
#' The prior depends on no unit, coding or order of levels. It is stated for standardised
#' regressors, whose differences between two alternatives have a mean square of 1; for ratings that
#' is in units of the plain fit's noise. The means have a multivariate t distribution around 0, with
#' 3 degrees of freedom and the scale `means`. The terms' standard deviations have its positive
#' half, with the scale `tastes`, so they may well be near 0. Either set thus learns its size from
#' the answers, which keeps many tastes from inflating each other. How a term's variance is shared
#' among its levels follows one Wishart distribution, and the correlations another, with a common
#' factor for every six tastes, up to three. Their degrees of freedom are learnt too. The
#' logarithm of a lognormal taste has normal priors instead, with 2 and 1.35 times these scales, and
#' a mean that is centred on a size of 0.5.
#'
#' @section Ratings:
#' With `random`, ratings are fitted as a linear mixed model by restricted maximum likelihood
#' (REML), as in `lme4::lmer()`. Tests and intervals have Satterthwaite's degrees of freedom, as in
#' lmerTest. `coef()` gives the means and then the standard deviations, and `sigma()` that of the
#' noise. A lognormal taste or `scale_by` makes the model nonlinear, and it is then fitted by
#' maximum simulated likelihood.
#'
#' `ordinal = TRUE` takes the grades as ordered categories, whose thresholds are symmetric about
#' zero, as in `ordinal::clm(threshold = "symmetric2")`. The positive thresholds come last in
#' `coef()`. That is the better model where many ratings lie at the ends of the scale. With `random`
#' it averages over draws of the tastes, as the mixed logit does.
#'
#' @section Who prefers what:
#' `covariates` lets an attribute's effect depend on what you know about the respondent, through
#' interactions. Their coefficients follow the other coefficients, before any standard deviations,
#' with names such as `price:income`. For a covariate that is not numeric, each level is compared
#' with the first. Respondents with a missing value are left out with a warning, and a value that
#' changes within a respondent is an error. A lognormal coefficient is shifted on the log scale, so
#' it keeps its sign.
#'
#' `classes` fits latent classes: a few groups of respondents, found from the answers, each with its
#' own coefficients. The fit tries ten starting values for each class, follows the more promising
#' ones, and keeps the best. Classes run from the largest to the smallest. `coef()` gives
#' `class1.<name>` and so on, and then the log-odds of each later class against the first, as
#' `membership.class2.<name>`. If `classes` has several numbers, the fit with the least BIC is kept
#' and `summary()` compares all.
#'
#' @section Valuation:
#' With `space = "wtp"` the utility is scale x (willingness to pay - price). `coef()` then gives
#' each willingness to pay, and `scale` in the price's place. If the scale is the same for all
#' respondents, the fit is the usual one in other terms. Naming the price or `"scale"` in `random`
#' makes the scale lognormal. Such a model can have several maxima, so it starts from the fit in the
#' space of preference and from three other starts, and warns if they disagree. Its log-likelihood
#' has a simulation error of up to 0.25. If the scale of choices or grades varies so much that the
#' Hessian is noise, errors come from the outer products of the scores. Part-worths and predictions
#' stay on the scale of utility.
#'
#' `weights` names a column with each respondent's sampling weight. Only their ratios matter.
#' Without `random` or `classes` they may also change from one answer to the next. Errors are then
#' always clustered, by answer if nobody knows who judged, and for the plain logit they are those of
#' `survey::svyglm()`. The fit maximises a pseudo-likelihood, so there is no AIC, BIC or likelihood
#' ratio test.
#'
#' `scale_by` pools samples whose answers are more or less noisy. It names a column of groups, and
#' the utility of each group but the first is multiplied by its `scale.<group>`. Its test against 1
#' and its interval are worked out on the logarithm.
#' [compare_groups()] tests whether pooling is right.
#'
#' @section Waves:
#' For a study in waves, give a list of designs and a list of their answers, or a list of what
#' [read_study()] gives. The waves may have different levels or items. The model is that of the last
#' one, and a column `wave` serves `scale_by`, `covariates` and `by`. Blocks are numbered on from
#' one wave to the next. If one wave does not say who answered, all are taken as counts.
#'
#' @section Contests:
#' `adjust` adds a term for something that differed between the two sides, such as the length of an
#' answer or playing at home. Its coefficient follows the other terms', and all results are for
#' sides that are equal in it. Answers that lack a value are left out with a warning.
#'
#' With `items`, the worths are a linear function of the items' `covariates` plus a normal remainder
#' for each, as in BradleyTerry2. The worths are then shrunk towards what their covariates predict,
#' and even an item that was never compared has one. An item that lacks a covariate gets the means
#' of all, and a remainder that is three times as wide. The covariates' coefficients follow the
#' worths, and `fit$remainder` is the remainders' standard deviation. That is estimated by a
#' variational form of REML, so there is no log-likelihood. Only upsets, such as A beating B, B
#' beating C and C beating A, show that it is not far larger. Where they are few, intervals reach
#' further from zero than the standard errors alone would say; tests and ranks are not affected.
#' With three contests an item, even those intervals fall short if the true standard deviation is as
#' large as 6.
#'
#' Such *random worths* need no covariates: `penalty = "normal"` takes the items as a sample from
#' one normal distribution. Pairs that were chosen from earlier answers spread the plain estimates
#' far too widely, until items have about 100 comparisons each. Below that, random worths are the
#' default after [next_pairs()], and wherever the answers show that fault; see [item_ranks()].
#'
#' Items that fall into groups which never met have no worths against each other. The fit warns,
#' such figures are `NA`, and [item_ranks()] ranks each group apart.
#'
#' @section Separation:
#' If every choice goes one way where some term tells the alternatives apart, as when nobody takes
#' the opt-out, that term has no finite estimate. The same holds for an item that won or lost all
#' its comparisons. The fit then takes Firth's penalty, and says so. No penalty serves `random`,
#' `classes` or `scale_by`. There, and with `penalty = "none"`, the fit warns and names the term,
#' and every figure that needs it is `NA`. The other estimates hold for the remaining questions.
#'
#' @section What cannot be combined:
#' `r unsupported_table()`
#'
#' @param d The design that was fielded. What [read_study()] gives serves for both `d` and
#'   `responses`. For several designs, see Waves.
#' @inheritParams choice_data
#' @param coding `"effects"` or `"dummy"`; see [design_matrices]. Dummy coefficients are gains over
#'   each attribute's first level. By default it is that of the model.
#' @param position How to allow for side bias, a habit of favouring one side. `"each"` gives every
#'   respondent their own, and `"shared"` has one for all. `"random"` lets the shared one vary
#'   between respondents, uncorrelated with their tastes. `"none"` or `FALSE` has no side bias.
#'   `TRUE` means `"each"` for ratings as numbers, and otherwise `"shared"`. By default ratings as
#'   numbers have `"each"`, and other fits follow the model. The coefficient `(position)` follows
#'   the part-worths.
#' @param random The attributes, constants or coefficients that vary between respondents: their
#'   names if tastes are normally distributed, or names with distributions, as in
#'   `c("size", price = "lognormal")`. `TRUE` is all but side bias and ties, and
#'   `c(TRUE, price = "lognormal")` all those with a lognormal price. By default those of the
#'   model's `taste_sd`, correlated if it correlates different terms; `FALSE` for none.
#' @param correlated Whether all those tastes may be correlated, or the names of those that may.
#' @param classes A number of latent classes, or several to compare.
#' @param membership Names of columns about the respondents that explain their classes.
#' @param covariates For an attribute or a constant, the columns about the respondents on which its
#'   coefficients depend, as in `list(price = "income")`. With `items`, the columns of that table
#'   which explain the worths; by default all.
#' @param respondents A table or a file with `id` and such columns, if `responses` lacks them. Of
#'   this table and of `responses`, the fit keeps only the columns that it uses.
#' @param cluster Whether to cluster the standard errors by respondent, in every result of this fit;
#'   see [pair_fit]. That allows for respondents who differ in ways that the model does not. By
#'   default they are clustered if people gave several answers and the fit has neither `random` nor
#'   `classes`, or has them and still gives a mean a clearly larger clustered error. With one
#'   respondent, or counts, they are plain. So they are for choices between items, without
#'   `position`, if a judge's meetings with one item are fewer than two on average.
#' @param ordinal Whether to fit ratings as ordered categories; see Ratings.
#' @param link `"logit"` or `"probit"`, for ordered categories and for choices between two. The
#'   probit of choices is Thurstone's model.
#' @param space `"preference"`, or `"wtp"` for coefficients in units of the model's `price`.
#' @param penalty `"firth"` adds Firth's penalty, which keeps every estimate finite. It is half the
#'   log-determinant of the expected information, and serves the logit, the probit and grades.
#'   By default it is added only where it is needed; see Separation. `"none"` never adds it.
#'   `"normal"` gives items random worths; see Contests.
#' @param ties `"half"` counts a tie as half a win for each side, as BradleyTerry2's `BTm()` does.
#'   By default ties follow Davidson's model, with a constant of their own.
#' @param method `"likelihood"`, or `"bayes"`; see Hierarchical Bayes.
#' @param prior The scales of its prior, by default `c(means = 1, tastes = 0.5)`.
#' @param weights,scale_by The name of a column about the respondents; see Valuation.
#' @param adjust Terms for what differed between the sides; see Contests. Each has two columns, as
#'   in `list(words = c("words_a", "words_b"))`, or one that holds the first side's value less the
#'   second's. A character vector names such single columns.
#' @param items A table or a file with a row for each item, which a column or the row names name.
#' @param same_respondents Whether an id that occurs in several waves is one person. By default it
#'   is. You must say so if the ids count from 1 in each wave and the fit has a part for each
#'   person.
#'
#' @return A `pair_fit`. See [pair_fit] for its methods, and [willingness_to_pay()],
#'   [attribute_importance()], [respondent_partworths()] and [describe_study()].
#' @examples
#' d <- pair_design(list(size = c("S", "M", "L"), brand = c("own", "named")), 6, n_blocks = 2)
#' truth <- list(size = c(-0.5, 0.1, 0.4), brand = c(-0.3, 0.3))
#' answers <- simulate(
#'   d, 1, 1, truth, n_respondents = 200, response = "choice", taste_sd = list(brand = c(0, 2))
#' )
#' summary(fit_pairs(d, answers))
#' mixed <- fit_pairs(d, answers, random = "brand")
#' mixed
#' plot(mixed, which = "tastes")
#' @export
fit_pairs <- function(d, responses, response = NULL, coding = NULL, numeric = NULL,
                      position = NULL, neither = NULL, model = NULL, alternatives = NULL,
                      encoding = NULL, checks = FALSE, scale = NULL, random = NULL,
                      correlated = NULL, classes = NULL, membership = NULL, covariates = NULL,
                      respondents = NULL, cluster = NULL, ordinal = FALSE, link = "logit",
                      space = "preference", weights = NULL, scale_by = NULL, penalty = NULL,
                      ties = "davidson", decimal = NULL, method = "likelihood", prior = NULL,
                      adjust = NULL, items = NULL, same_respondents = NULL) {
  local_progress_clock()
  check_required("d")
  if (are_waves(d)) {
    given <- mget(setdiff(names(formals()), c("d", "responses")))
    d <- joined_waves(d, if (!missing(responses)) responses, given)
    responses <- d$responses
    alternatives <- scale <- NULL
  }
  if (is_study(d)) {
    if (missing(responses)) responses <- d$responses
    d <- d$design
  }
  d <- check_fielded(d)
  check_required("responses")
  stated <- design_model(d, model)
  model <- with_continuous(recoded(stated, coding, numeric), d)
  options <- mget(plan_options)
  if (!is.null(response)) response <- check_response(response)
  reading <- c(
    mget(c("alternatives", "encoding", "checks", "scale", "decimal")), keeps_order = TRUE
  )
  adjust <- check_adjust(adjust)
  explaining <- if (!is.null(items)) explaining_values(items, covariates, model, reading)
  covariates <- check_covariates(if (is.null(items)) covariates)
  respondents <- read_respondents(respondents, reading)
  noted <- noting_exclusions({
    answers <- with_counts(read_responses(responses, d, response, neither, model, reading))
    has_opt_out <- all(model$neither, isTRUE(answers$neither))
    plan <- check_plan(options, for_response(model, answers$response, has_opt_out), stated, answers)
    model <- plan$model
    answers <- with_adjustments(within_model(answers, model), adjust)
    with_people(answers, options, covariates, respondents)
  })
  answers <- noted$value
  check_supported(
    "weights by answer" = !is.null(answers$relative),
    "people who differ" = !inherits(plan$kind, "alike")
  )
  plan$model <- NULL
  if (plan$halves_ties) model$ties <- FALSE
  covariates <- covariate_terms(covariates, answers, model, plan)
  about <- c(about_answers(answers, responses, respondents, noted$exclusions), list(
    coding = model$coding, attributes = d$attributes, contrasts = model_terms(model)$contrasts,
    model = model, covariates = covariates[c("codings", "means", "products", "shifts")],
    utility = model_terms(model)$names, membership = membership,
    adjust = adjust, explaining = colnames(explaining), version = getNamespaceVersion("pairblock")
  ))
  unused <- setdiff(about$further, c(weights, unlist(adjust)))
  about$call <- as.call(lapply(match.call(), without_columns, unused))
  table <- planned_table(answers, model, plan, covariates, explaining)
  fit <- finished_fit(plan, table, about)
  if (!is.null(fit$respondents)) {
    values <- covariates$values[match(table$ids, answers$people$id), , drop = FALSE]
    fit$respondents$means <- with_products(fit$respondents$means, fit, values)
  }
  if (is_bayesian(fit)) {
    return(fit)
  }
  with_errors(fit, !is.null(weights) || cluster %||% needs_clustering(fit))
}

# The answers that the model has an alternative for.
within_model <- function(answers, model) {
  most <- 2 + length(third_name(model))
  if (answers$response != "choice" || max(answers$value) <= most) {
    return(answers)
  }
  is_other <- answers$value > most
  if (all(is_other)) abort("responses", "No answer chooses one of the two alternatives.")
  leave_out(
    "neither", "\"neither\" answer", id = rep(answers$id[is_other], answers$count[is_other] %||% 1)
  )
  without_answers(answers, is_other)
}

# What a fit keeps of the `answers` that it used, and of the `responses` that they came from.
about_answers <- function(answers, responses, respondents, exclusions) {
  earlier <- carried_exclusions(responses)
  is_counted <- !is.null(answers$count %||% answers$unit)
  is_long <- is.data.frame(responses) && !answers$is_wide && !is_counted
  unused <- if (is_long && length(answers$row) < nrow(responses)) {
    seq_len(nrow(responses))[-answers$row]
  }
  used <- c(answer_marks, names(answers$people$columns))
  names <- make.unique(c("id", "block", "question", answers$response, names(answers$others)))
  further <- setdiff(c(names[-(1:4)], names(respondents$columns)), used)
  answers$others <- answers$others[names(answers$others) %in% used]
  about <- list(
    response = answers$response, rating_scale = answers$rating_scale,
    answers = answer_table(answers),
    people = lapply(answers$people$columns, `[`, match(answers$id, answers$people$id)),
    further = further, design = answers$design,
    exclusions = rbind(earlier, exclusions),
    knows_exclusions = !is.null(earlier) || !had_record(responses, answers$design),
    # sandwich drops these rows from a vector of clusters.
    na.action = if (length(unused) > 0) structure(unused, class = "omit")
  )
  if (!is.null(answers$count)) about["clustered"] <- list(NULL)
  c(about, if (is_counted) list(n_respondents = NA_integer_))
}

planned_table <- function(answers, model, plan, covariates, explaining) {
  if (model$position && isTRUE(answers$design$source$unknown_sides)) {
    abort("argument", "The table gave winners but not their sides, so `position` cannot be fitted.")
  }
  may_centre <- length(c(plan$random, plan$classes, plan$scale_by, covariates)) == 0
  table <- long_table(answers, model, plan$halves_ties, may_centre)
  if (!is.null(plan$classes)) {
    table$membership <- membership_regressors(answers$people, plan$membership, table$ids)
  }
  person <- if (!is.null(answers$people)) {
    match(answers$id[!duplicated(table$respondent)], answers$people$id)
  }
  table <- add_columns(add_products(table, covariates, person), colnames(explaining))
  table <- add_adjustments(table, answers$adjustments)
  if (plan$is_explained) table <- with_remainders(table, model, explaining)
  table <- add_shifts(table, covariates, person)
  add_scales(table, plan$scale_by, answers$people$columns[[plan$scale_by %||% ""]][person])
}
