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
