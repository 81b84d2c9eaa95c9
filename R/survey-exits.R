# The ways in which a respondent leaves a study, and who may go on.

exits <- c("complete", "refused", "screened_out", "quota_full")

# A list with an address, or on the server perhaps a function of the id, for some of `exits`.
check_redirect <- function(redirect, is_served) {
  given <- if (is.function(redirect)) list(redirect) else as.list(redirect)
  names <- names(given) %||% rep("", length(given))
  if (length(given) == 1 && !names %in% c("", exits)) {
    warn("redirect", "`redirect` has no exit ", quoted(names), ", and is taken for \"complete\".")
    names <- ""
  }
  names[names == ""] <- "complete"
  if (!all(names %in% exits) || anyDuplicated(names)) {
    abort_argument("redirect", paste("an address for each of some of", quoted(exits)), redirect)
  }
  for (own in given) {
    if (is.function(own) && !is_served) {
      abort("argument", "Only `serve_questionnaire()` can work out a `redirect` with a function.")
    }
    examples <- lapply(stats::setNames(nm = c("id", link_parameters(list(own)))), \(x) "example")
    if (is.function(own)) address_for(own, examples) else check_address(own, "redirect")
  }
  stats::setNames(given, names)
}

# The parameters of a respondent's link that some of the `addresses` need, beside the id.
link_parameters <- function(addresses) {
  names <- lapply(addresses, function(own) {
    if (is.function(own)) {
      return(names(Filter(function(default) identical(deparse(default), ""), formals(own)[-1])))
    }
    if (is.character(own)) regmatches(own, gregexpr("(?<=\\{)[\\w.-]+(?=\\})", own, perl = TRUE))
  })
  setdiff(unlist(names), c("id", "..."))
}

address_for <- function(rule, values) {
  check_address(do.call(rule, c(values[[1]], values[link_parameters(list(rule))])), "redirect")
}

# What a panel leaves in a link that it has failed to fill in, such as `{{%PROLIFIC_PID%}}`.
placeholder_pattern <- r"(^(\$?\{.*\}|\[.*\]|<.*>|%.+%|#.+#)$)"

is_screening <- function(question) {
  length(c(question$eligible, question$quota)) > 0
}

# Whether any question about the respondent has this `part`, such as a quota.
any_question_has <- function(survey, part) {
  any(lengths(lapply(survey$people, `[[`, part)) > 0)
}

screening_questions <- function(survey) {
  Filter(is_screening, survey$people)
}

closing_questions <- function(survey) {
  Filter(Negate(is_screening), survey$people)
}

# For answers as text.
is_eligible <- function(answer, question) {
  limits <- question$eligible
  if (is.numeric(limits)) {
    as_numbers(answer) >= limits[1] & as_numbers(answer) <= limits[2]
  } else {
    is.null(limits) | answer %in% limits
  }
}

check_eligible <- function(eligible, choices, range) {
  if (!is.null(range)) {
    is_range <- is.numeric(eligible) && length(eligible) == 2 && !anyNA(eligible) &&
      max(eligible[1], range[1]) <= min(eligible[2], range[2])
    if (!is_range) abort_argument("eligible", "the least and the most, within `range`", eligible)
    return(as.double(eligible))
  }
  if (is.null(choices)) abort("argument", "`eligible` needs `choices` or a `range`.")
  labels <- if (is.atomic(eligible)) trimmed(as_labels(eligible))
  if (length(labels) == 0 || !all(labels %in% choices)) {
    abort_argument("eligible", paste("some of", quoted(choices)), eligible)
  }
  labels
}

# The most finishers, named by each answer that has a limit.
check_quota <- function(quota, choices) {
  if (is.null(choices)) abort("argument", "`quota` needs `choices`, such as groups of age.")
  names <- names(quota) %||% choices
  is_count <- is.numeric(quota) && isTRUE(all(quota >= 0 & quota == round(quota)))
  is_named <- all(names %in% choices, !duplicated(names), length(quota) %in% c(1, length(names)))
  if (!is_count || !is_named) {
    abort_argument("quota", paste("whole numbers, named by some of", quoted(choices)), quota)
  }
  stats::setNames(rep_len(as.double(quota), length(names)), names)
}

# `keeps` names those of "eligible" and "quota" that a format acts on.
warn_of_screening <- function(survey, keeps) {
  left <- Filter(\(part) any_question_has(survey, part), setdiff(c("eligible", "quota"), keeps))
  if (length(left) > 0) {
    warn(
      "screening", "This questionnaire asks the screening questions first, but does not act on ",
      in_prose(paste0("`", left, "`")), ". See to that yourself, or use `serve_questionnaire()`."
    )
  }
}
