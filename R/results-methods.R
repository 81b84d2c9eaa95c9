#' The methods paragraph of a paper
#'
#' Writes what reviewers ask for: the attributes and sizes, the criterion and priors, the
#' restrictions, and the efficiency with the designs that its bound covers. With a fit it adds the
#' sample, the answers that were left out, the model, its errors, and anything that went wrong with
#' it. All of it comes from the two objects, so add what they cannot know, such as how respondents
#' were recruited, and why you removed any before the fit. What [read_answers()] or [read_study()]
#' left out stays with their table, also through `subset()`, `transform()`, `rbind()` and `merge()`
#' with the answers first. Where that record was lost, the paragraph says that it is unknown.
#'
#' @param d The design that was fielded, what [read_study()] gives, or a list of waves.
#' @param fit A fit of its answers from [fit_pairs()], or `NULL` to describe the design alone.
#' @param cluster Whether the errors that you report are clustered by respondent. By default as in
#'   the fit.
#'
#' @return One string of Markdown, which prints as plain text. As the last value of a chunk, it
#'   is rendered in an R Markdown report. Labels stay plain text.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' truth <- list(price = c(0, -0.6, -1.2), brand = c(0, 0.9))
#' answers <- simulate(d, 1, 1, truth, n_respondents = 200, response = "choice")
#' describe_study(d, fit_pairs(d, answers))
#' @export
describe_study <- function(d, fit = NULL, cluster = NULL) {
  if (!missing(d) && are_waves(d)) d <- joined_design(lapply(d, wave_design))
  if (!missing(d) && is_study(d)) d <- d$design
  d <- check_fielded(d)
  check_flag(cluster %||% FALSE, "cluster")
  if (!is.null(fit)) {
    fit <- with_errors(fit, cluster)
    check_fit_is_of(fit, d)
  }
  paragraphs <- list(design_prose(d), if (!is.null(fit)) analysis_prose(fit))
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
  if (is_same && !is.null(fit$table)) {
    if (count_holdouts(d) > 0) d <- with_holdouts_asked(d)
    pair <- pair_number(d, fit$answers$block, fit$answers$question)
    # No two different pairs have the same difference of utilities at such coefficients.
    own <- seq_len(length(fit$utility) - fit$model$position)
    probe <- replace(numeric(length(regressor_names(fit$table))), own, sin(own))
    utilities <- question_utilities(d, fit$model, probe[seq_along(fit$utility)])
    is_same <- isTRUE(all.equal(
      (utilities[, 1] - utilities[, 2])[pair] * (1 - 2 * fit$table$turned),
      utility_differences(fit$table, probe), tolerance = 1e-12
    ))
  }
  if (!is_same) abort("argument", "`fit` is not a fit of answers to the design `d`.")
}

analysis_prose <- function(fit) {
  words <- fit_words(fit)
  c(
    flow_prose(fit), sentence("The analysis used ", describe_sample(fit)),
    if (NROW(fit$exclusions) > 0) {
      sentence("It left out ", in_prose(describe_exclusions(fit$exclusions)))
    },
    if (!fit$knows_exclusions) "Whether answers were excluded before the fit is unknown.",
    sentence("The model was ", words$prose, terms_prose(fit$model)),
    if (!is.null(fit$comparison)) {
      sentence(
        "Of ", in_prose(fit$comparison$classes, "or"), " classes, the least BIC was that of ",
        length(class_shares(fit))
      )
    },
    words$sentences,
    parameters_prose(fit),
    estimation_prose(fit, words), sub("\n.*", "", unname(fit$problems))
  )
}

# Only where it is known who started, as with the server, or with a platform that says who left.
flow_prose <- function(fit) {
  left <- fit$exclusions
  is_known <- any(left$reason %in% names(early_exits)) || !is.null(fit$answers[["finished"]])
  if (is_known && !is_tally(fit)) {
    gone <- sum(left$count[grepl("respondent|interview", left$what)])
    unfinished <- length(unique(fit$answers$id[fit$answers[["finished"]] %in% FALSE]))
    sentence(
      "Of ", counted(fit$n_respondents + gone, "respondent"), " who started, ",
      with_commas(fit$n_respondents), if (fit$n_respondents == 1) " was" else " were", " analysed",
      if (unfinished > 0) {
        paste(", with the answers of", with_commas(unfinished), "who did not finish")
      }
    )
  }
}

parameters_prose <- function(fit) {
  named <- function(terms) in_prose(coefficient_prose(terms$name))
  products <- fit$covariates$products
  group <- fit$plan$scale_by
  c(
    if (length(products$name) > 0) {
      sentence("Terms for the characteristics of respondents were ", named(products))
    },
    if (!is.null(fit$covariates$shifts)) {
      sentence("The logarithms of coefficients had the terms ", named(fit$covariates$shifts))
    },
    if (!is.null(fit$plan$price)) {
      sentence("It was stated in willingness-to-pay space, in units of ", fit$model$price)
    },
    if (!is.null(group)) {
      first <- group_labels(fit$people[[group]], group)[1]
      sentence(
        "Each group of ", group, " had a scale of its own, with that of ", first, " fixed at 1"
      )
    },
    if (is_weighted(fit)) {
      paste(weighted_units(fit), "had sampling weights, so the likelihood is a pseudo-likelihood.")
    },
    if (!is.null(fit$adjust)) {
      sentence("It allowed for differences between the sides in ", in_prose(names(fit$adjust)))
    },
    if (is_explained(fit)) {
      sentence(
        "The items' worths were taken as normal",
        if (!is.null(fit$explaining)) paste(" around a line in", in_prose(fit$explaining)),
        ", with a standard deviation of ", signif(fit$remainder, 3)
      )
    }
  )
}

estimation_prose <- function(fit, words) {
  reached <- sprintf(" (log-likelihood %.1f%s)", fit$log_likelihood, words$accuracy %||% "")
  if (is_explained(fit)) reached <- NULL
  plain <- paste0(words$errors, ", without clustering")
  c(
    sentence("It was fitted by ", words$method, words$outcome %||% reached),
    sentence(
      "Standard errors ", if (is.null(fit$errors)) plain else paste("were", cluster_words(fit))
    ),
    if (!is.null(doubt_of_errors(fit))) "Errors clustered by respondent are markedly larger."
  )
}

citation_prose <- function(d, fit) {
  steps <- c(
    if (is_built_for_its_model(d) && d$method != "blocked") "design", if (!is.null(fit)) "analysis"
  )
  paste0(
    "The ", in_prose(steps %||% "assessment"), " used the R package pairblock",
    if (!is.null(fit$version)) paste0(" (version ", fit$version, " for the fit)"),
    ", which builds on Nyarko, E. (2019), *Optimal Paired Comparison Block Designs*, ",
    "arXiv:1910.06390.",
    if (has_ties(design_model(d)) || has_ties(fit$model)) {
      paste(
        " Ties follow Davidson, R. R. (1970), *Journal of the American Statistical Association*",
        "65, 317-328."
      )
    }
  )
}
