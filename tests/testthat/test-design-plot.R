test_that("the design plot marks the levels that each side shows", {
  d <- coffee_design()
  marks <- plotted_marks(plot(d, "design"))$points
  rows <- sort(unique(c(marks[[1]]$y, marks[[2]]$y)))
  levels <- function(points) matrix(match(points$y, rows), 18) - rep(c(0, 3, 5), each = 18)
  expect_equal(levels(marks[[1]]), d$second)
  expect_equal(levels(marks[[2]]), d$first)
  expect_true(all(c("Block 1", "A30") %in% plotted_text(plot(quick_design(30, 7, 9), "design"))))
  expect_refusal(plot(d, blocks = 4), "argument", "1 to 3")
})

test_that("the correlation plot writes the correlations of the estimates", {
  d <- from_signs("+++ +-- -+- --+ ++- +++ -++", 7)
  x <- scale(difference_matrix(d), scale = FALSE)
  expected <- cov2cor(solve(crossprod(x)))
  expected <- expected[row(expected) != col(expected) & abs(expected) >= 0.005]
  written <- plotted_marks(plot(d, "correlation"))$texts
  expect_equal(head(written, -3), sprintf("%.2f", expected))
})

test_that("results are drawn at their estimates and limits, and the settings are put back", {
  fits <- each_kind()$fits
  marks <- plotted_marks({
    before <- graphics::par("mai", "cex.axis")
    expect_identical(plot(fits$plain), fits$plain)
    expect_identical(graphics::par("mai", "cex.axis"), before)
  })
  own <- unname(coef(fits$plain))
  expect_equal(marks$points[[1]]$x, c(own[1] * -1:1, 0, own[2], 0, own[3:4]))
  expect_equal(marks$segments[[1]]$x1[c(5, 7, 8)], unname(confint(fits$plain)[2:4, 2]))
  for (table in list(willingness_to_pay(fits$classes), attribute_importance(fits$mixed))) {
    marks <- plotted_marks(plot(table))
    expect_equal(marks$points[[1]]$x, table$estimate)
    expect_equal(unname(marks$segments[[1]][c("x0", "x1")]), list(table$lower, table$upper))
  }
  tastes <- plotted_marks(plot(fits$mixed, which = "tastes"))$segments[[1]]
  own <- coef(fits$mixed)[c("brand_named", "sd.brand_named")]
  expect_equal(c(tastes$x0, tastes$x1), qnorm(c(0.05, 0.95), own[1], own[2]), tolerance = 0.01)
})

test_that("the power curves pass through the power that the table gives", {
  planned <- design_power(coffee_design(), truth, 60, response = "choice")
  curves <- plotted_marks(plot(planned, xlim = c(3, 60)))$points
  ends <- vapply(curves[seq_len(nrow(planned))], function(curve) curve$y[200], 0)
  expect_equal(ends, planned$power)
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
