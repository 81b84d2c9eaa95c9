# Whether a design can show that a slope is not straight, and what that has cost.

# No number leaves the weight to the search.
check_curvature <- function(curvature, balance) {
  if (is.null(curvature)) {
    return(if (identical(balance, "auto")) numeric() else 0)
  }
  if (!is_number(curvature) || curvature < 0 || curvature > 1) {
    abort_argument("curvature", "one number from 0 to 1", curvature)
  }
  as.double(curvature)
}

# For each attribute, the levels that the design should show: not those that the restrictions bar,
# nor one that the status quo alone has.
expected_levels <- function(d, model = design_model(d)) {
  is_usable <- unwrap(rs_usable_levels(for_rust(d, model)))
  by_attribute(d, function(index) {
    labels <- d$attributes[[index]]
    is_shown <- seq_along(labels) %in% c(d$first[, index], d$second[, index])
    is_usable[[index]] & (is_shown | !labels %in% model$status_quo[[index]])
  })
}

# With a part-worth for each level: the design's D `value`, the numeric attributes that are `tested`
# so, and those of them that are `lost`. `NULL` if no slope has three levels.
by_levels <- function(d, model = design_model(d)) {
  if (length(model$numeric) == 0) {
    return(NULL)
  }
  counted <- expected_levels(d, model)
  found <- unwrap(rs_by_levels(for_rust(d, model, counted = counted)))
  if (!is.null(found)) {
    slopes <- names(Filter(\(x) is_slope(x) && ncol(x) > 0, model_terms(model)$contrasts))
    tested <- slopes[vapply(counted[slopes], sum, 0) - slopes %in% names(model$nested) > 2]
    lost <- names(d$attributes)[found$is_lost[seq_along(d$attributes)]]
    list(value = found$value, tested = tested, lost = intersect(tested, lost))
  }
}

describe_curvature <- function(d, found) {
  levels <- if (is.null(found$problem)) by_levels(d)
  if (length(levels$lost) > 0) {
    return(paste0(
      "the levels of ", listed(levels$lost), " cannot be told apart, so no fit can test whether ",
      "the slope is straight; see `curvature` in `pair_design()`"
    ))
  }
  if (!is.null(levels)) {
    tradeoff <- describe_tradeoff(d, levels, found)
    paste0(listed(levels$tested), " can be fitted level by level", tradeoff)
  }
}

describe_tradeoff <- function(d, levels, found) {
  without <- d$curvature
  if (is.null(without)) {
    return(NULL)
  }
  gain <- if (without$levels_value == 0) {
    "makes that possible"
  } else {
    paste("makes that", signif(levels$value / without$levels_value, 3), "times as precise")
  }
  cost <- max(0, round(1 - found$efficiency[d$criterion, "value"] / without$slopes_value, 10))
  paste0(
    "; `curvature = ", without$weight, "` ", gain, ", and costs the model with slopes ",
    signif(100 * cost, 2), "% of ", d$criterion, "-efficiency",
    if (is.null(d$model$taste_sd)) {
      ". The bound is for that model alone, and covers designs without this weight too"
    }
  )
}
