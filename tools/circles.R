# Fails if files of R/ call each other in a circle: each must be readable from those below it.

files <- Sys.glob("R/*.R")
definitions <- lapply(stats::setNames(files, basename(files)), function(file) {
  sys.source(file, defined <- new.env())
  as.list(defined)
})
used_by <- function(objects) unlist(lapply(Filter(is.function, objects), codetools::findGlobals))
uses <- lapply(definitions, used_by)
calls <- sapply(definitions, function(objects) vapply(uses, \(x) any(names(objects) %in% x), NA))
diag(calls) <- FALSE

reaches <- calls
for (via in rownames(calls)) reaches <- reaches | outer(reaches[, via], reaches[via, ])
in_circle <- which(calls & t(reaches), arr.ind = TRUE)
for (link in seq_len(nrow(in_circle))) {
  caller <- in_circle[link, 1]
  callee <- in_circle[link, 2]
  shared <- intersect(uses[[caller]], names(definitions[[callee]]))
  message("Circle: ", files[caller], " calls ", toString(shared), " of ", files[callee])
}
quit(status = as.integer(nrow(in_circle) > 0))
