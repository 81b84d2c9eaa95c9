marked <- c(
  "${x}", "*new*", "<b>bold</b>", "# one _two_", "[a](b) \\* &amp;", "1. `x`", "- instance('a')/b",
  "=1+1"
)
d <- priced(`*note*` = marked, size = 14)
kinds <- c("it's ${x}", "\"b\" <i>")

# The submissions as a table, with each field's groups before its name.
exported <- function(submissions, mark) {
  rows <- lapply(submissions, function(xml) {
    leaves <- xml2::xml_find_all(xml2::xml_ns_strip(xml2::read_xml(xml)), "//*[not(*)]")
    names <- gsub("/", mark, sub("^/data/", "", xml2::xml_path(leaves)))
    stats::setNames(xml2::xml_text(leaves), names)
  })
  names <- unique(unlist(lapply(rows, names)))
  file <- tempfile(fileext = ".csv")
  table <- `colnames<-`(do.call(rbind, lapply(rows, `[`, names)), names)
  utils::write.csv(table, file, row.names = FALSE, na = "")
  file
}

for (scale in list(NULL, 5)) {
  test_that(paste("an XLSForm converts, validates, is filled in and reads back", scale), {
    folder <- Sys.getenv("KEEP_IN", withr::local_tempdir())
    workbook <- write_questionnaire(
      d, file.path(folder, "form.xlsx"),
      scale = scale, neither = if (is.null(scale)) "None", introduction = marked[1:2],
      consent = "Voluntary", words = c(title = marked[1]),
      illustrations = data.frame(
        attribute = "*note*", level = marked[1], picture = cup_picture(folder), alt = "A cup",
        explanation = "A <cup>"
      ),
      questions = list(
        age = respondent_question("Age?", range = c(18, Inf)),
        kind = respondent_question("Kind?", chartr("'", "\u2019", kinds))
      )
    )
    xform <- file.path(folder, "form.xml")
    # It runs ODK Validate too.
    converted <- jsonlite::fromJSON(output_of("xls2xform", "--json", workbook, xform))
    expect_identical(converted[c("code", "warnings")], list(code = 100L, warnings = list()))
    expect_match(readLines(xform, warn = FALSE), "jr://images/picture1.png", all = FALSE)
    expect_true(file.exists(file.path(folder, "form-media", "picture1.png")))

    output_of("node", "xform.js", "chromium", folder)
    interviews <- jsonlite::fromJSON(file.path(folder, "interviews.json"))
    expect_identical(unique(interviews$status), "ready")
    shown <- gsub("\u2060", "", chartr("\u02cb", "`", unlist(interviews$shown)))
    expect_identical(setdiff(c("*note*", marked, kinds), shown), character())
    for (mark in c("-", "/")) {
      file <- exported(interviews$xml, mark)
      answers <- read_answers(d, file)
      expect_identical(as.vector(table(answers$id)), rep(15L, 16))
      expect_setequal(answers$block, 1:2)
      expect_lower_price_won(d, answers)
      expect_identical(answers$kind, kinds[1 + answers$age %% 2])
    }
    expect_refusal(read_answers(shuffle_design(d), file), "responses", "another design")
  })
}
