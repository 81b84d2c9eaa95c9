# Every word that a questionnaire adds to the user's own.

default_words <- c(
  block = "Block", respondent = "Respondent", question = "Question", title = "Questionnaire",
  language = "en", agree = "I agree to take part", explanations = "What the terms mean",
  sample = "Sample", code = "Your code", start = "Start", forward = "Next", back = "Back",
  would_take = "Would you really take it?", yes = "Yes", no = "No",
  progress = "{number} of {count}", required = "Please answer this to go on.",
  range = "Please give a number from {least} to {most}.", number = "Please give a number.",
  retype = paste(
    "Please type the number again, without marks between thousands. If it has three decimals, add",
    "a zero at the end."
  ),
  disagree = "I do not agree", clear = "Clear this answer", save = "Save answers",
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
  retrying = "Your answers have not been received yet. This page is trying again, so keep it open.",
  rejected = paste(
    "Your answers were not accepted. Please copy the text below and send it to the people who run",
    "this study."
  ),
  taken = "Answers under this code were already received. Those received earlier are kept.",
  refused = "You have chosen not to take part. Thank you for your time.",
  screened_out = "This study is meant for other people than you. Thank you for your time.",
  quota_full = "Enough people like you have taken part already. Thank you for your time.",
  in_use = "This code is in use on another device. Please check that you typed it right.",
  done = "The questionnaire has been answered on this device.", save_again = "Save again",
  discard = "Discard this interview", sure = "This ends it, and erases the answers given here.",
  keep = "Go back", end = "End and erase", open = "Open",
  no_picture = "A picture has not loaded yet. Please wait, or check your connection.",
  onward = "Continue", no_script = "This questionnaire needs JavaScript. Please turn it on.",
  closed = "This page is out of date. Please load it again.",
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

decimal_mark <- function(language) {
  with_comma <- paste0(
    "^(af|az|be|bg|bs|ca|cs|da|de|el|es|et|eu|fi|fo|fr|gl|hr|hu|hy|id|is|it|ka|kk|ky|lb|lt|lv|mk|",
    "nb|nl|nn|no|pl|pt|ro|ru|sk|sl|sq|sr|sv|tr|uk|uz|vi)($|[-_])"
  )
  with_point <- "^((de|it)[-_](ch|li)|es[-_](419|cu|do|gt|hn|mx|ni|pa|pe|pr|sv|us))$"
  if (grepl(with_comma, tolower(language)) && !grepl(with_point, tolower(language))) "," else "."
}

# In right-to-left text, the groups of a number change places across a plain space.
with_whole_numbers <- function(text, direction) {
  is_reversed <- direction == "rtl" | grepl("[\u0590-\u08ff]", text)
  replace(
    text, is_reversed, gsub("(?<=\\p{Nd}) (?=\\p{Nd})", "\u00a0", text[is_reversed], perl = TRUE)
  )
}

# The `levels` of an attribute as they are shown. A lone attribute's are names, and "1.250" may be a
# user's own way to write a thousand.
shown_labels <- function(levels, known, is_lone, language) {
  numbers <- as_numbers(known)
  is_plain <- known == as_labels(numbers)
  is_thousand <- grepl("^-?[1-9][0-9]{0,2}\\.[0-9]{3}$", known)
  if (!is_lone && isTRUE(all(is_plain)) && !all(is_thousand | numbers == round(numbers))) {
    levels <- ifelse(is_number_text(levels), chartr(".", decimal_mark(language), levels), levels)
  }
  with_whole_numbers(levels, writing_direction(language))
}

# Alternatives that are named for their sides must stand there, whichever way the language runs.
column_direction <- function(alternatives, direction) {
  names <- c(
    ltr = "\\bleft\\b|\u064a\u0633\u0627?\u0631|\u05e9\u05de\u05d0\u05dc|\u0686\u067e",
    rtl = "\\bright\\b|\u064a\u0645\u064a?\u0646|\u05d9\u05de\u05d9?\u05df|\u0631\u0627\u0633\u062a"
  )
  sides <- lapply(names, function(name) which(grepl(name, alternatives[1:2], ignore.case = TRUE)))
  is_named <- identical(sort(unlist(sides, use.names = FALSE)), 1:2) && all(lengths(sides) == 1)
  if (is_named) names(sides)[sides == 1] else direction
}

# The arguments that put English of ours on the page.
english_arguments <- function(options, answers) {
  is_english <- c(
    prompt = identical(options$prompt, "Which would you choose?"),
    alternatives = any(options$alternatives %in% c("Option 1", "Option 2")),
    scale = is.numeric(options$scale),
    neither = is.null(options$neither) && length(answers$answers) == 3
  )
  names(is_english)[is_english]
}

# `text` is what was written.
inform_of_english <- function(survey, text) {
  words <- survey$given_words
  if (grepl("^en($|[-_])", check_words(words)$language, ignore.case = TRUE)) {
    return()
  }
  left <- default_words[setdiff(names(default_words), c(names(words), "language"))]
  text <- gsub("(?s)<(script|style)>.*?</\\1>", "", paste(text, collapse = "\n"), perl = TRUE)
  # The ends of a range have been filled in.
  left["range" == names(left)] <- sub(" \\{.*", "", default_words[["range"]])
  is_shown <- vapply(survey$escape(left), function(word) {
    grepl(paste0("(?<![-\\w[])\\Q", word, "\\E(?![-\\w])"), text, perl = TRUE)
  }, NA)
  english <- c(names(left)[is_shown], survey$english)
  if (length(english) > 0) inform("words", "Still in English: ", quoted(english, Inf), ".")
}

documented_words <- function() {
  paste0("* `", names(default_words), "`: `", default_words, "`", collapse = "\n")
}
