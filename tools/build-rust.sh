#!/bin/sh
# Builds the static library. Makevars runs it from src/: build-rust.sh CARGO TARGET_DIR [ARGUMENT...]
# RUSTC names the compiler. PATH cannot, as a Windows folder such as C:/ holds its separator.
set -e
cargo=$1
target_dir=$2
shift 2

if [ -f rust/vendor.tar.xz ]; then
  # A release builds offline from its own crates, and writes nothing to the user's home.
  trap 'rm -rf .cargo vendor' EXIT
  tar -xf rust/vendor.tar.xz
  mkdir -p .cargo
  cp rust/vendor-config.toml .cargo/config.toml
  CARGO_HOME="$(pwd)/.cargo"
  export CARGO_HOME
  set -- --offline "$@"
fi

"$cargo" build --lib --release --locked --jobs 2 \
  --manifest-path rust/Cargo.toml --target-dir "$target_dir" "$@"
