# Runs a Rust job to its end. Leaving by any way, an interrupt too, stops its threads.
run_job <- function(start, arguments, names = NULL, columns = NULL, doing = "Searching") {
  arguments$threads <- check_count(getOption("pairblock.threads", 2), "options(pairblock.threads)")
  shows_progress <- isTRUE(getOption("pairblock.progress", interactive()))
  job <- NULL
  polls <- 0
  on.exit({
    rs_cancel(job)
    if (shows_progress && polls >= 10) message("\r", strrep(" ", 40), "\r", appendLF = FALSE)
  })
  suspendInterrupts(job <- unwrap(start(arguments)))
  repeat {
    state <- unwrap(rs_poll(job), names, columns)
    if (is.null(state$progress)) {
      return(state$result)
    }
    polls <- polls + 1
    if (shows_progress && polls >= 10) {
      message("\r", doing, describe_progress(state$progress, polls), appendLF = FALSE)
    }
    # R notices an interrupt here.
    Sys.sleep(0)
  }
}

# Work that cannot be planned shows the time that it has taken.
describe_progress <- function(share, polls) {
  if (share == 0) {
    return(sprintf(": %.0f s", polls / 10))
  }
  filled <- floor(20 * min(share, 0.99))
  sprintf(": [%s%s] %2.0f%%", strrep("=", filled), strrep(" ", 20 - filled), 100 * min(share, 0.99))
}

search_settings <- function(criterion, seed, effort, model) {
  list(
    criterion = check_criterion(criterion, model),
    seed = check_seed(seed),
    effort = check_positive(effort, "effort", below = 1e6)
  )
}
