# Lints all R code: the package, its tests and vignettes, and the scripts.

library(testthat)
for (helper in Sys.glob("tests/testthat/helper-*.R")) source(helper)
source("bench/common.R")
source("bench/choice-problems.R")
source("bench/panel.R")
lints <- lintr::lint_dir(".", pattern = "\\.(R|Rmd)$")
print(lints)
quit(status = as.integer(length(lints) > 0))
