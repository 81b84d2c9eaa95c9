#' @rdname pair_fit
#' @export
plot.pair_fit <- function(x, level = 0.95, ..., cluster = FALSE) {
  table <- partworth_table(with_errors(x, cluster), level, gains_over_first(x))
  is_nested <- table$attribute %in% names(x$model$nested)
  table <- table[!is_nested | duplicated(table$attribute), ]
  # An empty row parts one attribute from the next.
  rows <- seq_len(nrow(table)) + cumsum(!duplicated(table$attribute)) - 1
  labels <- level_labels(table)
  xlim <- grDevices::extendrange(c(table$lower, table$upper, 0))
  margins <- open_rows(labels, xlim, bottom = 0.9, right = 0.2, top = 0.2, rows, max(rows))
  on.exit(graphics::par(margins))
  graphics::abline(h = rows, col = "grey92")
  graphics::abline(v = 0, col = "grey50", lty = 2)
  graphics::segments(table$lower, rows, table$upper, rows, col = "#00407A", lwd = 2)
  graphics::points(
    table$partworth, rows,
    pch = ifelse(duplicated(table$attribute), 19, 21), col = "#00407A", bg = "white"
  )
  graphics::axis(1, cex.axis = 0.9)
  caption(paste0(
    "Gain in utility over the attribute's first level (open circle), with ", 100 * level, "%",
    if (cluster) " clustered", " interval"
  ), 2.3)
  if (length(x$model$interactions) > 0) caption("Main effects only; interactions add to them.", 3.1)
  invisible(x)
}

# The first level of a nested attribute stands for "does not apply", so its second is the base.
gains_over_first <- function(fit) {
  Map(function(contrast, name) {
    sweep(contrast, 2, contrast[1 + name %in% names(fit$model$nested), ])
  }, fit$contrasts, names(fit$attributes))
}
