#' A design as a questionnaire
#'
#' `pair_questionnaire()` gives the questions as Markdown or HTML. As the last value of a chunk, it
#' is rendered in an R Markdown report. `write_questionnaire()` saves them, for people or for a
#' survey platform. Both warn if a block shows a pair twice. Labels always stay plain text.
#'
#' | `format` | Extension | What it is |
#' |---|---|---|
#' | `"markdown"` | `.md` | a table for each question |
#' | `"html"` | `.html` | the same as a web page |
#' | `"qualtrics"` | `.txt` | Qualtrics' advanced text format, with IDs such as `B1_Q2` |
#' | `"sawtooth"` | `.csv` | Sawtooth's version, task, concept and level numbers |
#'
#' The platform formats follow the vendors' public samples, and have not been tried on a live
#' platform. In Qualtrics, set up the random choice of one block after the import.
#'
#' @param d A design from [pair_design()]. To shuffle it first, see [shuffle_design()].
#' @param format See Details. `write_questionnaire()` tells it from the extension by default.
#' @param prompt The question to ask.
#' @param alternatives The names of the two alternatives.
#' @param neither The label of a third answer, which is then coded 3. By default there is one only
#'   if the design's model has it: "Neither", or "Status quo", which also gets a column.
#' @param blocks The blocks to include. By default all.
#' @param file A file name.
#'
#' @return `pair_questionnaire()` returns one string that prints as it is.
#'   `write_questionnaire()` returns `file` invisibly.
#' @examples
#' d <- pair_design(list(price = c("low", "high"), size = c("S", "M", "L")), 3, n_blocks = 2)
#' pair_questionnaire(d, blocks = 1)
#' write_questionnaire(d, tempfile(fileext = ".txt"), neither = "Neither")
#' @export
pair_questionnaire <- function(d, format = "markdown", prompt = "Which would you choose?",
                               alternatives = c("Option 1", "Option 2"), neither = NULL,
                               blocks = NULL) {
  format <- check_choice(format, "format", c("markdown", "html"))
  survey <- new_survey(check_design(d), prompt, alternatives, neither, blocks)
  lines <- if (format == "markdown") markdown_lines(survey) else html_lines(survey)
  structure(paste0(lines, "\n", collapse = ""), class = c("pair_questionnaire", "knit_asis"))
}

#' @rdname pair_questionnaire
#' @export
write_questionnaire <- function(d, file, format = NULL, prompt = "Which would you choose?",
                                alternatives = c("Option 1", "Option 2"), neither = NULL,
                                blocks = NULL) {
  d <- check_design(d)
  check_required("file")
  check_string(file, "file")
  formats <- c(md = "markdown", html = "html", txt = "qualtrics", csv = "sawtooth")
  format <- format %||% file_format(file, formats, " Or give `format`.")
  format <- check_choice(format, "format", formats)
  survey <- new_survey(d, prompt, alternatives, neither, blocks)
  lines <- switch(format,
    markdown = markdown_lines(survey),
    html = html_page(html_lines(survey)),
    qualtrics = qualtrics_lines(survey),
    sawtooth = sawtooth_lines(d, unique(survey$block))
  )
  write_text(lines, file)
}

#' @export
print.pair_questionnaire <- function(x, ...) {
  cat(x)
  invisible(x)
}

# The questions to put out, with all of the user's text escaped.
new_survey <- function(d, prompt, alternatives, neither, blocks) {
  if (!is.character(alternatives) || length(alternatives) != 2) {
    abort_argument("alternatives", "two names", alternatives)
  }
  neither <- neither %||% third_label(design_model(d))
  answers <- c(
    vapply(alternatives, check_string, "", "alternatives", USE.NAMES = FALSE),
    if (!is.null(neither)) check_string(neither, "neither")
  )
  prompt <- check_string(prompt, "prompt")
  if (!is.null(d$source$orders)) {
    warn(
      "orders",
      "The questionnaire does not follow the recorded orders. Give its respondents new ids."
    )
  }
  blocks <- check_blocks(blocks %||% seq_along(d$block_sizes), d)
  repeats <- sum(repeated_pairs(d)[pair_keys(d)$block %in% blocks])
  if (repeats > 0) {
    warn(
      "repeats", "Respondents will see a pair twice (", counted(repeats, "question"),
      " in all). Build the design with `allow_repeats = FALSE` to avoid this."
    )
  }
  d <- with_holdouts_asked(d)
  keys <- pair_keys(d)
  rows <- which(keys$block %in% blocks)
  side <- function(levels) {
    by_attribute(d, function(index) escaped(d$attributes[[index]])[levels[rows, index]])
  }
  c(lapply(keys, `[`, rows), list(
    prompt = escaped(prompt),
    answers = escaped(answers),
    names = escaped(names(d$attributes)),
    # For each column of a question's table, each attribute's labels.
    profiles = c(
      list(side(d$first), side(d$second)),
      if (!is.null(d$model$status_quo)) list(lapply(d$model$status_quo, escaped))
    )
  ))
}
