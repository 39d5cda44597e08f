#!/usr/bin/env bash
# Installs what is missing, builds tightpack, and runs all tests. Arguments go to `cargo test`, and leave out the SPH solver.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/setup.sh --tests
source scripts/rust.sh
# The plugin's libraries have no tests of their own, and the driver's build script builds them.
cargo test --locked --no-fail-fast "$@"
if [[ $# -eq 0 ]]; then
  TIGHTPACK=$(realpath "${CARGO_TARGET_DIR:-target}/debug/tightpack") scripts/sph.sh test
fi
