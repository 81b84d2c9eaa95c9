# The choice problems, and how to build a design for one.

read_problems <- function(kind) {
  file <- file.path("bench", "targets", paste0(kind, "-problems.json"))
  jsonlite::fromJSON(file, simplifyDataFrame = FALSE, simplifyMatrix = FALSE)
}

problems <- read_problems("choice")
has_third <- function(problem) problem$neither || !is.null(problem$status_quo)

model_of <- function(problem) {
  problem$numeric <- unlist(problem$numeric)
  do.call(pair_model, problem[intersect(names(problem), names(formals(pair_model)))])
}

build <- function(problem, balance = "none") {
  sizes <- c(problem$n_pairs, rep(problem$block_size, max(0, problem$n_blocks)))
  pair_design(problem$attributes, sizes, model = model_of(problem), balance = balance)
}
