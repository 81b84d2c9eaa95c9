#' A design as a questionnaire
#'
#' `pair_questionnaire()` gives the questions as Markdown or HTML. If it is the last value of a
#' chunk in an R Markdown report, the questions are rendered in the report. `write_questionnaire()`
#' saves them to a file, for people or for a survey platform, and [serve_questionnaire()] puts them
#' on the web. All three warn if a block shows a pair twice. Any text that you give is shown as
#' plain text, and is never read as markup.
#'
#' | `format` | Extension | What it is |
#' |---|---|---|
#' | `"markdown"` | `.md` | a table for each question |
#' | `"html"` | `.html` | a form to open from a disk or put on any website |
#' | `"xlsform"` | `.xlsx` | a workbook for ODK and KoboToolbox; needs openxlsx |
#' | `"surveycto"` | `.xlsx` | the same with SurveyCTO's column names, and without Markdown |
#' | `"qualtrics"` | `.txt` | Qualtrics' advanced text format, with IDs such as `B1_Q2` |
#' | `"sawtooth"` | `.csv` | Sawtooth's version, task, concept and level numbers; choices only |
#'
#' The last four formats have not been tried on a live platform. A Sawtooth file holds only the
#' design, without your texts. After importing into Qualtrics, you must set up the random choice of
#' one block yourself, and make Qualtrics enforce the consent, screening and ranges.
#'
#' @section The form:
#' The HTML form shows one block at random, or the block given in a link such as
#' `survey.html?block=2&id=P17`. An id from the link may be any text of up to 200 characters, and
#' cannot be edited. A link that still has a panel's placeholder, such as `[ID]`, is
#' refused. Answers are kept if the page is reloaded, and with such an id also in a second tab. A
#' question cannot be answered until its pictures have loaded. The survey
#' ends in one of four ways, called *exits*, and each has its own closing page: `complete`,
#' `refused` (consent), `screened_out` and, with [serve_questionnaire()], `quota_full`. Numbers may
#' be typed with a decimal comma and in any script. If a number could be read in two ways, such as
#' 45.000 or 1,500, the form asks for it again.
#'
#' Without an id in the link, a browser keeps its code and its exit until someone presses "Next
#' respondent". A form on the web does not offer that to those who were turned away, unless they
#' typed their code. For a device that several people use, add `?shared` to the link. It then always
#' offers it, and can discard an unfinished interview, as a form without `post_to` does.
#'
#' If you print the form from a browser, each block becomes a complete questionnaire on its own
#' pages, with a line for an id and the block's name on each page.
#'
#' Without `post_to`, the browser saves a CSV file for the respondent to return. Give all those
#' files, or their folder, to [fit_pairs()]. The last column of each file identifies the design, so
#' the answers cannot be fitted with the wrong one.
#'
#' With `post_to`, the page posts three form fields: `answers` (the text of the CSV file),
#' `submission` (a random key, which is the same in each attempt) and `form` (which identifies the
#' questionnaire). If the network or the server fails, the page tries up to six times. It thanks the
#' respondent only after an HTTP status of 200 to 299 without a redirect. An address on another site
#' must send the header `Access-Control-Allow-Origin`. If the answers may not have arrived, the page
#' says so and lets the respondent copy them.
#'
#' An address that ends in `/answers` is taken for that of [serve_questionnaire()]. The page then
#' asks the server who may go on and where to return, and holds neither. With any other address,
#' those must stand in the page, where anyone can read them.
#'
#' @section XLSForm:
#' The XLSForm picks a block at random once for each interview, and ends early if consent is refused
#' or an answer is not eligible. Upload the workbook together with the pictures in the folder
#' `<file>-media`. Export the answers with names and values, not labels (in KoboToolbox, "XML values
#' and headers"), and give the file to [fit_pairs()]. To keep text such as `${x}` or `<b>` from
#' being read as markup, labels get backslashes or an invisible word joiner. XLSForm cannot describe
#' a picture for screen readers, so each picture has its level's label beside it, or an item's
#' `alt`.
#'
#' @section Wording:
#' `words` may replace any of the texts listed below. If you set a `language` other than English, a
#' message lists the texts that are shown but not yet translated. Levels that are numbers get that
#' language's decimal mark. Arabic, Hebrew, Persian, Urdu and
#' similar languages are laid out from right to left. You can also give your own wording in
#' `prompt`, `alternatives`, `neither` and `scale`.
#'
#' `r documented_words()`
#'
#' @param d A design from [pair_design()]. To shuffle it first, see [shuffle_design()].
#' @param format See Details. By default `write_questionnaire()` chooses it from the file's
#'   extension.
#' @param prompt The question to ask.
#' @param alternatives The names of the two alternatives.
#' @param neither The label of a third answer, which is then coded 3. By default a third answer is
#'   offered only if the design's model has one. Its label is then "Neither", "No preference" or
#'   "Status quo", and a status quo also gets its own column in each question. A dual response has
#'   its follow-up instead, whose wording is in `words`. In Sawtooth you must turn that on yourself.
#' @param blocks The blocks to include. By default all.
#' @param scale For ratings instead of choices. Give a number of points from 3 to 9, or the labels
#'   of 3 to 21 points, from the strongest preference for the first alternative to the strongest for
#'   the second. The points stand for equal steps around 0, so 5 points are the ratings 2, 1, 0, -1
#'   and -2. Paper formats print these numbers.
#' @param shade_overlap Whether to shade the rows in which the two alternatives are the same. It
#'   needs HTML or Qualtrics.
#' @param hide_overlap Whether to leave out the rows in which the two alternatives are the same.
#'   This is always done for a Sawtooth design with attributes that are not shown. A row is kept if
#'   the status quo has a different level in it. With an opt-out or interactions the hidden level
#'   still matters, so there is a warning.
#' @param respondents Ids from [order_questions()], to give each of them a sheet in their own order.
#' @param words Your own wording or language, as a named vector; see Wording.
#' @param introduction,consent Text before the questions, with a string for each paragraph. The form
#'   starts only once the respondent has agreed to `consent`, and has a button to refuse.
#' @param questions A named list of [respondent_question()]. They are asked after the pairs, except
#'   that screening questions are asked before them.
#' @param illustrations A data frame of pictures and explanations, with a row for each `attribute`
#'   or `level` to be illustrated. A `level` of `NA` stands for the attribute itself. A row may have
#'   an `explanation`, or a `picture` (a file or a web address) with `alt`, its description for
#'   screen readers. A level may also have a `text`, such as an essay, or a `link`. If the design
#'   has only one attribute, its pictures and texts fill the screen, and stand in place of the
#'   items' names, as a link does. Picture files are embedded in
#'   an HTML page, but Markdown and `pair_questionnaire()` link to them.
#' @param codes A key from [blind_codes()], to show codes instead of attributes.
#' @param file A file name.
#' @inheritParams write_design
#' @param shuffle Whether the HTML form gives each respondent the questions in a random order, and
#'   swaps all the sides for half of the respondents, as [order_questions()] does. Check questions
#'   stay at the end. The answers are saved with the design's own question numbers and sides, and
#'   the columns `shown_as` and `sides_swapped` record what the respondent saw.
#' @param paged Whether the form shows one question per page, with the respondent's progress. It
#'   then also saves the `seconds` for which each question was in view.
#' @param id_parameter The parameter of the link that holds the respondent's id. If you name one,
#'   the form does not start without it. By default `id` or `PROLIFIC_PID` is used if the link has
#'   it, and otherwise the respondent gets a random code that they can change.
#' @param post_to The address to which the form sends the answers.
#' @param redirect The address to which respondents are sent once their answers are confirmed, or an
#'   address for each exit, as in `c(complete =, refused =, screened_out =, quota_full =)`. `{id}`
#'   in an address is replaced by the respondent's id, and another name in braces by that parameter
#'   of their link, without which the form does not start.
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
                                redirect = NULL, overwrite = FALSE) {
  d <- check_design(d)
  check_required("file")
  check_string(file, "file")
  formats <- c(md = "markdown", html = "html", txt = "qualtrics", csv = "sawtooth")
  formats[["xlsx"]] <- "xlsform"
  format <- format %||% file_format(file, formats, " Or give `format`.")
  format <- check_choice(format, "format", c(formats, "surveycto"))
  options <- mget(setdiff(names(formals()), c("d", "file", "format", "overwrite")))
  is_form <- format == "html" && is.null(respondents)
  if (!is_form) check_needs_no_form(options)
  survey <- new_survey(d, format, options)
  acts_on <- if (is_form || format %in% xlsform_formats) "eligible"
  warn_of_screening(survey, c(acts_on, if (posts_to_server(options)) "quota"))
  if (format %in% xlsform_formats) {
    check_installed("openxlsx", "An XLSForm")
    check_replaceable(file, overwrite, workbook_loss)
    return(write_xlsform(survey, file, format))
  }
  settings <- if (is_form) form_settings(d, survey, options)
  lines <- switch(format,
    markdown = markdown_lines(survey),
    html = if (is_form) form_page(survey, settings) else sheet_page(survey),
    qualtrics = qualtrics_lines(survey),
    sawtooth = sawtooth_lines(d, unique(survey$block))
  )
  loss <- if (format == "sawtooth") csv_loss(lines[1]) else page_loss(questionnaire_marks)
  check_replaceable(file, overwrite, loss)
  if (format != "sawtooth") inform_of_english(survey, lines)
  write_text(lines, file)
}

# What the Markdown, HTML and Qualtrics files of every release hold.
questionnaire_marks <- "&#9744;|:-{24}:|<style>\nbody \\{ font|^\\[\\[AdvancedFormat"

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
