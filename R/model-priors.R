# The priors of a bound model: `priors`, and for uncertain ones the covariance `sd` or the `draws`.
with_priors <- function(model, stated) {
  terms <- model_terms(model)
  if (!is.null(stated[["pilot"]])) stated <- matched_pilot(stated, model, terms$names)
  model$priors <- check_partworths(stated[["priors"]] %||% list(), model, "priors")
  if (!is.null(stated[["draws"]])) {
    model$draws <- check_draws(stated[["draws"]], terms$names)
    if (!is.null(stated[["priors"]]) && !isTRUE(all.equal(model$priors, colMeans(model$draws)))) {
      abort("argument", "`draws` are the whole prior. Leave `priors` out.")
    }
    model$priors <- colMeans(model$draws)
  } else if (!is.null(stated[["sd"]])) {
    model["sd"] <- list(check_covariance(stated[["sd"]], model, terms))
  }
  if (is_uncertain(model)) unwrap(rs_check_priors(model_for_rust(model)))
  model
}

is_zero <- function(values) {
  values <- unlist(values)
  length(values) == 0 || (is.numeric(values) && all(values %in% 0))
}

is_uncertain <- function(model) {
  !is_zero(model[["sd"]]) || !is.null(model[["draws"]])
}

has_priors <- function(model) {
  is_uncertain(model) || !is_zero(model[["priors"]])
}

# A matrix with a column for each coefficient, matched by name if its columns have names.
check_by_coefficient <- function(values, names, argument) {
  if (is.data.frame(values)) values <- as.matrix(values)
  if (!is.matrix(values) || !is_utility(values) || ncol(values) != length(names) ||
        nrow(values) == 0) {
    wanted <- paste("a matrix of numbers with a column for each of", quoted(names))
    abort_argument(
      argument, wanted, if (is.matrix(values)) paste(dim(values), collapse = " by ") else values
    )
  }
  positions <- stats::setNames(seq_along(names), colnames(values))
  order <- check_coefficients(positions, names, argument)
  list(
    order = order,
    matrix = matrix(as.double(values[, order]), nrow(values), dimnames = list(NULL, names))
  )
}

check_draws <- function(draws, names) {
  check_limit(NROW(draws), "draws")
  check_by_coefficient(draws, names, "draws")$matrix
}

# `NULL` if nothing is uncertain.
check_covariance <- function(sd, model, terms) {
  names <- terms$names
  if (is_zero(sd)) {
    return(NULL)
  }
  check_limit(length(names), "uncertain_parameters")
  if (is.matrix(sd)) {
    found <- check_by_coefficient(sd, names, "sd")
    if (nrow(sd) != ncol(sd)) abort_argument("sd", "a square covariance matrix", nrow(sd))
    covariance <- found$matrix[found$order, , drop = FALSE]
  } else if (is.list(sd)) {
    convert <- function(values, name) term_covariance(check_deviations(values), name, model, terms)
    parts <- by_term(sd, terms, "sd", convert, function(size) matrix(0, size, size))
    covariance <- matrix(0, length(names), length(names))
    at <- in_groups(seq_along(names), lengths(terms$columns))
    for (term in seq_along(at)) covariance[at[[term]], at[[term]]] <- parts[[term]]
  } else {
    if (length(sd) == 1 && is.null(names(sd))) sd <- rep(check_deviations(sd), length(names))
    covariance <- diag(check_coefficients(check_deviations(sd), names, "sd")^2, length(names))
  }
  structure(covariance, dimnames = list(names, names))
}

check_deviations <- function(sd) {
  if (!is_utility(sd) || any(sd < 0)) abort_argument("sd", "numbers of at least 0", sd)
  sd
}

# The levels' utilities vary independently, and the coefficients are linear in them.
term_covariance <- function(sd, name, model, terms) {
  contrast <- terms$contrasts[[name]]
  if (is.null(contrast) || is_slope(contrast)) {
    sd <- check_coefficients(sd, terms$columns[[name]], paste0("sd$", name))
    return(diag(sd^2, length(sd)))
  }
  rows <- stated_levels(sd, name, model, "sd")
  sd <- in_level_order(sd, name, model$attributes[[name]][rows])
  map <- qr.solve(cbind(1, contrast[rows, , drop = FALSE]), diag(sd, length(sd)))
  tcrossprod(map[-1, , drop = FALSE])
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
  products <- lapply(model$interactions, \(two) outer(theirs[[two[1]]], theirs[[two[2]]], paste))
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
  if (is_pilot_covariance(stated)) stated$sd <- stated$sd * tcrossprod(signs)
  stated
}

is_pilot_covariance <- function(stated) {
  is.matrix(stated$sd) && is.null(colnames(stated$sd)) &&
    all(dim(stated$sd) == length(stated$priors))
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
  if (is_pilot_covariance(stated)) stated$sd <- stated$sd[positions, positions, drop = FALSE]
  stated$priors <- unname(estimates[positions])
  stated
}
