# A design in the sentences of a methods section.

design_prose <- function(d) {
  c(
    attributes_prose(d), questions_prose(d), origin_prose(d),
    if (!inherits(d, "pair_record") && d$method != "next") {
      c(restrictions_prose(d), efficiency_prose(d))
    }
  )
}

attributes_prose <- function(d) {
  if (has_many_items(d)) {
    return(sentence("The study compared ", counted(length(d$attributes[[1]]), "item")))
  }
  levels <- vapply(d$attributes, listed, "", Inf)
  continuous <- continuous_attributes(d)
  levels[continuous] <- vapply(d$attributes[continuous], paste, "", collapse = " to ")
  sentence(
    "Profiles had ", counted(length(levels), "attribute"), ", namely ",
    in_prose(paste0(names(levels), " (", levels, ")"))
  )
}

questions_prose <- function(d) {
  model <- design_model(d)
  usual <- in_prose(paste(names(model$status_quo), "=", model$status_quo))
  third <- c(
    neither = "an opt-out", status_quo = paste0("a status quo (", usual, ")"),
    ties = "the answer of no preference"
  )[third_name(model)]
  c(
    sentence("The design had ", counted(nrow(d$first), "pair"), " in ", describe_blocks(d)),
    if (is_dual(model)) {
      "After each choice, respondents said whether they would really take it."
    } else if (length(third) > 0) {
      asked <- if (isTRUE(d$source$occasional_third)) "Some questions" else "Each question"
      sentence(asked, " also offered ", third)
    },
    if (count_holdouts(d) > 0) {
      sentence("Each block ended with ", in_prose(counted_checks(d)), " to check the answers")
    },
    if (!is.null(d$source$orders)) orders_prose(d$source$orders, d$block_sizes)
  )
}

orders_prose <- function(orders, block_sizes) {
  sizes <- block_sizes[orders$block]
  varies <- function(question, values) {
    place <- row_ids(list(rep(orders$block, sizes), question))
    any(values != values[match(place, place)])
  }
  varied <- c(
    if (varies(sequence(sizes), orders$question)) "order of the questions",
    if (varies(orders$question, orders$swapped)) "sides of the alternatives"
  )
  varied <- in_prose(varied, "and the")
  if (length(varied) > 0) sentence("The ", varied, " varied between respondents")
}

is_built_for_its_model <- function(d) {
  !d$method %in% c("imported", "joined", "waves") && !isTRUE(d$source$later_model)
}

origin_prose <- function(d) {
  if (!is_built_for_its_model(d)) {
    return(switch(d$method,
      imported = "The design was imported, with no record of how it was made.",
      joined = "It joined designs that were made separately.",
      waves = paste0(
        "It ran in waves",
        if (is_adaptive(d)) ", whose later pairs were chosen to add most to the earlier answers",
        "."
      ),
      "Its pairs were chosen for another model or criterion than the one that follows."
    ))
  }
  if (d$method == "next") {
    return("Its pairs were chosen to add most to earlier answers.")
  }
  model <- design_model(d)
  goal <- if (d$criterion == "wtp") {
    paste("the variance of willingness to pay in", model$price)
  } else {
    paste0("the ", d$criterion, "-criterion")
  }
  method <- describe_method(replace(d, "shuffle", list(NULL)))
  if (d$method %in% c("search", "blocked")) method <- "a computer search"
  subject <- if (d$method == "blocked") "Existing pairs were split into blocks" else "It was built"
  c(
    sentence(subject, " for ", goal, " under ", model_prose(model)),
    if (!is.null(d$source$earlier)) "The criterion and its bound include earlier answers.",
    sentence("The method was ", if (d$method %in% 1:27) "construction ", method),
    priors_prose(model),
    if (isTRUE(d$curvature$weight > 0)) {
      sentence("A weight of ", d$curvature$weight, " went to fitting the slopes level by level")
    }
  )
}

model_prose <- function(model) {
  kind <- if (model$response == "rating") {
    mixed <- if (!is.null(model$taste_sd)) "mixed "
    paste0("a linear ", mixed, "model of ratings that has an effect for each block,")
  } else if (is.null(model$taste_sd)) {
    "a logit model"
  } else {
    "a panel mixed logit model"
  }
  paste0(kind, terms_prose(model))
}

# The one effect of two levels has its attribute's bare name, which does not say whose it is.
with_effects_named <- function(names, model) {
  bare <- setdiff(names(model$attributes), names(model$numeric))
  first <- function(name) model$attributes[[name]][1 + name %in% names(model$nested)]
  named <- function(name) if (name %in% bare) paste0(name, "_", first(name)) else name
  parts <- strsplit(names, ":", fixed = TRUE)
  vapply(parts, function(own) paste(vapply(own, named, ""), collapse = ":"), "")
}

priors_prose <- function(model) {
  values <- function(numbers, more = "") {
    names <- coefficient_prose(with_effects_named(names(numbers), model))
    in_prose(paste0(names, " = ", as_labels(signif(numbers, 3)), more))
  }
  sds <- if (!is.null(model$sd)) sqrt(diag(model$sd))
  tastes <- if (!is.null(model$taste_sd)) sqrt(diag(model$taste_sd))
  c(
    if (model$response == "rating") {
      if (!is.null(tastes)) {
        sentence("The residual SD was taken to be ", signif(model$sigma %||% 1, 3))
      }
    } else if (!is.null(model$draws)) {
      sentence("The priors were ", describe_priors(model), " with the means ", values(model$priors))
    } else if (!is_zero(sds)) {
      spreads <- paste0(" (", as_labels(signif(sds, 3)), ")")
      sentence("The priors were normal, with means (and SDs) of ", values(model$priors, spreads))
    } else if (is_zero(model$priors)) {
      "All priors were zero."
    } else if (has_many_items(model)) {
      "Each item's worth had a fixed prior, which the saved design records."
    } else {
      sentence("The priors were fixed at ", values(model$priors))
    },
    if (!is.null(tastes)) {
      sentence("Tastes were taken to be normal, with SDs of ", values(tastes[tastes > 0]))
    },
    if (are_correlated(model$sd) || are_correlated(model$taste_sd)) {
      "These coefficients were correlated, as the saved design records."
    }
  )
}

restrictions_prose <- function(d) {
  rules <- d$restrictions
  combination <- function(levels) paste(names(levels), "=", levels, collapse = " with ")
  among <- if (length(rules$varying_among) > 0) paste(" among", in_prose(rules$varying_among))
  clauses <- c(
    if (!rules$allow_repeats) "no block showed a pair twice",
    if (!is.null(rules$n_varying)) {
      paste0(describe_varying(rules$n_varying), among, " differed in each pair")
    },
    if (length(rules$exclude) > 8) {
      paste(counted(length(rules$exclude), "combination"), "of levels were excluded")
    } else if (length(rules$exclude) > 0) {
      paste("no profile had", in_prose(vapply(rules$exclude, combination, ""), "or"))
    },
    if (length(rules$rules) > 0) {
      paste("each pair obeyed", in_prose(sub("^~", "", vapply(rules$rules, `[[`, "", "text"))))
    },
    balance_prose(rules),
    if (length(rules$ordered) > 0) {
      paste0("no alternative dominated the other (", describe_order(rules, d, Inf), ")")
    }
  )
  if (length(clauses) > 0) {
    sentence("The design was restricted so that ", paste(clauses, collapse = "; "))
  }
}

balance_prose <- function(rules) {
  c(
    if (length(rules$balanced) > 0) {
      paste("the levels of", in_prose(rules$balanced), "were balanced")
    },
    if (length(rules$nearly_balanced) > 0) {
      paste("the levels of", in_prose(rules$nearly_balanced), "were nearly balanced")
    },
    if (rules$complete_blocks) "each block showed every level that it had room for"
  )
}

error_prose <- function(found) {
  sentence(
    "For one respondent in each block, its D-error is ", signif(found$efficiency["D", "error"], 4),
    if (found$n_draws > 1) paste(", averaged over", counted(found$n_draws, "prior draw")),
    if (!is.null(found$sampling_error)) paste(",", describe_sampling(found$sampling_error))
  )
}

efficiency_prose <- function(d) {
  if (d$method == "imported" && is.null(d$model)) {
    return(NULL)
  }
  found <- assess(d, bounded = d$criterion)
  own <- found$efficiency[d$criterion, ]
  if (own$value == 0) {
    return("The design cannot estimate every effect of its model.")
  }
  c(
    if (!is_built_for_its_model(d)) {
      model <- design_model(d)
      c(
        sentence("It is judged here under ", model_prose(model)),
        priors_prose(model)
      )
    },
    if (!found$is_report) error_prose(found),
    bound_prose(if (is.null(found$means_bound)) own else found$efficiency["means", ])
  )
}

# `own` is a row of the efficiency table.
bound_prose <- function(own) {
  name <- switch(own$criterion, wtp = "C", means = "D", own$criterion)
  what <- paste0(if (own$criterion == "means") "the means under ", "that model and size")
  scope <- sub("^all$", "all designs", own$scope)
  draws <- if (isTRUE(own$n_draws > 1)) paste(", for", counted(own$n_draws, "prior draw"))
  if (is.na(own$bound)) {
    "No bound on its efficiency is available."
  } else if (own$proven) {
    sentence("It is proven ", name, "-optimal for ", what, " among ", scope, draws)
  } else {
    sentence(
      "Its ", name, "-efficiency for ", what, " is at least ", percent(own$efficiency),
      ", by a bound on ", scope, draws
    )
  }
}

# A model's terms, after the name of its kind.
terms_prose <- function(model) {
  scores <- vapply(model$numeric, function(values) {
    is_read <- identical(unname(values), label_numbers(names(values)))
    if (is_read) "" else paste0(" (scored ", listed(as_labels(values), Inf), ")")
  }, "")
  slopes <- paste0(names(model$numeric), scores)
  whole <- intersect(model$omit, names(model$attributes))
  left_out <- if (length(c(model$nested, model$omit)) > 0) model_terms(model)$left_out
  left_out <- setdiff(left_out, unlist(column_names(model)[whole]))
  products <- vapply(model$interactions, paste, "", collapse = " by ")
  terms <- c(
    if (length(slopes) < length(model$attributes)) paste(model$coding, "coding"),
    if (length(slopes) > 0) paste("a slope for", in_prose(slopes)),
    if (length(products) > 0) paste("the interactions of", in_prose(products)),
    if (length(model$nested) > 0) {
      in_prose(paste(names(model$nested), "nested in", vapply(model$nested, names, "")))
    },
    if (!is.null(third_name(model))) paste("a constant for", third_called(model, "noun")),
    if (model$position) "a constant for the first alternative",
    if (length(whole) > 0) paste("no main effect of", in_prose(whole, "or")),
    if (length(left_out) > 0) paste("no term for", in_prose(coefficient_prose(left_out)))
  )
  if (length(terms) > 2) terms[length(terms)] <- paste("and", terms[length(terms)])
  paste0(" with ", paste(terms, collapse = if (length(terms) > 2) "; " else " and "))
}

coefficient_prose <- function(names) {
  gsub(":", " by ", names, fixed = TRUE)
}
