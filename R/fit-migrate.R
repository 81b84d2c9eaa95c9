# The one place where a fit that an earlier release saved is brought up to date.

fit_format <- 5L

migrated_fit <- function(fit) {
  if (is.null(fit[["kind"]])) fit <- fit_of_format_3(fit)
  class(fit$kind) <- setdiff(class(fit$kind), "items")
  fit$roles[fit$roles == "spread"] <- "sd"
  if (!is.null(fit$tastes$points)) fit$tastes$draws <- fit$tastes$points
  blocks <- function(all, linked) replace(seq_along(all), all %in% linked, 0L)
  if (!is.null(fit$tastes)) fit$tastes$blocks <- blocks(fit$tastes$varying, fit$tastes$linked)
  random <- fit$plan$random
  if (!is.null(random)) {
    fit$plan$random[c("blocks", "pools")] <- list(blocks(random$columns, random$linked), list())
  }
  if (!is.null(fit$classes)) fit$classes$starts_at_maximum <- fit$classes$starts_at_top
  if (!is.null(fit[["study"]])) fit$table <- table_of_study(fit)
  if (inherits(fit$kind, "cumulative")) fit$plan$grades <- table_grades(fit$table, fit$plan)
  fit$rating_scale <- fit[["scale"]]
  for (name in setdiff(names(fit$second_table$columns), c("id", names(fit$answers)[1:4]))) {
    second <- fit$second_table
    fit$answers[[name]] <- second$columns[[name]][match(as_labels(fit$answers$id), second$id)]
  }
  if (is.null(fit[["people"]])) {
    fit$people <- as.list(fit$answers)[intersect(person_columns(fit), names(fit$answers))]
  }
  fit[c("study", "scale", "second_table")] <- NULL
  replace(fit, c("format", "knows_exclusions"), list(fit_format, TRUE))
}

# Formats 2 and 3 had no kinds, roles or plan, and format 2 only the contrasts of its model.
fit_of_format_3 <- function(fit) {
  names <- names(fit$coefficients)
  if (is.null(fit$model)) {
    slopes <- lapply(Filter(is_slope, fit$contrasts), as.vector)
    fit$model <- plain_model(fit$attributes, fit$response, fit$coding, slopes)
    fit$model$position <- "(position)" %in% names
  }
  fit$model$ties <- isTRUE(fit$model$ties)
  people <- c(names(Filter(length, fit[c("tastes", "classes")])), "alike")[1]
  fit$kind <- fit_kind(fit$response, people)
  if (isTRUE(fit$tastes$correlated)) fit$tastes$linked <- fit$tastes$varying
  fit$utility <- if (is.null(fit$study)) names else model_terms(fit$model)$names
  width <- length(fit$utility) + length(fit$covariates$products$name)
  roles <- c(
    rep("utility", width * max(1, length(fit$classes$shares))),
    rep("sd", length(fit$tastes$varying))
  )
  rest <- if (people == "classes") "membership" else "correlation"
  fit$roles <- stats::setNames(c(roles, rep(rest, length(names) - length(roles))), names)
  fit$plan <- list(
    kind = fit$kind, is_lost = TRUE, position = if (fit$response == "rating") "each" else "none"
  )
  fit[c("call", "exclusions")] <- list(unclass(fit$call), current_exclusions(fit$exclusions))
  fit
}

# Formats 3 and 4 held a matrix of regressors for each alternative, with a row for each question;
# for ratings their difference alone; and for many items none.
table_of_study <- function(fit) {
  study <- fit$study
  shown <- study$shown %||% rep(1, length(study$question))
  if (is.null(study$alternatives)) {
    answers <- list(
      id = fit$answers$id, value = fit$answers[[4]], response = "choice", design = fit$design,
      pair = pair_number(fit$design, fit$answers$block, fit$answers$question), swapped = shown < 0,
      turned = logical(length(shown)), count = if (is_tally(fit)) rep(1, length(shown))
    )
    return(long_table(answers, fit$model, isTRUE(fit$plan$halves_ties)))
  }
  sides <- study$alternatives
  if (length(sides) == 1) sides[[2]] <- 0 * sides[[1]]
  kept <- intersect(c("ids", "respondent", "weights", "membership", "factors"), names(study))
  table <- c(study[kept], list(
    n_alternatives = length(sides) - !(study$offered[study$question] %||% (shown != 0)),
    turned = logical(length(shown)), shown = shown, regressors = as_sparse(do.call(rbind, sides)),
    centred = 0L
  ))
  answer <- row_answers(table)
  side <- sequence(table$n_alternatives)
  table$profile <- study$question[answer] + nrow(sides[[1]]) * (side - 1L)
  table$outcome <- if (is.null(study$rating)) {
    as.double(study$chosen[answer] == side)
  } else {
    study$rating[answer] * (3 - 2 * side)
  }
  table
}
