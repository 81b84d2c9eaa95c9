input <- function(name) test_path("fixtures", "inputs", name)

quietly <- function(code) suppressMessages(code, classes = "pairblock_message")

study_fit <- function(x, ..., numeric = "fee") {
  study <- quietly(read_study(x, ...))
  quietly(fit_pairs(study$design, study$responses, coding = "dummy", numeric = numeric))
}

expect_estimates <- function(fit, ...) {
  expect_equal(round(coef(fit), 4), c(...))
}

# Each `columns = list(...)` that the messages hold, as if it were pasted.
pasted_columns <- function(messages) {
  code <- unlist(regmatches(messages, gregexpr("columns = list\\([^\n`]*\\)", messages)))
  lapply(code, function(code) eval(str2lang(code)))
}

offered_columns <- function(code) {
  pasted_columns(conditionMessage(expect_refusal(quietly(code), "design", "columns = list")))
}
