#' A design as a questionnaire
#'
#' `pair_questionnaire()` gives the questions as Markdown or HTML. As the last value of a chunk, it
#' is rendered in an R Markdown report. `write_questionnaire()` saves them, for people or for a
#' survey platform. Both warn if a block shows a pair twice. Labels always stay plain text. A
#' design imported from Sawtooth with attributes that are not shown (level 0) leaves those rows out.
#'
#' | `format` | Extension | What it is |
#' |---|---|---|
#' | `"markdown"` | `.md` | a table for each question |
#' | `"html"` | `.html` | a form that needs no server |
#' | `"qualtrics"` | `.txt` | Qualtrics' advanced text format, with IDs such as `B1_Q2` |
#' | `"sawtooth"` | `.csv` | Sawtooth's version, task, concept and level numbers; choices only |
#'
#' The platform formats follow the vendors' public samples, and have not been tried on a live
#' platform. In Qualtrics, set up the random choice of one block after the import.
#'
#' @section The form:
#' The HTML file works from a disk or any web space. It asks for a respondent's code, shows one
#' block at random, and saves the answers as a CSV file on the respondent's device. Give those files
#' to [fit_pairs()] together. A link such as `survey.html?block=2&id=P17` sets the block and the
#' code. Printed before it is started, the page gives every block on pages of its own.
#'
#' @param d A design from [pair_design()]. To shuffle it first, see [shuffle_design()].
#' @param format See Details. `write_questionnaire()` tells it from the extension by default.
#' @param prompt The question to ask.
#' @param alternatives The names of the two alternatives.
#' @param neither The label of a third answer, which is then coded 3. By default there is one only
#'   if the design's model has it: "Neither", "No preference", or "Status quo", which also gets a
#'   column.
#' @param blocks The blocks to include. By default all.
#' @param scale For ratings instead of choices: 3, 4, 5, 6 or 7 points, or the labels of 3 to 21
#'   points, from the strongest preference for the first alternative to that for the second. The
#'   points stand for equal steps around 0, so 5 points are the ratings 2, 1, 0, -1 and -2. Paper
#'   formats print these numbers.
#' @param shade_overlap Whether to shade the rows in which the two alternatives are the same. It
#'   needs HTML or Qualtrics.
#' @param respondents Ids from [order_questions()], to give each of them a sheet in their own order.
#' @param words Your own wording or language, as a named vector with any of `block`, `respondent`,
#'   `question` and, for the form, `title`, `code`, `start`, `save`, `saved` and `language` (such as
#'   `"de"`).
#' @param file A file name.
#' @param shuffle Whether the form gives each respondent the questions in a random order, and half
#'   of them all sides swapped, as [order_questions()] does. The file that it saves is in the
#'   design's own terms, and records what was seen in `shown_as` and `sides_swapped`.
#'
#' @return `pair_questionnaire()` returns one string that prints as it is.
#'   `write_questionnaire()` returns `file` invisibly.
#' @examples
#' d <- pair_design(list(price = c("low", "high"), size = c("S", "M", "L")), 3, n_blocks = 2)
#' pair_questionnaire(d, blocks = 1)
#' write_questionnaire(d, tempfile(fileext = ".txt"), neither = "Neither")
#' write_questionnaire(d, tempfile(fileext = ".html"), scale = 7, shuffle = TRUE)
#' @export
pair_questionnaire <- function(d, format = "markdown", prompt = "Which would you choose?",
                               alternatives = c("Option 1", "Option 2"), neither = NULL,
                               blocks = NULL, scale = NULL, shade_overlap = FALSE,
                               respondents = NULL, words = NULL) {
  format <- check_choice(format, "format", c("markdown", "html"))
  survey <- new_survey(check_design(d), format, mget(survey_options))
  lines <- if (format == "markdown") markdown_lines(survey) else html_lines(survey)
  structure(paste0(lines, "\n", collapse = ""), class = c("pair_questionnaire", "knit_asis"))
}

#' @rdname pair_questionnaire
#' @export
write_questionnaire <- function(d, file, format = NULL, prompt = "Which would you choose?",
                                alternatives = c("Option 1", "Option 2"), neither = NULL,
                                blocks = NULL, scale = NULL, shade_overlap = FALSE,
                                respondents = NULL, words = NULL, shuffle = FALSE) {
  d <- check_design(d)
  check_required("file")
  check_string(file, "file")
  formats <- c(md = "markdown", html = "html", txt = "qualtrics", csv = "sawtooth")
  format <- format %||% file_format(file, formats, " Or give `format`.")
  format <- check_choice(format, "format", formats)
  if (check_flag(shuffle, "shuffle") && (format != "html" || !is.null(respondents))) {
    abort("argument", "Only the HTML form can `shuffle`. For paper, see `order_questions()`.")
  }
  survey <- new_survey(d, format, mget(survey_options))
  lines <- switch(format,
    markdown = markdown_lines(survey),
    html = if (is.null(respondents)) {
      html_page(survey, form_lines(survey, shuffle, shuffle && has_free_sides(d)))
    } else {
      html_page(survey, sheet_lines(survey))
    },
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
