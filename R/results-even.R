# Marginal means and effects by the fit's model, over profiles and rivals that are drawn evenly.

# So many pairs give the estimates, and fewer their errors.
even_pairs <- c(estimates = 8192, errors = 512)

# A function from the numbers of a group's answers, or none for all, to the columns for them.
modelled_margins <- function(fit, names, is_effect, level) {
  warn_of_separation(fit)
  cells <- lapply(even_pairs, even_cells, fit$design, fit$model, names, is_effect)
  function(answers = NULL, label = NULL) {
    if (!is.null(answers)) fit <- group_fit(check_refittable(fit), answers, label)
    estimates <- margin_predictor(fit, cells$estimates, taste_sampler, 4)(fit$coefficients)
    rough <- margin_predictor(fit, cells$errors, smooth_sampler, 1)
    columns <- function_columns(fit, rough, level, estimates)
    lapply(columns, replace, is.na(estimates), NA)
  }
}

group_fit <- function(fit, answers, label) {
  table <- table_of_answers(fit$table, answers)
  table$regressors <- as_sparse(as_dense(table$regressors)[, seq_along(fit$utility), drop = FALSE])
  table[c("factors", "membership")] <- NULL
  if (!is.null(fit$classes)) fit$plan$kind <- fit_kind(fit$kind$answer, "alike")
  fit$plan[c("classes", "membership", "scale_by")] <- NULL
  fit$errors <- fit$errors %||% if (!is.null(fit$classes)) "clustered"
  fit[c("covariates", "people")] <- list(NULL)
  refitted(fit, table, quoted(label))
}

# The regressors of the drawn pairs' `alternatives`, and for each level in turn the `changes` to the
# first of them that setting it makes, the pairs that `count` for it, and the place of any `base`.
even_cells <- function(count, d, model, names, is_effect) {
  sizes <- lengths(d$attributes)
  check_limit(count * as.double(sum(sizes[names])) * 8, "entries")
  model$position <- FALSE
  sides <- even_sides(count, d)
  coded <- function(first) {
    pairs <- list(first = first$levels, second = sides$second$levels)
    pairs$numbers <- list(first = first$numbers, second = sides$second$numbers)
    alternative_regressors(pairs, model)
  }
  alternatives <- coded(sides$first)
  level <- sequence(sizes[names])
  name <- rep(names, sizes[names])
  own <- Map(function(name, level) {
    first <- sides$first
    first$levels[, names(sizes) == name] <- level
    change <- coded(first)[[1]] - alternatives[[1]]
    list(
      change = change[, colSums(change != 0) > 0, drop = FALSE],
      counts = are_allowed(first$levels, d)
    )
  }, name, level, USE.NAMES = FALSE)
  base <- if (is_effect) match(name, name) + name %in% names(model$nested)
  counts <- vapply(own, `[[`, logical(nrow(alternatives[[1]])), "counts")
  list(
    alternatives = alternatives, changes = lapply(own, `[[`, "change"), base = base,
    counts = if (is_effect) counts & counts[, base] else counts
  )
}

# All pairs where they are few, and else a quasi-random sample. The second side obeys the design's
# restrictions. The first need not yet, as one of its levels is still to be set.
even_sides <- function(count, d) {
  sizes <- lengths(d$attributes)
  is_continuous <- names(sizes) %in% continuous_attributes(d)
  if (prod(sizes)^2 <= count && !any(is_continuous)) {
    all <- as.matrix(expand.grid(lapply(sizes, seq_len)))
    both <- expand.grid(first = seq_len(nrow(all)), second = which(are_allowed(all, d)))
    rows <- rep(seq_len(nrow(both)), each = count %/% nrow(both))
    return(lapply(both, function(own) new_profiles(all[own[rows], , drop = FALSE])))
  }
  is_free <- length(c(d$restrictions$exclude, d$restrictions$rules, d$model$nested)) == 0
  shares <- stats::pnorm(standard_normals(if (is_free) count else 65536, 2 * length(sizes)))
  sides <- lapply(c(first = 0, second = length(sizes)), function(before) {
    own <- shares[, before + seq_along(sizes), drop = FALSE]
    drawn <- new_profiles(1 + floor(own * rep(sizes, each = nrow(own))))
    for (at in which(is_continuous)) {
      drawn$levels[, at] <- 0L
      drawn$numbers[, at] <- d$numbers$first[1 + floor(own[, at] * nrow(d$first)), at]
    }
    drawn
  })
  allowed <- which(are_allowed(sides$second$levels, d))
  if (length(allowed) < 200) abort(
    "limit", "The design allows too few of its profiles to draw them evenly."
  )
  rows <- list(seq_len(count), rep_len(allowed, count))
  Map(function(side, rows) lapply(side, \(part) part[rows, , drop = FALSE]), sides, rows)
}

# Whether each row of `levels` obeys the design's exclusions, nesting and rules on single profiles.
are_allowed <- function(levels, d) {
  column <- function(name) levels[, names(d$attributes) == name]
  has <- function(name, labels) column(name) %in% match(labels, d$attributes[[name]])
  excluded <- lapply(d$restrictions$exclude, \(own) Reduce(`&`, Map(has, names(own), own)))
  nested <- Map(function(name, under) {
    has(names(under), under[[1]]) == (column(name) == 1)
  }, names(d$model$nested), d$model$nested)
  broken <- lapply(Filter(\(rule) all(rule$sides == 0), d$restrictions$rules), function(rule) {
    !array(rule$allowed, rule$levels)[do.call(cbind, lapply(rule$attributes, column))]
  })
  !Reduce(`|`, c(excluded, nested, broken), logical(nrow(levels)))
}

# A function from the fit's coefficients to each level's figure. Each pair goes to so many `turns`
# of people, and to those whose tastes mirror theirs.
margin_predictor <- function(fit, cells, sampler, turns) {
  count <- nrow(cells$counts)
  drawn_at <- population(fit, sample_people(fit), sampler, count)
  n_classes <- length(class_shares(fit))
  weights <- rowSums(matrix(drawn_at(fit$coefficients)$weights, ncol = n_classes))
  # The golden ratio spreads any run of pairs evenly over the people.
  order <- rank((seq_len(count * turns) * 0.6180339887) %% 1)
  people <- matrix(evenly_drawn(weights, count * turns)[order], count)
  if (length(weights) == 1) people <- people[, 1, drop = FALSE]
  if (tastes_vary(fit)) people <- cbind(people, people + 2 * (people %% 2) - 1)
  function(at) {
    drawn <- drawn_at(at)
    shares <- proportions(matrix(drawn$weights, ncol = n_classes), 1)
    outcomes <- 0
    for (person in asplit(people, 2)) {
      for (class in seq_len(n_classes)) {
        own <- drawn$draws[person + (class - 1) * length(weights), , drop = FALSE]
        share <- shares[person, class] / ncol(people)
        outcomes <- outcomes + share * level_outcomes(fit, cells, own, at)
      }
    }
    if (!is.null(cells$base)) outcomes <- outcomes - outcomes[, cells$base]
    colSums(outcomes * cells$counts) / replace(colSums(cells$counts), !colSums(cells$counts), NA)
  }
}

# For each pair (down) with its `own` coefficients, the mean outcome once each level is set.
level_outcomes <- function(fit, cells, own, at) {
  of <- function(coded) rowSums(coded * own[, colnames(coded), drop = FALSE])
  utilities <- vapply(cells$alternatives, of, numeric(nrow(own)))
  moves <- c(1, 0, has_ties(fit$model) / 2)[seq_len(ncol(utilities))]
  vapply(cells$changes, function(change) {
    expected_outcomes(fit, utilities + outer(of(change), moves), at)
  }, numeric(nrow(own)))
}

# The first alternative's mean outcome: its probability, or the rating in its favour.
expected_outcomes <- function(fit, utilities, at) {
  if (fit$response == "choice") {
    return(answer_probabilities(fit, utilities)[, 1])
  }
  gaps <- utilities[, 1] - utilities[, 2]
  grades <- fit$plan$grades
  if (is.null(grades)) {
    return(gaps)
  }
  upper <- at[fit$roles == "threshold"]
  thresholds <- c(-rev(upper), if (length(grades) %% 2 == 0) 0, upper)
  above <- stats::make.link(fit$plan$link)$linkinv(outer(gaps, thresholds, `-`))
  grades[1] + drop(above %*% diff(grades))
}
