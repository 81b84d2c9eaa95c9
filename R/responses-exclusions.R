# Answers and respondents that are left out are announced once, where that happens. A methods
# section needs them again, so the announcements are kept.

exclusion_kinds <- c(
  "skipped", "holdouts", "previews", "unfinished", "disqualified", "neither", "covariates"
)

# The `value` of `code`, and the first sentence of each of its `exclusions`.
noting_exclusions <- function(code) {
  exclusions <- character()
  note <- function(condition) {
    is_one <- sub("^pairblock_[a-z]+_", "", class(condition)[1]) %in% exclusion_kinds
    if (is_one && grepl("^(Left out|Set aside) ", conditionMessage(condition))) {
      exclusions <<- c(exclusions, sub("\\.( [A-Z].*|\\s*)$", "", conditionMessage(condition)))
    }
  }
  value <- withCallingHandlers(code, pairblock_message = note, pairblock_warning = note)
  list(value = value, exclusions = exclusions)
}
