# A rule is a formula, tabulated once over the levels of the variables that it names. The design
# keeps the table and the formula's text, so that opening a saved design runs nobody's code.

# Up to this many combinations, a formula is evaluated on one pair at a time.
row_by_row <- 4096

tabulated_rules <- function(rules, attributes, numeric) {
  if (is.null(rules)) {
    return(list())
  }
  if (inherits(rules, "formula")) rules <- list(rules)
  is_rule <- function(rule) inherits(rule, "formula") && length(rule) == 2
  if (!is_list_of(rules, is_rule)) {
    abort_argument("rules", "one-sided formulas, such as `~ alt1.price != alt2.price`", rules)
  }
  check_limit(length(rules), "rules")
  values <- Map(function(labels, name) {
    numbers <- unname(numeric[[name]] %||% as_numbers(labels))
    if (anyNA(numbers)) factor(labels, labels, ordered = TRUE) else numbers
  }, attributes, names(attributes))
  lapply(unname(rules), tabulated_rule, values)
}

tabulated_rule <- function(rule, values) {
  text <- deparse1(rule)
  names <- paste0(rep(c("", "alt1.", "alt2."), each = length(values)), names(values))
  at <- stats::na.omit(match(as_utf8(all.vars(rule)), names)) - 1L
  if (length(at) == 0) {
    refuse_rule(text, "names none of the attributes ", quoted(names(values)), ".")
  }
  variables <- stats::setNames(values[at %% length(values) + 1L], names[at + 1L])
  check_limit(prod(lengths(variables)), "rule_cells")
  check_rule_labels(rule[[2]], variables, text)
  allowed <- rule_results(rule, as.list(expand.grid(variables, KEEP.OUT.ATTRS = FALSE)), text)
  if (!any(allowed)) abort("restriction", "No pair obeys `", shortened(text, 80), "` in `rules`.")
  if (all(allowed)) {
    warn("rules", "Every pair obeys `", shortened(text, 80), "`, so it restricts nothing.")
  }
  list(
    text = text,
    attributes = names(values)[at %% length(values) + 1L],
    sides = as.vector(at %/% length(values)),
    levels = unname(lengths(variables)),
    allowed = allowed
  )
}

refuse_rule <- function(text, ...) {
  abort("argument", "In `rules`, `", shortened(text, 80), "` ", ...)
}

comparisons <- c("==", "!=", "<", "<=", ">", ">=")

# A comparison in which 0.4 - 0.3 is 0.1, and which does not sort numbers as text.
careful_comparison <- function(operator) {
  compare <- match.fun(operator)
  function(a, b) {
    if (is.numeric(a) && is.numeric(b)) {
      return(compare(ifelse(abs(a - b) <= 1e-12 * (abs(a) + abs(b)), 0, a - b), 0))
    }
    if (is.numeric(a) != is.numeric(b) && is.character(c(a, b)) && !operator %in% c("==", "!=")) {
      stop("it compares a number with text")
    }
    compare(a, b)
  }
}

rule_results <- function(rule, grid, text) {
  scope <- list2env(
    sapply(comparisons, careful_comparison), parent = environment(rule) %||% baseenv()
  )
  evaluate <- function(data) {
    result <- eval(rule[[2]], data, scope)
    is_answer <- is.logical(result) && length(result) == length(data[[1]]) && !anyNA(result)
    if (is_answer) as.vector(result) else stop("it must give TRUE or FALSE for each pair")
  }
  singly <- function(rows) vapply(rows, function(row) evaluate(lapply(grid, `[`, row)), NA)
  tabulate <- function(count) {
    if (count <= row_by_row) {
      return(singly(seq_len(count)))
    }
    results <- evaluate(grid)
    sample <- round(seq(1, count, length.out = 499))
    if (identical(results[sample], singly(sample))) results else stop("it mixes up pairs")
  }
  failed <- function(cause) {
    refuse_rule(
      text, "fails: ", conditionMessage(cause), ".",
      if (length(grid[[1]]) > row_by_row) " A rule this large must use `&`, `|` and `pmax()`."
    )
  }
  results <- tryCatch(tabulate(length(grid[[1]])), error = identity, warning = identity)
  if (inherits(results, "condition")) failed(results) else results
}

# A misspelt label would only make a comparison false.
check_rule_labels <- function(code, variables, text) {
  if (!is.call(code)) {
    return()
  }
  parts <- as.list(code)[-1]
  if (is.name(code[[1]]) && as.character(code[[1]]) %in% c("==", "!=", "%in%")) {
    for (name in intersect(as.character(Filter(is.name, parts)), names(variables))) {
      known <- as_labels(variables[[name]])
      unknown <- setdiff(unlist(lapply(parts, constants_in)), known)
      if (length(unknown) > 0) {
        refuse_rule(
          text, "compares ", name, " with ", quoted(unknown), ", not ", quoted(known), "."
        )
      }
    }
  }
  lapply(Filter(is.call, parts), check_rule_labels, variables, text)
}

constants_in <- function(code) {
  if (is.call(code) && identical(code[[1]], quote(c))) {
    return(unlist(lapply(as.list(code)[-1], constants_in)))
  }
  if (is.atomic(code)) as_labels(code)
}

check_stored_rule <- function(rule, attributes) {
  is_whole <- is.list(rule) && is.character(rule[["attributes"]]) && is.logical(rule[["allowed"]])
  if (!is_whole || anyNA(rule[["allowed"]])) abort_argument("rules", "tabulated formulas", rule)
  check_named(rule[["attributes"]], attributes, "rules")
  list(
    text = check_string(rule[["text"]], "text"),
    attributes = as_utf8(as.vector(rule[["attributes"]])),
    sides = check_counts(rule[["sides"]], "sides", least = 0),
    levels = check_counts(rule[["levels"]], "levels"),
    allowed = as.vector(rule[["allowed"]])
  )
}
