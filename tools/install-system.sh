#!/bin/sh
# Installs from Debian what a make target needs and the machine lacks: install-system.sh LEVEL,
# where test includes build, and develop and field include test. arm is the cross compiler.
set -eu
packages="r-base-core r-base-dev xz-utils"
[ "$1" = build ] || packages="$packages r-cran-testthat r-cran-withr r-cran-survival r-cran-readxl
  r-cran-openxlsx r-cran-xml2 r-cran-commonmark r-cran-knitr r-cran-generics
  r-cran-sandwich r-cran-haven r-cran-mass r-cran-httpuv r-cran-rsqlite r-cran-lmtest r-cran-lmertest
  r-cran-ordinal r-cran-posterior r-cran-survey r-cran-bradleyterry2"
[ "$1" != develop ] || packages="$packages r-cran-lintr r-cran-roxygen2 r-cran-rmarkdown
  r-recommended r-cran-remotes r-cran-jsonlite pandoc qpdf devscripts tidy"
if [ "$1" = field ]; then
  packages="$packages chromium firefox-esr fonts-noto-core r-cran-callr r-cran-curl r-cran-jsonlite
    caddy nginx-light poppler-utils"
  command -v npm >/dev/null || packages="$packages npm"
  command -v java >/dev/null || packages="$packages default-jre-headless"
  python3 -c 'import ensurepip' 2>/dev/null || packages="$packages python3-venv"
fi
[ "$1" != arm ] || packages="rustc-web libstd-rust-web-dev:arm64 gcc-aarch64-linux-gnu
  libc6-dev-arm64-cross qemu-user"

if ! command -v dpkg-query >/dev/null; then
  command -v Rscript >/dev/null && exit 0
  echo "This is not Debian. Install R and the equivalents of: $packages" >&2
  exit 1
fi

missing=""
for package in $packages; do
  dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q "ok installed" ||
    missing="$missing $package"
done
[ -n "$missing" ] || exit 0

echo "Installing:$missing"
sudo=""
[ "$(id -u)" = 0 ] || sudo=sudo
[ "$1" != arm ] || $sudo dpkg --add-architecture arm64
$sudo apt-get update -qq
# shellcheck disable=SC2086
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing \
  >/dev/null
