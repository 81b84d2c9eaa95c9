# The search for a line of products. A step finds the best product to add to some others.

# In products times draws of tastes.
most_counted <- 3e8
most_candidates <- 5e6
n_finalists <- 300

# The best `lines` that were seen, each a matrix with a row for each product, and `how` they were
# found. `drawn` is what a population gives.
best_lines <- function(fit, range, rivals, drawn, n) {
  value_beside <- line_valuer(fit, range, rivals, drawn)
  whole <- prod(range$sizes)
  cost <- nrow(drawn$draws) + 50
  all <- if (whole * cost <= most_candidates * if (n == 1) 10 else 1) {
    allowed_products(as.matrix(expand.grid(lapply(range$sizes, seq_len))), range)
  }
  if (!is.null(all) && nrow(all) < n) abort("argument", "Fewer than `n` profiles are allowed.")
  is_counted <- !is.null(all) && choose(nrow(all), n - 1) * nrow(all) * cost <= most_counted
  steps <- if (is_counted) {
    value_of <- value_beside(all)
    others <- utils::combn(nrow(all), n - 1, simplify = FALSE)
    lapply(others, function(own) {
      values <- replace(value_of(all[own, , drop = FALSE]), seq_len(max(own, 0)), -Inf)
      top_additions(all[own, , drop = FALSE], all, values)
    })
  } else {
    with_seed(1, exchanged_lines(range, value_beside, all, n))
  }
  how <- if (is_counted) {
    paste0(
      "All ", counted(choose(nrow(all), n), if (n == 1) "profile" else "line"), " were counted."
    )
  } else {
    "There are too many candidates to count, so this is the best that a search found."
  }
  list(lines = finalists(steps), how = how)
}

allowed_products <- function(products, range) {
  unname(products[range$are_allowed(products), , drop = FALSE])
}

# Takes candidates, and gives a function from other products to the line's value with each of them.
line_valuer <- function(fit, range, rivals, drawn) {
  is_probit <- inherits(fit$kind, "probit")
  of_rivals <- tcrossprod(drawn$draws, rivals)
  offset <- row_maxima(of_rivals)
  odds <- function(coded) exp(pmin(tcrossprod(drawn$draws, coded) - offset, 300))
  rest <- rowSums(odds(rivals))
  function(candidates) {
    parts <- split(seq_len(nrow(candidates)), seq_len(nrow(candidates)) %/% 4096)
    coded <- range$coded(candidates)
    parts <- lapply(parts, function(rows) odds(coded[rows, , drop = FALSE]))
    margins <- range$margins(candidates)
    function(others) {
      own <- if (nrow(others) > 0) odds(range$coded(others)) else matrix(0, length(rest), 0)
      total <- rest + rowSums(own)
      # What a buyer brings who does not take the candidate.
      otherwise <- drawn$weights * drop(own %*% range$margins(others)) / total
      sums <- do.call(cbind, lapply(parts, function(part) {
        shares <- if (is_probit) stats::pnorm(log(part)) else part / (part + total)
        crossprod(cbind(drawn$weights, otherwise), shares)
      }))
      sum(otherwise) + margins * sums[1, ] - sums[2, ]
    }
  }
}

top_additions <- function(others, candidates, values) {
  best <- utils::head(order(-values), min(n_finalists, sum(values > -Inf)))
  list(others = others, added = candidates[best, , drop = FALSE], values = values[best])
}

finalists <- function(steps) {
  values <- lapply(steps, `[[`, "values")
  step <- rep(seq_along(steps), lengths(values))
  row <- sequence(lengths(values))
  lines <- lapply(utils::head(order(-unlist(values)), 6 * n_finalists), function(at) {
    line <- rbind(steps[[step[at]]]$others, steps[[step[at]]]$added[row[at], ])
    line[do.call(order, asplit(line, 2)), , drop = FALSE]
  })
  utils::head(unique(lines), n_finalists)
}

# The steps of a search from several starts. Without `all` candidates, a product may change in one
# attribute, or in two at random.
exchanged_lines <- function(range, value_beside, all, n) {
  drawn <- function(count) vapply(range$sizes, sample.int, integer(count), count, TRUE)
  starts <- all %||% unique(allowed_products(drawn(5000), range))
  if (nrow(starts) < n) abort("limit", "Too few profiles are allowed to search among them.")
  value_of_all <- if (!is.null(all)) value_beside(all)
  steps <- list()
  for (start in 1:6) {
    line <- starts[sample.int(nrow(starts), n), , drop = FALSE]
    best <- -Inf
    idle <- 0
    while (idle < n) {
      others <- line[-1, , drop = FALSE]
      candidates <- all %||% allowed_products(neighbours(line[1, ], range$sizes), range)
      values <- (value_of_all %||% value_beside(candidates))(others)
      for (own in asplit(others, 1)) values[colSums(t(candidates) != c(own)) == 0] <- -Inf
      step <- top_additions(others, candidates, values)
      idle <- if (step$values[1] > best + 1e-12 * abs(step$values[1])) 0 else idle + 1
      best <- step$values[1]
      line <- rbind(others, step$added[1, ])
      steps <- c(steps, list(step))
    }
  }
  steps
}

neighbours <- function(product, sizes) {
  changes <- cbind(rep(seq_along(sizes), sizes), sequence(sizes))
  count <- nrow(changes)
  first <- c(seq_len(count), sample.int(count, 300, TRUE))
  rows <- matrix(product, length(first), length(sizes), byrow = TRUE)
  for (own in list(first, c(seq_len(count), sample.int(count, 300, TRUE)))) {
    rows[cbind(seq_along(own), changes[own, 1])] <- changes[own, 2]
  }
  unique(rows)
}
