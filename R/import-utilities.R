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

numbers_inside <- function(text) {
  as_numbers(strsplit(gsub("^c\\(|\\)$", "", text), ",", fixed = TRUE)[[1]])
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
      levels = if (!is.na(kind) && length(factors) == 1) numbers_inside(parts[[2]]$inside)
    )
    c(stated[[parameter$name]], list(factors = factors))
  }
  lapply(utilities, function(text) lapply(split_outside(gsub("\\s", "", tolower(text)), "+"), term))
}

# `base()` drops the base from a coded term's levels, and `named()` names its coefficients.
with_coefficients <- function(terms, base, named) {
  lapply(terms, lapply, function(term) {
    is_coded <- term$kind != "linear"
    if (is_coded && (length(term$levels) < 2 || anyNA(term$levels))) {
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
  priors <- do.call(cbind, lapply(do.call(c, unname(terms)), ngene_priors))
  priors <- priors[, !duplicated(colnames(priors)), drop = FALSE]
  list(terms = terms, mean = priors[1, ], sd = priors[2, ])
}

# A column with the mean and the standard deviation for each coefficient. None stated means zero.
ngene_priors <- function(term) {
  text <- strsplit(term$prior, "|", fixed = TRUE)[[1]]
  if (length(text) == 0) text <- rep("0", length(term$coefficients))
  priors <- vapply(text, function(text) {
    is_normal <- grepl("^\\(n,[^,]+,[^,]+\\)$", text)
    if (is_normal) numbers_inside(sub("^\\(n,", "", text)) else c(as_numbers(text), 0)
  }, c(0, 0))
  if (anyNA(priors) || ncol(priors) != length(term$coefficients)) {
    refuse_model(paste("the prior", quoted(term$prior), "is neither fixed nor normal"))
  }
  `colnames<-`(priors, term$coefficients)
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
