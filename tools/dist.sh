#!/bin/sh
# Builds the source archive with its crates vendored: dist.sh SCRATCH_FOLDER
set -eu
root=$(pwd)
stage="$1/pairblock"
rm -rf "$stage"
mkdir -p "$stage"
git ls-files --cached --others --exclude-standard | while read -r file; do
  [ ! -e "$file" ] || echo "$file"
done | tar -cf - -T - | tar -xf - -C "$stage"

cd "$stage/src/rust"
cargo vendor --locked --quiet vendor >/dev/null
tar --sort=name --mtime=@0 --owner=0 --group=0 --numeric-owner -cf - vendor | xz -9 >vendor.tar.xz
rm -rf vendor

cd "$root"
# This build only runs the vignettes.
PAIRBLOCK_TEST_BUILD=true R CMD build "$stage"
