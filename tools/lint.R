# Lints all R code: the package, its tests and vignettes, and the scripts.

library(testthat)
for (helper in Sys.glob("tests/*/helper-*.R")) source(helper, chdir = TRUE)
source("bench/common.R")
source("bench/choice-problems.R")
source("bench/panel.R")
lints <- lintr::lint_dir(".", pattern = "\\.(R|Rmd)$")
print(lints)
quit(status = as.integer(length(lints) > 0))
