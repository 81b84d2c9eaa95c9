#' The largest inputs that pairblock accepts
#'
#' Input past a limit is refused with a `pairblock_error_limit` before any large allocation. The
#' limit on `entries` applies to the number of pairs times that of parameters, and to the number of
#' answers times that of columns. JSON is refused as soon as it nests deeper than the design format
#' does, which is six levels.
#'
#' @return A data frame with a row per limit and the columns `key`, `unit` and `most`.
#' @examples
#' design_limits()
#' @export
design_limits <- function() {
  new_table(unwrap(rs_limits()))
}

# The limits by key, once they have been asked for.
known_limits <- new.env()

most_of <- function(key) {
  if (is.null(known_limits[[key]])) {
    limits <- design_limits()
    list2env(stats::setNames(as.list(limits$most), limits$key), known_limits)
  }
  known_limits[[key]]
}

# For sizes that R is about to allocate. Rust checks the sizes that it is handed.
check_limit <- function(count, key) {
  if (count > most_of(key)) unwrap(rs_check_limit(list(key = key, count = as.double(count))))
}

check_levels_limit <- function(counts) {
  check_limit(max(counts), if (length(counts) == 1) "items" else "levels")
}
