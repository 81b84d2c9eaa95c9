# A plan is what `fit_pairs()` was asked for, checked: the `kind` of fit, its `link` and `position`,
# and the `random`, `classes` and `membership` that the kind needs.

plan_options <- c(
  "random", "correlated", "classes", "membership", "position", "cluster", "ordinal", "link",
  "space", "weights", "scale_by", "covariates", "penalty", "ties", "method", "prior", "items"
)

# The plan also holds the `model` with its side bias. `stated` is the model before the fit's own
# `coding` and `numeric`.
check_plan <- function(options, model, stated, answers) {
  is_rated <- model$response == "rating"
  is_ordinal <- check_flag(options$ordinal, "ordinal")
  is_probit <- check_choice(options$link, "link", c("logit", "probit")) == "probit"
  position <- check_position(options$position, stated, is_rated && !is_ordinal)
  model$position <- position %in% c("shared", "random")
  classes <- check_classes(options$classes, options$membership)
  price <- check_space(options$space, model)
  is_bayesian <- check_choice(options$method, "method", c("likelihood", "bayes")) == "bayes"
  options <- with_default_tastes(options, is_bayesian)
  if (!is.null(price)) {
    options[c("random", "correlated")] <- lapply(
      options[c("random", "correlated")], scale_as_price, model
    )
  }
  random <- planned_tastes(options, position, model, stated)
  if (any(price %in% random$columns)) {
    random$price <- price
    if (!model$price %in% names(options$random)) {
      random$is_lognormal[random$columns == price] <- TRUE
    }
  }
  is_given <- c(tastes = !is.null(random), classes = !is.null(classes))
  penalty <- check_choice(options$penalty %||% "none", "penalty", c("none", "firth", "normal"))
  is_explained <- any(penalty == "normal", !is.null(options$items))
  penalty <- if (penalty == "firth") penalty
  halves_ties <- check_choice(options$ties, "ties", c("davidson", "half")) == "half"
  is_linear <- is_rated && !is_ordinal
  asks_clusters <- check_flag(options$cluster %||% FALSE, "cluster") && is.null(options$weights)
  halves_ties <- halves_ties && has_ties(model)
  check_supported(
    "`random`" = is_given[["tastes"]], "`classes`" = is_given[["classes"]],
    "people who differ" = any(is_given), "what concerns respondents" = any(is_given, asks_clusters),
    counts = !is.null(answers$count), "`ordinal`" = is_ordinal, "the probit" = is_probit,
    choices = !is_rated, "ratings as numbers" = is_linear, "a logit or probit" = !is_linear,
    "`weights`" = !is.null(options$weights), "several numbers of `classes`" = length(classes) > 1,
    "the scales of groups" = !is.null(options$scale_by), "`space = \"wtp\"`" = !is.null(price),
    "a normal price" = any(price %in% random$columns[!as.logical(random$is_lognormal)]),
    "`penalty`" = !is.null(penalty), "`position = \"each\"`" = position == "each",
    "a third alternative" = !is.null(third_name(model)) && !halves_ties,
    "a Bayesian fit" = is_bayesian, "`random = FALSE`" = !any(is_given),
    "other standard errors" = isTRUE(options$cluster) & is_bayesian,
    "random worths" = is_explained, "attributes or an opt-out" = !is_bradley_terry(model)
  )
  if (is_rated) check_ratings(answers, position)
  answer <- names(
    which.max(c(grade = is_ordinal, probit = is_probit, rating = is_rated, choice = TRUE))
  )
  kind <- fit_kind(answer, c(names(which(is_given)), "alike")[1], if (is_bayesian) "bayes")
  list(
    kind = kind, random = random, penalty = penalty, halves_ties = halves_ties,
    classes = classes, membership = options$membership, link = options$link, position = position,
    price = price, prior = check_prior(options$prior, is_bayesian),
    most_iterations = if (is_bayesian) 20000,
    may_penalise = !any(is_explained, is_given, lengths(options[c("penalty", "scale_by")]) > 0),
    is_explained = is_explained,
    scale_by = if (!is.null(options$scale_by)) check_string(options$scale_by, "scale_by"),
    model = model
  )
}

with_default_tastes <- function(options, is_bayesian) {
  if (is_bayesian) options$random <- options$random %||% is.null(options$classes)
  options$correlated <- options$correlated %||% (is_bayesian && !isFALSE(options$random))
  options
}

# In the space of willingness to pay, the number of the price's column.
check_space <- function(space, model) {
  if (check_choice(space, "space", c("preference", "wtp")) == "wtp") {
    price <- check_numeric_attribute(model$price, "pair_model(price = )", model)
    unlist(term_columns(price, model, "price"))
  }
}

# There the price's coefficient is the scale, so users may call it that.
scale_as_price <- function(named, model) {
  if (!is.character(named) || "scale" %in% names(model$attributes)) {
    return(named)
  }
  if ("scale" %in% names(named)) names(named)[names(named) == "scale"] <- model$price
  replace(named, named == "scale", model$price)
}

check_position <- function(position, model, is_linear) {
  if (is.character(position)) {
    return(check_choice(position, "position", c("each", "random", "shared", "none")))
  }
  is_wanted <- check_flag(position %||% (is_linear || model$position), "position")
  if (!is_wanted) "none" else if (is_linear) "each" else "shared"
}

planned_tastes <- function(options, position, model, stated) {
  random <- options$random %||% if (!is.null(options$classes)) character()
  random <- check_random(random, options$correlated, model, stated)
  bias <- length(model_terms(model)$names)
  # Which side is first is a matter of chance, so side bias goes with no taste.
  if (position == "random" && !bias %in% random$columns) {
    random[c("columns", "is_lognormal", "blocks", "pools")] <- list(
      c(random$columns, bias), c(random$is_lognormal, FALSE), c(random$blocks, bias),
      as.list(random$pools)
    )
  }
  if (!is.null(random)) c(random, term_places(model))
}

# For each coefficient the number of its term, and for each term how many attributes it is of.
term_places <- function(model) {
  columns <- model_terms(model)$columns
  orders <- c(rep(1L, length(model$attributes)), lengths(model$interactions))
  list(
    terms = rep(seq_along(columns), lengths(columns)),
    orders = c(orders, integer(length(columns) - length(orders)))
  )
}

check_ratings <- function(answers, position) {
  counts <- c(rowsum(answers$count %||% rep(1, length(answers$id)), answers$id, FALSE))
  if (position == "each" && all(counts <= 1)) {
    abort(
      c("inestimable", "design", "responses"), "With one rating each, the respondents' own side ",
      "biases cannot be told from their tastes. Use `position = \"shared\"`."
    )
  }
  shown <- turned(answers$value, answers$swapped, "rating")
  if (all(shown == shown[if (position == "each") match(answers$id, answers$id) else 1])) {
    abort(
      c("inestimable", "responses"), "Each respondent's ratings never vary, so they tell nothing ",
      "about the attributes. Check that the right column was read."
    )
  }
  if (position == "each" && any(counts == 1)) {
    inform(
      "single", "The one rating of ", counted(sum(counts == 1), "respondent"), " (",
      quoted(as_labels(unique(answers$id)[counts == 1])),
      ") tells nothing beside their side bias. `position = \"random\"` would use it."
    )
  }
}
