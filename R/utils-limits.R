#' The largest inputs that pairblock accepts
#'
#' Input past a limit is refused with a `pairblock_error_limit` before any large allocation. The
#' limit on entries applies to pairs times parameters, and to answers times columns. JSON is refused
#' as soon as it nests deeper than the design format does, which is six levels.
#'
#' @return A data frame with a row per limit and the columns `key`, `unit` and `most`.
#' @examples
#' design_limits()
#' @export
design_limits <- function() {
  new_table(unwrap(rs_limits()))
}

# For sizes that R is about to allocate. Rust checks the sizes that it is handed.
check_limit <- function(count, key) {
  unwrap(rs_check_limit(list(key = key, count = as.double(count))))
}
