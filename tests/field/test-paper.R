test_that("each block prints as a whole questionnaire, with no question split", {
  folder <- Sys.getenv("KEEP_IN", withr::local_tempdir())
  attributes <- stats::setNames(rep(list(c("low", "high")), 6), paste0("trait", 1:6))
  levels <- expand.grid(attribute = names(attributes), level = c("low", "high", NA))
  explained <- replace(rep(NA, nrow(levels)), 1, "A mug")
  write_questionnaire(
    quick_design(attributes, 4, 2), file.path(folder, "paper.html"),
    scale = 5, paged = TRUE, introduction = "Welcome", consent = "Voluntary",
    illustrations = cbind(
      levels, picture = cup_picture(folder), alt = "A cup", explanation = explained
    ),
    questions = list(
      cups = respondent_question("Cups?", c("few", "many")),
      age = respondent_question("Age?", range = c(0, 99), eligible = c(18, 99))
    )
  )
  output_of("node", "paper.js", "chromium", folder)
  pdf <- file.path(folder, "paper.pdf")
  pages <- strsplit(output_of("pdftotext", "-layout", pdf, "-"), "\f")[[1]]
  count <- function(text) lengths(regmatches(pages, gregexpr(text, pages, fixed = TRUE)))
  for (part in c("trait6", "(2)", "(-2)")) expect_identical(count(part), count("Question "))
  expect_true(all(count("Block ") == 1))
  first <- which(!duplicated(count("Block 2")))
  for (part in c("Your code", "Welcome", "A mug", "I agree", "Age?")) {
    expect_identical(which(count(part) == 1), first)
  }
  expect_identical(which(count("Cups?") == 1), c(first[2] - 1L, length(pages)))
  expect_identical(sum(count("Question ")), 8L)
  expect_length(grep(" image ", strsplit(output_of("pdfimages", "-list", pdf), "\n")[[1]]), 8 * 18)
})

test_that("a question that is taller than a page shrinks to fit one", {
  folder <- Sys.getenv("KEEP_IN", withr::local_tempdir())
  attributes <- stats::setNames(rep(list(c("low", "high")), 40), paste0("trait", 1:40))
  d <- order_questions(quick_design(attributes, 41, model = pair_model()), 1)
  for (respondents in list(NULL, 1)) {
    file <- file.path(folder, "paper.html")
    suppressWarnings(write_questionnaire(d, file, respondents = respondents))
    output_of("node", "paper.js", "chromium", folder)
    pages <- strsplit(
      output_of("pdftotext", "-layout", file.path(folder, "paper.pdf"), "-"), "\f"
    )[[1]]
    expect_identical(grepl("trait40", pages), grepl("Question ", pages))
    expect_match(pages, "Block 1|Respondent 1")
  }
})
