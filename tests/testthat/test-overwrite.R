d <- coffee_design()
writers <- list(
  json = write_design, csv = write_design, csv = write_questionnaire, md = write_questionnaire,
  html = write_questionnaire, txt = write_questionnaire, xlsx = write_questionnaire
)

test_that("a file that can be made again is replaced, and one with answers only on request", {
  skip_if_not_installed("openxlsx")
  answers <- simulate(d, 1, 1, list(price = c(0, -1, -2)), 4, response = "choice")
  for (at in seq_along(writers)) {
    file <- withr::local_tempfile(fileext = paste0(".", names(writers)[at]))
    write <- function(d, ...) quietly(writers[[at]](d, file, ...))
    write(d)
    before <- tools::md5sum(file)
    write(shuffle_design(d, seed = 2))
    expect_false(tools::md5sum(file) == before)
    if (names(writers)[at] == "xlsx") {
      openxlsx::write.xlsx(answers, file)
    } else {
      write.csv(answers, file)
    }
    before <- tools::md5sum(file)
    expect_refusal(write(d), "overwrite", "was left as it is")
    expect_identical(tools::md5sum(file), before)
    write(d, overwrite = TRUE)
    expect_false(tools::md5sum(file) == before)
  }
})

test_that("answers typed beside a design, and recorded orders, are kept", {
  file <- withr::local_tempfile(fileext = ".csv")
  write.csv(cbind(as.data.frame(d), ann = 0:1), file, row.names = FALSE)
  expect_refusal(write_design(d, file), "overwrite", "would be lost, \"ann\"")
  file <- withr::local_tempfile(fileext = ".json")
  fielded <- order_questions(d, 8, seed = 1)
  write_design(fielded, file)
  write_design(fielded, file)
  for (other in list(d, order_questions(d, 8, seed = 2))) {
    expect_refusal(write_design(other, file), "overwrite", "recorded orders")
  }
  expect_identical(read_design(file), fielded)
})
