#!/usr/bin/env bash
# Builds the examples of docs/guides/languages.md, and plays payments and thefts against each.
set -euo pipefail
cd "$(dirname "$0")/.."

examples/c/build.sh
npx tsx examples/spending-limit.ts examples/c/build/spending_limit.wasm

rust=examples/rust/target/wasm32-unknown-unknown/release/spending_limit.wasm
examples/rust/build.sh --features stock-allocator
npx tsx examples/spending-limit.ts $rust --grows
examples/rust/build.sh
npx tsx examples/spending-limit.ts $rust
