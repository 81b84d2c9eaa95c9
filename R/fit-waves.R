# Several waves of one study, each with a design of its own, as one design and one table.

are_waves <- function(d) {
  is_wave <- function(own) inherits(own, "pair_design") || is_study(own)
  is.list(d) && !is.object(d) && length(d) > 0 && all(vapply(d, is_wave, NA))
}

wave_design <- function(wave) {
  check_fielded(if (is_study(wave)) wave$design else wave)
}

# The `design` and the `responses` of all waves. `given` holds the arguments of `fit_pairs()`.
joined_waves <- function(waves, responses, given) {
  responses <- responses %||% lapply(waves, function(wave) if (is_study(wave)) wave$responses)
  is_whole <- length(responses) == length(waves) && all(lengths(responses) > 0)
  if (is.data.frame(responses) || !is_whole) {
    abort(
      "argument", "For ", counted(length(waves), "wave"), ", give a list of as many `responses`."
    )
  }
  designs <- lapply(waves, wave_design)
  d <- joined_design(designs)
  before <- cumsum(c(0L, lengths(lapply(designs, `[[`, "block_sizes"))))
  names <- names(waves) %||% seq_along(waves)
  tables <- lapply(seq_along(waves), function(at) {
    own <- in_context(
      "responses", paste0("In wave ", names[at], ":"),
      wave_table(designs[[at]], responses[[at]], given)
    )
    own$block <- own$block + before[at]
    if (is.null(own[["wave"]])) own$wave <- names[at]
    own
  })
  list(design = d, responses = stacked_waves(with_own_ids(tables, d, given)))
}

# A wave's answers in its design's own terms.
wave_table <- function(d, responses, given) {
  if (isTRUE(given$checks)) abort("argument", "A fit of waves leaves out their check questions.")
  model <- design_model(d)
  if (!is.null(given$model)) model <- with_third_of(model, given$model)
  reading <- replace(given, c("checks", "keeps_order"), list(FALSE, TRUE))
  noted <- noting_exclusions(
    read_responses(responses, d, given[["response"]], given$neither, model, reading)
  )
  answers <- noted$value
  marks <- list(sides_swapped = +answers$swapped, .turned = +answers$turned)
  if (answers$response == "choice") marks$.offered <- +(offered_third(answers) & answers$neither)
  answers$others <- c(marks, answers$others[!tolower(names(answers$others)) %in% names(marks)])
  with_exclusions(marked_table(answers), rbind(carried_exclusions(responses), noted$exclusions))
}

with_third_of <- function(model, other) {
  parts <- c("neither", "status_quo", "ties")
  model[c(parts, belief_parts)] <- c(unclass(other)[parts], vector("list", length(belief_parts)))
  model$dual <- other[["dual"]]
  model
}

# An id is one person in all waves, unless the user says otherwise. Ids that count from 1 in each
# wave may as well be new people, which matters where each person has a part of their own.
with_own_ids <- function(tables, d, given) {
  ids <- lapply(Filter(function(table) is.null(table$.count), tables), \(table) unique(table$id))
  shared <- sum(duplicated(unlist(lapply(ids, as_labels))))
  if (is.null(given$same_respondents) && shared > 0) {
    is_counted <- all(vapply(ids, function(own) "1" %in% as_labels(own), NA))
    if (is_counted && has_personal_parts(given, design_model(d), names(tables[[1]])[4])) {
      abort(
        "argument", "The ids count from 1 in every wave. Say whether an id is one person in all, ",
        "with `same_respondents = TRUE` or `FALSE`."
      )
    }
    inform("waves", "An id is taken as one person in all waves; see `same_respondents`.")
  }
  if (!check_flag(given$same_respondents %||% TRUE, "same_respondents")) {
    for (at in seq_along(tables)) tables[[at]]$id <- paste0(at, ":", as_labels(tables[[at]]$id))
  }
  tables
}

has_personal_parts <- function(given, model, response) {
  named <- c(given$classes, given$covariates, given$scale_by, given$weights)
  random <- given$random %||% (!is.null(model$taste_sd) || identical(given$method, "bayes"))
  length(named) > 0 && is.null(given$items) || !isFALSE(random) || response == "rating"
}

# A column that a wave lacks is missing there.
stacked_waves <- function(tables) {
  if (length(unique(vapply(tables, function(table) names(table)[4], ""))) > 1) {
    abort("responses", "Some waves hold choices and some ratings, which no one fit takes.")
  }
  column <- function(name) {
    do.call(c, lapply(tables, function(table) {
      own <- table[[name]] %||% rep(if (name == ".count") 1L else NA, nrow(table))
      if (is.factor(own)) as.character(own) else own
    }))
  }
  table <- new_table(sapply(unique(unlist(lapply(tables, names))), column, simplify = FALSE))
  neither <- if (length(unlist(lapply(tables, attr, "neither"))) > 0) TRUE
  with_exclusions(
    structure(table, neither = neither), do.call(rbind, lapply(tables, attr, "exclusions"))
  )
}

# The blocks of all, with every level that any has. The model is that of the last wave, and has any
# third answer of the others.
joined_design <- function(designs) {
  names <- names(designs[[1]]$attributes)
  is_alike <- function(d) {
    length(continuous_attributes(d)) == 0 &&
      (identical(names(d$attributes), names) || length(c(names, d$attributes)) == 2)
  }
  if (!all(vapply(designs, is_alike, NA))) {
    abort("argument", "The waves must have the same attributes in one order, and none continuous.")
  }
  attributes <- lapply(stats::setNames(seq_along(names), names), function(at) {
    unique(unlist(lapply(designs, function(d) d$attributes[[at]])))
  })
  side <- function(name) {
    do.call(rbind, lapply(unname(designs), function(d) {
      places <- Map(match, d$attributes, attributes)
      do.call(cbind, lapply(seq_along(places), function(at) places[[at]][d[[name]][, at]]))
    }))
  }
  pairs <- list(
    block_sizes = unlist(lapply(designs, `[[`, "block_sizes"), use.names = FALSE),
    first = side("first"), second = side("second")
  )
  notes <- unlist(lapply(unname(designs), \(d) d$source[c("unknown_sides", "adaptive")]))
  d <- new_record(check_attributes(attributes), pairs, NULL, check_source(as.list(notes), NULL))
  last <- designs[[length(designs)]]
  if (identical(last$attributes, d$attributes)) d$restrictions <- last$restrictions
  replace(d, c("method", "model"), list("waves", joined_model(designs, d$attributes)))
}

joined_model <- function(designs, attributes) {
  models <- lapply(designs, design_model)
  model <- models[[length(models)]]
  for (own in Filter(function(own) !is.null(third_name(own)), models)) {
    kinds <- c(third_called(own, "noun"), third_called(model, "noun"))
    if (length(unique(kinds)) > 1) {
      abort("argument", "The waves have different kinds of third answer, which no one fit takes.")
    }
    if (length(kinds) == 1) model <- with_third_of(model, own)
  }
  if (!identical(model$attributes, attributes)) model[belief_parts] <- list(NULL)
  bind_model(model, attributes)
}
