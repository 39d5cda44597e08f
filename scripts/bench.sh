#!/usr/bin/env bash
# Measures packed against unpacked code, and prints the tables of docs/performance.md. See --help.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/setup.sh --tests >&2
source scripts/rust.sh
cargo build --release --locked --quiet
clang=$("${LLVM_CONFIG:-llvm-config-22}" --bindir)/clang++
exec python3 -B cases/bench/tables.py --release "${CARGO_TARGET_DIR:-target}/release" --clang "$clang" "$@"
