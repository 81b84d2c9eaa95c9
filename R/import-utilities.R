# The utility functions of Ngene and spdesign, which are read as text and never run.

# Splits at a mark that stands outside all brackets.
split_outside <- function(text, mark) {
  letters <- strsplit(text, "")[[1]]
  is_mark <- letters == mark & cumsum(letters %in% c("(", "[")) == cumsum(letters %in% c(")", "]"))
  parts <- split(letters[!is_mark], cumsum(is_mark)[!is_mark])
  unname(vapply(parts, paste, "", collapse = ""))
}

# "b.dummy[1|2]" as its `name`, its `suffix` and what stands `inside` the brackets.
symbol_parts <- function(text) {
  pattern <- "^([a-z][a-z0-9_]*?)(?:[._](dummy|effects|d|e)(?<![_][de]))?(?:\\[(.*)\\])?$"
  if (!grepl(pattern, text, perl = TRUE)) refuse_model(paste(quoted(text), "is not understood"))
  lapply(
    c(name = "\\1", suffix = "\\2", inside = "\\3"), sub, pattern = pattern, x = text, perl = TRUE
  )
}

# Listed levels, or a range: Ngene's "1:3:1", and R's "1:3" or "seq(1,3,by=1)". `NA` for the rest.
level_values <- function(text) {
  if (grepl("^seq\\([^,]+,[^,]+(,[^,]+)?\\)$", text)) {
    text <- chartr(",", ":", gsub("^seq\\((from=)?|\\)$|to=|by=", "", text))
  }
  range <- function(ends) {
    steps <- (ends[2] - ends[1]) / c(ends[-(1:2)], sign(ends[2] - ends[1]))[1]
    if (length(ends) == 1) {
      return(ends)
    }
    if (length(ends) > 3 || !isTRUE(steps > 0 && steps < 1000)) {
      return(NA)
    }
    round(ends[1] + (ends[2] - ends[1]) * (0:floor(steps + 1e-9)) / steps, 10)
  }
  items <- strsplit(gsub("^c\\(|\\)$", "", text), ",", fixed = TRUE)[[1]]
  unlist(lapply(strsplit(items, ":", fixed = TRUE), function(ends) range(as_numbers(ends))))
}

# For each alternative a list of terms. A term has the `name` of its parameter, its `prior` as text,
# its `kind` (linear, dummy or effects), the `levels` of its first factor, and `factors`, each with
# a `name` and perhaps the level that it `indicates`. A parameter's first use states it.
utility_terms <- function(utilities) {
  stated <- list()
  term <- function(text) {
    parts <- lapply(
      split_outside(gsub("\\bi\\(([^()]*)\\)", "\\1", text, perl = TRUE), "*"), symbol_parts
    )
    parameter <- parts[[1]]
    factors <- lapply(parts[-1], function(part) {
      list(name = part$name, indicates = if (nzchar(part$suffix)) as_numbers(part$inside))
    })
    kind <- c(d = "dummy", e = "effects")[substr(parameter$suffix, 1, 1)]
    stated[[parameter$name]] <<- stated[[parameter$name]] %||% list(
      name = parameter$name, prior = parameter$inside,
      kind = if (is.na(kind)) "linear" else unname(kind),
      levels = if (!is.na(kind) && length(factors) == 1) level_values(parts[[2]]$inside)
    )
    c(stated[[parameter$name]], list(factors = factors))
  }
  # How often each level may occur, as in "x[1,2](3-5,3-5)", is no part of the model.
  plain <- function(text) gsub("\\](\\((?:[^()]|(?1))*\\))", "]", text, perl = TRUE)
  lapply(utilities, function(text) {
    lapply(split_outside(plain(gsub("\\s", "", tolower(text))), "+"), term)
  })
}

# `base()` drops the base from a coded term's levels, and `named()` names its coefficients.
with_coefficients <- function(terms, base, named) {
  lapply(terms, lapply, function(term) {
    is_coded <- term$kind != "linear"
    if (is_coded && (length(term$levels) < 2 || anyNA(term$levels) || length(term$factors) == 0)) {
      refuse_model(paste("the levels of", quoted(term$name), "are not listed"))
    }
    term$levels <- base(term$levels)
    term$coefficients <- if (is_coded) named(term) else term$name
    term
  })
}

# Ngene takes the last level as the base. "?" starts a comment.
ngene_utilities <- function(syntax) {
  statements <- strsplit(gsub("\\s", "", gsub("\\?[^\n]*", "", tolower(syntax))), "[;$]")[[1]]
  statement <- function(start) sub(start, "", grep(start, statements, value = TRUE))
  alternatives <- gsub("*", "", unlist(strsplit(statement("^alts="), ",")), fixed = TRUE)
  if (length(statement("^model:")) != 1) refuse_model("its syntax does not hold one model")
  equations <- split_outside(statement("^model:"), "/")
  utilities <- stats::setNames(
    sub("^u\\(.*?\\)=", "", equations), sub("^u\\((.*?)\\)=.*", "\\1", equations)
  )
  terms <- with_coefficients(
    utility_terms(utilities), \(x) utils::head(x, -1), \(term) paste(term$name, term$levels)
  )
  terms[setdiff(alternatives, names(terms))] <- list(list())
  is_component <- function(term) startsWith(term$prior, "ec,")
  components <- unique(vapply(Filter(is_component, do.call(c, unname(terms))), `[[`, "", "name"))
  if (length(components) > 0) {
    inform("model", "Set aside the error components ", quoted(components), ".")
  }
  terms <- lapply(terms, Filter, f = Negate(is_component))
  priors <- do.call(cbind, lapply(do.call(c, unname(terms)), ngene_priors))
  if (is.null(priors)) refuse_model("its utilities have no terms")
  priors <- priors[, !duplicated(colnames(priors)), drop = FALSE]
  part <- function(name) stats::setNames(priors[name, ], colnames(priors))
  list(
    terms = terms, mean = part("mean"), sd = part("sd"), taste_sd = part("taste_sd"),
    draws = if (any(part("is_uniform") == 1)) prior_draws(priors)
  )
}

# A column for each coefficient, with the `mean` and `sd` of its prior, whether that `is_uniform`,
# and the `taste_sd` between respondents. None stated means zero.
ngene_priors <- function(term) {
  text <- strsplit(term$prior, "|", fixed = TRUE)[[1]]
  if (length(text) == 0) text <- rep("0", length(term$coefficients))
  priors <- vapply(text, ngene_prior, c(mean = 0, sd = 0, is_uniform = 0, taste_sd = 0))
  if (anyNA(priors) || any(priors[-1, ] < 0) || ncol(priors) != length(term$coefficients)) {
    refuse_model(paste("the prior", quoted(term$prior), "is not fixed, normal or uniform"))
  }
  `colnames<-`(priors, term$coefficients)
}

# "0.5" is fixed, and "(n,0.5,0.1)" or "(u,0,1)" uncertain. Without the brackets it is a random
# parameter, whose two numbers may be uncertain in turn.
ngene_prior <- function(text) {
  is_uncertain <- grepl("^\\(.*\\)$", text)
  parts <- split_outside(if (is_uncertain) substr(text, 2, nchar(text) - 1) else text, ",")
  if (length(parts) != 3 || !parts[1] %in% c("n", "u")) {
    return(c(as_numbers(text), 0, 0, 0))
  }
  if (!is_uncertain && parts[1] == "n") {
    return(c(ngene_prior(parts[2])[1:3], ngene_prior(parts[3])[1]))
  }
  numbers <- as_numbers(parts[2:3])
  if (parts[1] == "u") numbers <- c(mean(numbers), diff(numbers) / sqrt(12))
  if (is_uncertain) c(numbers, parts[1] == "u", 0) else c(numbers[1], 0, 0, numbers[2])
}

# A Latin hypercube that is always the same, and has the priors' own means.
prior_draws <- function(priors, n_draws = 4096) {
  shares <- with_seed(1, replicate(ncol(priors), (sample.int(n_draws) - 0.5) / n_draws))
  is_uniform <- priors["is_uniform", ] == 1
  scores <- stats::qnorm(shares)
  scores[, is_uniform] <- (shares[, is_uniform] - 0.5) * sqrt(12)
  t(priors["mean", ] + priors["sd", ] * t(scores))
}

# spdesign takes the first level as the base, and keeps the draws of its priors.
spdesign_terms <- function(x) {
  utilities <- stats::setNames(unlist(x$utility), tolower(names(x$utility)))
  with_coefficients(
    utility_terms(utilities), \(x) x[-1], \(term) paste0(term$name, seq_along(term$levels) + 1)
  )
}

spdesign_utilities <- function(x) {
  terms <- spdesign_terms(x)
  draws <- do.call(rbind, lapply(x$prior_values, unlist))
  colnames(draws) <- tolower(colnames(draws))
  if (!setequal(unlist(lapply(terms, lapply, `[[`, "coefficients")), colnames(draws))) {
    refuse_model("its priors do not fit its utilities")
  }
  list(terms = terms, mean = colMeans(draws), sd = 0, draws = if (nrow(draws) > 1) draws)
}
