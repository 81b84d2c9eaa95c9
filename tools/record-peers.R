# Keeps what logitr and support.CEs make of one study, so that the tests can check it where those
# are not installed. Run it from the project's root, with both of them and pairblock in `R_LIBS`.

library(pairblock)
library(testthat)
for (helper in Sys.glob("tests/testthat/helper-*.R")) source(helper)
versions <- vapply(c("logitr", "support.CEs"), \(name) format(utils::packageVersion(name)), "")
rounded <- rapply(peer_results(), signif, "numeric", how = "replace", digits = 8)
dput(c(list(versions = versions), rounded), "tests/testthat/fixtures/peer-results.txt")
