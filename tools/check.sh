#!/bin/sh
# Runs R CMD check --as-cran on an archive, outside the checkout, with an empty cargo home and cargo
# kept offline: check.sh ARCHIVE. Any error or warning fails, and so does any note but those about
# peers that are not installed.
set -eu
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
mkdir cargo-home
unset CARGO_TARGET_DIR

# What is switched off needs the network or LaTeX.
CARGO_HOME="$scratch/cargo-home" CARGO_NET_OFFLINE=true \
  _R_CHECK_FORCE_SUGGESTS_=false _R_CHECK_CRAN_INCOMING_=false _R_CHECK_SYSTEM_CLOCK_=false \
  R CMD check --as-cran --no-manual "$1"

if grep -E '(NOTE|WARNING|ERROR)$' pairblock.Rcheck/00check.log |
  grep -vE '^Status:|checking package dependencies \.\.\. NOTE'; then
  exit 1
fi
