# What a fit of items predicts for contests between them.

are_contests <- function(newdata, fit) {
  all(
    c("first", "second") %in% names(newdata)
  ) && is_item_model(fit$model) && inherits(fit$kind, "alike") &&
    !names(fit$attributes) %in% names(newdata) && length(c(fit$covariates, fit$plan$scale_by)) == 0
}

# A function from the coefficients to the predictions for contests.
contest_predictor <- function(fit, newdata, is_share) {
  model <- replace(fit$model, "position", FALSE)
  sides <- lapply(newdata[c("first", "second")], function(items) {
    profile_cells(items, names(model$attributes), model, "newdata")$levels
  })
  is_given <- vapply(fit$adjust, function(names) any(names %in% names(newdata)), NA)
  excesses <- side_excesses(fit$adjust[is_given], newdata)
  function(at) {
    utilities <- adjusted(item_utilities(model, at, sides$first, sides$second), at, excesses)
    if (is_share) answer_probabilities(fit, utilities)[, 1] else utilities[, 1] - utilities[, 2]
  }
}

# A heat map of how often each item beat each other one, and one of how often it should. Many items
# are taken together with their neighbours in rank.
draw_contests <- function(fit, style) {
  if (!are_contests(list(first = NULL, second = NULL), fit) || fit$response != "choice") {
    abort("argument", "Only a fit of choices between items, by people alike, has contests to draw.")
  }
  items <- fit$attributes[[1]]
  in_order <- order(-item_worths(fit$model, fit$coefficients))
  count <- min(length(items), 100)
  place <- ceiling(order(in_order) * count / length(items))
  tally <- contest_tally(fit)
  cell <- c(
    place[tally$first] + count * (place[tally$second] - 1),
    place[tally$second] + count * (place[tally$first] - 1)
  )
  sums <- function(...) group_sums(c(...), cell, count^2)
  observed <- sums(tally$wins, tally$count - tally$wins) / sums(tally$count, tally$count)
  shown <- in_order[ceiling((seq_len(count) - 0.5) * length(items) / count)]
  pairs <- expand.grid(first = items[shown], second = items[shown], stringsAsFactors = FALSE)
  wins <- matrix(contest_predictor(fit, pairs, TRUE)(fit$coefficients), count)
  group <- group_numbers(item_groups(fit))[shown]
  fitted <- replace((1 + wins - t(wins)) / 2, outer(group, group, `!=`), NA)
  panels <- list(Observed = matrix(observed, count), Fitted = fitted)
  if (!is.null(fit$adjust)) names(panels)[2] <- "Fitted, with the sides equal"
  draw_heat_maps(panels, items[shown], style)
}

# Square `panels` of shares, side by side. The `labels` are those of their rows and columns.
draw_heat_maps <- function(panels, labels, style) {
  count <- length(labels)
  named <- unique(round(seq(1, count, length.out = min(count, 30))))
  labels <- distinctly_shortened(labels[named], 24)
  gap <- 0.05 * count
  xlim <- c(0.5, length(panels) * (count + gap) - gap + 0.5)
  top <- 0.65 + 0.3 * length(style$main)
  previous <- open_rows(labels, xlim, NULL, 0.2, top, named, count, style)
  on.exit(graphics::par(previous))
  colours <- grDevices::colorRampPalette(c("#D55E00", "grey95", style$col[1] %||% ink))(21)
  for (at in seq_along(panels)) {
    shares <- `diag<-`(panels[[at]], NA)
    start <- (at - 1) * (count + gap)
    x <- start + col(shares)
    y <- row(shares)
    graphics::rect(
      x - 0.5, y - 0.5, x + 0.5, y + 0.5, col = colours[1 + round(20 * shares)], border = NA
    )
    if (count <= 12) {
      cells <- ifelse(is.na(shares), "", round(100 * shares))
      is_dark <- abs(known_where_missing(shares - 0.5)) > 0.3
      graphics::text(
        x, y, cells, cex = fitting_size("100", 0.9, 0.8), col = c("black", "white")[1 + is_dark]
      )
    }
    graphics::axis(1, start + named, labels, tick = FALSE, las = 2, line = -0.7, gap.axis = 0)
    graphics::mtext(names(panels)[at], 3, 0.2, at = start + (count + 1) / 2, cex = 0.9)
  }
  graphics::mtext(
    style$xlab %||% "The row's share of wins: orange 0%, grey 50%, blue 100%", 3, 1.4, cex = 0.8
  )
  graphics::title(style$main, line = 2.8)
}
