test_that("exactly the expected methods build each class", {
  classes <- read_fixture("built-by.csv")
  fitting <- function(k, sizes) {
    methods <- design_methods(as.numeric(k), numbers_in(sizes))[1:27, ]
    paste(methods$method[methods$fits], collapse = " ")
  }
  expect_identical(unname(mapply(fitting, classes$K, classes$block_sizes)), classes$built_by)
})

test_that("orthogonal blocking builds the table's whole SDC column", {
  table <- utils::read.csv(system.file("extdata", "report-table.csv", package = "pairblock"))
  table <- table[table$listed_under == "SDC", ]
  expect_gt(nrow(table), 50)
  for (row in seq_len(nrow(table))) {
    sizes <- numbers_in(table$block_sizes[row])
    d <- pair_design(table$K[row], sizes, method = "orthogonal")
    expect_equal(plain_information(d), sum(sizes) * diag(table$K[row]))
  }
})

test_that("a method has values or a reason, and claims stay claims", {
  methods <- design_methods(6, 6, n_blocks = 3)
  expect_identical(is.na(methods$D), !methods$fits)
  expect_identical(is.na(methods$reason), methods$fits)
  expect_equal(methods$D[c(1, 4)], c(17.5641, 17.5815), tolerance = 1e-5)
  expect_identical(methods$claim[1], "D")
  expect_false(design_efficiency(pair_design(6, 6, 3, method = 1))["D", "proven"])
})
