#!/usr/bin/env bash
# Runs `cargo build --release` with these arguments. If no Rust here can build for WebAssembly, it installs one first.
set -euo pipefail
cd "$(dirname "$0")"

TARGET=wasm32-unknown-unknown
if [ ! -d "$(rustc --print target-libdir --target $TARGET 2>/dev/null)" ]; then
  if command -v micromamba >/dev/null; then
    toolchain="$(cd ../.. && pwd)/.cache/rust"
    [ -x "$toolchain/bin/cargo" ] ||
      micromamba create --yes --quiet --no-deps --prefix "$toolchain" --channel conda-forge \
        rust=1.96.0 "rust-std-$(uname -m)-unknown-linux-gnu=1.96.0" rust-std-$TARGET=1.96.0
    PATH="$toolchain/bin:$PATH"
  else
    rustup target add $TARGET
  fi
fi

cargo build --release --locked "$@"
