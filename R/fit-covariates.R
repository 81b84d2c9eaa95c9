# Joins what is known about respondents to their answers, and to the model's terms.

# A row for each of `ids` with the columns `names`, from the answers' own or from a second table.
respondent_table <- function(names, ids, answers, respondents, encoding) {
  id <- answers$id
  columns <- answers$others
  if (!is.null(respondents)) {
    has_id <- function(cells) "id" %in% tolower(cells)
    sheet <- as_sheet(respondents, "responses", "respondents", has_id, encoding)
    second <- lapply(sheet$columns[intersect(names, names(sheet$columns))], typed, sheet = sheet)
    theirs <- as_labels(respondent_ids(sheet, "id"))
    joined <- Map(one_for_each, second, names(second), list(theirs), list(as_labels(ids)))
    columns[names(joined)] <- lapply(joined, `[`, match(id, ids))
  }
  absent <- setdiff(names, names(columns))
  if (length(absent) > 0) {
    abort(
      "argument", "Neither the answers nor `respondents` have a column ", quoted(absent), ".",
      if (length(columns) > 0) paste0(" There are ", quoted(names(columns), 12), ".")
    )
  }
  Map(one_for_each, columns[names], names, list(id), list(ids))
}

# A value may be given in only some of a respondent's rows, but must not change.
one_for_each <- function(values, name, id, ids) {
  is_given <- !is_blank_cell(values)
  own <- values[is_given][match(ids, id[is_given])]
  changing <- unique(id[which(is_given & values != own[match(id, ids)])])
  if (length(changing) > 0) {
    abort(
      "responses", quoted(name), " changes within ", counted(length(changing), "respondent"), " (",
      quoted(as_labels(changing)), "). A covariate has one value for each."
    )
  }
  own
}

# The answers of the respondents who have every value, and their table.
with_covariates <- function(answers, names, respondents, encoding) {
  if (length(names) == 0) {
    if (!is.null(respondents)) abort("argument", "Name the `covariates` that `respondents` has.")
    return(answers)
  }
  ids <- unique(answers$id)
  table <- respondent_table(names, ids, answers, respondents, encoding)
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

check_covariates <- function(covariates) {
  if (is.character(covariates)) covariates <- as.list(covariates)
  is_names <- function(names) is.character(names) && length(names) > 0 && !anyNA(names)
  if (!is_list_of(covariates, is_names) || length(names(covariates)) != length(covariates)) {
    abort_argument("covariates", "a list such as `list(price = \"income\")`", covariates)
  }
  lapply(covariates, as_utf8)
}

# For each product its `coefficient`, the respondent's `regressor` and its own `name`; and the
# matrix of those regressors, with a row for each of `people`.
covariate_terms <- function(covariates, people, model) {
  if (length(covariates) == 0) {
    return(NULL)
  }
  coded <- coded_people(people$columns[unique(unlist(covariates))])
  names <- model_terms(model)$names
  products <- unique(do.call(rbind, unname(Map(function(columns, own) {
    regressors <- unlist(lapply(coded$regressors[own], colnames), use.names = FALSE)
    expand.grid(coefficient = names[columns], regressor = regressors, stringsAsFactors = FALSE)
  }, term_columns(names(covariates), model, "covariates"), covariates))))
  products$name <- paste0(products$coefficient, ":", products$regressor)
  c(coded[c("codings", "means", "values")], list(products = as.list(products)))
}

# Questions become distinct where their respondents' covariates differ. `person` has each answer's
# row of the covariates' values.
with_products <- function(study, covariates, person) {
  if (is.null(covariates)) {
    return(study)
  }
  values <- covariates$values
  study <- with_distinct_questions(study, row_ids(asplit(values, 2))[person])
  person <- person[!duplicated(study$question)]
  products <- covariates$products
  width <- ncol(study$alternatives[[1]]) + length(products$name)
  check_limit(as.double(length(person)) * width, "entries")
  study$alternatives <- lapply(study$alternatives, function(coded) {
    more <- coded[, products$coefficient, drop = FALSE] * values[person, products$regressor]
    `colnames<-`(cbind(coded, more), make.unique(c(colnames(coded), products$name)))
  })
  study
}

# Each respondent's coefficients, with their own covariates' products added in.
with_own_covariates <- function(respondents, covariates, people) {
  products <- covariates$products
  count <- ncol(respondents$means) - length(products$name)
  means <- respondents$means[, seq_len(count), drop = FALSE]
  values <- covariates$values[match(respondents$id, people$id), , drop = FALSE]
  for (at in seq_along(products$name)) {
    added <- respondents$means[, count + at] * values[, products$regressor[at]]
    means[, products$coefficient[at]] <- means[, products$coefficient[at]] + added
  }
  means
}
