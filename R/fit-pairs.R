#' Estimate part-worths from answers
#'
#' Ratings are fitted by least squares with an effect for each respondent, through the reduced
#' normal equations; the result is that of `lm()` with a dummy for each respondent. Choices are
#' fitted by the logit; the result is that of `survival::clogit()`. The terms are those of the
#' design's model. If that has an opt-out or a status quo, the logit has three alternatives. If not,
#' "neither" answers are set aside with a message; `model = pair_model(neither = TRUE)` uses them.
#'
#' @param d The design that was fielded.
#' @inheritParams choice_data
#' @inheritSection choice_data Responses
#' @param response `"choice"` or `"rating"`. By default it is told from the responses.
#' @param coding `"effects"` or `"dummy"`; see [design_matrices]. Dummy coefficients are gains over
#'   each attribute's first level. By default it is that of the model.
#' @param position For choices, whether to fit a common leaning towards the first alternative.
#'   For ratings the respondents' own effects always take it up.
#' @param scale The points of the rating scale, from the strongest preference for the first
#'   alternative to that for the second: `1:7` (or just `7`) for a scale that runs from left to
#'   right, `7:1` for the reverse, or their labels. Two numbers are the ends of a slider. Any other
#'   answer is an error. Without it, higher ratings favour the first alternative and 0 is neutral.
#'
#' @return A `pair_fit`. See [pair_fit] for its methods, and [willingness_to_pay()].
#' @examples
#' d <- pair_design(list(size = c("S", "M", "L"), brand = c("own", "named")), 6, n_blocks = 2)
#' truth <- list(size = c(-0.5, 0.1, 0.4), brand = c(-0.3, 0.3))
#' fit <- fit_pairs(d, simulate(d, seed = 1, partworths = truth, n_respondents = 100))
#' summary(fit)
#' confint(fit)
#' plot(fit)
#' @export
fit_pairs <- function(d, responses, response = NULL, coding = "effects", numeric = NULL,
                      position = FALSE, neither = NULL, model = NULL, alternatives = NULL,
                      encoding = NULL, checks = FALSE, scale = NULL, random = NULL,
                      correlated = FALSE) {
  d <- check_fielded(d)
  check_required("responses")
  stated <- design_model(d, model)
  model <- recoded(stated, if (!missing(coding)) check_coding(coding), numeric)
  model <- with_continuous(model, d)
  position <- if (missing(position)) model$position else check_flag(position, "position")
  if (!is.null(response)) response <- check_response(response)
  reading <- mget(c("alternatives", "encoding", "checks", "scale"))
  answers <- read_responses(responses, d, response, neither, model, reading)
  d <- answers$design
  model <- for_response(model, answers$response, model$neither && isTRUE(answers$neither), position)
  random <- check_random(random, correlated, model, stated)
  fit <- blaming_the_design(d, model, if (answers$response == "rating") {
    fit_ratings(coded_differences(d, model), answers)
  } else {
    fit_choices(alternative_regressors(d, model), answers, model$position, random)
  })
  dimnames(fit$vcov) <- rep(list(names(fit$coefficients)), 2)
  about <- list(
    response = answers$response,
    coding = model$coding,
    n_respondents = length(unique(answers$id)),
    attributes = d$attributes,
    contrasts = model_terms(model)$contrasts,
    model = model,
    scale = answers$scale
  )
  structure(c(fit, about), class = "pair_fit")
}

# More answers are no cure where the design itself cannot estimate the model.
blaming_the_design <- function(d, model, code) {
  withCallingHandlers(code, pairblock_error_inestimable = function(cause) {
    problem <- if (!inherits(d, "pair_record")) score(d, model)$problem
    if (!is.null(problem)) {
      freed <- setdiff(by_levels(d)$lost, names(model$numeric))
      abort(
        c("design", "responses"), "The design cannot estimate this model, whatever the answers. ",
        if (length(freed) == 0) problem else paste0(
          "It cannot tell the levels of ", quoted(freed), " apart, as it was built for a slope. ",
          "Keep them in `numeric`; see `curvature` in `pair_design()` for the next design."
        )
      )
    }
  })
}
