# Every word that a questionnaire adds to the user's own.

default_words <- c(
  block = "Block", respondent = "Respondent", question = "Question", title = "Questionnaire",
  language = "en", agree = "I agree to take part", explanations = "What the terms mean",
  sample = "Sample", code = "Your code", start = "Start", forward = "Next", back = "Back",
  progress = "{number} of {count}", required = "Please answer this to go on.",
  range = "Please give a number from {least} to {most}.", number = "Please give a number.",
  save = "Save answers",
  saved = paste(
    "Your browser was asked to save your answers as a file. Please return that file.",
    "If there is none, copy the text below and return that."
  ),
  send = "Send answers", sending = "Sending your answers. Please keep this page open.",
  thanks = "Thank you. Your answers have been received.",
  failed = paste(
    "Your answers have not been received. Please try again, or copy the text below and send it to",
    "the people who run this study."
  ),
  retry = "Try again", copy = "Copy answers", restart = "Next respondent",
  offline = "The questionnaire could not be started. Please try again.",
  taken = "Answers under this code were received earlier, so it cannot be used again.",
  no_id = "This link lacks your code. Please use the link that you were sent.",
  no_block = "This link names a version that the questionnaire does not have."
)

check_words <- function(words) {
  known <- names(default_words)
  if (!is.null(words) && (!is.character(words) || !all((names(words) %||% "") %in% known))) {
    abort_argument("words", paste("text named by any of", quoted(known, Inf)), words)
  }
  utils::modifyList(as.list(default_words), lapply(words, check_string, "words"))
}

writing_direction <- function(language) {
  pattern <- "^(ar|arc|ckb|dv|fa|he|iw|ps|sd|syr|ug|ur|yi)($|[-_])|-(arab|hebr)($|-)"
  is_latin <- grepl("-latn", language, ignore.case = TRUE)
  if (grepl(pattern, language, ignore.case = TRUE) && !is_latin) "rtl" else "ltr"
}

# `text` is what was written.
inform_of_english <- function(survey, text) {
  words <- survey$given_words
  if (grepl("^en($|[-_])", check_words(words)$language, ignore.case = TRUE)) {
    return()
  }
  left <- default_words[setdiff(names(default_words), c(names(words), "language"))]
  left <- c(
    left,
    prompt = "Which would you choose?", alternatives = "Option 1", scale = "prefer",
    stats::setNames(vapply(third_answers, `[[`, "", "label"), rep("neither", 3))
  )
  text <- sub("<script>.*", "", paste(text, collapse = "\n"))
  is_shown <- vapply(survey$escape(left), function(word) {
    grepl(paste0("(^|[^-\\w])\\Q", word, "\\E(?![-\\w:])"), text, perl = TRUE)
  }, NA)
  if (any(is_shown)) {
    inform("words", "Still in English: ", quoted(unique(names(left)[is_shown]), Inf), ".")
  }
}

documented_words <- function() {
  paste0("* `", names(default_words), "`: `", default_words, "`", collapse = "\n")
}
