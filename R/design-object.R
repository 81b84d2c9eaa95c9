# The version of the list that a design is in R. Saved objects carry it. Each version has only
# added parts, whose defaults migrate an earlier object.
object_version <- 5L

# `pairs` holds `block_sizes` and the matrices `first` and `second` of level numbers.
new_pair_design <- function(attributes, pairs, method, criterion = "D", seed = NULL,
                            restrictions = check_restrictions(attributes),
                            unrestricted_value = NULL, shuffle = NULL, model = NULL,
                            source = NULL, holdouts = NULL, curvature = NULL) {
  structure(
    list(
      version = object_version,
      attributes = attributes,
      block_sizes = pairs$block_sizes,
      first = pairs$first,
      second = pairs$second,
      method = method,
      criterion = criterion,
      seed = seed,
      restrictions = restrictions,
      unrestricted_value = unrestricted_value,
      shuffle = shuffle,
      model = model,
      source = source,
      holdouts = holdouts,
      curvature = curvature
    ),
    class = "pair_design"
  )
}

# A design is a plain list that anyone can edit, so every function that takes one checks it.
check_design <- function(d, name = "d") {
  if (missing(d)) abort("argument", "`", name, "` is required.")
  if (!inherits(d, "pair_design") || !is.list(d)) {
    abort_argument(name, "a design from `pair_design()` or `as_pair_design()`", d)
  }
  if (inherits(d, "pair_record")) {
    abort(
      "limit", "`", name, "` has continuous attributes, or more pairs than a design may. Only ",
      "`fit_pairs()` and `choice_data()` take it; save it with `saveRDS()`."
    )
  }
  in_context("design", paste0("`", name, "` is not a valid design."), rebuilt(unclass(d)))
}

rebuilt <- function(parts) {
  if (!isTRUE(is_number(parts[["version"]]) && parts[["version"]] %in% seq_len(object_version))) {
    abort("design", "Its version is not from 1 to ", object_version, ". Update pairblock.")
  }
  if (!is.list(parts[["attributes"]])) abort_argument("attributes", "a list", parts[["attributes"]])
  attributes <- check_attributes(parts[["attributes"]])
  block_sizes <- check_block_sizes(parts[["block_sizes"]])
  shape <- c(sum(block_sizes), length(attributes))
  optional <- function(name, check, ...) if (!is.null(parts[[name]])) check(parts[[name]], ...)
  model <- optional("model", bind_model, attributes)
  d <- new_pair_design(
    attributes,
    list(
      block_sizes = block_sizes,
      first = check_level_matrix(parts[["first"]], "first", shape),
      second = check_level_matrix(parts[["second"]], "second", shape)
    ),
    method = check_string(parts[["method"]], "method"),
    criterion = check_criterion(parts[["criterion"]], model),
    seed = optional("seed", check_seed),
    restrictions = check_restrictions(attributes, parts[["restrictions"]]),
    unrestricted_value = optional("unrestricted_value", check_positive, "unrestricted_value"),
    shuffle = optional("shuffle", check_shuffle_record, shape[1]),
    model = model,
    source = check_source(parts[["source"]], block_sizes),
    holdouts = optional("holdouts", check_holdouts, attributes, block_sizes),
    curvature = optional("curvature", check_curvature_record)
  )
  unwrap(rs_verify(for_rust(d)))
  d
}

check_level_matrix <- function(levels, name, shape) {
  if (!identical(unname(dim(levels)), shape)) {
    abort("design", "`", name, "` must have a row for each pair and a column for each attribute.")
  }
  if (!is.integer(levels) || is.factor(levels)) levels <- check_counts(levels, name)
  matrix(levels, shape[1], shape[2])
}

check_shuffle_record <- function(record, n_pairs) {
  if (!is.list(record)) abort_argument("shuffle", "a list", record)
  source_pair <- check_counts(record[["source_pair"]], "source_pair")
  swapped <- record[["swapped"]]
  if (!identical(sort(source_pair), seq_len(n_pairs)) ||
        !is.logical(swapped) || length(swapped) != n_pairs || anyNA(swapped)) {
    abort("design", "`shuffle` must record the source and the sides of every pair.")
  }
  list(seed = check_seed(record[["seed"]]), source_pair = source_pair, swapped = as.vector(swapped))
}

# The weight, and the values that the design without it had for its slopes and level by level.
check_curvature_record <- function(record) {
  if (!is.list(record)) abort_argument("curvature", "a list", record)
  names <- c("weight", "slopes_value", "levels_value")
  Map(\(name) check_positive(record[[name]], name, or_zero = name == "levels_value"), names)
}

for_rust <- function(d, model = design_model(d), ...) {
  c(model_for_rust(model), d[c("block_sizes", "first", "second", "restrictions")], list(...))
}

is_obeyed <- function(d) {
  is.null(rs_verify(for_rust(d))$error)
}

# The design with a model of the user's in place of its own.
with_model <- function(d, model) {
  if (!is.null(model)) {
    model <- design_model(d, model)
    is_later <- !identical(model, bind_model(design_model(d), d$attributes)) || d$criterion != "D"
    if (is_later && !d$method %in% c("imported", "joined")) {
      d$source <- check_source(replace(as.list(d$source), "later_model", TRUE), d$block_sizes)
    }
    if (is_later) {
      d["source"] <- list(check_source(d$source[names(d$source) != "earlier"], d$block_sizes))
    }
    d$model <- model
    d[c("unrestricted_value", "curvature")] <- list(NULL)
    d$criterion <- "D"
  }
  d
}

repeated_pairs <- function(d) {
  unwrap(rs_repeated(for_rust(d)))
}
