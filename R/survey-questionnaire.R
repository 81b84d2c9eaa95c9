#' A design as a questionnaire
#'
#' `pair_questionnaire()` gives the questions as Markdown or HTML. As the last value of a chunk, it
#' is rendered in an R Markdown report. `write_questionnaire()` saves them, for people or for a
#' survey platform, and [serve_questionnaire()] puts them on the web. All warn if a block shows a
#' pair twice. Your text always stays plain text.
#'
#' | `format` | Extension | What it is |
#' |---|---|---|
#' | `"markdown"` | `.md` | a table for each question |
#' | `"html"` | `.html` | a form for a disk or any web space |
#' | `"xlsform"` | `.xlsx` | a workbook for ODK and KoboToolbox; needs openxlsx |
#' | `"surveycto"` | `.xlsx` | the same with SurveyCTO's column names, and without Markdown |
#' | `"qualtrics"` | `.txt` | Qualtrics' advanced text format, with IDs such as `B1_Q2` |
#' | `"sawtooth"` | `.csv` | Sawtooth's version, task, concept and level numbers; choices only |
#'
#' The last four have not been tried on a live platform. A Sawtooth file holds only the design,
#' without your texts. In Qualtrics, set up the random choice of one block, and make the consent,
#' screening and ranges binding, after the import.
#'
#' @section The form:
#' It shows one block at random, or the one in a link such as `survey.html?block=2&id=P17`. An id
#' from the link may be any text of up to 200 characters, and cannot be edited. Answers survive a
#' reload and a second tab. A respondent leaves by one of four exits, each with a closing page of
#' its own: `complete`, `refused` (consent), `screened_out` and, with [serve_questionnaire()],
#' `quota_full`. Numbers may be typed with a decimal comma and in any script. One that could be read
#' in two ways, such as 1,500 in English, is asked for again.
#'
#' Print the form from a browser, and each block is a whole questionnaire on pages of its own, with
#' a line for an id.
#'
#' Without `post_to`, the browser saves a CSV file for the respondent to return; give those files to
#' [fit_pairs()] together. Its last column names the design, so no other can be fitted to it. With
#' `post_to`, the page posts the form fields `answers` (the text of that
#' file), `submission` (a random key, the same in each try) and `form` (which identifies the
#' questionnaire). If the network or the server fails, it tries up to six times. It thanks the
#' respondent only after a status of 200 to 299 without a redirect. An address on another site must
#' send `Access-Control-Allow-Origin`. Where the answers may not have arrived, the page says so and
#' offers them to copy.
#'
#' @section XLSForm:
#' The form draws a block once for each interview, and ends early if consent is refused or an answer
#' is not eligible. Upload the workbook together with the pictures in
#' the folder `<file>-media`. Export the answers with names and values, not labels (in KoboToolbox,
#' "XML values and headers"), and give the file to [fit_pairs()]. To keep text such as `${x}` or
#' `<b>` from being read as markup, labels get backslashes or an invisible word joiner. XLSForm
#' cannot describe a picture for screen readers, so each picture has its level's label beside it.
#'
#' @section Wording:
#' `words` may set any of these. With a `language` other than English, a message lists those that
#' are shown and still untranslated. Arabic, Hebrew, Persian, Urdu and the like run from right to
#' left. `prompt`, `alternatives`, `neither` and `scale` take your own words too.
#'
#' `r documented_words()`
#'
#' @param d A design from [pair_design()]. To shuffle it first, see [shuffle_design()].
#' @param format See Details. `write_questionnaire()` tells it from the extension by default.
#' @param prompt The question to ask.
#' @param alternatives The names of the two alternatives.
#' @param neither The label of a third answer, which is then coded 3. By default there is one only
#'   if the design's model has it: "Neither", "No preference", or "Status quo", which also gets a
#'   column.
#' @param blocks The blocks to include. By default all.
#' @param scale For ratings instead of choices: 3 to 9 points, or the labels of 3 to 21
#'   points, from the strongest preference for the first alternative to that for the second. The
#'   points stand for equal steps around 0, so 5 points are the ratings 2, 1, 0, -1 and -2. Paper
#'   formats print these numbers.
#' @param shade_overlap Whether to shade the rows in which the two alternatives are the same. It
#'   needs HTML or Qualtrics.
#' @param hide_overlap Whether to leave those rows out, as is always done for a design from Sawtooth
#'   with attributes that are not shown. A row stays where a status quo differs. With an opt-out or
#'   interactions the hidden level still matters, so there is a warning.
#' @param respondents Ids from [order_questions()], to give each of them a sheet in their own order.
#' @param words Your own wording or language, as a named vector; see Wording.
#' @param introduction,consent Text before the questions, with a string for each paragraph. The form
#'   starts only once the respondent has agreed to `consent`, and has a button to refuse.
#' @param questions A named list of [respondent_question()], which are asked after the pairs, or
#'   before them if they screen.
#' @param illustrations A data frame with a row for each `attribute`, or each `level` of one, that
#'   has a `picture` (a file or a web address) with `alt`, its description for screen readers, or an
#'   `explanation`. A level may also have a `text`, such as an essay, or a `link`. The pictures and
#'   texts of a lone attribute fill the screen. A `level` of `NA` stands for the attribute itself.
#'   An HTML page holds its picture files, but Markdown and `pair_questionnaire()` link to them.
#' @param codes A key from [blind_codes()], to show codes instead of attributes.
#' @param file A file name.
#' @param shuffle Whether the HTML form gives each respondent the questions in a random order, and
#'   half of them all sides swapped, as [order_questions()] does. Check questions stay at the end.
#'   The answers are saved in the design's own terms, with `shown_as` and `sides_swapped`.
#' @param paged Whether the form shows one question to a page, with its progress, and saves the
#'   `seconds` for which each was in view.
#' @param id_parameter The parameter of the link that holds the respondent's id. The form does not
#'   start without it. By default `id` or `PROLIFIC_PID` is used if it is there, and otherwise the
#'   respondent gets a random code that they can change.
#' @param post_to The address to which the form sends the answers.
#' @param redirect The address to go to once they are confirmed, or an address for each exit, as in
#'   `c(complete =, refused =, screened_out =, quota_full =)`. `{id}` in one stands for the id.
#'
#' @return `pair_questionnaire()` returns one string that prints as it is.
#'   `write_questionnaire()` returns `file` invisibly.
#' @examples
#' d <- pair_design(list(price = c("low", "high"), size = c("S", "M", "L")), 3, n_blocks = 2)
#' pair_questionnaire(d, blocks = 1, introduction = "Imagine that you are buying a coffee.")
#' write_questionnaire(d, tempfile(fileext = ".txt"), neither = "Neither")
#' write_questionnaire(d, tempfile(fileext = ".html"), scale = 7, shuffle = TRUE, paged = TRUE)
#' @export
pair_questionnaire <- function(d, format = "markdown", prompt = "Which would you choose?",
                               alternatives = c("Option 1", "Option 2"), neither = NULL,
                               blocks = NULL, scale = NULL, shade_overlap = FALSE,
                               respondents = NULL, words = NULL, introduction = NULL,
                               consent = NULL, questions = NULL, illustrations = NULL, codes = NULL,
                               hide_overlap = FALSE) {
  format <- check_choice(format, "format", c("markdown", "html"))
  survey <- new_survey(check_design(d), format, mget(names(formals())[-(1:2)]))
  lines <- if (format == "markdown") markdown_lines(survey) else html_lines(survey)
  inform_of_english(survey, lines)
  structure(paste0(lines, "\n", collapse = ""), class = c("pair_questionnaire", "knit_asis"))
}

#' @rdname pair_questionnaire
#' @export
write_questionnaire <- function(d, file, format = NULL, prompt = "Which would you choose?",
                                alternatives = c("Option 1", "Option 2"), neither = NULL,
                                blocks = NULL, scale = NULL, shade_overlap = FALSE,
                                respondents = NULL, words = NULL, shuffle = FALSE,
                                introduction = NULL, consent = NULL, questions = NULL,
                                illustrations = NULL, codes = NULL, hide_overlap = FALSE,
                                paged = FALSE, id_parameter = NULL, post_to = NULL,
                                redirect = NULL) {
  d <- check_design(d)
  check_required("file")
  check_string(file, "file")
  formats <- c(md = "markdown", html = "html", txt = "qualtrics", csv = "sawtooth")
  formats[["xlsx"]] <- "xlsform"
  format <- format %||% file_format(file, formats, " Or give `format`.")
  format <- check_choice(format, "format", c(formats, "surveycto"))
  options <- mget(names(formals())[-(1:3)])
  is_form <- format == "html" && is.null(respondents)
  if (!is_form) check_needs_no_form(options)
  survey <- new_survey(d, format, options)
  warn_of_screening(survey, if (is_form || format %in% xlsform_formats) "eligible")
  if (format %in% xlsform_formats) {
    return(write_xlsform(survey, file, format))
  }
  settings <- if (is_form) form_settings(d, survey, options)
  lines <- switch(format,
    markdown = markdown_lines(survey),
    html = if (is_form) form_page(survey, settings) else sheet_page(survey),
    qualtrics = qualtrics_lines(survey),
    sawtooth = sawtooth_lines(d, unique(survey$block))
  )
  if (format != "sawtooth") inform_of_english(survey, lines)
  write_text(lines, file)
}

check_needs_no_form <- function(options) {
  if (check_flag(options$shuffle, "shuffle")) {
    abort("argument", "Only the HTML form can `shuffle`. For paper, see `order_questions()`.")
  }
  for (name in c("paged", "id_parameter", "post_to", "redirect")) {
    if (!isFALSE(options[[name]] %||% FALSE)) abort("argument", "`", name, "` needs the HTML form.")
  }
}

#' @export
print.pair_questionnaire <- function(x, ...) {
  cat(x)
  invisible(x)
}
