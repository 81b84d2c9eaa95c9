skip_if_not_installed("haven")
table <- haven::read_dta(input("value-labels.dta"))

test_that("value labels are the levels, from a file or from haven", {
  sav <- withr::local_tempfile(fileext = ".sav")
  haven::write_sav(table, sav)
  for (x in list(input("value-labels.dta"), sav, table)) {
    expect_estimates(study_fit(x), fee = -0.0551, shade_1 = 0.0226)
  }
  expect_identical(read_study(sav)$design$attributes$fee, c("$2", "$5", "$20"))
  expect_refusal(read_study(saved_text("id,choice", ".dta")), "file", "not a whole Stata or SPSS")
})

test_that("codes are read where the labels are only notes, or are not the user's levels", {
  levels <- list(fee = c(2, 5, 20), shade = 0:1)
  expect_message(read_study(table, attributes = levels), "not its value labels")
  expect_estimates(study_fit(table, attributes = levels), fee = -0.0551, shade_1 = 0.0226)
  codes <- c(unclass(table$fee))
  relabelled <- function(...) replace(table, "fee", list(haven::labelled(codes, c(...))))
  expect_identical(read_study(relabelled(cheap = 1))$design$attributes$fee, c("1", "2", "3"))
  expect_warning(read_study(relabelled(`2` = 1, `5` = 2)), "\"3\" of \"fee\" have no value label")
  expect_refusal(read_study(relabelled(a = 1, a = 2, b = 3)), "design", "labels of \"fee\" clash")
})

test_that("the labels of an answer outweigh its codes, and SPSS's missing codes are skips", {
  wide <- utils::read.csv(input("sq-first-omitted.csv"))
  expected <- coef(study_fit(wide[-1, ]))
  names(wide)[3:6] <- c("fee_A", "shade_A", "fee_B", "shade_B")
  wide$choice <- haven::labelled_spss(
    c(9, wide$choice[-1]), c(Neither = 1, `Plan A` = 2, `Plan B` = 3, Refused = 9), na_values = 9
  )
  expect_equal(coef(study_fit(wide)), expected)
})
