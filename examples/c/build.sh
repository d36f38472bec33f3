#!/usr/bin/env bash
# Builds the module with Clang. If there is none, or no linker for WebAssembly, it installs Debian's.
set -euo pipefail
cd "$(dirname "$0")"

command -v clang >/dev/null && command -v wasm-ld >/dev/null || ../../scripts/install-packages.sh clang lld

mkdir -p build
clang --target=wasm32 -Os -nostdlib -ffreestanding \
  -Wl,--no-entry,--strip-debug,--stack-first,-z,stack-size=16384 \
  -o build/spending_limit.wasm spending_limit.c
