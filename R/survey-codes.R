#' Blind codes for samples
#'
#' In a tasting, respondents must not see which product they are given. This function makes a key
#' with a code for each sample. Give the key as `codes` to [write_questionnaire()] or
#' [serve_questionnaire()], and respondents see only the codes. Keep the key for whoever prepares
#' the samples. Each sample of each question has its own code, so a product that appears twice
#' cannot be recognised by its code. Codes have three digits, or more if there are over 900 samples.
#'
#' @param d A design from [pair_design()].
#' @param seed The same seed gives the same codes. By default it follows from the design, so two
#'   studies get different ones.
#'
#' @return A data frame with a row for each sample, including the samples of check questions. Its
#'   columns are `code`, `block`, `question`, `alternative` and the attributes.
#' @examples
#' d <- pair_design(list(sugar = c(0, 5, 10), roast = c("light", "dark")), 6)
#' key <- blind_codes(d)
#' key
#' pair_questionnaire(d, codes = key)
#' @export
blind_codes <- function(d, seed = NULL) {
  d <- check_design(d)
  samples <- sample_columns(with_holdouts_asked(d))
  seed <- seed %||% strtoi(substr(questions_fingerprint(d), 1, 7), 16)
  count <- length(samples$block)
  least <- 10^max(2, ceiling(log10(count / 9)))
  codes <- with_seed(check_seed(seed), as.integer(least - 1 + sample.int(9 * least, count)))
  table <- c(list(code = codes), samples)
  new_table(stats::setNames(table, make.unique(names(table))))
}

sample_columns <- function(asked) {
  keys <- lapply(pair_keys(asked)[c("block", "question")], rep, each = 2)
  c(keys, list(alternative = rep(1:2, nrow(asked$first))), by_attribute(asked, function(index) {
    asked$attributes[[index]][c(rbind(asked$first[, index], asked$second[, index]))]
  }))
}

# The questions with one attribute, `name`, whose levels are the codes.
blinded <- function(asked, codes, name) {
  samples <- lapply(unname(sample_columns(asked)), as_labels)
  is_key <- is.data.frame(codes) && identical(unname(lapply(codes[-1], as_labels)), samples)
  if (!is_key || !are_names(as_labels(codes[[1]]), nrow(codes))) {
    abort("argument", "`codes` must be this design's key from `blind_codes()`, in its own order.")
  }
  asked$attributes <- stats::setNames(list(as_labels(codes[[1]])), name)
  asked$second <- matrix(2L * seq_len(nrow(asked$first)))
  asked$first <- asked$second - 1L
  asked["model"] <- list(NULL)
  asked
}
