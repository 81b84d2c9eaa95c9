#' A fit in other packages
#'
#' `formula()` and `terms()` give the terms of the utility. `model.frame()` has a row for each
#' answer, in the order of [fitted()][pair_fit], and each attribute in it is a matrix with a column
#' for each alternative. `model.matrix()` has the regressors of the first alternative less those of
#' the second. If there is a third alternative, its regressors less the second's follow in as many
#' rows again, with `NA` where it was not offered. None of these shows `random` or `classes`.
#'
#' @section Packages:
#' * **modelsummary** sets fits side by side. With `exponentiate = TRUE` only log-odds change.
#'   Standard deviations, and the coefficients of a probit, of ratings or in money, stay as they
#'   are.
#' * **marginaleffects** and **emmeans** work on the utilities of profiles, averaged over tastes,
#'   classes and whatever a row does not say of the respondent. The data of marginaleffects are the
#'   profiles that were shown, with any covariates and groups. It calls these utilities "response",
#'   as it does any model's default, but asking for that type is refused except for ratings. Its
#'   `predictions()` also takes `type = "share"` for the market in `newdata`.
#' * **sandwich**: `vcovCL()` and `vcovBS()` cluster by respondent, unless they are given another
#'   column of the answers, as in `cluster = ~ village`, or a vector in the order of your data.
#'   A fit does not keep such a column, so it is sought in your data, as `update()` would.
#'   Counts are taken as independent answers.
#'   Unless the fit is a plain logit or least squares, without `weights`, `scale_by` or `space`, a
#'   cluster must keep each respondent whole; a formula is checked for that, but a vector is not.
#'   `vcovHC()`, which is modelsummary's `"robust"`, takes the answers as independent, as it does
#'   for `glm()`, so the fit's own errors are the safer choice. For those other fits it takes whole
#'   respondents.
#' * **lmtest** has `coeftest()`, which leaves a group's scale untested, and `lrtest()`. For
#'   clustered fits the latter has the p-values of [anova()][anova.pair_fit]. It refuses weights and
#'   REML, which `anova()` allows for.
#' * **support.CEs** has `mwtp()`, which serves a fit without `random` or `classes`.
#'
#' @param x,formula,object A fit from [fit_pairs()].
#' @param ... Not used.
#' @return A formula, its terms, a data frame or a matrix.
#' @examples
#' d <- pair_design(list(size = c("S", "M", "L"), brand = c("own", "named")), 6, n_blocks = 2)
#' fit <- fit_pairs(d, simulate(d, 1, 1, list(brand = c(0, 1)), 50, response = "choice"))
#' formula(fit)
#' head(model.frame(fit))
#' @name pair_fit_tools
NULL

#' @rdname pair_fit_tools
#' @importFrom stats formula
#' @export
formula.pair_fit <- function(x, ...) {
  fit <- check_fit(x)
  joined <- function(parts, sign) Reduce(function(a, b) call(sign, a, b), parts)
  terms <- lapply(fit_terms(fit), function(term) joined(lapply(term$variables, as.name), ":"))
  right <- joined(c(0, terms), "+")
  stats::as.formula(
    call("~", as.name(response_name(fit)), right), variables_of(with_single_answers(fit))
  )
}

#' @rdname pair_fit_tools
#' @importFrom stats terms
#' @export
terms.pair_fit <- function(x, ...) {
  terms(formula(x), keep.order = TRUE)
}

#' @rdname pair_fit_tools
#' @importFrom stats model.frame
#' @export
model.frame.pair_fit <- function(formula, ...) {
  fit <- check_fit(formula)
  kept_part(fit, "design")
  model.frame(`environment<-`(terms(fit), variables_of(fit)), na.action = NULL)
}

#' @rdname pair_fit_tools
#' @importFrom stats model.matrix
#' @export
model.matrix.pair_fit <- function(object, ...) {
  fit <- check_fit(object)
  table <- kept_part(fit, "table")
  coded <- answer_differences(table)
  if (any(table$n_alternatives == 3)) coded <- rbind(coded, answer_differences(table, 3))
  columns <- lapply(fit_terms(fit), `[[`, "columns")
  owners <- rep(seq_along(columns), lengths(columns))
  structure(coded, assign = owners[match(colnames(coded), unlist(columns))])
}

# For each term that has coefficients, its `variables` and its `columns` among the regressors. The
# products of a term with one covariate are a term too.
fit_terms <- function(fit) {
  model <- fit$model
  columns <- model_terms(model)$columns
  variables <- as.list(names(columns))
  variables[length(model$attributes) + seq_along(model$interactions)] <- model$interactions
  terms <- Map(function(...) list(...), columns = columns, variables = variables)
  products <- fit$covariates$products
  owners <- rep(names(columns), lengths(columns))[match(products$coefficient, unlist(columns))]
  widths <- pmax(lengths(fit$covariates$codings) - 1, 1)
  covariates <- rep(names(widths), widths)[match(products$regressor, names(fit$covariates$means))]
  for (at in seq_along(owners)) {
    name <- paste0(owners[at], ":", covariates[at])
    terms[[name]] <- list(
      columns = c(terms[[name]]$columns, products$name[at]),
      variables = c(terms[[owners[at]]]$variables, covariates[at])
    )
  }
  for (name in c(fit[["explaining"]], names(fit[["adjust"]]))) {
    terms[[name]] <- list(columns = name, variables = name)
  }
  Filter(function(term) length(term$columns) > 0, terms)
}

response_name <- function(fit) {
  utils::tail(make.unique(c(names(fit$attributes), fit$response)), 1)
}

# Where the formula finds its variables, and other packages the answers' further columns.
variables_of <- function(fit) {
  # R 4.2's `expand.model.frame()` calls this here, but with a formula that has lost its place.
  mended <- function(formula, ...) stats::model.frame(`environment<-`(formula, place), ...)
  place <- new.env(parent = list2env(list(model.frame = mended), parent = globalenv()))
  bind <- function(name, value) makeActiveBinding(name, function() value(name), place)
  lapply(known_columns(fit), bind, \(name) check_whole_respondents(answer_column(fit, name), fit))
  lapply(names(model_terms(fit$model)$columns), bind, function(name) shown_values(fit, name))
  lapply(names(fit[["adjust"]]), bind, function(name) fit$table$adjustments[[name]])
  lapply(fit[["explaining"]], bind, function(name) numeric(length(fit$table$respondent)))
  bind(response_name(fit), function(name) {
    turned(kept_part(fit, "answers")[[4]], fit$table$turned, fit$response)
  })
  place
}

# Where only whole respondents have scores, no cluster may part them.
check_whole_respondents <- function(column, fit) {
  respondent <- fit$table$respondent
  is_parted <- function() max(row_ids(list(respondent, column))) > max(respondent)
  if (!has_independent_answers(fit) && is_parted()) {
    abort("argument", "For this kind of fit, a cluster must keep each respondent whole.")
  }
  column
}

# An attribute or a constant, with a row for each answer and a column for each alternative.
shown_values <- function(fit, name) {
  table <- kept_part(fit, "table")
  sides <- c("first", "second", if (any(table$n_alternatives == 3)) "third")
  values <- matrix(NA, length(table$respondent), length(sides), dimnames = list(NULL, sides))
  if (!name %in% names(fit$attributes)) {
    is_own <- regressor_names(table) == model_terms(fit$model)$columns[[name]]
    cells <- cbind(row_answers(table), sequence(table$n_alternatives))
    values[cells] <- sparse_product(table$regressors, is_own)[table$profile]
  } else if (!is.null(fit[["design"]])) {
    values[] <- as.vector(shown_profiles(fit, seq_along(sides))[[name]])
  }
  values
}

# The attributes of the given alternatives of every answer, one alternative after the other.
shown_profiles <- function(fit, sides = 1:2) {
  d <- kept_part(fit, "design")
  pair <- pair_number(d, fit$answers$block, fit$answers$question)
  side <- other_side(rep(sides, each = length(pair)), fit$table$turned)
  rows <- stacked_rows(d, rep(pair, length(sides)), side)
  rows[side == 3 & is.null(fit$model$status_quo)] <- NA
  new_table(lapply(factor_columns(d, fit$model), `[`, rows))
}
