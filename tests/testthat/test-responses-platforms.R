read <- function(d, x, ...) choice_data(d, x, ...)[c("id", "pair", "choice")]

test_that("Qualtrics' legacy exports are read, and unfinished respondents are counted", {
  d <- read_design(input("ferry.json"))
  table <- utils::read.csv(input("qualtrics-two-headers.csv"), colClasses = "character")
  expected <- read(d, table)
  saved <- function(table) {
    file <- tempfile(fileext = ".csv")
    utils::write.csv(table, file, row.names = FALSE)
    file
  }
  legacy <- cbind(V1 = table$ResponseId, V7 = "0", V10 = "1", table[-(1:5)])
  legacy[1, 1:3] <- c("ResponseID", "Status", "Finished")
  preview <- replace(legacy[2, ], 1:2, c("R_preview", "1"))
  expect_identical(read(d, saved(rbind(legacy, preview))), expected)
  expect_identical(read(d, c(saved(legacy[1:3, ]), saved(legacy[-(2:3), ]))), expected)
  expect_identical(read(d, saved(rbind(table[1, ], "{'ImportId': 'x'}", table[-1, ]))), expected)
  legacy$V10[2] <- "0"
  table$Finished[2] <- "False"
  for (x in list(legacy, table)) {
    expect_message(kept <- read(d, x), "1 respondent who did not finish")
    expect_identical(kept, expected)
  }
})
