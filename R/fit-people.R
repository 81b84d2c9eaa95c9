# What is known about respondents, as regressors.

# Numbers stay as they are. Anything else has a column for each level but the first.
covariate_coding <- function(values, name) {
  if (length(unique(values)) < 2) {
    abort("responses", quoted(name), " is the same throughout, so it explains nothing.")
  }
  if (is.numeric(values)) {
    if (!is_utility(values)) abort("responses", quoted(name), " must be finite.")
    return(character())
  }
  labels <- as_labels(if (is.factor(values)) levels(droplevels(values)) else unique(values))
  if (is.character(values)) refuse_numbers_as_text(labels, name)
  if (length(labels) > most_of("levels")) {
    abort("limit", quoted(name), " has ", length(labels), " different values. Are they numbers?")
  }
  if (is.factor(values)) labels else sort(labels, method = "radix")
}

# One "n/a", or a mark between thousands, would otherwise turn each income into a group.
refuse_numbers_as_text <- function(labels, name) {
  if (mean(grepl("^[-+]?\\p{N}[\\p{N}\\p{Z}.,'\uff0e]*$", labels, perl = TRUE)) > 0.5) {
    unread <- labels[is.na(suppressWarnings(as.numeric(labels)))]
    abort(
      "responses", quoted(name), " holds numbers as text, such as ", quoted(c(unread, labels)[1]),
      ". Make it a column of plain numbers, or a factor if they stand for groups."
    )
  }
}

coded_covariate <- function(values, name, labels) {
  is_known <- if (length(labels) == 0) is_utility(values) else all(as_labels(values) %in% labels)
  if (!is_known) {
    wanted <- if (length(labels) == 0) "a number" else paste("among", quoted(labels))
    abort_argument(name, wanted, values)
  }
  if (length(labels) == 0) {
    return(matrix(as.double(values), dimnames = list(NULL, name)))
  }
  `colnames<-`(1 * outer(as_labels(values), labels[-1], `==`), paste0(name, "_", labels[-1]))
}

# The `codings` of some columns, their `regressors` by column, and all those as `values`, with their
# `means` under the respondents' `weights`.
coded_people <- function(columns, weights = NULL) {
  codings <- Map(covariate_coding, columns, names(columns))
  regressors <- Map(coded_covariate, columns, names(columns), codings)
  values <- do.call(cbind, unname(regressors))
  means <- if (is.null(weights)) colMeans(values) else colSums(values * proportions(weights))
  list(codings = codings, regressors = regressors, values = values, means = means)
}

# So many rows of the covariates' regressors, which are at their means unless `given`.
covariate_values <- function(covariates, given, count = 1) {
  means <- covariates$means
  values <- matrix(as.double(means), count, length(means), TRUE, list(NULL, names(means)))
  for (name in intersect(names(given), names(covariates$codings))) {
    own <- coded_covariate(given[[name]], name, covariates$codings[[name]])
    values[, colnames(own)] <- own
  }
  values
}

# Rows of the regressors' `coefficients` as those of the utility, with the products added in for
# each row's `values`.
with_products <- function(coefficients, fit, values) {
  products <- fit$covariates$products
  count <- length(fit$utility)
  own <- coefficients[, seq_len(count), drop = FALSE]
  for (at in seq_along(products$name)) {
    added <- coefficients[, count + at] * values[, products$regressor[at]]
    own[, products$coefficient[at]] <- own[, products$coefficient[at]] + added
  }
  own
}
