# The two kinds of chart that results are drawn as.

# Colours that colour-blind readers can tell apart.
series_colours <- function(count, style) {
  own <- c(ink, "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#E69F00", "#000000")
  rep_len(style$col %||% own, count)
}

# `rows` has a `label`, `group`, `estimate`, `lower` and `upper` for each. It may mark a row that
# `is_base`, have quartiles, and repeat the rows for each `class`, which `series` may name.
draw_intervals <- function(rows, axis, style, reference = 0) {
  class <- rows$class %||% rep(1L, length(rows$label))
  count <- max(class)
  first <- which(class == class[1])
  # An empty row parts one group from the next.
  places <- seq_along(first) + cumsum(!duplicated(rows$group[first])) - 1
  at <- rep_len(places, length(class)) + (class - (count + 1) / 2) * 0.7 / count
  xlim <- range(rows$lower, rows$upper, rows$estimate, reference, finite = TRUE)
  xlim <- grDevices::extendrange(r = xlim)
  top <- 0.2 + 0.3 * (length(style$main) > 0) + 0.15 * (count > 1)
  labels <- distinctly_shortened(rows$label[first], 66)
  previous <- open_rows(labels, xlim, 0.8, 0.2, top, places, max(places), style)
  on.exit(graphics::par(previous))
  colours <- if (count > 1) series_colours(count, style)[class] else style$col %||% ink
  shapes <- style$pch %||% ifelse(rows$is_base %||% FALSE, 21, 19)
  edges <- graphics::par("usr")[1:2]
  graphics::abline(h = places, col = "grey92")
  graphics::abline(v = reference, col = "grey50", lty = 2)
  width <- style$lwd %||% 2
  ends <- lapply(rows[c("lower", "upper")], function(x) pmin(pmax(x, min(edges)), max(edges)))
  graphics::segments(ends$lower, at, ends$upper, at, col = colours, lwd = width)
  if (!is.null(rows$lower_quartile)) {
    half <- rows[c("lower_quartile", "upper_quartile")]
    graphics::segments(half[[1]], at, half[[2]], at, col = colours, lwd = 3 * width)
    shapes <- style$pch %||% 21
  }
  graphics::points(rows$estimate, at, pch = shapes, col = colours, bg = "white")
  graphics::axis(1, cex.axis = style$par$cex.axis %||% 0.9)
  caption(style$xlab %||% axis, 2.3)
  graphics::title(style$main, line = 0.8 + 0.7 * (count > 1))
  if (count > 1) {
    graphics::legend(
      mean(edges), 0.5, rows$series %||% paste("Class", seq_len(count)),
      col = series_colours(count, style),
      pch = 19, horiz = TRUE, bty = "n", xjust = 0.5, yjust = 0, xpd = NA, cex = 0.85
    )
  }
}

# Too many rows to name: a line through them from the best down, and the names of a few.
draw_many_intervals <- function(rows, axis, style, reference) {
  count <- length(rows$label)
  named <- unique(round(seq(1, count, length.out = 15)))
  labels <- paste0(distinctly_shortened(rows$label[named], 30), " (rank ", rows$rank[named], ")")
  xlim <- grDevices::extendrange(r = range(rows$lower, rows$upper, reference, finite = TRUE))
  previous <- open_rows(labels, xlim, 0.8, 0.2, 0.3 + 0.3 * length(style$main), named, count, style)
  on.exit(graphics::par(previous))
  ends <- lapply(rows[c("lower", "upper")], function(x) pmin(pmax(x, xlim[1]), xlim[2]))
  graphics::segments(ends$lower, seq_len(count), ends$upper, col = "grey75", lwd = style$lwd %||% 1)
  graphics::abline(v = reference, col = "grey50", lty = 2)
  graphics::lines(rows$estimate, seq_len(count), col = style$col %||% ink, lwd = 2)
  graphics::points(
    rows$estimate[named], named, pch = style$pch %||% 19, col = style$col %||% ink, xpd = NA
  )
  graphics::axis(1, cex.axis = style$par$cex.axis %||% 0.9)
  caption(style$xlab %||% axis, 2.3)
  graphics::title(style$main, line = 1)
}

# A curve from 0 to 1 for each named column of `values`, and a line at `goal`.
draw_curves <- function(x, values, xlim, goal, titles, style, bands = NULL) {
  labels <- distinctly_shortened(colnames(values), 32)
  figure <- graphics::par("fin")
  size <- min(0.85, 0.7 * figure[2] / length(labels) / graphics::par("csi"))
  right <- min(0.7 + max(graphics::strwidth(labels, "inches", cex = size)), 0.45 * figure[1])
  margins <- c(0.85 + 0.2 * length(style$sub), 0.85, 0.25 + 0.3 * length(style$main), right)
  previous <- graphics::par(utils::modifyList(list(mai = margins, las = 1), style$par))
  on.exit(graphics::par(previous))
  colours <- series_colours(ncol(values), style)
  dashes <- (seq_along(labels) - 1) %/% 7 + 1
  width <- style$lwd %||% 2
  graphics::matplot(
    x, values, "l", dashes, width, col = colours, xlim = xlim, ylim = 0:1, bty = "n",
    xlab = style$xlab %||% titles[["xlab"]], ylab = style$ylab %||% titles[["ylab"]],
    main = style$main, sub = style$sub
  )
  for (at in seq_len(NCOL(bands$lower) * !is.null(bands))) {
    shade <- grDevices::adjustcolor(colours[at], 0.15)
    graphics::polygon(
      c(x, rev(x)), c(bands$lower[, at], rev(bands$upper[, at])), col = shade, border = NA
    )
  }
  graphics::abline(h = goal, col = "grey50", lty = 2)
  graphics::legend(
    graphics::par("usr")[2], 1, labels, col = colours, lty = dashes, lwd = width, bty = "n",
    xpd = NA, cex = size
  )
}
