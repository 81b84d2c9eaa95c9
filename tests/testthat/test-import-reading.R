estimates_of <- function(study) {
  fit <- fit_pairs(study$design, study$responses, coding = "dummy", numeric = "fee")
  estimates <- coef(fit)
  unname(c(estimates[["fee"]], estimates[startsWith(names(estimates), "view")], logLik(fit)))
}

test_that("any study in any layout gives the estimates of clogit(), or is refused", {
  skip_on_cran()
  withr::local_seed(16)
  cases <- list()
  for (third in rep(c("none", "opt-out", "status quo"), 3)) {
    study <- random_study(third)
    expected <- study_estimates(study)
    is_right <- function(estimates) isTRUE(all.equal(estimates, expected, tolerance = 1e-6))
    for (case in 1:15) {
      layout <- random_layout(third)
      x <- written_study(study, layout)
      about <- toString(paste(names(layout), layout))
      # A third answer that has neither columns nor a name may be doubted.
      is_bare <- third == "opt-out" && layout$opt_out %in% c("absent", "constant")
      reading <- if (is_bare) suppressWarnings else identity
      said <- tryCatch(reading(capture_messages(read <- read_study(x))), pairblock_error = identity)
      is_read <- is.character(said)
      if (is_read) {
        expect_equal(estimates_of(read), expected, tolerance = 1e-6, label = about)
        again <- read_study(x, pasted_columns(said)[[1]])
        expect_identical(again$responses[1:4], read$responses[1:4], label = about)
        same_pairs(again$design, read$design)
      } else {
        # One of the readings on offer must be the right one.
        offered <- lapply(pasted_columns(conditionMessage(said)), function(columns) {
          value_or_refusal(estimates_of(read_study(x, columns)))
        })
        expect_true(any(vapply(offered, is_right, NA)), label = about)
      }
      cases <- c(cases, list(data.frame(layout[names(layout) != "labels"], is_read)))
    }
  }
  cases <- do.call(rbind, cases)
  expect_gt(mean(cases$is_read), 0.85)
  for (aspect in setdiff(names(cases), "is_read")) {
    expect_gt(min(tapply(cases$is_read, cases[[aspect]], mean)), 0.7, label = aspect)
  }
})
