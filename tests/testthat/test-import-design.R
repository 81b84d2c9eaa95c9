test_that("our own tables and matrices come back as the same design", {
  d <- coffee_design(c(5, 7))
  long <- as.data.frame(d)
  same_pairs(as_pair_design(long), d)
  same_pairs(as_pair_design(long[rev(seq_len(nrow(long))), ]), d)
  same_pairs(as_pair_design(long[-(1:2 * 2 - 1)], c(5, 7)), d)
  same_pairs(as_pair_design(as.data.frame(d, format = "wide")), d)
  same_pairs(as_pair_design(level_pairs(d), attributes = lapply(coffee, paste0, "x")), {
    d$attributes <- lapply(coffee, paste0, "x")
    d
  })
  same_pairs(as_pair_design(difference_matrix(d), c(5, 7), d$attributes), d)
  two <- pair_design(5, 4, 3)
  same_pairs(as_pair_design(difference_matrix(two), 4), two)
  same_pairs(as_pair_design(as.data.frame(difference_matrix(two) / 2), 4), two)
})

test_that("ties are scored, and a singular design scores 0 with a warning", {
  x <- rbind(c(1, 0), c(-1, 0), c(0, 1), c(0, -1))
  expect_equal(design_efficiency(as_pair_design(x))$value, c(2, 2, 2))
  expect_warning(d <- as_pair_design(x[, c(1, 1)]), class = "pairblock_warning_singular")
  expect_identical(design_efficiency(d)$value, c(0, 0, 0))
  expect_output(print(summary(d)), "cannot be estimated")
})

test_that("a malformed table is refused with the row and the cause", {
  long <- as.data.frame(coffee_design())
  edited <- function(column, row, value) {
    long[[column]] <- replace(as.vector(long[[column]]), row, value)
    long
  }
  refuse <- function(x, pattern, ...) expect_refusal(as_pair_design(x, ...), "design", pattern)
  refuse(long[-4, ], "Row 3 .* no alternative 2")
  refuse(edited("alternative", 6, 3), "Row 6 .* alternative is 3")
  refuse(edited("alternative", 6, 1), "Row 6 .* already has")
  refuse(edited("pair", 6, 9), "Row 5 .* different `pair`")
  refuse(edited("size", 7, NA), "Row 7 .* \"size\" is NA")
  refuse(edited("size", 7, "XL"), "Row 7 .* \"XL\", not one of", attributes = coffee)
  refuse(matrix(c(1, -1, 2, 0.5), 4), "Row 1 .* no difference")
  expect_refusal(as_pair_design(long, 9), "argument", "already")
  expect_refusal(as_pair_design(hadamard(8), c(4, 5)), "argument", "adds up to 9")
  expect_warning(as_pair_design(long[long$block != 2, ]), class = "pairblock_warning_renumbered")
})

test_that("level numbers are not taken for labels that run the other way", {
  d <- quick_design(list(price = 3:1, drug_1 = 1:2, drug_2 = 1:2), 6, 2, allow_repeats = FALSE)
  sawtooth <- write_questionnaire(d, withr::local_tempfile(fileext = ".csv"))
  same_pairs(read_design(sawtooth, attributes = d$attributes), d)
  same_pairs(as_pair_design(level_pairs(d), attributes = d$attributes), d)
  same_pairs(read_design(write_design(d, sawtooth), attributes = d$attributes), d)
})

test_that("columns are matched by name in any order and spelling", {
  attributes <- list(`free wifi` = c("no", "yes"), `late checkout` = c("no", "yes"))
  d <- quick_design(attributes, 3, 2)
  same_pairs(as_pair_design(data.frame(as.data.frame(d))[c(1:4, 6, 5)], NULL, attributes), d)
  same_pairs(as_pair_design(difference_matrix(d)[, 2:1], 3, attributes), d)
})

test_that("wide tables may name their sides in the usual ways, and lose no column in silence", {
  d <- quick_design(coffee[-2], 4, 2)
  wide <- as.data.frame(d, format = "wide")
  for (form in c("%2$s.%1$s", "%s_%s", "%s.%s", "%s%s")) {
    for (sides in list(1:2, c("A", "B"))) {
      names(wide)[4:7] <- sprintf(form, c("price", "size"), rep(sides, each = 2))
      same_pairs(as_pair_design(wide[c(1:3, 6:7, 4:5)]), d)
    }
  }
  names(wide)[1] <- "Survey"
  expect_warning(as_pair_design(wide[-3]), "\"Survey\"", class = "pairblock_warning_columns")
})
