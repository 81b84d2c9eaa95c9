#' Use a design with support.CEs
#'
#' `as_cedes()` gives an object for `questionnaire()` and `make.design.matrix()` of support.CEs.
#' Call `make.design.matrix()` with `optout = FALSE` unless respondents could answer "neither". If
#' the model has a status quo, pass `common = attr(x, "common")` to both functions.
#' `cedes_dataset()` replaces `make.dataset()`. It gives the same kind of table, ready for
#' `clogit()`, `gofm()` and `mwtp()`, and is correct for every design.
#'
#' In three cases support.CEs gives wrong results without a warning, so `as_cedes()` warns of each:
#'
#' * **Unequal blocks.** Use `as_cedes(d, block = )` for each block's questionnaire, and
#'   `cedes_dataset()` for the analysis. Without `block`, the whole design is returned as one
#'   sequence of questions with their true `BLOCK` and `QES`. That object works only with
#'   `make.design.matrix(optout = FALSE)`, followed by `make.dataset()` for one block at a time.
#' * **Shared labels.** support.CEs names its columns by label alone, so labels that would clash are
#'   changed to `<attribute>_<label>`.
#' * **More than 100 questions in a block.** `make.dataset()` merges their strata. Use
#'   `cedes_dataset()`.
#'
#' @param d A design from [pair_design()].
#' @param block One block to convert, which becomes block 1 of a design of its own. By default all
#'   blocks are converted.
#' @inheritParams choice_data
#'
#' @return `as_cedes()` returns a `cedes` object. `cedes_dataset()` returns a data frame with a row
#'   per alternative and the columns
#'   * `ID`, `BLOCK`, `QES`, `ALT` and `RES` (whether the alternative was chosen);
#'   * `ASC`, which marks the first alternative or, if a third was offered, the first two;
#'   * a column for each level of each attribute except its first, or one column for a `numeric`
#'     attribute, and columns for the model's interactions;
#'   * the stratum `STR`, and any other columns of `responses`.
#' @examples
#' d <- pair_design(list(price = c(2, 3, 4), brand = c("own", "named")), 6, n_blocks = 2)
#' truth <- list(price = c(0.5, 0, -0.5), brand = c(0, 0.8))
#' answers <- simulate(d, seed = 1, partworths = truth, n_respondents = 100)
#' dataset <- cedes_dataset(d, answers, numeric = "price")
#' head(dataset)
#'
#' if (requireNamespace("support.CEs", quietly = TRUE) && require("survival")) {
#'   support.CEs::questionnaire(as_cedes(d, block = 1))
#'   fit <- clogit(RES ~ price + named + strata(STR), dataset)
#'   support.CEs::mwtp(fit, "price", "named", method = "delta")
#' }
#' @export
as_cedes <- function(d, block = NULL, numeric = NULL, model = NULL) {
  d <- check_design(d)
  model <- study_model(d, model, numeric = numeric)
  own <- cedes_attributes(d, model$numeric)
  is_numeric <- names(own) %in% names(model$numeric)
  changed <- !mapply(identical, own, d$attributes) & !is_numeric
  if (any(changed)) {
    warn(
      "shared_labels", "support.CEs would confuse the labels of ", quoted(names(own)[changed]),
      " with others, so they now read ", quoted(own[changed][[1]], 2), " and so on. Name an ",
      "attribute in `numeric` to keep it as numbers."
    )
  }
  common <- if (!is.null(model$status_quo)) {
    at <- status_quo_profile(model)
    if (any(at$levels == 0 & !is_numeric)) {
      abort("argument", "support.CEs has no level for the status quo alone. Use `cedes_dataset()`.")
    }
    mapply(function(labels, level, number) c(number, labels)[level + 1], own, at$levels, at$numbers)
  }
  d$attributes <- own
  long <- alternatives_table(d)
  sizes <- d$block_sizes
  if (!is.null(block)) {
    block <- check_blocks(check_count(block, "block"), d, "block")
    long <- long[long$block == block, ]
    long$block <- 1L
    sizes <- sizes[block]
  }
  structure(new_cedes(long, names(own), cedes_shape(sizes)), common = common)
}

cedes_keys <- c("ID", "BLOCK", "QES", "ALT", "RES", "ASC", "STR", "SELECT", "mt")

# The labels to hand over: distinct as column names, and numbers for a `numeric` attribute.
cedes_attributes <- function(d, values) {
  labels <- d$attributes
  reserved <- intersect(names(labels), cedes_keys)
  if (length(reserved) > 0) {
    abort("argument", "support.CEs has a column ", quoted(reserved), ". Rename that attribute.")
  }
  factors <- setdiff(names(labels), names(values))
  columns <- lapply(labels[factors], make.names)
  taken <- c(unlist(columns), cedes_keys, make.names(names(values)))
  clashes <- vapply(columns, function(names) any(names %in% taken[duplicated(taken)]), NA)
  for (name in factors[clashes]) {
    labels[[name]] <- paste0(name, "_", labels[[name]])
    # Labels such as "<5" and ">5" differ only in what a column name cannot hold.
    if (anyDuplicated(make.names(labels[[name]]))) {
      labels[[name]] <- paste0(name, seq_along(labels[[name]]), "_", d$attributes[[name]])
    }
  }
  labels[names(values)] <- lapply(values, as_labels)
  labels
}

cedes_shape <- function(sizes) {
  if (max(sizes) > 100) {
    warn(
      "many_questions", "`make.dataset()` mixes up the answers when a block has more than 100 ",
      "questions. Use `cedes_dataset()` in its place."
    )
  }
  if (all(sizes == sizes[1])) {
    return(list(nblocks = length(sizes), nquestions = sizes[1]))
  }
  warn(
    "unequal_blocks", "support.CEs misreads blocks of unequal size. Use `as_cedes(d, block = )` ",
    "for each block's `questionnaire()`, and `cedes_dataset()` in place of `make.dataset()`."
  )
  list(nblocks = 1L, nquestions = sum(sizes))
}

new_cedes <- function(long, names, shape) {
  keys <- list(BLOCK = long$block, QES = long$question, ALT = long$alternative)
  table <- new_table(lapply(keys, as.double), as.list(long)[names])
  side <- function(alternative) new_table(lapply(table, `[`, table$ALT == alternative))
  structure(
    list(
      alternatives = list(alt.1 = side(1), alt.2 = side(2)),
      candidate = new_table(unique(table[names])),
      design.information = c(list(nalternatives = 2L), shape, list(nattributes = length(names)))
    ),
    class = "cedes"
  )
}

#' @rdname as_cedes
#' @export
cedes_dataset <- function(d, responses, neither = NULL, numeric = NULL, model = NULL,
                          alternatives = NULL, encoding = NULL) {
  d <- check_design(d)
  check_required("responses")
  model <- study_model(d, model, "dummy", numeric)
  answers <- read_responses(
    responses, d, "choice", neither, model, c(mget(c("alternatives", "encoding")), checks = FALSE)
  )
  columns <- coded_columns(d, model)
  names(columns) <- cedes_names(model)[names(columns)]
  long <- alternative_rows(d, as_two_answers(answers), columns, third_name(model) %||% "neither")
  variables <- as.list(long)[-seq_len(7 + answers$neither)]
  is_attribute <- seq_along(variables) <= length(columns)
  names(variables)[is_attribute] <- names(columns)
  table <- c(
    list(ID = long$id, BLOCK = long$block, QES = long$question, ALT = long$alt, RES = long$choice),
    list(ASC = as.double(long$alt <= 1 + answers$neither)),
    variables[is_attribute], list(STR = long$chid), variables[!is_attribute]
  )
  new_table(stats::setNames(table, make.unique(names(table))))
}

# support.CEs names a column by its level alone.
cedes_names <- function(model) {
  labels <- cedes_attributes(model, model$numeric)
  skipped <- 1 + names(labels) %in% names(model$nested)
  main <- Map(function(labels, skipped) make.names(labels[-seq_len(skipped)]), labels, skipped)
  main[names(model$numeric)] <- make.names(names(model$numeric))
  products <- product_names(main, model, ".")
  stats::setNames(unlist(c(main, products)), unlist(column_names(model)))
}
