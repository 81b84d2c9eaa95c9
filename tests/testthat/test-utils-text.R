test_that("a long vector has R's range, wherever its ends and its gaps lie", {
  for (plain in list(rep(3:9, length.out = 5003), sin(1:5003))) {
    for (at in c(1, 17, 4992, 5003)) {
      for (odd in c(list(-12L, 12L, NA), if (is.double(plain)) list(Inf, -Inf, NaN))) {
        values <- replace(plain, at, odd)
        expect_equal(quick_range(values), range(values))
      }
    }
  }
})

test_that("long vectors of any type are numbered as `match()` does", {
  drawn <- rep(c(1L, 2L, 1L, 3L), 1300)
  kinds <- list(
    drawn, rev(drawn), drawn * 100000L, drawn / 7, letters[drawn], factor(letters[drawn]),
    stats::setNames(drawn, drawn), factor(replace(drawn, 9, NA))
  )
  for (values in kinds) {
    expect_identical(coded_values(values)$at, match(values, unique(values)))
  }
})

test_that("rows are picked also where they are as many as the values", {
  for (rows in list(1:3, c(1L, 1L, 3L), 3:1, 2:3)) {
    expect_identical(lapply(list(4:6, 4:7), picker(rows)), list((4:6)[rows], (4:7)[rows]))
  }
})
