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
                      encoding = NULL, checks = FALSE, scale = NULL) {
  d <- check_design(d)
  check_required("responses")
  model <- study_model(d, model, if (!missing(coding)) check_coding(coding), numeric)
  position <- if (missing(position)) model$position else check_flag(position, "position")
  if (!is.null(response)) response <- check_response(response)
  reading <- mget(c("alternatives", "encoding", "checks", "scale"))
  answers <- read_responses(responses, d, response, neither, model, reading)
  d <- answers$design
  model <- for_response(model, answers$response, model$neither && isTRUE(answers$neither), position)
  fit <- blaming_the_design(d, model, if (answers$response == "rating") {
    fit_ratings(coded_differences(d, model), answers)
  } else {
    fit_choices(alternative_regressors(d, model), answers, model$position)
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

less_group_means <- function(x, group) {
  x - (rowsum(x, group) / tabulate(group))[group, , drop = FALSE]
}

fit_ratings <- function(differences, answers) {
  n_answers <- length(answers$value)
  check_limit(as.double(n_answers) * ncol(differences), "entries")
  respondent <- match(answers$id, unique(answers$id))
  # A respondent's lean is to a side as it was shown.
  shown <- 1 - 2 * answers$swapped
  centred <- less_group_means(differences[answers$pair, , drop = FALSE] * shown, respondent)
  fit <- stats::lm.fit(centred, drop(less_group_means(matrix(answers$value * shown), respondent)))
  check_estimated(fit$coefficients)
  df <- n_answers - max(respondent) - ncol(differences)
  if (df < 1) {
    abort("responses", "There are too few ratings to estimate their error. Add respondents.")
  }
  squares <- sum(fit$residuals^2)
  list(
    coefficients = fit$coefficients,
    vcov = squares / df * chol2inv(qr.R(fit$qr)),
    sigma = sqrt(squares / df),
    df.residual = df,
    n_answers = n_answers,
    log_likelihood = -n_answers / 2 * (log(2 * pi * squares / n_answers) + 1),
    n_parameters = n_answers - df + 1,
    fitted.values = answers$value - unname(fit$residuals) * shown,
    residuals = unname(fit$residuals) * shown,
    clustered = clustered_covariance(chol2inv(qr.R(fit$qr)), centred * fit$residuals, respondent)
  )
}

fit_choices <- function(alternatives, answers, position) {
  if (position && any(answers$swapped)) {
    answers$pair <- answers$pair + nrow(alternatives[[1]]) * answers$swapped
    alternatives <- with_swapped_copies(alternatives)
  }
  set_aside <- sum(answers$value > length(alternatives))
  if (set_aside > 0) inform("neither", "Set aside ", counted(set_aside, "\"neither\" answer"), ".")
  wins <- do.call(cbind, lapply(seq_along(alternatives), function(side) {
    tabulate(answers$pair[answers$value == side], nrow(alternatives[[1]]))
  }))
  asked <- rowSums(wins) > 0
  if (!any(asked)) abort("responses", "No answer chooses one of the two alternatives.")
  wins <- wins[asked, , drop = FALSE]
  alternatives <- lapply(alternatives, function(coded) coded[asked, , drop = FALSE])
  rows <- logit_rows(alternatives, wins * 0 + 1)
  check_estimated(stats::lm.fit(rows, rows[, 1])$coefficients)
  fit <- fit_logit(alternatives, wins)
  if (fit$is_separated) {
    warn(
      "separation", "Some pairs are predicted perfectly, so estimates and standard errors are ",
      "unreliable. More respondents will usually cure this."
    )
  }
  used <- answers$value <= length(alternatives)
  made <- cbind(cumsum(asked)[answers$pair[used]], answers$value[used])
  chances <- choice_chances(alternatives, fit$coefficients)
  c(fit[c("coefficients", "vcov")], list(
    df.residual = Inf,
    n_answers = sum(wins),
    log_likelihood = fit$log_likelihood,
    n_parameters = length(fit$coefficients),
    fitted.values = chances[made],
    residuals = 1 - chances[made],
    clustered = clustered_covariance(
      fit$vcov, choice_scores(alternatives, chances, made), answers$id[used]
    )
  ))
}

# Every pair again, with the last regressor, the lean, on the other side.
with_swapped_copies <- function(alternatives) {
  lean <- ncol(alternatives[[1]])
  copies <- alternatives
  for (side in 1:2) copies[[side]][, lean] <- alternatives[[3 - side]][, lean]
  Map(rbind, alternatives, copies)
}

# The sandwich over respondents, with the usual factor G / (G - 1). `scores` has a row per answer.
clustered_covariance <- function(bread, scores, respondent) {
  totals <- rowsum(scores, respondent)
  if (nrow(totals) > 1) crossprod(totals %*% bread) * nrow(totals) / (nrow(totals) - 1)
}

check_estimated <- function(coefficients) {
  if (anyNA(coefficients)) {
    abort(
      c("inestimable", "responses"), "These answers cannot estimate ", quoted(names(which(is.na(coefficients)))),
      ". Check that every block was answered."
    )
  }
}

# More answers are no cure where the design itself cannot estimate the model.
blaming_the_design <- function(d, model, code) {
  withCallingHandlers(code, pairblock_error_inestimable = function(cause) {
    problem <- score(d, model)$problem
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
