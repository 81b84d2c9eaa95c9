# Which coefficients vary between respondents, and which of them together.
#
# No result may depend on the coding of a term that is named, so its coefficients form a block with
# correlations. If they are many, they are a pool instead: all levels vary alike and on their own.

most_in_block <- 5

# The `columns` that vary, whether each `is_lognormal`, and the number of each one's `blocks`; the
# `pools`; those that the user `linked`; and any `basis`. `NULL` if none varies. `stated` is the
# model as it was before the fit's own `coding` and `numeric`.
check_random <- function(random, correlated, model, stated) {
  if (!is.character(correlated)) check_flag(correlated, "correlated")
  is_default <- is.null(random)
  random <- with_all_tastes(random %||% varying_by_default(model, stated), model)
  if (!is.character(random) || anyNA(random)) {
    abort_argument("random", "names, or shapes as in `c(price = \"lognormal\")`", random)
  }
  if (length(random) == 0) {
    if (!isFALSE(correlated)) abort("argument", "`correlated` needs coefficients in `random`.")
    return(NULL)
  }
  if (is_default && isFALSE(correlated)) correlated <- are_terms_correlated(stated)
  has_shape <- nzchar(names(random) %||% character(length(random)))
  shapes <- vapply(ifelse(has_shape, random, "normal"), check_choice, "", "random", taste_shapes)
  names <- as_utf8(ifelse(has_shape, names(random), random))
  columns <- stats::setNames(term_columns(names, model, "random"), names)
  if (anyDuplicated(unlist(columns))) abort("argument", "`random` names a coefficient twice.")
  all <- sort(unlist(columns, use.names = FALSE))
  linked <- linked_columns(correlated, all, model)
  # A model's own `taste_sd` says how levels vary against the opt-out.
  constant <- if (model$neither && !is_default) match(
    constant_name(model), model_terms(model)$names
  )
  c(
    list(columns = all, is_lognormal = all %in% unlist(columns[shapes == "lognormal"])),
    list(linked = linked),
    taste_structure(all, columns[shapes == "normal"], linked, constant, model)
  )
}

# `TRUE` stands for every term that is not named beside it, except side bias and ties.
with_all_tastes <- function(random, model) {
  if (isTRUE(random) || isFALSE(random)) random <- "TRUE"[random]
  columns <- Filter(length, model_terms(model)$columns)
  is_all <- if (is.character(random)) random %in% setdiff("TRUE", names(columns))
  if (!any(is_all)) {
    return(random)
  }
  named <- c(random, names(random), if (model$position) "(position)", if (has_ties(model)) "ties")
  rest <- Map(function(term, own) {
    if (!term %in% named) if (any(own %in% named)) setdiff(own, named) else term
  }, names(columns), columns)
  c(random[!is_all], unlist(rest, use.names = FALSE))
}

linked_columns <- function(correlated, columns, model) {
  if (!is.character(correlated)) {
    return(columns[correlated])
  }
  linked <- sort(unique(unlist(term_columns(correlated, model, "correlated"))))
  if (length(linked) < 2 || !all(linked %in% columns)) {
    abort("argument", "`correlated` must name two or more coefficients that are in `random`.")
  }
  linked
}

# `named` has the columns of each normal term or coefficient. The core fits the regressors times the
# `basis`, in which a pool's columns are orthonormal contrasts. Against an opt-out, levels vary
# around their mean, so in dummy coding its `constant` is `carried` along with them.
taste_structure <- function(columns, named, linked, constant, model) {
  terms <- model_terms(model)
  blocks <- replace(columns, columns %in% linked, linked[1])
  basis <- diag(length(terms$names))
  pools <- list()
  carried <- 0 * basis[1, ]
  for (name in names(named)) {
    own <- named[[name]]
    contrast <- terms$contrasts[[name]]
    is_by_level <- !is.null(contrast) && !is_slope(contrast)
    if (all(is_by_level, !is.null(constant), !all(c(own, constant) %in% linked))) {
      carried[own] <- colMeans(contrast)
    }
    if (all(is_by_level, length(own) > most_in_block, !own %in% linked)) {
      root <- qr.R(qr(sweep(contrast, 2, colMeans(contrast))))
      basis[own, own] <- backsolve(root, diag(length(own)))
      pools <- c(pools, list(list(columns = own)))
    } else {
      joined <- blocks[columns %in% own]
      blocks[blocks %in% joined] <- joined[1]
    }
  }
  is_carried <- any(abs(carried) > 1e-12)
  if (is_carried) basis[constant, ] <- basis[constant, ] + carried %*% basis
  list(
    blocks = blocks, pools = pools, basis = if (is_carried || length(pools) > 0) basis,
    carried = if (is_carried) list(constant = constant, weights = carried)
  )
}

# A term varies as a whole, unless the model lets only some of its coefficients do so.
varying_by_default <- function(model, stated) {
  if (is.null(stated$taste_sd) || model$response != stated$response) {
    return(character())
  }
  before <- model_terms(stated)
  now <- model_terms(model)
  is_varying <- diag(stated$taste_sd) > 0
  terms <- intersect(terms_with(is_varying, before), names(now$columns))
  unlist(lapply(terms, function(term) {
    is_same <- model$coding == stated$coding && identical(now$columns[term], before$columns[term])
    own <- intersect(now$columns[[term]], before$names[is_varying])
    if (is_same && length(own) < length(now$columns[[term]])) own else term
  })) %||% character()
}

are_terms_correlated <- function(model) {
  sizes <- lengths(model_terms(model)$columns)
  term <- rep(seq_along(sizes), sizes)
  any(model$taste_sd[outer(term, term, `!=`)] != 0)
}
