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
        age = respondent_question("Age?", range = c(18, Inf), eligible = c(18, 35)),
        kind = respondent_question("Kind?", chartr("'", "\u2019", kinds))
      )
    )
    # As KoboToolbox opens an upload.
    output_of(
      "python3", "-c", "import openpyxl, sys; openpyxl.load_workbook(sys.argv[1])", workbook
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
    files <- lapply(c("-", "/", "__", " | "), exported, submissions = interviews$xml)
    for (file in c(files, list(utils::read.csv(files[[2]])))) {
      answers <- read_answers(d, file)
      expect_identical(attr(answers, "exclusions")$reason, c("refused", "screened_out"))
      expect_identical(as.vector(table(answers$id)), rep(15L, 16))
      expect_setequal(answers$block, 1:2)
      expect_lower_price_won(d, answers)
      expect_identical(answers$kind, kinds[1 + answers$age %% 2])
    }
    expect_refusal(read_answers(shuffle_design(d), file), "responses", "another design")

    # As SurveyCTO exports with review on.
    export <- utils::read.csv(files[[3]], check.names = FALSE, colClasses = "character")
    reviewed <- cbind(export, review_status = c("REJECTED", "APPROVED", "NONE"))
    expect_setequal(
      read_answers(d, reviewed)$id,
      intersect(answers$id, export$meta__instanceID[reviewed$review_status != "REJECTED"])
    )
    # As KoboToolbox exports by default, with the label of each field that has one.
    fields <- readxl::read_excel(workbook, "survey")
    labels <- fields$label[match(sub(".*__", "", names(export)), fields$name)]
    names(export) <- ifelse(is.na(labels), names(export), labels)
    expect_refusal(read_answers(d, export), "responses", "XML values and headers")
  })
}

test_that("SurveyCTO's workbook has its column names, no Markdown, and the same logic", {
  folder <- withr::local_tempdir()
  write <- function(format) {
    write_questionnaire(
      d, file.path(folder, paste0(format, ".xlsx")), format,
      consent = "Voluntary", questions = list(age = respondent_question("Age?", range = c(18, 99))),
      illustrations = data.frame(attribute = "price", picture = cup_picture(folder), alt = "A cup")
    )
  }
  own <- readxl::read_excel(write("surveycto"), "survey")
  expect_identical(setdiff(names(own), names(readxl::read_excel(write("xlsform"), "survey"))), c(
    "relevance", "constraint message", "media:image"
  ))
  expect_true("*note*" %in% own$label)
  expect_identical(own$relevance, readxl::read_excel(write("xlsform"), "survey")$relevant)
  expect_named(readxl::read_excel(write("surveycto"), "choices"), c("list_name", "value", "label"))
})
