test_that("plots draw a page each and leave the settings as they were", {
  folder <- withr::local_tempdir()
  withr::with_pdf(file.path(folder, "page%d.pdf"), onefile = FALSE, code = {
    before <- graphics::par("mai", "cex.axis")
    d <- coffee_design()
    expect_identical(plot(d), d)
    plot(quick_design(30, 7, 9))
    plot(quick_design(1, 2), which = "correlation")
    plot(fit_pairs(d, simulate(d, seed = 1, partworths = truth, n_respondents = 60)))
    expect_identical(graphics::par("mai", "cex.axis"), before)
    expect_refusal(plot(d, blocks = 4), "argument", "1 to 3")
  })
  expect_length(list.files(folder), 6)
})

test_that("the design plot names every level in full, and shortening keeps labels apart", {
  long <- paste("a very long description of the level, number", c("one", "two"))
  file <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(file, compress = FALSE, useKerning = FALSE, code = {
    plot(quick_design(list(price = c(10, 60, 120), plan = long), 6), "design")
  })
  text <- readLines(file, warn = FALSE)
  for (label in c("price: 10)", "price: 120)", "number one)", "number two)")) {
    expect_true(any(grepl(label, text, fixed = TRUE, useBytes = TRUE)))
  }
})
