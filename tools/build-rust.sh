#!/bin/sh
# Builds the static library. Makevars runs it from src/:
#   build-rust.sh CARGO TARGET_DIR PROFILE [ARGUMENT...]
# RUSTC names the compiler. PATH cannot, as a Windows folder such as C:/ holds its separator.
set -e
cargo=$1
target_dir=$2
profile=$3
shift 3

if [ -f rust/vendor.tar.xz ] && [ "$profile" = release ]; then
  # A release builds offline from its own crates, and writes nothing to the user's home.
  trap 'rm -rf .cargo vendor' EXIT
  tar -xf rust/vendor.tar.xz
  mkdir -p .cargo
  cp rust/vendor-config.toml .cargo/config.toml
  CARGO_HOME="$(pwd)/.cargo"
  export CARGO_HOME
  set -- --offline "$@"
fi

"$cargo" build --lib --profile "$profile" --locked --jobs 2 \
  --manifest-path rust/Cargo.toml --target-dir "$target_dir" "$@"
