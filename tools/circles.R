# Fails if files of R/, or of the Rust core, use each other in a circle: each must be readable from
# those below it. A Rust file may use the module that holds it. It also fails if two files of R/
# define one name, as R keeps the later one without a word.

definitions <- sapply(Sys.glob("R/*.R"), simplify = FALSE, function(file) {
  sys.source(file, defined <- new.env())
  as.list(defined)
})

r_uses <- function(definitions) {
  used_by <- function(objects) unlist(lapply(Filter(is.function, objects), codetools::findGlobals))
  uses <- lapply(definitions, used_by)
  sapply(definitions, function(objects) vapply(uses, \(x) any(names(objects) %in% x), NA))
}

# The paths that a file names outside its comments and tests, each from the crate's root.
rust_paths <- function(file, module) {
  code <- sub("//.*", "", readLines(file))
  code <- sub("#\\[cfg\\(test\\)\\]\\s*mod tests \\{.*", "", paste(code, collapse = " "))
  found <- function(pattern) regmatches(code, gregexpr(pattern, code, perl = TRUE))[[1]]
  paths <- c(found("\\b(crate|super)(::\\w+)+"), paste0("self::", found("(?<=mod )\\w+(?=;)")))
  vapply(strsplit(paths, "::"), function(parts) {
    kept <- if (parts[1] == "crate") 0 else length(module) - sum(parts == "super")
    parts <- parts[!parts %in% c("crate", "super", "self")]
    paste0(c(module[seq_len(kept)], parts), "/", collapse = "")
  }, "")
}

rust_uses <- function(root) {
  files <- list.files(root, "\\.rs$", recursive = TRUE)
  files <- files[!basename(files) %in% c("lib.rs", "tests.rs")]
  modules <- sub("(/mod)?\\.rs$", "/", files)
  uses <- t(mapply(function(file, module) {
    paths <- rust_paths(file.path(root, file), strsplit(module, "/")[[1]])
    owners <- vapply(paths, function(path) which.max(startsWith(path, modules) * nchar(modules)), 0)
    owners <- owners[startsWith(paths, modules[owners])]
    seq_along(modules) %in% owners & !startsWith(module, modules)
  }, files, modules))
  `dimnames<-`(uses, rep(list(file.path(root, files)), 2))
}

circles <- function(uses) {
  diag(uses) <- FALSE
  reaches <- uses
  for (via in rownames(uses)) reaches <- reaches | outer(reaches[, via], reaches[via, ])
  links <- which(uses & t(reaches), arr.ind = TRUE)
  sprintf("Circle: %s uses %s", rownames(uses)[links[, 1]], colnames(uses)[links[, 2]])
}

defined <- unlist(lapply(definitions, names))
found <- c(
  circles(r_uses(definitions)), circles(rust_uses("src/rust/core/src")),
  sprintf("Defined twice: %s", defined[duplicated(defined)])
)
writeLines(found)
quit(status = as.integer(length(found) > 0))
