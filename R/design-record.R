# The questions of a finished study that are more than a design may hold: too many pairs, or
# attributes with too many values. A continuous attribute has its extremes as its two levels, the
# level number 0 throughout, and its values in `numbers`, a matrix for each side.

# `numbers` has the values of each continuous attribute by name, first sides and then second.
new_record <- function(attributes, pairs, numbers, source) {
  record <- new_pair_design(attributes, pairs, "imported", source = source)
  values <- matrix(0, 2 * nrow(pairs$first), length(attributes))
  values[, match(names(numbers), names(attributes))] <- as.double(unlist(numbers, FALSE, FALSE))
  is_first <- seq_len(nrow(values)) <= nrow(pairs$first)
  sides <- list(first = is_first, second = !is_first)
  record$numbers <- lapply(sides, function(rows) values[rows, , drop = FALSE])
  structure(record, class = c("pair_record", "pair_design"))
}

continuous_attributes <- function(d) {
  if (inherits(d, "pair_record")) names(d$attributes)[d$first[1, ] == 0] else character()
}

# Whether it is what `read_study()` gives.
is_study <- function(x) {
  is.list(x) && identical(names(x), c("design", "responses"))
}

# For the functions that need only the questions that were asked.
check_fielded <- function(d, name = "d") {
  if (missing(d) || !inherits(d, "pair_record") || !is.list(d)) {
    return(check_design(d, name))
  }
  in_context("design", paste0("`", name, "` is not a whole study."), {
    d$attributes <- check_attributes(d$attributes)
    shape <- c(sum(check_counts(d$block_sizes, "block_sizes")), length(d$attributes))
    for (side in c("first", "second")) check_recorded(d[[side]], d$numbers[[side]], shape, d)
    d["model"] <- list(if (!is.null(d$model)) bind_model(d$model, d$attributes))
  })
  d
}

check_recorded <- function(levels, numbers, shape, d) {
  is_whole <- identical(list(dim(levels), dim(numbers)), list(shape, shape)) &&
    is.integer(levels) && is_utility(numbers) &&
    isTRUE(all(levels >= 0 & levels <= rep(lengths(d$attributes), each = shape[1])))
  if (!is_whole) abort("design", "Its profiles are damaged.")
}

# A continuous attribute can only be a slope, in its own numbers.
with_continuous <- function(model, d) {
  if (length(continuous_attributes(d)) == 0) {
    return(model)
  }
  slopes <- lapply(
    d$attributes[continuous_attributes(d)], \(ends) stats::setNames(as_numbers(ends), ends)
  )
  shared <- intersect(names(slopes), names(model$numeric))
  if (length(shared) > 0 && !identical(slopes[shared], model$numeric[shared])) {
    abort("argument", "The continuous ", quoted(shared), " cannot be given other numbers.")
  }
  added <- slopes[setdiff(names(slopes), shared)]
  if (length(added) == 0) model else recoded(model, NULL, c(model$numeric, added))
}

#' @export
print.pair_record <- function(x, ...) {
  d <- check_fielded(x, "x")
  continuous <- continuous_attributes(d)
  ranges <- vapply(d$attributes[continuous], paste, "", collapse = " to ")
  writeLines(c(
    paste("Questions of a study:", counted(nrow(d$first), "pair"), "in", describe_blocks(d)),
    labelled_lines(c(
      Attributes = listed(names(d$attributes), 15),
      Continuous = if (length(ranges) > 0) listed(paste(continuous, "from", ranges), 15),
      describe_model(design_model(d)),
      Use = "`fit_pairs()` and `choice_data()` take it; it is more than a design may hold"
    ))
  ))
  invisible(x)
}
