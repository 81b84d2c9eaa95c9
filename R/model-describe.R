# A model in words, under the headings of a printout. It need not be bound.
describe_model <- function(model) {
  is_bound <- !is.null(model$attributes) && is.null(model$pilot)
  left_out <- if (is_bound && length(c(model$nested, model$omit)) > 0) model_terms(model)$left_out
  c(
    Model = describe_terms(model),
    Priors = if (model$response == "choice") describe_priors(model),
    Tastes = if (!is_zero(model$taste_sd)) describe_tastes(model, is_bound),
    `Left out` = if (length(left_out) > 0) listed(left_out, 12)
  )
}

describe_terms <- function(model) {
  terms <- further_terms(model)
  if (model$response == "rating" && length(c(terms, model$omit)) == 0 && is_zero(model$taste_sd)) {
    return("ratings with block effects, main effects only")
  }
  kind <- if (model$response == "rating") "ratings with block effects" else "logit choices"
  if (!is_zero(model$taste_sd)) {
    kind <- c(rating = "ratings by raters who differ", choice = "panel mixed logit choices")
    kind <- kind[[model$response]]
  }
  coding <- if (!isTRUE(model$pilot$tells_coding)) paste(" in", model$coding, "coding")
  paste0(kind, coding, if (length(terms) > 0) paste0(", with ", paste(terms, collapse = "; ")))
}

# What the model has beside categorical main effects.
further_terms <- function(model) {
  slopes <- if (is.list(model$numeric)) names(model$numeric) else model$numeric
  products <- vapply(model$interactions, paste, "", collapse = ":")
  if (is.numeric(model$interactions)) products <- paste("all of up to", products, "attributes")
  c(
    if (length(slopes) > 0) paste("a slope for", listed(slopes)),
    if (length(products) > 0) paste0("interactions (", listed(products), ")"),
    if (length(model$nested) > 0) paste(listed(names(model$nested)), "nested"),
    third_called(model, "noun"),
    if (model$position) "a constant for the first alternative"
  )
}

describe_tastes <- function(model, is_bound) {
  if (!is_bound) {
    return("normal")
  }
  sds <- taste_sds(model)
  each <- paste(sub("^sd.", "", names(sds)), signif(sds, 3))
  paste0(
    "normal, with standard deviations ", listed(each, 15),
    if (are_correlated(model$taste_sd)) "; correlations are taken as known",
    if (model$response == "rating") paste("; the noise has", signif(model$sigma %||% 1, 3))
  )
}

describe_priors <- function(model) {
  if (!is.null(model$draws)) {
    counted(NROW(model$draws), "draw")
  } else if (!is_zero(model$sd)) {
    "normal"
  } else if (is_zero(model$priors)) {
    "all zero"
  } else {
    "fixed"
  }
}

# For each of the coefficients `names`, the level that it belongs to and what it is measured
# against.
coefficient_meanings <- function(model, names = estimated_names(model)) {
  terms <- model_terms(model)
  main <- if (is.null(terms$contrasts)) {
    rep("an item's worth", length(terms$columns[[1]]))
  } else {
    do.call(c, unname(Map(main_meanings, terms$contrasts, names(model$attributes), list(model))))
  }
  products <- unlist(terms$columns[length(model$attributes) + seq_along(model$interactions)])
  constants <- c(
    neither = "the opt-out's constant", status_quo = "the status quo's constant",
    ties = "the log-odds of no preference against one side of an even pair",
    position = "side bias towards the first alternative"
  )
  meanings <- c(
    main, rep("an interaction, which multiplies the regressors named", length(products)),
    constants[c(third_name(model), if (model$position) "position")]
  )
  meanings <- stats::setNames(unname(meanings)[match(names, terms$names)], names)
  kinds <- c(
    sd = "the standard deviation of %s between respondents", cor = "the correlation of %s",
    scale = "what multiplies the utility of the group %s; it is tested against 1",
    threshold = "the cut between the grades %s; its negative lies between their opposites"
  )
  others <- names[is.na(meanings) & sub("\\..*", "", names) %in% names(kinds)]
  subjects <- sub("^[a-z]+\\.", "", others)
  replace(meanings, others, sprintf(kinds[sub("\\..*", "", others)], subjects))
}

main_meanings <- function(contrast, name, model) {
  if (is_slope(contrast)) {
    return(rep(paste("per unit of", name), ncol(contrast)))
  }
  labels <- shortened(model$attributes[[name]], 30)
  applying <- if (name %in% names(model$nested)) labels[-1] else labels
  base <- if (model$coding == "dummy") {
    applying[1]
  } else if (length(applying) == 2) {
    paste0("the mean of both levels (half its gain over ", applying[2], ")")
  } else {
    "the mean of all levels"
  }
  paste0(name, " = ", labels[max.col(t(contrast), "first")], ", against ", base, recycle0 = TRUE)
}

meaning_lines <- function(meanings) {
  if (length(meanings) > 0) {
    c("", "What the coefficients measure:", paste0("  ", format(names(meanings)), "  ", meanings))
  }
}
