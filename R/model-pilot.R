# A pilot study's fit as the priors of a model.

# The estimates of a fit as priors. `pilot` tells the binding to match their names loosely, and
# whether the coding is still to be told from them.
with_pilot <- function(model, given) {
  fit <- model$priors
  if (inherits(fit, "pair_fit")) {
    unsound <- fit$problems[names(fit$problems) %in% c("separation", "convergence")]
    for (problem in unsound) warn("priors", "The fit makes poor `priors`. ", problem)
    fit <- as_one_segment(check_fit(fit))
  }
  estimates <- tryCatch(list(stats::coef(fit), stats::vcov(fit)), error = function(cause) NULL)
  if (!is_utility(estimates[[1]]) || is.null(names(estimates[[1]])) || !is.matrix(estimates[[2]])) {
    abort_argument("priors", "numbers, or a fit with finite `coef()` and `vcov()`", fit)
  }
  if (inherits(fit, "pair_fit")) model <- with_terms_of(fit, model, given)
  tastes <- pilot_tastes(fit, c(estimates[[1]]))
  means <- seq_len(NROW(tastes %||% estimates[[1]]))
  model$priors <- c(estimates[[1]])[means]
  if (takes_pilot_errors(model)) {
    model$sd <- unname(estimates[[2]][means, means, drop = FALSE])
  }
  if (is.null(model$taste_sd)) model["taste_sd"] <- list(unname(tastes))
  model$pilot <- list(tells_coding = !inherits(fit, "pair_fit") && !"coding" %in% given)
  model
}

takes_pilot_errors <- function(model) {
  is.null(model$sd) && !identical(model$response, "rating") && !has_many_items(model)
}

# A design serves all respondents, so covariates are taken at their means.
as_one_segment <- function(fit) {
  if (length(class_shares(fit)) > 1) {
    abort("argument", "Latent classes cannot be `priors`. Fit the pilot with `random` instead.")
  }
  is_plain <- length(c(fit$covariates, fit$plan$price, fit$plan$scale_by)) == 0
  if (is_plain) fit else segments_of(fit)[[1]]
}

# The covariance of all coefficients between respondents; `NULL` unless the fit is a mixed logit.
pilot_tastes <- function(fit, estimates) {
  if (inherits(fit, "pair_fit")) {
    distribution <- if (tastes_vary(fit)) taste_distribution(fit)
    if (any(distribution$signs != 0)) {
      inform("priors", "Designs are for normal tastes, so lognormal ones keep only their moments.")
    }
    if (!is.null(distribution$price)) {
      return(stats::cov(taste_sampler(fit)(fit$coefficients)))
    }
    return(distribution$moments)
  }
  peer_tastes(fit, estimates)
}

peer_tastes <- function(fit, estimates) {
  shapes <- if (inherits(fit, "mlogit")) lapply(fit$rpar, `[[`, "dist")
  if (inherits(fit, "logitr")) shapes <- fit$parSetup[fit$parSetup != "f"]
  if (any(shapes != "n") || (inherits(fit, "logitr") && fit$modelSpace != "pref")) {
    abort(
      "argument", "Another package's fit can be `priors` only with normal tastes on the scale of ",
      "utility. Fit the pilot with `fit_pairs()`, or state `priors` and `taste_sd`."
    )
  }
  if (length(shapes) == 0) {
    return(NULL)
  }
  is_sd <- grepl(if (inherits(fit, "logitr")) "^sd_" else "^(sd|chol)\\.", names(estimates))
  root <- diag(length(shapes))
  # Both list a triangle column by column: mlogit an upper one, and logitr a lower.
  is_free <- (if (inherits(fit, "logitr")) lower.tri else upper.tri)(root, diag = TRUE)
  root[if (sum(is_sd) > length(shapes)) is_free else root == 1] <- estimates[is_sd]
  at <- sort(match(names(shapes), names(estimates)))
  covariance <- matrix(0, sum(!is_sd), sum(!is_sd))
  covariance[at, at] <- crossprod(root)
  covariance
}

with_terms_of <- function(fit, model, given) {
  if (!"response" %in% given) model$response <- fit$response
  if (!identical(fit$kind$answer, model$response)) {
    abort(
      "argument", "The fit given as `priors` is not on the scale of the model. Choices need a ",
      "logit, and ratings a fit of them as numbers."
    )
  }
  model["sigma"] <- list(model$sigma %||% fit$sigma)
  fitted <- fit$model
  if (any(names(third_answers) %in% given)) given <- c(given, names(third_answers))
  parts <- c("coding", "numeric", "interactions", "nested", "omit", names(third_answers))
  parts <- c(setdiff(parts, given), "attributes")
  model[parts] <- unclass(fitted)[parts]
  if ("neither" %in% parts) model$dual <- fitted[["dual"]]
  if (!"price" %in% given) model["price"] <- list(fitted$price)
  slopes <- if (is.list(model$numeric)) names(model$numeric) else model$numeric
  if (!identical(model$coding, fitted$coding) || !setequal(slopes, names(fitted$numeric))) {
    abort(
      "argument", "The fit given as `priors` has another `coding` or `numeric`. Leave those out, ",
      "or fit the pilot again with them."
    )
  }
  model
}

# Model formulas join a factor's name and label without a mark, and order an interaction freely.
loose_names <- function(names) {
  parts <- strsplit(names, ":", fixed = TRUE)
  vapply(parts, function(part) {
    paste(sort(gsub("[`_. ]", "", part), method = "radix"), collapse = ":")
  }, "")
}

pilot_positions <- function(names, estimates) {
  positions <- match(names, names(estimates))
  if (anyNA(positions)) positions <- match(loose_names(names), loose_names(names(estimates)))
  replace(positions, positions %in% positions[duplicated(positions)], NA)
}

pilot_coding <- function(estimates, model) {
  unmatched <- vapply(c("dummy", "effects"), function(coding) {
    model$coding <- coding
    sum(is.na(pilot_positions(unlist(column_names(model)), named_by_attribute(estimates, model))))
  }, 0)
  names(which.min(unmatched))
}

# support.CEs names a dummy by its level alone, and an interaction by two such names and a dot. A
# label that two attributes share names neither.
named_by_attribute <- function(estimates, model) {
  if (model$coding != "dummy") {
    return(estimates)
  }
  ours <- column_names(model)
  theirs <- Map(function(columns, name) {
    make.names(if (name %in% names(model$numeric)) name else substring(columns, nchar(name) + 2))
  }, ours[seq_along(model$attributes)], names(model$attributes))
  is_shared <- function(names) names %in% unlist(theirs)[duplicated(unlist(theirs))]
  theirs <- Map(ifelse, lapply(theirs, is_shared), lapply(ours[names(theirs)], make.names), theirs)
  products <- product_names(theirs, model, " ")
  renamed <- function(parts) {
    at <- match(parts, chartr(" ", ".", unlist(c(theirs, products))))
    paste(ifelse(is.na(at) | parts %in% unlist(ours), parts, unlist(ours)[at]), collapse = ":")
  }
  stats::setNames(estimates, vapply(strsplit(names(estimates), ":", fixed = TRUE), renamed, ""))
}

# support.CEs' `ASC` marks every alternative but the last, so a third one's constant is its
# opposite.
with_cedes_constant <- function(stated, model) {
  constant <- c(third_name(model), if (model$position) "(position)")[1]
  is_asc <- names(stated$priors) == "ASC"
  if (!any(is_asc) || is.null(constant) || constant %in% names(stated$priors)) {
    return(stated)
  }
  signs <- ifelse(is_asc & constant != "(position)", -1, 1)
  marked <- if (any(signs < 0)) "both alternatives of the pair" else "the first alternative"
  inform("priors", "The fit's \"ASC\" is taken to mark ", marked, ", and gives `", constant, "`.")
  stated$priors <- stats::setNames(
    stated$priors * signs, replace(names(stated$priors), is_asc, constant)
  )
  for (part in pilot_covariances(stated)) stated[[part]] <- stated[[part]] * tcrossprod(signs)
  stated
}

# The parts that are matrices over the fit's own estimates.
pilot_covariances <- function(stated) {
  is_theirs <- \(x) is.matrix(x) && is.null(colnames(x)) && all(dim(x) == length(stated$priors))
  names(Filter(is_theirs, stated[c("sd", "taste_sd")]))
}

matched_pilot <- function(stated, model, names) {
  if (model$coding == "dummy") stated <- with_cedes_constant(stated, model)
  estimates <- named_by_attribute(stated$priors, model)
  positions <- pilot_positions(names, estimates)
  if (anyNA(positions)) {
    abort(
      "argument", "The fit given as `priors` has no estimate of ", quoted(names[is.na(positions)]),
      ". It has ", quoted(names(stated$priors), 12), ". Check `coding`, `numeric` and the other ",
      "terms."
    )
  }
  if (length(positions) < length(estimates)) {
    unused <- quoted(names(estimates)[-positions])
    inform("priors", "The model has no term for the fit's ", unused, ", so that was set aside.")
  }
  # A bare name does not say whether it was a slope, or which of two levels was +1.
  bare <- setdiff(intersect(names, names(model$attributes)), names(model$numeric))
  if (length(bare) > 0 && is.null(stated[["attributes"]])) {
    firsts <- vapply(model$attributes[bare], `[`, "", 1)
    warn(
      "priors", "The fit's ", quoted(bare), " is taken as the effect of ", quoted(firsts),
      " against ",
      "the mean of two levels. If it is a slope, name the attribute in `numeric`."
    )
  }
  for (part in pilot_covariances(stated)) {
    stated[[part]] <- stated[[part]][positions, positions, drop = FALSE]
  }
  stated$priors <- unname(estimates[positions])
  stated
}
