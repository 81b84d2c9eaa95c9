test_that("each block prints as a whole questionnaire, with no question split", {
  folder <- Sys.getenv("KEEP_IN", withr::local_tempdir())
  attributes <- stats::setNames(rep(list(c("low", "high")), 6), paste0("trait", 1:6))
  levels <- expand.grid(attribute = names(attributes), level = c("low", "high", NA))
  write_questionnaire(
    quick_design(attributes, 4, 2), file.path(folder, "paper.html"),
    scale = 5, paged = TRUE, introduction = "Welcome", consent = "Voluntary",
    illustrations = cbind(levels, picture = cup_picture(folder), alt = "A cup"), questions = list(
      cups = respondent_question("Cups?", c("few", "many")),
      age = respondent_question("Age?", range = c(0, 99), eligible = c(18, 99))
    )
  )
  output_of("node", "paper.js", "chromium", folder)
  pdf <- file.path(folder, "paper.pdf")
  pages <- strsplit(output_of("pdftotext", "-layout", pdf, "-"), "\f")[[1]]
  count <- function(text) lengths(regmatches(pages, gregexpr(text, pages, fixed = TRUE)))
  for (part in c("trait6", "(2)", "(-2)")) expect_identical(count(part), count("Question "))
  first <- which(count("Block ") == 1)
  for (part in c("Your code", "Welcome", "I agree", "Age?", "Question 1.")) {
    expect_identical(which(count(part) == 1), first)
  }
  expect_identical(which(count("Cups?") == 1), c(first[2] - 1L, length(pages)))
  expect_identical(sum(count("Question ")), 8L)
  expect_length(grep(" image ", strsplit(output_of("pdfimages", "-list", pdf), "\n")[[1]]), 8 * 18)
})
