#!/bin/sh
# Builds the package and runs testthat on conda-forge's newest R that has the peers, which Debian
# lacks or has only in old versions: test-current.sh FOLDER. It needs micromamba.
set -eu
peers="mlogit dfidx lme4 lmertest ordinal survey modelsummary marginaleffects emmeans broom lmtest
  sandwich testthat withr survival mass knitr xml2 commonmark"
# shellcheck disable=SC2046,SC2086
[ -d "$1/conda" ] || micromamba create --yes --quiet --prefix "$1/conda" --override-channels \
  --channel conda-forge "r-base>=4.5" $(printf 'r-%s ' $peers)

# R builds in the sources, where another R may be at work. Their dates spare cargo the core.
rm -rf "$1/source"
mkdir -p "$1/source" "$1/library"
cp -pR DESCRIPTION NAMESPACE LICENSE configure cleanup R inst src tests tools "$1/source"
cd "$1/source"
export R_LIBS="$1/library" NOT_CRAN=false PAIRBLOCK_TEST_BUILD=true
run() { micromamba run --prefix "$PREFIX" "$@"; }
PREFIX="$1/conda"
run R --version | head -n 1
run R CMD INSTALL --library="$1/library" --no-docs .
# A peer that does not load would only be skipped.
run Rscript -e 'for (peer in c("mlogit", "lme4", "modelsummary", "marginaleffects", "emmeans")) loadNamespace(peer)'
run Rscript tools/test.R tests/testthat
