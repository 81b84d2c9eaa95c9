# From a plan and a table to a fit that has said what is wrong with it.

# `about` is as in `new_fit()`.
finished_fit <- function(plan, table, about) {
  is_of_items <- is_bradley_terry(about$model)
  if (is_of_items) about$tally <- tallied_contests(about, table$count)
  fit_by <- function(plan, table) {
    new_fit(blaming_the_design(about$design, about$model, best_fit(plan, table)), table, about)
  }
  fit <- if (is_of_items && !isTRUE(plan$is_explained)) {
    fit_of_items(plan, table, about, fit_by)
  } else {
    finite_fit(plan, function(plan) fit_by(plan, table))
  }
  if (is_explained(fit)) {
    if (length(fit$separated) > 0) {
      abort(c("inestimable", "responses"), separation_words(fit$separated))
    }
    fit$df.residual <- sum(fit$table$restraints$precision == 1) - 1 - length(fit$explaining)
    fit$scale_doubt <- scale_doubt(bounding_tally(plan, table, about), about$attributes[[1]])
  }
  raise_problems(fit)
  fit
}

# The contests as far as they bound the worths' differences. Only a grade at an end of the scale
# sets no limit to one.
bounding_tally <- function(plan, table, about) {
  if (length(plan$grades) == 0) {
    return(about$tally)
  }
  is_inner <- abs(about$answers[[4]]) < max(plan$grades)
  tallied_contests(about, table$count, replace(win_shares(about), is_inner, 0.5))
}

# The fit that `fit_by(plan, table)` gives, where the answers of `about` are contests.
fit_of_items <- function(plan, table, about, fit_by) {
  items <- about$attributes[[1]]
  tally <- bounding_tally(plan, table, about)
  groups <- linked_groups(length(items), tally$first, tally$second)
  is_plain <- inherits(plan$kind, "alike") && length(c(table$factors, about$covariates)) == 0
  if (length(groups) > 1 && !is_plain) {
    abort(
      c("disconnected", "inestimable", "responses"), describe_groups(groups, items),
      " Check that every block was answered, add pairs between them, or fit each alone."
    )
  }
  unranked <- if (!inherits(plan$kind, "rating")) unranked_items(tally, groups)
  table <- with_anchors(table, about$model, groups)
  marked <- function(plan) mark_unranked_items(fit_by(plan, table), tally, unranked)
  plain <- function() mark_groups(finite_fit(plan, marked, items[unranked]), groups)
  is_doubted <- may_be_inflated(plan, sum(tally$count), items)
  if (!all(is_plain, length(groups) == 1, plan$may_penalise, is_doubted)) {
    return(plain())
  }
  plan_of_normal <- replace(plan, c("is_explained", "may_penalise"), list(TRUE, FALSE))
  uninflated(plain, \() fit_by(plan_of_normal, with_remainders(table, about$model)), about, tally)
}

# The `plain()` fit, or the one with `normal()` worths if pairs were chosen from earlier answers.
# Where the design does not tell, the answers must.
uninflated <- function(plain, normal, about, tally) {
  own <- if (!is_adaptive(about$design)) plain()
  if (!is.null(own) && !are_matched(own, tally)) {
    return(own)
  }
  shrunk <- normal()
  if (!is.null(own) && !is_inflated(worth_moments(own), worth_moments(shrunk))) {
    return(own)
  }
  inform(
    "penalty", "Pairs ", if (is.null(own)) "were" else "seem to have been", " chosen from earlier ",
    "answers, which spreads the plain estimates too widely. The fit has `penalty = \"normal\"`."
  )
  shrunk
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
