# What all plots share: their frame, their labels and the user's style.

ink <- "#00407A"

title_parts <- c("main", "sub", "xlab", "ylab")
mark_parts <- c("xlim", "col", "pch", "lwd")

# The user's titles and marks, and their other settings as `par`.
check_style <- function(...) {
  style <- list(...)
  settings <- names(graphics::par(no.readonly = TRUE))
  unknown <- setdiff(names(style) %||% rep("", length(style)), c(title_parts, mark_parts, settings))
  if (length(unknown) > 0) {
    abort("argument", "Unknown argument ", quoted(unknown), ". Check its spelling.")
  }
  if (!is.null(style$xlim) && (!is_utility(style$xlim) || length(unique(style$xlim)) != 2)) {
    abort_argument("xlim", "two numbers", style$xlim)
  }
  is_own <- names(style) %in% c(title_parts, mark_parts)
  c(style[is_own], list(par = style[!is_own]))
}

# Starts a plot with labelled rows from the top down, and returns the settings to restore.
# Margins are in inches; a `bottom` of `NULL` leaves room for the labels there too.
open_rows <- function(labels, xlim, bottom, right, top, at = seq_along(labels),
                      n_rows = length(labels), style = list()) {
  previous <- graphics::par(c("mai", "cex.axis", names(style$par)))
  if (length(style$par) > 0) graphics::par(style$par)
  figure <- graphics::par("fin")
  line_height <- graphics::par("csi")
  size <- min(0.9, max(0.3, 0.7 * figure[2] * min(diff(c(-Inf, at))) / n_rows / line_height))
  # Long labels get smaller rather than cut off.
  size <- min(size, max(0.3, (0.42 * figure[1] - 0.25) / max(graphics::strwidth(labels, "inches"))))
  size <- style$par$cex.axis %||% size
  left <- 0.25 + max(graphics::strwidth(labels, "inches", cex = size))
  room <- 0.25 * (lengths(style[c("sub", "ylab")]) > 0)
  margins <- c(bottom %||% left, left, top, right) + c(room, 0, 0)
  margins <- pmin(margins, c(0.38, 0.55) * figure[2:1])
  if (!any(c("mar", "mai") %in% names(style$par))) graphics::par(mai = margins)
  graphics::par(cex.axis = size)
  graphics::plot.new()
  graphics::plot.window(style$xlim %||% xlim, c(n_rows + 0.5, 0.5), xaxs = "i", yaxs = "i")
  graphics::axis(2, at, labels, tick = FALSE, las = 1, line = -0.7, gap.axis = 0)
  lines <- graphics::par("mar")
  graphics::title(ylab = style$ylab, line = lines[2] - 1.2)
  graphics::title(sub = style$sub, line = lines[1] - 1.2)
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

level_labels <- function(keys, width = 66) {
  attributes <- distinctly_shortened(keys$attribute, round(0.43 * width))
  levels <- distinctly_shortened(keys$level, round(0.54 * width))
  paste0(attributes, ": ", levels, recycle0 = TRUE)
}
