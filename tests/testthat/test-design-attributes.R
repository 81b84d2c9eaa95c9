test_that("names and labels must be distinct, present and plain", {
  refuse <- function(attributes, pattern) {
    expect_refusal(pair_design(attributes, 8), "argument", pattern)
  }
  refuse(list(a = 1:2, a = 1:2), "must not repeat: \"a\"")
  refuse(list(a = c("5% off", "5% off")), "must not repeat: \"5% off\"")
  refuse(list(a = c("x", NA)), "missing")
  refuse(list(a = c("x", "x ")), "space")
  refuse(list(a = c("x", "y\nz")), "line breaks")
  refuse(list(a = "x"), "two or more")
  refuse(list(1:2, 1:2), "needs names")
  refuse(list(Block = 1:2), "cannot be named \"Block\"")
  refuse(c(2, 1), "at least 2")
})
