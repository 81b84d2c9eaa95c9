# Joins what is known about respondents to their answers, and to the model's terms.

# The user's second table, as typed `columns` and the `id` of each row. `text` is as in
# `as_sheet()`.
read_respondents <- function(respondents, text) {
  if (!is.null(respondents)) {
    has_id <- function(cells) "id" %in% tolower(cells)
    sheet <- as_sheet(respondents, "responses", "respondents", has_id, text)
    list(
      id = as_labels(respondent_ids(sheet, "id")),
      columns = lapply(sheet$columns, typed, sheet = sheet)
    )
  }
}

# A column of that table, with a value for each `id`.
joined_column <- function(respondents, name, id) {
  ids <- unique(id)
  one_for_each(respondents$columns[[name]], name, respondents$id, as_labels(ids))[match(id, ids)]
}

# A row for each of `ids` with the columns `names`, from the answers' own or from a second table.
respondent_table <- function(names, ids, answers, respondents) {
  id <- answers$id
  columns <- answers$others
  for (name in intersect(names, names(respondents$columns))) {
    columns[[name]] <- joined_column(respondents, name, id)
  }
  absent <- setdiff(names, names(columns))
  if (length(absent) > 0) refuse_absent_columns(absent, names(columns))
  Map(one_for_each, columns[names], names, list(id), list(ids))
}

refuse_absent_columns <- function(absent, known) {
  abort(
    "argument", "Neither the answers nor `respondents` have a column ", quoted(absent), ".",
    if (length(known) > 0) paste0(" There are ", quoted(known, 12), ".")
  )
}

# A value may be given in only some of a respondent's rows, but must not change.
one_for_each <- function(values, name, id, ids) {
  is_given <- !is_blank_cell(values)
  own <- values[is_given][match(ids, id[is_given])]
  changing <- unique(id[which(is_given & values != own[match(id, ids)])])
  if (length(changing) > 0) {
    abort(
      "responses", quoted(name), " changes within ", counted(length(changing), "respondent"), " (",
      quoted(as_labels(changing)), "). It must have one value for each."
    )
  }
  own
}

# The answers of the respondents who have every value, and their table.
with_covariates <- function(answers, names, respondents) {
  if (length(names) == 0) {
    return(answers)
  }
  ids <- unique(answers$id)
  table <- respondent_table(names, ids, answers, respondents)
  is_whole <- !Reduce(`|`, lapply(table, is.na))
  if (!any(is_whole)) abort("responses", "No respondent has a value for ", quoted(names), ".")
  if (!all(is_whole)) {
    leave_out(
      "covariates", "respondent", sum(!is_whole),
      why = paste("with no value for", quoted(names(Filter(anyNA, table)))),
      more = paste0(" The ids are ", quoted(as_labels(ids[!is_whole])), "."),
      verb = "Left out", type = "warning"
    )
    answers <- without_answers(answers, !answers$id %in% ids[is_whole])
  }
  c(answers, list(people = list(id = ids[is_whole], columns = lapply(table, `[`, is_whole))))
}

# The answers whose weight is above zero, with their respondents' `weights`. Those that differ
# within a respondent are `relative` to that. In a tally, each answer is a `unit` of its own.
with_weights <- function(answers, name, respondents) {
  if (is.null(name)) {
    return(answers)
  }
  if (!is.null(answers$count)) {
    answers <- one_by_one(answers)
    answers$count <- NULL
    answers$unit <- seq_along(answers$id)
  }
  values <- sampling_weights(answers, check_string(name, "weights"), respondents)
  people <- coded_values(answers$unit %||% answers$id)
  is_even <- is.null(answers$unit) && all(values == values[people$firsts][people$at])
  count <- sum((if (is_even) values[people$firsts] else values) == 0)
  leave_out("weights", if (is_even) "respondent" else "answer", count, "with a weight of 0")
  means <- group_sums(values, people$at) / tabulate(people$at[values > 0], max(people$at))
  if (!is_even && is.null(answers$unit)) answers$relative <- values / means[people$at]
  weights <- list(id = people$distinct, values = means / max(values))
  c(without_answers(answers, values == 0), list(weights = weights))
}

# One for each answer. A respondent's may be given in only some of their rows.
sampling_weights <- function(answers, name, respondents) {
  values <- answers$others[[name]]
  is_given <- !is_blank_cell(values)
  is_by_answer <- !name %in% names(respondents$columns) && any(is_given) &&
    max(row_ids(list(answers$id[is_given], values[is_given]))) >
      max(first_come(answers$id[is_given]))
  if (!is_by_answer) {
    ids <- coded_values(answers$id)
    values <- respondent_table(name, ids$distinct, answers, respondents)[[1]][ids$at]
  }
  if (!is.numeric(values)) abort("responses", "The weights in ", quoted(name), " must be numbers.")
  is_bad <- !is.finite(values) | values < 0
  if (any(is_bad) || all(values == 0)) {
    abort(
      "responses", "The weight in ", quoted(name), " is missing or negative for the respondents ",
      quoted(as_labels(unique(answers$id[is_bad | all(values %in% 0)]))), "."
    )
  }
  as.double(values)
}

# The answers with all that the fit's `options` need to know about the respondents.
with_people <- function(answers, options, covariates, respondents) {
  names <- unique(c(unlist(covariates), options$membership, options$scale_by))
  if (!is.null(respondents) && length(c(names, options$weights)) == 0) {
    abort("argument", "Name the `covariates` that `respondents` has.")
  }
  answers <- with_weights(answers, options$weights, respondents)
  with_covariates(answers, names, respondents)
}

check_covariates <- function(covariates) {
  if (is.character(covariates)) covariates <- as.list(covariates)
  is_names <- function(names) is.character(names) && length(names) > 0 && !anyNA(names)
  if (!is_list_of(covariates, is_names) || length(names(covariates)) != length(covariates)) {
    abort_argument("covariates", "a list such as `list(price = \"income\")`", covariates)
  }
  lapply(covariates, as_utf8)
}

# For each product its `coefficient`, the respondent's `regressor` and its own `name`; and the
# matrix of those regressors, with a row for each of the answers' `people`. Those of a lognormal
# coefficient are `shifts` of its logarithm instead.
covariate_terms <- function(covariates, answers, model, plan) {
  if (length(covariates) == 0) {
    return(NULL)
  }
  weights <- answers$weights$values[match(answers$people$id, answers$weights$id)]
  coded <- coded_people(answers$people$columns[unique(unlist(covariates))], weights)
  names <- model_terms(model)$names
  products <- unique(do.call(rbind, unname(Map(function(columns, own) {
    regressors <- unlist(lapply(coded$regressors[own], colnames), use.names = FALSE)
    expand.grid(coefficient = names[columns], regressor = regressors, stringsAsFactors = FALSE)
  }, term_columns(names(covariates), model, "covariates"), covariates))))
  products$name <- paste0(products$coefficient, ":", products$regressor)
  is_shift <- products$coefficient %in% names[plan$random$columns[plan$random$is_lognormal]]
  c(coded[c("codings", "means", "values")], list(
    products = as.list(products[!is_shift, ]),
    shifts = if (any(is_shift)) as.list(products[is_shift, ])
  ))
}

# `person` has each respondent's row of the covariates' values.
add_products <- function(table, covariates, person) {
  products <- covariates$products
  if (length(products$name) == 0) {
    return(table)
  }
  person <- person[table$respondent[row_answers(table)]]
  table <- split_profiles(table, row_ids(asplit(covariates$values, 2))[person])
  x <- table$regressors
  entries <- lapply(match(products$coefficient, x$names), function(at) which(x$column == at))
  product <- rep(seq_along(entries), lengths(entries))
  at <- unlist(entries)
  regressor <- match(products$regressor, colnames(covariates$values))[product]
  values <- x$value[at] *
    covariates$values[cbind(profile_values(table, person)[x$row[at]], regressor)]
  names <- make.unique(c(x$names, products$name))
  table$regressors <- add_entries(x, x$row[at], length(x$names) + product, values, names)
  table
}
