#!/bin/sh
# Runs the core's tests for aarch64 under qemu, the sweeps shortened, and checks that seeds give
# the designs that they give here. The arguments are cargo's. It needs Debian on x86-64.
# With ONLY=seeds it makes that check alone.
set -eu

cargo build --manifest-path src/rust/Cargo.toml --locked --workspace --quiet --profile test \
  --example seeds
here=$("$CARGO_TARGET_DIR/debug/examples/seeds")

export RUSTC=/usr/bin/rustc CARGO_TARGET_DIR="$CARGO_TARGET_DIR/arm"
export CARGO_BUILD_TARGET=aarch64-unknown-linux-gnu
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=qemu-aarch64
if [ "${ONLY:-}" != seeds ]; then
  # The one that is skipped takes over ten minutes in the emulator. `seeds` runs its kernel.
  cargo test "$@" --quiet --lib --test exact --test delimited -- --skip where_tastes_vary
  SWEEP_STRIDE=31 cargo test "$@" --quiet \
    --test search --test constructions --test bounds --test exhaustive --test relaxation -- \
    by_enumeration with_enumeration restricted_requests closed_form trace_bound larger_classes \
    plain_optimisation
fi
there=$(cargo run "$@" --quiet --profile test --example seeds)

printf 'x86-64:\n%s\naarch64:\n%s\n' "$here" "$there"
[ "$here" = "$there" ]
