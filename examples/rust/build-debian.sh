#!/usr/bin/env bash
# Builds the module with Debian's compiler and crates, and installs them if they are absent.
set -euo pipefail
cd "$(dirname "$0")"

../../scripts/install-packages.sh cargo rustc libstd-rust-dev-wasm32 lld-14 librust-rmp-serde-dev

CARGO_HOME="$PWD/target/cargo" RUSTC=/usr/bin/rustc /usr/bin/cargo build --offline --release --target wasm32-unknown-unknown \
  --config 'source.crates-io.replace-with="debian"' --config 'source.debian.directory="/usr/share/cargo/registry"'
