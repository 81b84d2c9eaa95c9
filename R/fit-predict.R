#' Utilities and market shares
#'
#' @param object A fit from [fit_pairs()].
#' @param newdata A data frame with a row for each profile and a column for each attribute. Numeric
#'   attributes may take any number; outside the range of the design there is a warning. If the fit
#'   has an opt-out or a status quo, a column `neither` or `status_quo` may mark that row with 1, as
#'   in [choice_data()]. The attributes of an opt-out are not read.
#' @param type `"utility"`, or for choices `"share"`: the logit probability of each row when only
#'   the rows are on offer. Shares take all respondents to have the same tastes.
#' @param ... Must be empty.
#'
#' @return A number for each row. Utilities depend on the coding, but their differences do not. No
#'   lean to one side is added.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' truth <- list(price = c(0, -0.6, -1.2), brand = c(0, 0.9))
#' fit <- fit_pairs(d, simulate(d, 1, 1, truth, n_respondents = 200), numeric = "price")
#' predict(fit, data.frame(price = c(2.5, 4), brand = c("own", "named")), type = "share")
#' @importFrom stats predict
#' @export
predict.pair_fit <- function(object, newdata, type = "utility", ...) {
  check_required("newdata")
  check_no_dots(...)
  if (check_choice(type, "type", c("utility", "share")) == "share" && object$response == "rating") {
    abort("argument", "Ratings give utilities, but no shares. Those need a fit of choices.")
  }
  model <- fitted_model(object)
  if (!is.data.frame(newdata) || nrow(newdata) == 0) {
    abort_argument("newdata", "a data frame with a row for each profile", newdata)
  }
  names(newdata) <- as_utf8(names(newdata))
  is_third <- third_rows(newdata, model)
  is_profile <- !(is_third & model$neither)
  utilities <- numeric(nrow(newdata))
  utilities[is_profile] <- profile_utilities(newdata[is_profile, , drop = FALSE], object, model)
  if (any(is_third)) {
    constant <- object$coefficients[[length(object$coefficients) - model$position]]
    utilities <- utilities + constant * is_third
  }
  odds <- exp(utilities - max(utilities))
  if (type == "share") odds / sum(odds) else utilities
}

third_rows <- function(newdata, model) {
  marks <- setdiff(intersect(c("neither", "status_quo"), names(newdata)), names(model$attributes))
  if (length(marks) == 0) {
    return(logical(nrow(newdata)))
  }
  if (!identical(marks, third_name(model))) {
    abort("argument", "`newdata` has the column ", quoted(marks), ", but the fit has no such term.")
  }
  if (!all(newdata[[marks]] %in% 0:1)) abort_argument(marks, "0 or 1 in each row", newdata[[marks]])
  newdata[[marks]] == 1
}

# Numeric attributes may lie between the design's levels, so the terms are formed from the
# contrasts here.
profile_utilities <- function(profiles, fit, model) {
  absent <- setdiff(names(model$attributes), names(profiles))
  if (length(absent) > 0) abort("argument", "`newdata` has no column ", quoted(absent), ".")
  whole <- model
  whole$omit <- character()
  main <- Map(
    coded_cells, profiles[names(model$attributes)], names(model$attributes),
    model_terms(whole)$contrasts, list(model)
  )
  levels <- do.call(cbind, lapply(main, attr, "levels"))
  check_nesting(levels, model, "`newdata`")
  products <- lapply(model$interactions, function(names) {
    at <- expand.grid(lapply(unname(main[names]), function(coded) seq_len(ncol(coded))))
    main[[names[1]]][, at[[1]], drop = FALSE] * main[[names[2]]][, at[[2]], drop = FALSE]
  })
  coded <- do.call(cbind, c(unname(main), products))
  weights <- fit$coefficients[unlist(column_names(model))]
  drop(coded %*% replace(weights, is.na(weights), 0))
}

coded_cells <- function(column, name, contrast, model) {
  if (!is.atomic(column) || is.matrix(column)) abort_argument(name, "a plain column", column)
  cells <- as_labels(column)
  levels <- match(cells, model$attributes[[name]])
  coded <- contrast[levels, , drop = FALSE]
  if (is_slope(contrast)) {
    numbers <- by_distinct(cells, \(cells) vapply(cells, in_same_unit, 0, name, model))
    is_free <- (is.na(levels) | is.numeric(column)) & is.finite(numbers) &
      !(levels %in% 1 & name %in% names(model$nested))
    coded[is_free, ] <- numbers[is_free]
    levels[is_free] <- 2L
    if (any(coded < min(contrast) | coded > max(contrast), na.rm = TRUE)) {
      warn("extrapolation", quoted(name), " is outside the range that respondents saw.")
    }
  }
  if (anyNA(levels)) {
    abort(
      "argument", "In `newdata`, ", quoted(name), " is ", quoted(unique(cells[is.na(levels)])),
      ", not one of ", quoted(model$attributes[[name]]), "."
    )
  }
  structure(coded, levels = levels)
}

# A plain number, or one that is written like the labels from which the slope's values were read.
in_same_unit <- function(cell, name, model) {
  numbers <- label_numbers(c(cell, model$attributes[[name]]))
  if (identical(numbers[-1], unname(model$numeric[[name]]))) numbers[1] else as_numbers(cell)
}
