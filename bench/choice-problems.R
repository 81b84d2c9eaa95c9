# The twelve choice problems, and how to build a design for one.

problems <- jsonlite::fromJSON(
  file.path("bench", "targets", "choice-problems.json"),
  simplifyDataFrame = FALSE, simplifyMatrix = FALSE
)
has_third <- function(problem) problem$neither || !is.null(problem$status_quo)

model_of <- function(problem) {
  problem$numeric <- unlist(problem$numeric)
  do.call(pair_model, problem[intersect(names(problem), names(formals(pair_model)))])
}

build <- function(problem, balance = "none") {
  pair_design(problem$attributes, problem$n_pairs, model = model_of(problem), balance = balance)
}
