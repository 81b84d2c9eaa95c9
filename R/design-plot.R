#' Draw a design
#'
#' The design plot has a row for each level and a column for each question, with a dot for the first
#' alternative and a ring for the second. If there are more than 45 levels in all, it has a row for
#' each attribute instead, shaded from dark (first level) to light (last level). The correlation
#' plot shows how strongly the estimates are correlated under the design's model. For an ideal
#' design under the rating model of [pair_design()], it is blank off the diagonal. Both plots use
#' colours that colour-blind readers can tell apart.
#'
#' @param x A design from [pair_design()].
#' @param which `"design"`, `"correlation"` or both.
#' @param blocks The blocks to draw. By default the first blocks, up to 40 pairs in all, and at
#'   least one block.
#' @param ... `main`, `sub`, `xlab`, `ylab`, `xlim`, or any setting of [par()]. In the design plot,
#'   `col` and `pch` set the marks of the two alternatives.
#' @param model A [pair_model()]. By default the design's own.
#'
#' @return `x`, invisibly.
#' @examples
#' coffee <- list(price = c(4, 3, 2), brand = c("own", "named"), size = c("S", "M", "L"))
#' plot(pair_design(coffee, 5, n_blocks = 3))
#' @export
plot.pair_design <- function(x, which = c("design", "correlation"), blocks = NULL, ...,
                             model = NULL) {
  d <- with_model(check_design(x, "x"), model)
  refuse_many_items(d, "The plot of a design")
  style <- check_style(...)
  if (length(which) == 0 || !is.character(which)) abort_argument("which", "text", which)
  which <- vapply(which, check_choice, "", "which", c("design", "correlation"))
  blocks <- check_blocks(blocks %||% seq_len(max(1, sum(cumsum(d$block_sizes) <= 40))), d)
  if (length(which) > 1 && grDevices::dev.interactive(orNone = TRUE)) {
    asked <- grDevices::devAskNewPage(prod(graphics::par("mfcol")) == 1)
    on.exit(grDevices::devAskNewPage(asked))
  }
  if ("design" %in% which) plot_blocks(d, blocks, style)
  if ("correlation" %in% which) plot_correlations(d, style)
  invisible(x)
}

plot_blocks <- function(d, blocks, style) {
  keys <- pair_keys(d)
  rows <- which(keys$block %in% blocks)
  block <- keys$block[rows]
  left <- seq_along(rows) + (cumsum(!duplicated(block)) - 3) * 0.5
  is_roomy <- sum(lengths(d$attributes)) <= 45
  margins <- (if (is_roomy) draw_level_dots else draw_level_shades)(d, rows, left, style)
  on.exit(graphics::par(margins))
  centres <- tapply(left + 0.5, block, mean)
  prefix <- if (length(centres) <= 6) "Block "
  graphics::axis(3, centres, paste0(prefix, names(centres)), tick = FALSE, line = -0.9)
  graphics::axis(1, left + 0.5, keys$question[rows], tick = FALSE, line = -1.1, cex.axis = 0.7)
  if (!is.null(d$model$status_quo)) {
    caption(paste("Each also offers the status quo:", listed(unlist(d$model$status_quo), 12)), 2)
  }
  n_blocks <- length(d$block_sizes)
  part <- if (length(blocks) < n_blocks) sprintf(" (%d of %d blocks)", length(blocks), n_blocks)
  graphics::title(
    style$main %||% paste0("Levels shown", part), line = 1.7, cex.main = style$par$cex.main %||% 1
  )
}

# Both start the plot, and return the settings to restore.
draw_level_dots <- function(d, rows, left, style) {
  keys <- level_keys(d$attributes)
  at <- seq_along(keys$level) + (cumsum(!duplicated(keys$attribute)) - 1) * 0.6
  margins <- open_rows(level_labels(keys), c(0, max(left) + 1), 0.7, 0.15, 0.7, at, max(at), style)
  graphics::abline(h = at, col = "grey90")
  starts <- rep(which(!duplicated(keys$attribute)) - 1, each = length(rows))
  heights <- lapply(d[c("first", "second")], function(levels) at[starts + levels[rows, ]])
  across <- rep(left + 0.5, length(d$attributes))
  size <- min(1.4, fitting_size("M", 0.75, 0.7) * 1.5)
  graphics::segments(across, heights$first, across, heights$second, col = "grey60")
  colours <- rep_len(style$col %||% c(ink, "#B85C00"), 2)
  shapes <- rep_len(style$pch %||% c(16, 21), 2)
  graphics::points(
    across, heights$second, pch = shapes[2], col = colours[2], bg = "white", cex = size
  )
  graphics::points(across, heights$first, pch = shapes[1], col = colours[1], cex = 0.75 * size)
  own <- "Questions: a dot marks the first alternative, and a ring the second."
  caption(style$xlab %||% own, 1.3)
  margins
}

draw_level_shades <- function(d, rows, left, style) {
  names <- distinctly_shortened(names(d$attributes), 24)
  margins <- open_rows(names, c(0, max(left) + 1), 0.7, 0.15, 0.7, style = style)
  for (index in seq_along(names)) {
    fills <- grDevices::hcl.colors(length(d$attributes[[index]]), "Cividis")
    top <- rep(index - c(0.36, 0), each = length(rows))
    shown <- fills[c(d$first[rows, index], d$second[rows, index])]
    graphics::rect(
      rep(left, 2) + 0.06, top, rep(left, 2) + 0.94, top + 0.36, col = shown, border = NA
    )
  }
  own <- "Questions: first alternative above the second. Levels run from dark to light."
  caption(style$xlab %||% own, 1.3)
  margins
}

plot_correlations <- function(d, style) {
  found <- assess(d)
  if (!is.null(found$problem)) {
    abort("too_few_pairs", "There are no correlations to draw. ", found$problem)
  }
  # In the simplex coding an attribute's own columns are uncorrelated in an ideal design.
  correlations <- stats::cov2cor(
    found$covariance %||% unwrap(rs_covariance(for_rust(d, coding = "simplex")))
  )
  widths <- lengths(model_terms(design_model(d))$columns)
  spreads <- length(taste_sds(design_model(d)))
  widths <- Filter(as.logical, c(widths, `sds of tastes` = spreads))
  diag(correlations) <- NA
  largest <- max(0, abs(correlations), na.rm = TRUE)
  reach <- max(0.25, ceiling(largest * 4 - 1e-9) / 4)
  ends <- cumsum(widths) + 0.5
  centres <- (c(0.5, utils::head(ends, -1)) + ends) / 2
  names <- distinctly_shortened(names(widths), 24)
  size <- nrow(correlations)
  margins <- open_rows(names, c(0.5, size + 0.5), NULL, 0.9, 0.6, centres, size, style)
  on.exit(graphics::par(margins))
  fills <- grDevices::hcl.colors(41, "Blue-Red 3")
  shades <- matrix(fills[round(21 + 20 * correlations / reach)], size)
  diag(shades) <- "grey35"
  graphics::rasterImage(shades, 0.5, size + 0.5, size + 0.5, 0.5, interpolate = FALSE)
  graphics::abline(h = c(0.5, ends), v = c(0.5, ends), col = "grey75", lwd = 0.5)
  graphics::axis(1, centres, names, tick = FALSE, las = 2, line = -0.7, gap.axis = 0)
  write_correlations(correlations, reach)
  draw_key(fills, reach, size)
  title <- sprintf("Correlations between estimates (largest: %.2f)", largest)
  graphics::title(style$main %||% title, line = 1.3, cex.main = style$par$cex.main %||% 1)
  graphics::title(xlab = style$xlab, line = graphics::par("mar")[1] - 1.2 - length(style$sub))
  graphics::mtext(paste("Model:", found$efficiency$model[1]), line = 0.2, cex = 0.8)
}

write_correlations <- function(correlations, reach) {
  size <- fitting_size("-0.00", width = 0.85, height = 0.6)
  shown <- which(abs(correlations) >= 0.005, arr.ind = TRUE)
  if (size >= 0.5 && nrow(shown) > 0) {
    values <- correlations[shown]
    ink <- ifelse(abs(values) > 0.6 * reach, "white", "black")
    graphics::text(shown[, 2], shown[, 1], sprintf("%.2f", values), col = ink, cex = size)
  }
}

draw_key <- function(fills, reach, size) {
  left <- size + 0.5 + graphics::xinch(0.15)
  right <- left + graphics::xinch(0.15)
  heights <- 0.5 + size * c(0.8, 0.5, 0.2)
  graphics::rasterImage(rev(fills), left, heights[1], right, heights[3], xpd = NA)
  graphics::text(right, heights, c(-reach, 0, reach), pos = 4, offset = 0.3, cex = 0.8, xpd = NA)
}
