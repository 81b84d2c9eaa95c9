read_estimates <- function(x, columns = NULL) {
  fit <- study_fit(x, columns)
  estimates <- coef(fit)
  unname(c(estimates[["fee"]], estimates[startsWith(names(estimates), "view")], logLik(fit)))
}

test_that("any study in any layout gives the estimates of clogit(), or is refused", {
  withr::local_seed(16)
  cases <- list()
  for (third in rep(c("none", "opt-out", "status quo"), 4)) {
    study <- random_study(third)
    expected <- study_estimates(study)
    is_right <- function(estimates) isTRUE(all.equal(estimates, expected, tolerance = 1e-6))
    for (case in 1:16) {
      layout <- random_layout(third)
      x <- written_study(study, layout)
      about <- toString(paste(names(layout), layout))
      said <- tryCatch(capture_messages(read_study(x)), pairblock_error = identity)
      is_read <- is.character(said)
      if (is_read) {
        expect_true(is_right(read_estimates(x)), label = about)
      } else {
        said <- conditionMessage(said)
      }
      # The reading that is printed, or one of those on offer, is right when it is given back.
      given_back <- lapply(pasted_columns(said), function(columns) {
        value_or_refusal(read_estimates(x, columns))
      })
      expect_true(any(vapply(given_back, is_right, NA)), label = paste(about, said[length(said)]))
      cases <- c(cases, list(data.frame(layout[names(layout) != "labels"], is_read)))
    }
  }
  cases <- do.call(rbind, cases)
  expect_gt(mean(cases$is_read), 0.9)
  for (aspect in setdiff(names(cases), "is_read")) {
    expect_gt(min(tapply(cases$is_read, cases[[aspect]], mean)), 0.7, label = aspect)
  }
})
