# Terms for what differed between the two sides of one answer, such as their lengths.

# For each term, its one or two columns.
check_adjust <- function(adjust) {
  if (length(adjust) == 0) {
    return(NULL)
  }
  is_term <- function(names) is.character(names) && length(names) %in% 1:2 && !anyNA(names)
  terms <- if (is.character(adjust)) as.list(adjust) else adjust
  is_named <- nzchar(names(terms) %||% character(length(terms)))
  if (!is_list_of(terms, is_term) || any(lengths(terms) == 2 & !is_named)) {
    wanted <- "names of columns, or a list such as `list(words = c(\"words_a\", \"words_b\"))`"
    abort_argument("adjust", wanted, adjust)
  }
  names <- ifelse(is_named, names(terms), vapply(terms, `[`, "", 1))
  stats::setNames(lapply(terms, as_utf8), as_utf8(names))
}

# For each term, what the first side has more than the second in each row of the `columns`.
side_excesses <- function(adjust, columns) {
  absent <- setdiff(unlist(adjust), names(columns))
  if (length(absent) > 0) refuse_absent_columns(absent, names(columns))
  numbers <- function(name) {
    values <- columns[[name]]
    is_numeric <- is.numeric(values) || is.logical(values)
    if (!is_numeric || has_infinite(as.double(values))) {
      odd <- Find(function(cell) !is_number_text(cell), stats::na.omit(unique(values)))
      abort(
        "responses", quoted(name), " must hold finite numbers to `adjust` for",
        if (!is.null(odd)) paste0(", but has ", quoted(odd)), "."
      )
    }
    as.double(values)
  }
  lapply(adjust, function(names) Reduce(`-`, lapply(names, numbers)))
}

has_infinite <- function(numbers) {
  length(numbers) > 0 && !all(is.finite(quick_range(numbers))) && any(is.infinite(numbers))
}

# The answers that have a value for every term, with these `adjustments`.
with_adjustments <- function(answers, adjust) {
  answers$adjustments <- side_excesses(adjust, answers$others)
  lacking <- Filter(function(own) anyNA(quick_range(own)), answers$adjustments)
  is_lacking <- Reduce(`|`, lapply(lacking, is.na), FALSE)
  if (all(is_lacking)) abort("responses", "No answer has a value for ", quoted(names(lacking)), ".")
  leave_out(
    "adjust", "answer", why = paste("with no value for", quoted(names(lacking))),
    id = answers$id[which(is_lacking)], verb = "Left out", type = "warning"
  )
  without_answers(answers, is_lacking)
}

# They are the table's last columns. Nearly every answer has values of its own, so those are kept by
# answer and not among the profiles.
add_adjustments <- function(table, adjustments) {
  if (length(adjustments) > 0) {
    is_idle <- vapply(adjustments, function(values) values[1] == 0 && all(values == 0), NA)
    if (any(is_idle)) {
      abort(
        c("inestimable", "responses"), "The two sides never differ in ",
        quoted(names(which(is_idle))), "."
      )
    }
    table <- add_columns(table, names(adjustments))
    table$adjustments <- adjustments
  }
  table
}

# The `utilities` of each answer's alternatives, with the `excesses` times their coefficients `at`.
adjusted <- function(utilities, at, excesses) {
  for (name in names(excesses)) {
    shares <- adjusted_shares[seq_len(ncol(utilities))]
    utilities <- utilities + outer(at[[name]] * excesses[[name]], shares)
  }
  utilities
}
