# `data` is what the condition carries.
abort <- function(kind, ..., data = NULL) {
  condition <- new_condition("error", kind, paste0(...), user_call())
  condition[names(data)] <- data
  stop(condition)
}

warn <- function(kind, ...) {
  signal("warning", kind, paste0(...))
}

inform <- function(kind, ...) {
  signal("message", kind, paste0(...))
}

# Further arguments are data that the condition carries.
signal <- function(type, kind, text, ...) {
  is_warning <- type == "warning"
  if (!is_warning) text <- paste0(text, "\n")
  condition <- new_condition(type, kind, text, if (is_warning) user_call())
  condition[...names()] <- list(...)
  if (is_warning) warning(condition) else message(condition)
}

new_condition <- function(type, kind, message, call) {
  class <- paste0("pairblock_", type)
  structure(
    list(message = message, call = call),
    class = c(paste0(class, "_", kind), class, type, "condition")
  )
}

# The outermost of our own functions among the callers: the one that the user called.
user_call <- function() {
  parents <- sys.parents()
  frame <- sys.nframe()
  call <- NULL
  while (frame > 0) {
    if (identical(environment(sys.function(frame)), topenv())) call <- sys.call(frame)
    frame <- if (parents[frame] < frame) parents[frame] else 0
  }
  call
}

omit_advice <- "A term that cannot exist is left out with `pair_model(omit = )`."

# Rust returns its errors as data. `names` and `columns` let a message name the attribute or the
# coefficients to blame.
unwrap <- function(result, names = NULL, columns = NULL) {
  if (is.null(result)) abort("limit", "R has too little memory for the result. Ask for less.")
  if (is.null(result$error)) {
    return(result$value)
  }
  blamed <- c(names[result$attribute], if (length(result$columns) > 0) columns[result$columns])
  abort(
    result$error, result$message,
    if (length(blamed) > 0) paste0(" The effect of ", quoted(blamed), " is lost."),
    if (length(blamed) > 0 && result$error != "priors") paste0(" ", omit_advice),
    data = if (length(result$columns) > 0) result["columns"]
  )
}

# Runs `code`, and passes any error of ours on as one of `kind` that says where it arose.
in_context <- function(kind, context, code) {
  problem <- tryCatch(return(code), pairblock_error = identity)
  if (inherits(problem, "pairblock_error_limit")) kind <- "limit"
  abort(kind, context, " ", conditionMessage(problem))
}
