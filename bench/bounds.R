# How near the equivalence bound comes to good designs, under restrictions and for choices.

source("bench/choice-problems.R", local = TRUE)

measure <- function(name, d) {
  force(d)
  run <- timed(design_efficiency(d))
  own <- run$value[d$criterion, ]
  data.frame(
    problem = name, criterion = d$criterion, `efficiency (%)` = round(100 * own$efficiency, 2),
    draws = if (is.null(own$n_draws)) "" else own$n_draws, seconds = round(run$seconds, 2),
    check.names = FALSE
  )
}

coffee <- list(price = c(4, 3, 2), brand = c("own", "named"), size = c("S", "M", "L"))
restricted_coffee <- function(criterion) {
  pair_design(
    coffee, 6, 4, criterion,
    exclude = list(list(price = 2, size = "L")), ordered = c("price", "size")
  )
}
one_exclusion <- list(list(A1 = 1, A2 = 1))
interacting <- pair_design(16, 10, 40, model = pair_model(interactions = "all"), effort = 0.1)
many <- pair_design(30, 12, 10, exclude = one_exclusion)
show_table(rbind(
  measure("3 attributes in 12 pairs, one exclusion", pair_design(3, 12, exclude = one_exclusion)),
  measure("the restricted example of `?pair_design`", restricted_coffee("D")),
  measure("the same", restricted_coffee("A")),
  measure("the same", restricted_coffee("E")),
  measure("30 attributes in 120 pairs, one exclusion", many),
  measure("16 attributes in 400 pairs, all interactions", interacting),
  do.call(rbind, lapply(problems, function(problem) measure(problem$name, build(problem))))
))
