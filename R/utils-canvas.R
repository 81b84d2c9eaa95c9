# Starts a plot with labelled rows from the top down, and returns the settings to restore.
# Margins are in inches; a `bottom` of `NULL` leaves room for the labels there too.
open_rows <- function(labels, xlim, bottom, right, top, at = seq_along(labels),
                      n_rows = length(labels)) {
  figure <- graphics::par("fin")
  line_height <- graphics::par("csi")
  size <- min(0.9, max(0.3, 0.7 * figure[2] * min(diff(c(-Inf, at))) / n_rows / line_height))
  # Long labels get smaller rather than cut off.
  size <- min(size, max(0.3, (0.35 * figure[1] - 0.25) / max(graphics::strwidth(labels, "inches"))))
  left <- 0.25 + max(graphics::strwidth(labels, "inches", cex = size))
  margins <- pmin(c(bottom %||% left, left, top, right), 0.35 * figure[c(2, 1, 2, 1)])
  previous <- graphics::par(mai = margins, cex.axis = size)
  graphics::plot.new()
  graphics::plot.window(xlim, c(n_rows + 0.5, 0.5), xaxs = "i", yaxs = "i")
  graphics::axis(2, at, labels, tick = FALSE, las = 1, line = -0.7, gap.axis = 0)
  previous
}

# The text size at which `text` fits a cell, in the plot's own units.
fitting_size <- function(text, width, height) {
  min(0.9, width / graphics::strwidth(text), height / abs(graphics::strheight(text)))
}

caption <- function(text, line) {
  size <- min(0.85, graphics::par("pin")[1] / graphics::strwidth(text, "inches"))
  graphics::mtext(text, side = 1, line = line, cex = size * graphics::par("cex"))
}

level_labels <- function(keys) {
  paste0(distinctly_shortened(keys$attribute, 20), ": ", distinctly_shortened(keys$level, 28))
}
