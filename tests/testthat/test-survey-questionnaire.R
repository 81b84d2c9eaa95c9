shown_cells <- function(html) {
  skip_if_not_installed("xml2")
  page <- xml2::read_html(paste(html, collapse = "\n"), encoding = "UTF-8")
  expect_length(xml2::xml_find_all(page, "//td/* | //th/*"), 0)
  cells <- xml2::xml_text(xml2::xml_find_all(page, "//td | //th"))
  cells[!cells %in% c("", "Option 1", "Option 2")]
}

expected_cells <- function(d) {
  wide <- as.matrix(as.data.frame(d, format = "wide")[-(1:3)])
  as.vector(apply(wide, 1, function(pair) rbind(names(d$attributes), pair[1:3], pair[4:6])))
}

test_that("HTML and Markdown show every label as it is", {
  d <- awkward_design()
  expect_identical(shown_cells(pair_questionnaire(d, "html")), expected_cells(d))
  file <- write_questionnaire(d, withr::local_tempfile(fileext = ".html"))
  expect_identical(shown_cells(readLines(file, encoding = "UTF-8")), expected_cells(d))
  skip_if_not_installed("commonmark")
  html <- commonmark::markdown_html(pair_questionnaire(d), extensions = TRUE, smart = TRUE)
  expect_identical(shown_cells(html), expected_cells(d))
})

test_that("a questionnaire is rendered, not quoted, in a knitted report", {
  skip_if_not_installed("knitr")
  d <- coffee_design()
  report <- knitr::knit(
    text = "```{r, echo = FALSE}\npair_questionnaire(d, blocks = 2)\n```", quiet = TRUE
  )
  expect_match(report, "(^|\n)### Block 2\n")
})

test_that("Qualtrics text holds only our own directives", {
  d <- awkward_design()
  file <- withr::local_tempfile(fileext = ".txt")
  write_questionnaire(d, file, prompt = "Pick\n[[PageBreak]]", neither = "[[Choice:9]]")
  lines <- readLines(file, encoding = "UTF-8")
  directives <- table(sub(":.*|]]", "", grep("[[", lines, fixed = TRUE, value = TRUE)))
  expected <- c(
    AdvancedChoices = 16, AdvancedFormat = 1, Block = 2, Choice = 48, ID = 16, PageBreak = 14,
    Question = 16
  )
  expect_equal(c(directives), stats::setNames(expected, paste0("[[", names(expected))))
  expect_false(any(grepl("${", lines, fixed = TRUE)))
  expect_identical(shown_cells(lines), expected_cells(d))
})

test_that("Sawtooth CSV counts versions from 1 and reads back", {
  d <- awkward_design()
  file <- write_questionnaire(d, withr::local_tempfile(fileext = ".csv"))
  table <- utils::read.csv(file)
  expect_identical(names(table)[1:3], c("Version", "Task", "Concept"))
  expect_identical(table$Version, rep(1:2, each = 16))
  same_pairs(read_design(file, attributes = awkward), d)
})

test_that("a repeated pair is warned of in every format", {
  folded <- pair_design(4, 8, method = 6)
  expect_warning(pair_questionnaire(folded), "4 questions", class = "pairblock_warning_repeats")
  for (extension in c(".md", ".html", ".txt", ".csv")) {
    file <- withr::local_tempfile(fileext = extension)
    expect_warning(write_questionnaire(folded, file), class = "pairblock_warning_repeats")
  }
})

test_that("a model's third alternative is offered, and a status quo gets its column", {
  asked <- function(third, ...) {
    d <- as_pair_design(coffee_design(), model = coffee_model(third))
    strsplit(pair_questionnaire(d, ...), "\n")[[1]]
  }
  expect_match(asked("neither"), "&#9744; Neither$", all = FALSE)
  lines <- asked("status_quo", neither = "As now")
  expect_identical(lines[5], "| | Option 1 | Option 2 | As now |")
  expect_match(lines[7:9], "\\| (3|own|M) \\|$")
})

test_that("a Qualtrics scale reads back from numbers or labels, with the first side positive", {
  d <- coffee_design(6)
  lines <- readLines(write_questionnaire(d, withr::local_tempfile(fileext = ".txt"), scale = 5))
  ids <- sub("..ID:(.*)..", "\\1", grep("[[ID:", lines, fixed = TRUE, value = TRUE))
  labels <- lines[grep("[[Choice:", lines, fixed = TRUE)[1:5] + 1]
  expect_identical(labels[1], "1: Strongly prefer Option 1")
  points <- withr::with_seed(1, matrix(sample(5, 60, TRUE), 10, dimnames = list(NULL, ids)))
  long <- data.frame(id = c(row(points)), question = c(col(points)), rating = 3 - c(points))
  long <- long[order(long$id), ]
  for (cells in list(points, replace(points, TRUE, labels[points]))) {
    export <- data.frame(ResponseId = paste0("R_", 1:10), cells)
    expect_equal(fitted(fit_pairs(d, export)), fitted(fit_pairs(d, long)))
  }
  expect_match(pair_questionnaire(d, scale = 4), "Strongly prefer Option 2 (-1.5)", fixed = TRUE)
  expect_refusal(write_questionnaire(d, tempfile(fileext = ".csv"), scale = 5), "argument", "scale")
})

test_that("the advice on repeats can be followed", {
  folded <- pair_design(6, c(4, 4, 4, 4, 4, 6), method = 11)
  expect_match(paste(trimws(capture.output(folded)), collapse = " "), "FALSE` without a `method`")
  followed <- quick_design(6, folded$block_sizes, allow_repeats = FALSE)
  expect_identical(plain_repeats(followed), 0L)
})

test_that("what Sawtooth does not show is an overlap that questionnaires leave out", {
  file <- input("sawtooth-hidden.csv")
  d <- read_design(file, attributes = read_design(input("ferry-four.json"))$attributes)
  theirs <- utils::read.csv(file)
  shown <- t(theirs[theirs$Concept == 1, 4:6] > 0)
  expect_identical(t(d$first != d$second), unname(shown))
  expect_identical(lengths(read_design(file)$attributes), c(fare = 3L, seat = 3L, view = 2L))
  for (format in c("markdown", "html")) {
    text <- pair_questionnaire(d, format)
    rows <- regmatches(text, gregexpr("fare|seat|view", text))[[1]]
    expect_identical(rows, rownames(shown)[row(shown)[shown]])
  }
  written <- write_questionnaire(d, withr::local_tempfile(fileext = ".csv"))
  expect_identical(utils::read.csv(written), theirs)
  expect_identical(read_design(write_design(d, withr::local_tempfile(fileext = ".json"))), d)
  theirs$seat[1:2] <- 2
  expect_warning(as_pair_design(theirs), "same level on both sides")
})
