# A model is bound when it has met its attributes: every name is then checked and spelled out, the
# priors are a named vector and `sd` a covariance matrix. Binding it again changes nothing.

# What can be checked without the attributes.
check_model_parts <- function(model) {
  model$response <- check_response(model[["response"]])
  model$coding <- check_coding(model[["coding"]])
  # A dual response is an opt-out that is asked in another way, so it is `neither` too.
  if (is.character(model[["neither"]])) {
    model[c("neither", "dual")] <- check_choice(model[["neither"]], "neither", "dual") == "dual"
  }
  model$neither <- check_flag(model[["neither"]], "neither")
  model$dual <- if (model$neither && is_dual(model)) TRUE
  model$position <- check_flag(model[["position"]], "position")
  model$ties <- check_flag(model[["ties"]] %||% FALSE, "ties")
  is_given <- function(parts) lengths(model[parts]) > 0
  n_thirds <- model$neither + is_given("status_quo") + model$ties
  if (n_thirds > 1) {
    abort("argument", "A question has only one third answer: `neither`, `status_quo` or `ties`.")
  }
  if (all(is_given(c("sd", "draws")))) {
    abort("argument", "Give `sd` for normal priors or `draws` for others, not both.")
  }
  if (is.matrix(model[["draws"]])) check_limit(nrow(model[["draws"]]), "draws")
  check_response_parts(model, n_thirds > 0)
  model
}

check_response_parts <- function(model, has_third) {
  is_rated <- model$response == "rating"
  # The means of ratings serve simulation and power, but no design depends on them.
  if (is_rated && any(has_third, model$position, is_uncertain(model))) {
    abort(
      "argument", "A model for ratings takes no uncertain priors, third alternative or ",
      "`position`: its best design does not depend on them."
    )
  }
  if (!is.null(model[["sigma"]])) {
    if (!is_rated) abort("argument", "`sigma` is for ratings; choices have none.")
    check_positive(model[["sigma"]], "sigma", below = 1e100)
  }
}

check_response <- function(response) {
  check_choice(response, "response", c("choice", "rating"))
}

bind_model <- function(model, attributes) {
  if (!inherits(model, "pair_model") || !is.list(model)) {
    abort_argument("model", "a model from `pair_model()`", model)
  }
  stated <- check_model_parts(unclass(model))
  bound <- plain_model(
    attributes, stated$response, stated$coding, check_numeric(stated[["numeric"]], attributes)
  )
  bound$interactions <- check_interactions(stated[["interactions"]], attributes)
  bound$nested <- check_nested(stated[["nested"]], attributes)
  bound[c("neither", "position", "ties")] <- stated[c("neither", "position", "ties")]
  bound$dual <- stated[["dual"]]
  bound$sigma <- if (!is.null(stated[["sigma"]])) as.double(stated[["sigma"]])
  bound["status_quo"] <- list(check_status_quo(stated[["status_quo"]], bound))
  if (!is.null(bound$status_quo)) {
    check_nesting(status_quo_profile(bound)$levels, bound, "`status_quo`")
  }
  bound["price"] <- list(check_price(stated[["price"]], bound))
  if (isTRUE(stated[["pilot"]]$tells_coding)) bound$coding <- pilot_coding(stated$priors, bound)
  bound$omit <- check_omit(stated[["omit"]], bound)
  if (has_priors(stated)) check_level_order(stated[["attributes"]], bound)
  with_priors(bound, stated)
}

check_interactions <- function(interactions, attributes) {
  if (identical(interactions, "all") && !"all" %in% names(attributes)) interactions <- 2
  if (is_number(interactions) && interactions %in% 2:3) {
    sizes <- seq_len(min(interactions, length(attributes)))[-1]
    check_limit(sum(choose(length(attributes), sizes)), "parameters")
    of_size <- function(size) utils::combn(names(attributes), size, c, FALSE)
    return(as.list(do.call(c, lapply(sizes, of_size))))
  }
  is_term <- function(names) is.character(names) && length(names) %in% 2:3 && !anyDuplicated(names)
  if (!is_list_of(interactions, is_term)) {
    wanted <- "2, 3 or a list of two or three attributes each, as in `list(c(\"brand\", \"size\"))`"
    abort_argument("interactions", wanted, interactions)
  }
  terms <- lapply(unname(interactions), check_named, attributes, "interactions")
  terms[!duplicated(lapply(terms, sort, method = "radix"))]
}

check_status_quo <- function(profile, model) {
  attributes <- model$attributes
  if (length(profile) == 0) {
    return(NULL)
  }
  names <- check_named(names(profile), attributes, "status_quo")
  is_whole <- all(c(length(profile), length(names)) == length(attributes))
  if (!is_whole || is.environment(profile) || any(lengths(profile) != 1)) {
    abort(
      "argument", "`status_quo` must give one level of each of ", quoted(names(attributes)), "."
    )
  }
  levels <- as.list(profile)[match(names(attributes), names)]
  stats::setNames(Map(status_quo_label, levels, names(attributes), list(model)), names(attributes))
}

# A value off the levels is kept in `I()`, which tells it from a slip if the slope is ever dropped.
status_quo_label <- function(value, name, model) {
  label <- if (is.atomic(value)) as_labels(as.vector(value)) else NA
  labels <- model$attributes[[name]]
  is_slope <- name %in% names(model$numeric)
  number <- if (is_slope) in_same_unit(label, name, model)
  known <- c(intersect(label, labels), labels[model$numeric[[name]] %in% number])
  if (length(known) > 0) {
    return(known[1])
  }
  is_own <- if (is_slope) is.finite(number) else inherits(value, "AsIs")
  if (is.na(label) || !is_own) {
    abort(
      "argument", "`status_quo` gives ", described(value), " for ", quoted(name), ", whose levels ",
      "are ", quoted(labels), ". A level that only the status quo has must be ",
      if (is_slope) "a number in the same unit." else "wrapped in `I()`."
    )
  }
  check_plain_text(label, name, function(name) paste("The status quo's level of", quoted(name)))
  I(label)
}

check_nested <- function(nested, attributes) {
  names <- check_named(names(nested), attributes, "nested")
  is_nesting <- function(under) is.list(under) && length(under) == 1 && !is.null(names(under))
  if (length(names) != length(nested) || !is_list_of(nested, is_nesting)) {
    wanted <- "a list such as `list(schedule = list(drug = c(\"A\", \"B\")))`"
    abort_argument("nested", wanted, nested)
  }
  nesting <- function(under) {
    parent <- check_named(names(under), attributes, "nested")
    labels <- unique(check_levels_of(under[[1]], parent, attributes, "nested"))
    if (parent %in% names || length(labels) == length(attributes[[parent]])) {
      abort(
        "argument", "In `nested`, ", quoted(parent), " must not be nested itself, and must have a ",
        "level under which the nested attribute does not apply."
      )
    }
    stats::setNames(list(labels), parent)
  }
  if (length(nested) == 0) list() else stats::setNames(lapply(nested, nesting), names)
}

# `levels` has a row of level numbers for each profile, with 0 for a value off the levels.
check_nesting <- function(levels, model, what) {
  shown <- function(name) {
    c("", model$attributes[[name]])[1 + levels[, names(model$attributes) == name]]
  }
  for (name in names(model$nested)) {
    under <- model$nested[[name]]
    if (any(shown(names(under)) %in% under[[1]] == (shown(name) == model$attributes[[name]][1]))) {
      abort(
        "argument", what, " breaks `nested`: ", quoted(name), " must be ",
        quoted(model$attributes[[name]][1]),
        " exactly when ", quoted(names(under)), " is none of ", quoted(under[[1]]), "."
      )
    }
  }
}

check_price <- function(price, model) {
  slopes <- names(model$numeric)
  if (!is.null(price)) {
    if (!check_string(price, "price") %in% slopes) {
      abort_argument("price", "an attribute that is named in `numeric`", price)
    }
    return(as_utf8(as.vector(price)))
  }
  if (length(slopes) == 1) slopes else if ("price" %in% slopes) "price"
}

check_omit <- function(omit, model) {
  if (length(omit) == 0) {
    return(character())
  }
  columns <- column_names(model)
  known <- union(unlist(columns), names(columns))
  if (!is.character(omit) || !all(as_utf8(omit) %in% known)) {
    abort_argument("omit", paste("among", quoted(known, 30)), omit)
  }
  unique(as_utf8(as.vector(omit)))
}

# Coefficients are named by label, but a two-level effect is not, and so would change its sign.
check_level_order <- function(earlier, model) {
  shared <- setdiff(intersect(names(earlier), names(model$attributes)), names(model$numeric))
  differs <- !vapply(
    shared, function(name) identical(earlier[[name]], model$attributes[[name]]), NA
  )
  if (any(differs)) {
    abort(
      "argument", "The priors are for other levels of ", quoted(shared[differs]),
      ", or for another ",
      "order of them. Give the design the same `attributes`, or state the priors again."
    )
  }
}

# The parts that hold for one set of coefficients only.
belief_parts <- c("priors", "sd", "draws", "taste_sd")

# The model that a function is told to use, else the design's own, else the rating model.
design_model <- function(d, model = NULL) {
  if (is.null(model)) {
    return(d$model %||% plain_model(d$attributes))
  }
  model <- bind_model(model, d$attributes)
  if (!is.null(d$first)) check_nesting(rbind(d$first, d$second), model, "The design")
  model
}

# The same with other terms where `coding` or `numeric` differ from it. Its priors then no longer
# apply. `NULL` leaves either as it is.
study_model <- function(d, model = NULL, coding = NULL, numeric = NULL) {
  recoded(design_model(d, model), coding, numeric)
}

recoded <- function(model, coding, numeric) {
  coding <- check_coding(coding %||% model$coding)
  numeric <- if (is.null(numeric)) model$numeric else check_numeric(numeric, model$attributes)
  slopes <- union(names(numeric), names(model$numeric))
  if (coding != model$coding || !identical(numeric[slopes], model$numeric[slopes])) {
    model[c("coding", "numeric")] <- list(coding, numeric)
    model[belief_parts] <- list(NULL)
    if (!isTRUE(model$price %in% names(numeric))) model["price"] <- list(check_price(NULL, model))
    model$omit <- check_omit(model$omit, model)
    model["status_quo"] <- list(check_status_quo(model$status_quo, model))
  }
  model
}

# The same terms for one kind of answer. Ratings have neither a third alternative nor a constant.
for_response <- function(model, response, neither = model$neither, position = model$position) {
  is_choice <- response == "choice"
  model$response <- response
  if (!is_choice) model["status_quo"] <- list(NULL)
  model$ties <- is_choice && has_ties(model)
  model$neither <- is_choice && neither && is.null(model$status_quo) && !model$ties
  if (!model$neither) model$dual <- NULL
  model$position <- is_choice && position
  if (is_choice) model$sigma <- NULL
  model[belief_parts] <- list(NULL)
  model
}
