#' @rdname pair_fit
#' @export
plot.pair_fit <- function(x, level = 0.95, ..., cluster = FALSE) {
  fit <- with_errors(x, cluster)
  table <- partworth_table(fit, level, gains_over_first(x))
  is_nested <- table$attribute %in% names(x$model$nested)
  table <- table[!is_nested | duplicated(table$attribute), ]
  table$label <- level_labels(table)
  table$is_base <- !duplicated(table$attribute)
  table <- rbind(table, interaction_rows(fit, level))
  # An empty row parts one attribute from the next.
  rows <- seq_len(nrow(table)) + cumsum(!duplicated(table$attribute)) - 1
  xlim <- grDevices::extendrange(c(table$lower, table$upper, 0))
  margins <- open_rows(table$label, xlim, bottom = 0.9, right = 0.2, top = 0.2, rows, max(rows))
  on.exit(graphics::par(margins))
  graphics::abline(h = rows, col = "grey92")
  graphics::abline(v = 0, col = "grey50", lty = 2)
  graphics::segments(table$lower, rows, table$upper, rows, col = "#00407A", lwd = 2)
  graphics::points(
    table$partworth, rows,
    pch = ifelse(table$is_base, 21, 19), col = "#00407A", bg = "white"
  )
  graphics::axis(1, cex.axis = 0.9)
  caption(paste0(
    "Gain in utility over the attribute's first level (open circle), with ", 100 * level, "%",
    if (cluster) " clustered", " interval"
  ), 2.3)
  if (length(x$model$interactions) > 0) caption("Interactions show their coefficients.", 3.1)
  invisible(x)
}

interaction_rows <- function(fit, level) {
  model <- fitted_model(fit)
  columns <- model_terms(model)$columns[length(model$attributes) + seq_along(model$interactions)]
  names <- unlist(columns, use.names = FALSE)
  if (length(names) > 0) {
    errors <- sqrt(diag(fit$vcov))[names]
    limits <- interval(fit, fit$coefficients[names], errors, level)
    data.frame(
      attribute = rep(names(columns), lengths(columns)), level = names,
      partworth = fit$coefficients[names], std_error = errors, lower = limits[, 1],
      upper = limits[, 2], label = distinctly_shortened(names, 48), is_base = FALSE
    )
  }
}

# The first level of a nested attribute stands for "does not apply", so its second is the base.
gains_over_first <- function(fit) {
  Map(function(contrast, name) {
    sweep(contrast, 2, contrast[1 + name %in% names(fit$model$nested), ])
  }, fit$contrasts, names(fit$attributes))
}
