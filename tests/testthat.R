library(testthat)
library(pairblock)

test_check("pairblock")
