# The core holds the coding, so that fits, simulation and power use the very numbers that the search
# does. This file names what it gives.

# Main effects alone, without priors. By default it is the model of Nyarko (2019).
plain_model <- function(attributes, response = "rating", coding = "effects", numeric = list()) {
  model <- list(
    response = response, coding = coding, numeric = numeric, interactions = list(), priors = NULL,
    sd = NULL, draws = NULL, neither = FALSE, status_quo = NULL, nested = list(),
    omit = character(), position = FALSE, price = NULL, attributes = attributes,
    taste_sd = NULL, ties = FALSE
  )
  structure(model, class = "pair_model")
}

model_for_rust <- function(model) {
  omitted <- if (length(model$omit) > 0) {
    columns <- column_names(model)
    which(unlist(columns) %in% model$omit | rep(names(columns), lengths(columns)) %in% model$omit)
  }
  list(
    attributes = model$attributes, model = model, omitted = as.integer(omitted),
    status_quo = if (!is.null(model$status_quo)) status_quo_profile(model)
  )
}

# Profiles are matrices with a row for each: `levels` has level numbers, or 0 for a value off the
# levels, whose number is then in `numbers`.
new_profiles <- function(levels, numbers = 0) {
  list(
    levels = array(as.integer(levels), dim(levels)),
    numbers = array(as.double(replace(numbers, is.na(numbers), 0)), dim(levels))
  )
}

side_profiles <- function(d, side) {
  new_profiles(d[[side]], d$numbers[[side]] %||% 0)
}

status_quo_profile <- function(model) {
  labels <- lapply(model$status_quo, as.vector)
  levels <- mapply(match, labels, model$attributes, 0L)
  own <- intersect(names(labels)[levels == 0], names(model$numeric))
  numbers <- vapply(own, function(name) in_same_unit(labels[[name]], name, model), 0)
  new_profiles(rbind(levels), replace(0 * levels, own, numbers))
}

is_report_model <- function(model) {
  is.null(model$taste_sd) && !has_many_items(model) && unwrap(rs_is_report(model_for_rust(model)))
}

# A design may have no model.
has_ties <- function(model) {
  isTRUE(model$ties)
}

is_dual <- function(model) {
  isTRUE(model[["dual"]])
}

# For each third answer, under the name of its constant, what questionnaires and prose call it.
third_answers <- list(
  neither = c(label = "Neither", noun = "an opt-out"),
  status_quo = c(label = "Status quo", noun = "a status quo"),
  ties = c(label = "No preference", noun = "ties")
)

# `NULL` if the model has none.
third_name <- function(model) {
  is_offered <- c(model$neither, length(model$status_quo) > 0, has_ties(model))
  if (any(is_offered)) names(third_answers)[is_offered]
}

third_called <- function(model, as) {
  if (is_dual(model)) {
    return(if (as == "noun") "a dual response")
  }
  if (!is.null(third_name(model))) third_answers[[third_name(model)]][[as]]
}

# For each term, the columns that it would have in full.
column_names <- function(model) {
  main <- by_attribute(model, function(index) {
    name <- names(model$attributes)[index]
    labels <- model$attributes[[index]]
    if (name %in% names(model$nested)) labels <- labels[-1]
    if (name %in% names(model$numeric) || (length(labels) == 2 && model$coding != "dummy")) {
      return(name)
    }
    parts <- switch(model$coding,
      effects = labels[-length(labels)],
      dummy = labels[-1],
      simplex = seq_along(labels[-1])
    )
    paste0(name, "_", parts, recycle0 = TRUE)
  })
  products <- product_names(main, model, ":")
  columns <- c(
    main, stats::setNames(products, vapply(model$interactions, paste, "", collapse = ":"))
  )
  distinct <- make.unique(unlist(columns, use.names = FALSE))
  stats::setNames(in_groups(distinct, lengths(columns)), make.unique(names(columns)))
}

# For each interaction, its columns from the names of the `main` effects'.
product_names <- function(main, model, sep) {
  joined <- function(left, right) as.vector(outer(left, right, paste, sep = sep))
  lapply(model$interactions, function(names) Reduce(joined, main[names]))
}

in_groups <- function(values, sizes) {
  unname(split(values, factor(rep(seq_along(sizes), sizes), seq_along(sizes))))
}

# `columns` holds the coefficients of each term and constant, and `names` the same in one vector.
# `contrasts` turns each attribute's levels (rows) into its regressors (columns).
model_terms <- function(model) {
  # One call asks many times for the terms of a few models.
  key <- unclass(model)[setdiff(names(model), c("priors", "sd", "draws", "taste_sd"))]
  for (known in last_terms$known) {
    if (identical(key, known$key)) {
      return(known$terms)
    }
  }
  terms <- found_terms(model)
  last_terms$known <- c(list(list(key = key, terms = terms)), utils::head(last_terms$known, 2))
  terms
}

last_terms <- new.env()

found_terms <- function(model) {
  columns <- full <- column_names(model)
  contrasts <- NULL
  if (!has_many_items(model) || !is_item_model(model)) {
    found <- unwrap(rs_terms(model_for_rust(model)))
    columns <- Map(`[`, full, in_groups(found$is_kept, lengths(full)))
    contrasts <- by_attribute(model, function(index) {
      slope <- if (names(full)[index] %in% names(model$numeric)) TRUE
      structure(found$codes[[index]], dimnames = list(NULL, columns[[index]]), is_slope = slope)
    })
  }
  constants <- c(character(), third_name(model), if (model$position) "(position)")
  names <- make.unique(c(unlist(columns, use.names = FALSE), constants))
  columns <- c(columns, as.list(utils::tail(names, length(constants))))
  names(columns) <- make.unique(
    c(names(full), sub("(position)", "position", constants, fixed = TRUE))
  )
  unused <- vapply(model$attributes[setdiff(names(model$nested), names(model$numeric))], `[`, "", 1)
  left_out <- c(paste0(names(unused), "_", unused, recycle0 = TRUE), setdiff(unlist(full), names))
  list(contrasts = contrasts, columns = columns, names = names, left_out = left_out)
}

is_slope <- function(contrast) {
  isTRUE(attr(contrast, "is_slope"))
}

term_names <- function(contrasts) {
  unlist(lapply(contrasts, colnames), use.names = FALSE)
}

# A row for each of `new_profiles()`. The constants are zero.
regressors <- function(model, profiles) {
  coded <- if (has_many_items(model) && is_bradley_terry(model)) {
    item_regressors(model, profiles$levels, length(model_terms(model)$names))
  } else {
    unwrap(rs_regressors(c(model_for_rust(model), list(profiles = profiles))))
  }
  colnames(coded) <- model_terms(model)$names
  coded
}

# For each alternative, the third included, its regressors with a row for each question.
alternative_regressors <- function(d, model) {
  sides <- lapply(c(first = "first", second = "second"), side_profiles, d = d)
  coded <- unwrap(rs_alternatives(c(model_for_rust(model), sides)))
  lapply(coded, `colnames<-`, model_terms(model)$names)
}

# A row for each question and a column for each alternative.
question_utilities <- function(d, model, coefficients) {
  if (has_many_items(d) && is_bradley_terry(model)) {
    return(item_utilities(model, coefficients, d$first, d$second))
  }
  choice_utilities(alternative_regressors(d, model), coefficients)
}

coded_differences <- function(d, model) {
  coded <- alternative_regressors(d, model)
  coded[[1]] - coded[[2]]
}

check_coding <- function(coding, others = NULL) {
  check_choice(coding, "coding", c("effects", "dummy", others))
}

# The attributes that enter a model as numbers, each with the number for each of its levels.
check_numeric <- function(numeric, attributes) {
  if (length(numeric) == 0) {
    return(list())
  }
  names <- check_named(if (is.list(numeric)) names(numeric) else numeric, attributes, "numeric")
  if (is.list(numeric) && length(names) != length(numeric)) {
    abort("argument", "A list given as `numeric` must name each of its attributes once.")
  }
  values <- if (is.list(numeric)) numeric else lapply(attributes[names], label_numbers)
  stats::setNames(Map(check_level_values, values, names, attributes[names]), names)
}

# Labels as numbers, if all have the same unit around one number. A comma, a dash or three decimals
# could mean two things, and give `NA`.
label_numbers <- function(labels) {
  numbers <- as_numbers(labels)
  if (!anyNA(numbers)) {
    return(numbers)
  }
  pattern <- "^([^0-9.,\\p{Pd}\\p{Sm}]*)([0-9]+(?:\\.[0-9]{1,2})?)((?:[^0-9.,][^0-9]*)?)$"
  part <- function(group) trimmed(sub(pattern, group, labels, perl = TRUE))
  has_unit <- all(grepl(pattern, labels, perl = TRUE)) && length(unique(part("\\1"))) == 1 &&
    length(unique(sub("([[:alpha:]]{3})s$", "\\1", part("\\3")))) == 1
  if (has_unit) as_numbers(part("\\2")) else numbers
}

# A plain number, or one that is written like the labels from which the slope's values were read.
in_same_unit <- function(cell, name, model) {
  numbers <- label_numbers(c(cell, model$attributes[[name]]))
  if (identical(numbers[-1], unname(model$numeric[[name]]))) numbers[1] else as_numbers(cell)
}

# The values are named by label, so that they cannot pass to another design's levels by position.
check_level_values <- function(values, name, labels) {
  if (!is.null(names(values)) && identical(unname(values), label_numbers(names(values)))) {
    values <- if (setequal(names(values), labels)) values else label_numbers(labels)
  }
  if (!is_utility(values) || length(values) != length(labels)) {
    abort(
      "argument", "`numeric` needs a number for each level of ", quoted(name), " (",
      quoted(labels), "). Give them as a list, such as `numeric = list(price = c(2, 4))`."
    )
  }
  stats::setNames(in_level_order(values, name, labels), labels)
}

# A named vector is matched to the labels; an unnamed one is taken in their order.
in_level_order <- function(values, name, labels) {
  positions <- match(labels, as_utf8(names(values) %||% labels))
  if (anyNA(positions)) {
    abort(
      "argument", "The values for ", quoted(name), " are named ", quoted(names(values)),
      ", not ", quoted(labels), "."
    )
  }
  as.double(values)[positions]
}

# For each name of a term or of a coefficient, the numbers of its columns.
term_columns <- function(names, model, argument) {
  terms <- model_terms(model)
  known <- c(Filter(length, terms$columns), stats::setNames(as.list(terms$names), terms$names))
  at <- match(as_utf8(names), names(known))
  if (anyNA(at)) abort_argument(argument, paste("among", quoted(unique(names(known)), 30)), names)
  lapply(unname(known[at]), match, terms$names)
}

# The terms that have one of the flagged coefficients.
terms_with <- function(is_flagged, terms) {
  unique(rep(names(terms$columns), lengths(terms$columns))[is_flagged])
}
