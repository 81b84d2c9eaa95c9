# What turns the levels of a design's attributes into regressors. The core holds the coding, so
# that fits, simulation and power use the very numbers that the search does.
new_model <- function(d, response = "rating", coding = "effects", numeric = NULL) {
  stated <- list(response = response, coding = coding, numeric = check_numeric(numeric, d))
  model <- list(attributes = d$attributes, model = stated)
  c(model, list(contrasts = named_contrasts(model)))
}

# The model of Nyarko (2019): ratings, with main effects and an effect for each block.
report_model <- list(response = "rating", coding = "effects", numeric = list())

# For each attribute, the matrix that turns its levels (rows) into named regressors (columns).
named_contrasts <- function(model) {
  contrasts <- stats::setNames(unwrap(rs_contrasts(model)), names(model$attributes))
  columns <- column_names(model, model$model$coding)
  slopes <- names(model$model$numeric)
  contrasts[slopes] <- lapply(contrasts[slopes], structure, is_slope = TRUE)
  columns[slopes] <- slopes
  distinct <- utils::relist(make.unique(unlist(columns, use.names = FALSE)), columns)
  Map(`colnames<-`, contrasts, distinct)
}

column_names <- function(d, coding) {
  by_attribute(d, function(index) {
    name <- names(d$attributes)[index]
    labels <- d$attributes[[index]]
    if (length(labels) == 2 && coding != "dummy") {
      return(name)
    }
    parts <- switch(coding,
      effects = labels[-length(labels)],
      dummy = labels[-1],
      simplex = seq_along(labels[-1])
    )
    paste0(name, "_", parts)
  })
}

is_slope <- function(contrast) {
  isTRUE(attr(contrast, "is_slope"))
}

term_names <- function(contrasts) {
  unlist(lapply(contrasts, colnames), use.names = FALSE)
}

# A row for each profile, which `levels` gives as a row of level numbers.
regressors <- function(model, levels) {
  coded <- unwrap(rs_regressors(c(model, list(profiles = levels))))
  colnames(coded) <- term_names(model$contrasts)
  coded
}

coded_differences <- function(d, model) {
  regressors(model, d$first) - regressors(model, d$second)
}

check_coding <- function(coding, others = NULL) {
  check_choice(coding, "coding", c("effects", "dummy", others))
}

# The attributes that enter a model as numbers, each with the number for each of its levels.
check_numeric <- function(numeric, d) {
  names <- check_named(if (is.list(numeric)) names(numeric) else numeric, d$attributes, "numeric")
  if (is.list(numeric) && length(names) != length(numeric)) {
    abort("argument", "A list given as `numeric` must name each of its attributes once.")
  }
  values <- if (is.list(numeric)) numeric else lapply(d$attributes[names], as_numbers)
  stats::setNames(Map(check_level_values, values, names, d$attributes[names]), names)
}

check_level_values <- function(values, name, labels) {
  if (!is_utility(values) || length(values) != length(labels)) {
    abort(
      "argument", "`numeric` needs a number for each level of ", quoted(name), " (",
      quoted(labels), "). Give them as a list, such as `numeric = list(price = c(2, 4))`."
    )
  }
  in_level_order(values, name, labels)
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
