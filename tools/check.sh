#!/bin/sh
# Runs R CMD check --as-cran on an archive, outside the checkout, with an empty cargo home and cargo
# kept offline: check.sh ARCHIVE LIBRARY. It leaves the tests to `make test`, and the package in
# LIBRARY. Any error or warning fails, and so does any note but those about
# peers that are not installed and about the installed size, which has a limit of its own here.
set -eu
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
mkdir cargo-home
unset CARGO_TARGET_DIR

# --as-cran insists on looking for orphaned packages in CRAN's index, so offline it gets an empty one.
mkdir -p index/web/packages index/src/contrib
touch index/src/contrib/PACKAGES
Rscript -e 'saveRDS(data.frame(Package = "", Maintainer = ""), "index/web/packages/packages.rds")'
echo "options(repos = c(CRAN = 'file://$scratch/index'))" >profile.R

# What is switched off needs the network or LaTeX.
CARGO_HOME="$scratch/cargo-home" CARGO_NET_OFFLINE=true \
  R_CRAN_WEB="file://$scratch/index" R_PROFILE_USER="$scratch/profile.R" \
  _R_CHECK_FORCE_SUGGESTS_=false _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false \
  R CMD check --as-cran --no-manual --no-tests --no-vignettes "$1"

if grep -E '(NOTE|WARNING|ERROR)$' pairblock.Rcheck/00check.log |
  grep -vE '^Status:|checking (package dependencies|installed package size) \.\.\. NOTE'; then
  exit 1
fi

# The compiled core with its symbols is past the 5 MB at which R makes its note.
if [ "$(du -sk pairblock.Rcheck/pairblock | cut -f1)" -gt 13312 ]; then
  echo "The installed package is larger than 13 MB." >&2
  exit 1
fi

mkdir -p "$2"
rm -rf "$2/pairblock"
cp -R pairblock.Rcheck/pairblock "$2"
