#' The methods paragraph of a paper
#'
#' Writes what reviewers ask for: the attributes and sizes, the criterion and priors, the
#' restrictions, and the efficiency with the designs that its bound covers. With a fit it adds the
#' sample, the answers that were left out, the model, its errors, and anything that went wrong with
#' it. All of it comes from the two objects, so add what they cannot know, such as how respondents
#' were recruited, and whom you removed before the fit.
#'
#' @param d The design that was fielded.
#' @param fit A fit of its answers from [fit_pairs()], or `NULL` to describe the design alone.
#' @param cluster Whether the errors that you report are clustered by respondent.
#'
#' @return One string of Markdown, which prints as plain text. As the last value of a chunk, it
#'   is rendered in an R Markdown report. Labels stay plain text.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' truth <- list(price = c(0, -0.6, -1.2), brand = c(0, 0.9))
#' answers <- simulate(d, 1, 1, truth, n_respondents = 200, response = "choice")
#' describe_study(d, fit_pairs(d, answers))
#' @export
describe_study <- function(d, fit = NULL, cluster = FALSE) {
  d <- check_fielded(d)
  check_flag(cluster, "cluster")
  if (!is.null(fit)) check_fit_is_of(check_fit(fit), d)
  paragraphs <- list(
    design_prose(d), if (!is.null(fit)) analysis_prose(with_errors(fit, cluster))
  )
  paragraphs <- vapply(Filter(length, paragraphs), paste, "", collapse = " ")
  text <- paste0(c(escaped(paragraphs), citation_prose(d, fit)), "\n", collapse = "\n")
  structure(text, class = c("pair_methods", "knit_asis"))
}

#' @export
print.pair_methods <- function(x, ...) {
  writeLines(strwrap(unescaped(x)))
  invisible(x)
}

check_fit_is_of <- function(fit, d) {
  is_same <- identical(fit$attributes, d$attributes)
  if (is_same && !is.null(fit$study)) {
    if (count_holdouts(d) > 0) d <- with_holdouts_asked(d)
    pair <- pair_number(d, fit$answers$block, fit$answers$question)
    own <- seq_len(length(utility_names(fit)) - fit$model$position)
    sides <- fit$study$alternatives
    fitted <- if (length(sides) == 1) sides[[1]] else sides[[1]] - sides[[2]]
    is_same <- isTRUE(all(pair <= nrow(d$first))) &&
      all(coded_differences(d, fit$model)[pair, own] == fitted[fit$study$question, own])
  }
  if (!is_same) abort("argument", "`fit` is not a fit of answers to the design `d`.")
}

analysis_prose <- function(fit) {
  c(
    sentence(
      "The analysis used ", counted(fit$n_answers, fit$response), " by ",
      counted(fit$n_respondents, "respondent")
    ),
    if (length(fit$exclusions) > 0) {
      sentence("It left out ", in_prose(sub("^(Left out|Set aside) ", "", fit$exclusions)))
    },
    sentence("The model was ", kind_prose(fit), terms_prose(fitted_model(fit))),
    if (!is.null(fit$tastes)) tastes_prose(fit$tastes),
    if (!is.null(fit$classes) || !is.null(fit$comparison)) classes_prose(fit),
    if (!is.null(fit$covariates)) {
      products <- in_prose(coefficient_prose(fit$covariates$products$name))
      sentence("Terms for the characteristics of respondents were ", products)
    },
    estimation_prose(fit), unname(fit$problems)
  )
}

kind_prose <- function(fit) {
  if (fit$response == "rating") {
    "a linear model that has an effect for each respondent,"
  } else if (!is.null(fit$classes)) {
    "a latent class logit"
  } else if (!is.null(fit$tastes)) {
    "a panel mixed logit"
  } else {
    "a conditional logit"
  }
}

tastes_prose <- function(tastes) {
  shapes <- split(coefficient_prose(tastes$varying), taste_shapes[1 + (tastes$signs != 0)])
  sentence(
    "Coefficients were ", in_prose(paste(names(shapes), "for", vapply(shapes, in_prose, ""))),
    if (length(tastes$varying) > 1) paste(",", if (tastes$correlated) "with" else "without"),
    if (length(tastes$varying) > 1) " correlations"
  )
}

classes_prose <- function(fit) {
  shares <- fit$classes$shares
  explaining <- colnames(fit$classes$people)[-1]
  c(
    if (!is.null(fit$comparison)) {
      sentence(
        "Of ", in_prose(fit$comparison$classes, "or"), " classes, the least BIC was that of ",
        max(1, length(shares))
      )
    },
    if (!is.null(shares)) {
      sentence(
        "The ", length(shares), " classes held ", in_prose(paste0(round(100 * shares), "%")),
        " of respondents, and ", fit$classes$starts_at_top, " of ", fit$classes$starts,
        " starts reached this solution"
      )
    },
    if (length(explaining) > 0) sentence("Membership depended on ", in_prose(explaining))
  )
}

estimation_prose <- function(fit) {
  is_rated <- fit$response == "rating"
  accuracy <- if (!is.null(fit$tastes)) {
    paste0(
      ", with a simulation error of ", as_labels(signif(fit$tastes$error, 1)), " on ",
      counted(fit$tastes$points, "quasi-random point"), " for each respondent"
    )
  }
  method <- paste0("maximum ", if (!is.null(accuracy)) "simulated ", "likelihood")
  errors <- if (!is.null(fit$errors)) {
    "were clustered by respondent"
  } else if (is_rated) {
    "were those of least squares, without clustering"
  } else {
    "came from the inverse of the Hessian, without clustering"
  }
  c(
    if (is_rated) {
      sentence("It was fitted by least squares, with a residual SD of ", signif(fit$sigma, 3))
    } else {
      reached <- sprintf("%.1f", fit$log_likelihood)
      sentence("It was fitted by ", method, " (log-likelihood ", reached, accuracy, ")")
    },
    sentence("Standard errors ", errors),
    if (!is.null(doubt_of_errors(fit))) "Errors clustered by respondent are markedly larger."
  )
}

citation_prose <- function(d, fit) {
  steps <- c(if (d$method != "imported") "design", if (!is.null(fit)) "analysis")
  paste0(
    "The ", in_prose(steps %||% "assessment"), " used the R package pairblock, version ",
    utils::packageVersion("pairblock"), ", which builds on Nyarko, E. (2019), ",
    "*Optimal Paired Comparison Block Designs*, arXiv:1910.06390.",
    if (has_ties(design_model(d)) || has_ties(fit$model)) {
      paste(
        " Ties follow Davidson, R. R. (1970), *Journal of the American Statistical Association*",
        "65, 317-328."
      )
    }
  )
}
