all_criteria <- c("D", "A", "E", "wtp")

# A design's worth under a model: the table `efficiency`, and if the model is not the report's or
# something cannot be estimated, all that the core's score holds. `details` adds, for choices, the
# probabilities of the alternatives and the cost of side bias. Only the `bounded` criteria get
# bounds that take work. `bounds` has each criterion's `name` of the bound, the restrictions that it
# `ignores`, and why the model is `unbounded`.
assess <- function(d, model = scored_model(d), details = FALSE, bounded = character(), effort = 0) {
  about_bounds <- c("name", "ignores", "unbounded")
  is_report <- is_report_model(model)
  rows <- if (is_report) {
    own <- if (d$criterion == "wtp") "D" else d$criterion
    arguments <- for_rust(d, model, criterion = own, seed = 1L, bounded = bounded, effort = effort)
    run_job(rs_start_certificates, arguments)
  }
  found <- if (!is_report || rows$value[1] == 0) score(d, model, details, bounded, effort)
  rows <- with_graph_proof(rows %||% found$certificates, d, model)
  table <- new_table(rows[setdiff(names(rows), c(about_bounds, "draws"))])
  rownames(table) <- table$criterion
  if (!is_report) table$error <- 1 / table$value
  if (!is_report && found$n_draws > 1) table$n_draws <- rows$draws
  table$sampling_error <- found$sampling_error
  if (!is.null(found$problem)) table$reason <- found$problem
  if (!is.null(found$means_bound) && is.null(model$earlier)) {
    table <- rbind(table, means_row(found, model, table))
  }
  bounds <- lapply(rows[about_bounds], stats::setNames, rows$criterion)
  c(list(efficiency = table, is_report = is_report, bounds = bounds), found)
}

# Under its own model, a later wave is scored together with the earlier answers.
scored_model <- function(d, model = NULL) {
  with_earlier(design_model(d, model), if (is.null(model)) d$source$earlier)
}

with_earlier <- function(model, entries) {
  if (!is.null(entries)) model$earlier <- matrix(entries, sqrt(length(entries)))
  model
}

# Where raters differ, only the information about the means has a bound.
means_row <- function(found, model, table) {
  own <- seq_along(model_terms(model)$names)
  logs <- determinant(found$covariance[own, own, drop = FALSE])$modulus
  value <- min(exp(-c(logs) / length(own)), found$means_bound) * all(found$is_estimable[own])
  is_met <- found$meets_means_bound
  if (is_met) value <- found$means_bound
  row <- list(
    criterion = "means", value = value, bound = found$means_bound,
    efficiency = value / found$means_bound, proven = is_met, scope = "all", error = 1 / value,
    reason = paste0(
      if (is_met) "Meets" else "Below", " the raters' bound on D for the means alone, for all ",
      "designs of this size", if (!is_met) "; it may be that no design meets it", "."
    )
  )
  `rownames<-`(replace(table[1, ], names(row), row), "means")
}

# Under the rating model the covariance has a quicker way than the general score.
with_covariance <- function(found, d) {
  if (is.null(found$covariance)) {
    found$covariance <- unwrap(rs_covariance(for_rust(d, coding = design_model(d)$coding)))
    found$unseen <- matrix(0, nrow(found$covariance), 0)
  }
  found
}

score <- function(d, model, details = FALSE, bounded = character(), effort = 0) {
  if (has_many_items(d)) {
    return(many_items_score(d, model))
  }
  arguments <- for_rust(d, model, details = details, bounded = bounded, effort = effort)
  found <- run_job(rs_start_score, arguments)
  terms <- model_terms(model)
  names <- estimated_names(model, terms$names)
  dimnames(found$covariance) <- list(names, names)
  found$inestimable <- names[!found$is_estimable]
  if (!all(found$is_estimable)) {
    found$problem <- describe_loss(found, terms, model, d)
  } else if (is.infinite(found$error_of_rest)) {
    found$problem <- "Under some priors, the choices are too certain to show the effects."
  }
  found
}

describe_loss <- function(found, terms, model, d) {
  is_hidden <- !found$is_estimable[seq_along(terms$names)] & found$is_estimable_without_side_bias
  by_side <- if (model$response == "rating") terms_with(is_hidden, terms)
  lost <- terms_with(!found$is_estimable_without_side_bias, terms)
  spreads <- setdiff(found$inestimable, terms$names)
  could_be_slopes <- Filter(function(name) {
    length(model$attributes[[name]]) > 2 && !anyNA(as_numbers(model$attributes[[name]]))
  }, setdiff(lost, names(model$numeric)))
  own <- Filter(function(name) {
    at <- match(name, names(d$attributes))
    !model$status_quo[[name]] %in% c(d$attributes[[at]][c(d$first[, at], d$second[, at])])
  }, setdiff(intersect(lost, names(model$status_quo)), names(model$numeric)))
  is_far <- function(values) abs(mean(values)) > 100 * diff(range(values))
  far <- names(Filter(is_far, model$numeric))
  paste(c(
    if (length(lost) > 0) paste0("The effect of ", quoted(lost), " cannot be estimated."),
    if (length(lost) > 0) omit_advice,
    if (length(own) > 0) {
      paste0(
        "A level of ", quoted(own), " occurs only in the status quo, whose constant takes it up. ",
        "Leave it out of the attributes, and give it to `status_quo` in `I()`."
      )
    },
    if (length(could_be_slopes) > 0) {
      paste0("If ", quoted(could_be_slopes), " has one slope, name it in `pair_model(numeric = )`.")
    },
    if (length(far) > 0) paste0("Centre the levels of ", quoted(far), ", which are far from zero."),
    if (length(by_side) > 0) {
      paste0(
        "The effect of ", quoted(by_side),
        " cannot be estimated, as it is confounded with the side ",
        "that each block favours. The logit model, `pair_model()`, has no such effects."
      )
    },
    if (length(spreads) > 0) {
      paste0("The blocks cannot show ", quoted(spreads), "; that takes more questions in each.")
    },
    if (any(found$is_estimable) && is.null(model$taste_sd)) {
      paste0("The other effects have a D-error of ", signif(found$error_of_rest, 4), ".")
    }
  ), collapse = " ")
}

# The standard errors of combinations of coefficients, a row of `weights` each. They are infinite
# for those that the design cannot estimate.
standard_errors <- function(weights, found) {
  errors <- sqrt(pmax(0, rowSums((weights %*% found$covariance) * weights)))
  is_unseen <- abs(weights %*% found$unseen) > 1e-8 * abs(weights) %*% abs(found$unseen)
  replace(errors, rowSums(is_unseen) > 0 | is.na(errors), Inf)
}
