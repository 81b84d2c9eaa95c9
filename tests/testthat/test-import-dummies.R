ferry <- read_design(input("ferry-four.json"))

# The ferry design with a column for each of the seat's `levels`.
with_dummies <- function(names, levels = 2:3, base = 0) {
  table <- as.data.frame(ferry)[-2]
  seat <- as.integer(table$seat)
  table[names] <- lapply(levels, function(level) ifelse(seat %in% levels, seat == level, base))
  table[names(table) != "seat"]
}

test_that("cbcTools' dummy columns become one attribute", {
  file <- input("dummy-columns.csv")
  expect_message(d <- read_design(file), "\"seatbench\", \"seatsofa\" are dummies of \"seat\"")
  expect_identical(lengths(d$attributes), c(fare = 3L, seat = 3L, viewsea = 2L))
  labelled <- read_design(file, attributes = ferry$attributes)
  parts <- c("first", "second")
  expect_identical(d[parts], ferry[parts])
  expect_identical(labelled[c("attributes", parts)], ferry[c("attributes", parts)])
})

test_that("dummies keep their levels apart however they are named and coded", {
  seats <- function(table, ...) {
    d <- as_pair_design(table, ...)
    expect_identical(d$first[, 3], ferry$first[, 2])
    d$attributes[3]
  }
  expect_identical(seats(with_dummies(c("x12", "x13"))), list(x1 = c("1", "2", "3")))
  expect_identical(seats(with_dummies(c("kg10", "kg15"))), list(kg = c("other", "10", "15")))
  expect_identical(seats(with_dummies(c("s_a", "s_b", "s_c"), 1:3)), list(s = c("a", "b", "c")))
  expect_identical(seats(with_dummies(c("s1", "s2"), 1:2, -1)), list(s = c("1", "2", "3")))
  table <- with_dummies(c("bench", "sofa"))
  expect_message(d <- as_pair_design(table), "never 1 together")
  expect_length(d$attributes, 4)
  columns <- list(attributes = c("fare", "view", seat = "bench", seat = "sofa"))
  expect_identical(seats(table, columns = columns), list(seat = c("other", "bench", "sofa")))
  table$sofa[table$bench == 1][1] <- 1
  expect_refusal(as_pair_design(table, columns = columns), "design", "no dummies of \"seat\"")
})

test_that("attributes that exclude each other stay apart if they are named, or are ours", {
  table <- with_dummies(c("has_bar", "has_bed"))
  columns <- list(attributes = c("fare", "view", "has_bar", "has_bed"))
  d <- as_pair_design(table, columns = columns)
  expect_named(d$attributes, columns$attributes)
  file <- write_design(d, withr::local_tempfile(fileext = ".csv"))
  expect_named(read_design(file)$attributes, columns$attributes)
})
