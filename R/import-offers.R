# The offers of a refusal are tried first, so that each works when it is pasted and says what it
# does.

most_offers <- 16

# `read` gives the study for some `columns`.
with_tried_offers <- function(columns, read) {
  refusal <- tryCatch(return(read(columns)), pairblock_error = identity)
  offers <- offers_of(refusal, columns)
  if (length(offers) == 0) stop(refusal)
  tried <- list()
  seen <- list(columns)
  while (length(offers) > 0 && length(tried) < most_offers && length(seen) < 4 * most_offers) {
    offer <- offers[[1]]
    offers <- offers[-1]
    if (any(vapply(seen, identical, NA, offer))) next
    seen <- c(seen, list(offer))
    found <- tried_offer(offer, read)
    # One question may lead to the next.
    offers <- c(offers_of(found, offer), offers)
    if (is.character(found)) tried <- c(tried, list(list(offer = offer, means = found)))
  }
  if (length(tried) == 0) stop(refusal)
  kind <- refusal$kind %||% c("decimal", "design", "file")
  why <- refusal$why %||% conditionMessage(refusal)
  raise_offers(kind, why, lapply(tried, `[[`, "offer"), vapply(tried, `[[`, "", "means"))
}

offers_of <- function(refusal, columns) {
  if (inherits(refusal, "pairblock_error_decimal")) {
    return(lapply(rev(decimal_marks), function(mark) c(columns, decimal = mark)))
  }
  if (inherits(refusal, "pairblock_error")) refusal$offers
}

# What the offer makes of the first row, or the error that it meets.
tried_offer <- function(offer, read) {
  means <- NULL
  quietly <- function(condition) {
    means <<- condition$means %||% means
    tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  offer$codes <- check_codes(all_codes(offer$codes))
  failure <- tryCatch(
    withCallingHandlers(read(offer), pairblock_message = quietly, pairblock_warning = quietly),
    pairblock_error = identity
  )
  if (inherits(failure, "pairblock_error")) failure else means
}
