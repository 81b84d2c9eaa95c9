# Runs a Rust job to its end. Leaving by any way, an interrupt too, stops its threads.
run_job <- function(start, arguments, names = NULL, columns = NULL, doing = "Searching") {
  arguments$threads <- check_count(getOption("pairblock.threads", 2), "options(pairblock.threads)")
  local_progress_clock()
  job <- NULL
  on.exit(rs_cancel(job), add = TRUE, after = FALSE)
  suspendInterrupts(job <- unwrap(start(arguments)))
  repeat {
    state <- unwrap(rs_poll(job), names, columns)
    show_progress(doing, state$progress %||% 0)
    if (is.null(state$progress)) {
      return(state$result)
    }
    # R notices an interrupt here.
    Sys.sleep(0)
  }
}

# When the present work `began`, and when its progress was last `shown`.
progress_clock <- new.env()

# All jobs until the caller returns count as one piece of work.
local_progress_clock <- function(frame = parent.frame()) {
  if (is.null(progress_clock$began)) {
    progress_clock$began <- proc.time()[["elapsed"]]
    do.call(on.exit, list(quote(stop_progress_clock()), add = TRUE), envir = frame)
  }
}

stop_progress_clock <- function() {
  was_shown <- !is.null(progress_clock$shown)
  progress_clock$began <- progress_clock$shown <- NULL
  if (was_shown && interactive()) message("\r", strrep(" ", 76), "\r", appendLF = FALSE)
}

# A console has one line that is written over. A log gets a new line each time that the work has
# taken half as long again. Searches are quiet in scripts, unless the option says otherwise.
show_progress <- function(doing, share) {
  seconds <- proc.time()[["elapsed"]] - progress_clock$began
  due <- if (interactive()) 1 else max(2, 1.5 * progress_clock$shown)
  is_shown <- getOption("pairblock.progress", interactive() || doing != "Searching")
  if (seconds < due || !isTRUE(is_shown)) {
    return(invisible())
  }
  progress_clock$shown <- seconds
  line <- paste0(doing, describe_progress(share, seconds))
  if (interactive()) {
    message("\r", formatC(line, width = -40), appendLF = FALSE)
  } else if (isTRUE(getOption("knitr.in.progress"))) {
    # A message would end up in the report.
    writeLines(line, stderr())
  } else {
    message(line)
  }
}

# Work that cannot be planned shows the time that it has taken.
describe_progress <- function(share, seconds) {
  if (share == 0) {
    return(sprintf(": %.0f s", seconds))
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
