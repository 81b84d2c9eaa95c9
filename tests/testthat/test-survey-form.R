test_that("overlapping rows are shaded on request", {
  d <- quick_design(4, 8, n_varying = 3)
  shaded <- function(...) sum(gregexpr("<tr style", pair_questionnaire(d, "html", ...))[[1]] > 0)
  expect_identical(c(shaded(), shaded(shade_overlap = TRUE)), c(0L, 8L))
})

test_that("overlapping rows are left out on request, unless they still matter", {
  rows <- function(d) {
    lengths(gregexpr("scope=\"row\"", pair_questionnaire(d, "html", hide_overlap = TRUE)))
  }
  d <- quick_design(4, 8, n_varying = 3)
  expect_identical(rows(d), 24L)
  usual <- pair_model(status_quo = lapply(d$attributes, `[`, 1))
  expect_identical(rows(as_pair_design(d, model = usual)), 32L - sum(d$first + d$second == 2))
  opting <- as_pair_design(d, model = pair_model(neither = TRUE))
  expect_warning(rows(opting), class = "pairblock_warning_overlap")
})

test_that("a page holds each picture once, in the bytes of its file", {
  skip_if_not_installed("httpuv")
  for (size in 30:32) {
    bytes <- as.raw(255 - seq_len(size))
    writeBin(bytes, picture <- tempfile(fileext = ".png"))
    shown <- data.frame(attribute = "brand", level = "own", picture = picture, alt = "A \"cup\"")
    file <- write_questionnaire(coffee_design(), tempfile(fileext = ".html"), illustrations = shown)
    page <- readLines(file)
    expect_length(grep(paste0("base64,", httpuv::rawToBase64(bytes), "\""), page, fixed = TRUE), 1)
    expect_length(grep("alt=\"A &#34;cup&#34;\"", page, fixed = TRUE), 18)
  }
  refused <- function(shown, pattern) {
    expect_refusal(pair_questionnaire(coffee_design(), illustrations = shown), "argument", pattern)
  }
  refused(shown[1:3], "needs `alt`")
  refused(replace(shown, "level", "Own"), "whose levels are")
  refused(replace(shown, "picture", "javascript:alert(1)"), "neither a file nor")
})

test_that("blind codes stand for the samples of the key, and hide them", {
  d <- order_questions(add_checks(coffee_design(), repeats = 1), 4)
  key <- blind_codes(d)
  expect_true(all(key$code %in% 100:999) && !anyDuplicated(key$code))
  cells <- function(row, ...) {
    lines <- strsplit(pair_questionnaire(d, respondents = 4, ...), "\n")[[1]]
    c(sapply(strsplit(lines[startsWith(lines, paste("|", row))], " ?\\| ?"), `[`, 3:4))
  }
  expect_identical(key$size[match(cells("Sample", codes = key), key$code)], cells("size"))
  expect_length(cells("size", codes = key), 0)
  other <- shuffle_design(coffee_design())
  expect_refusal(pair_questionnaire(other, codes = key), "argument", "this design's key")
})

test_that("every format asks the whole questionnaire", {
  about <- list(cups = respondent_question("Cups?", c("few", "many")))
  terms <- data.frame(attribute = "brand", explanation = "Who roasts it")
  for (extension in c(".md", ".html", ".txt")) {
    lines <- readLines(write_questionnaire(
      coffee_design(), tempfile(fileext = extension),
      introduction = "Welcome", consent = "Voluntary", questions = about, illustrations = terms
    ))
    for (text in c("Welcome", "Voluntary", "I agree", "Who roasts it", "Cups?", "many")) {
      expect_match(lines, text, fixed = TRUE, all = FALSE)
    }
  }
})

test_that("words that are shown and not translated are named", {
  german <- c(language = "de", question = "Frage")
  expect_message(pair_questionnaire(coffee_design(), words = german), "\"block\", \"prompt\"")
  about <- list(age = respondent_question("Alter?", range = c(18, 99)))
  said <- capture_messages(write_questionnaire(
    coffee_design(), tempfile(fileext = ".html"),
    words = german, scale = 3, alternatives = c("A", "Option 2"), questions = about
  ))
  for (name in c("scale", "alternatives", "range", "retype", "no_script")) expect_match(said, name)
  expect_silent(pair_questionnaire(
    pair_design(3, 4),
    prompt = "Was?", alternatives = c("A", "B"), words = c(german, block = "Block")
  ))
})

test_that("what a format cannot do is refused", {
  refused <- function(extension, pattern, ...) {
    file <- tempfile(fileext = extension)
    expect_refusal(write_questionnaire(pair_design(3, 4), file, ...), "argument", pattern)
  }
  refused(".md", "needs the HTML form", paged = TRUE)
  refused(".csv", "needs one of the formats", consent = "Yes")
  refused(".html", "needs `post_to`", redirect = "https://example.org")
  refused(".html", "starts with https", post_to = "javascript:alert(1)")
  refused(".html", "rename \"Block\"", questions = list(Block = respondent_question("Where?")))
})

test_that("the guard against formulas is taken off the form's file", {
  rows <- paste0("'=a+b,1,", 1:4, ",1,", 1:4, ",0,\"'-x, y\"")
  file <- saved_text(c("id,block,question,choice,shown_as,sides_swapped,note", rows))
  answers <- read_answers(pair_design(3, 4), file)
  expect_identical(c(answers$id[1], answers$note[1]), c("=a+b", "-x, y"))
})

test_that("a form's file is refused for another design, and counts once if it comes twice", {
  d <- coffee_design()
  mark <- paste0(",", design_mark(questions_fingerprint(d)), "\n")
  file <- function(...) answer_file(..., about = "30", names = "age")
  saved <- function(...) saved_text(gsub(",\n", mark, file(...)))
  earlier <- saved_text(gsub(",(pairblock_design)?\n", "\n", file("R", 1)))
  files <- c(saved("P", 1), saved("Q", 1), saved("P", 1), earlier)
  expect_message(answers <- read_answers(d, files), "1 file with answers that had come already")
  expect_identical(answers$id, rep(c("P", "Q", "R"), each = 6))
  expect_false("pairblock_design" %in% names(answers))
  expect_refusal(read_answers(shuffle_design(d), files[1]), "responses", "another design")
  expect_refusal(
    read_answers(d, c(files[1], saved("P", 1, 2))), "responses", "already has question"
  )
})

test_that("alternatives that are named for a side stand on it", {
  table <- function(language, ...) {
    html <- pair_questionnaire(pair_design(3, 4), "html", words = c(language = language), ...)
    regmatches(html, regexpr("<table[^>]*style", html))
  }
  expect_identical(table("ar", alternatives = c("Left", "Right")), "<table dir=\"ltr\" style")
  expect_identical(
    table("en", alternatives = c("Right cup", "Left cup")), "<table dir=\"rtl\" style"
  )
  expect_identical(table("ar"), "<table style")
})

test_that("a folder of the form's files is read, and the open answer NA is text", {
  d <- coffee_design()
  mark <- paste0(",", design_mark(questions_fingerprint(d)), "\n")
  folder <- withr::local_tempdir()
  expect_refusal(read_answers(d, folder), "file", "no CSV files")
  for (id in c("P", "Q")) {
    text <- answer_file(id, 1, about = c(P = "NA", Q = "")[[id]], names = "country")
    cat(gsub(",\n", mark, text), file = file.path(folder, paste0("answers-", id, ".csv")))
  }
  expect_identical(unique(read_answers(d, folder)$country), c("NA", NA))
})

test_that("numbers have the language's decimal mark, and keep their order in Arabic", {
  shown <- function(levels, language) {
    d <- quick_design(list(price = levels, size = 1:3), 4, allow_repeats = FALSE)
    as.character(pair_questionnaire(d, words = c(language = language)))
  }
  expect_match(shown(c(2.5, 4), "de-AT"), "| 2,5 |", fixed = TRUE)
  expect_match(shown(c(2.5, 4), "de-CH"), "| 2.5 |", fixed = TRUE)
  expect_match(shown(c("950", "1.255"), "de"), "| 1.255 |", fixed = TRUE)
  expect_match(shown(c("1 250 000", "900"), "ar"), "1\u00a0250\u00a0000")
})

test_that("two studies of one size get other blind codes", {
  d <- coffee_design()
  expect_identical(blind_codes(d), blind_codes(d))
  expect_lt(mean(blind_codes(d)$code == blind_codes(shuffle_design(d))$code), 0.1)
})

test_that("a workbook keeps a label that looks like its own escape", {
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  d <- quick_design(list(tag = c("_x0041_", "b"), size = 1:3), 4, allow_repeats = FALSE)
  file <- write_questionnaire(d, tempfile(fileext = ".xlsx"), "surveycto")
  expect_true("_x0041_" %in% readxl::read_xlsx(file, "choices")$label)
})
