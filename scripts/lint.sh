#!/usr/bin/env bash
# Checks the format of all Rust, C, C++ and shell sources, and lints them. Runs every check, even after a failure.
set -euo pipefail
cd "$(dirname "$0")/.."

llvm=22
PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
bin=$("${LLVM_CONFIG:-llvm-config-$llvm}" --bindir)
include=$("${LLVM_CONFIG:-llvm-config-$llvm}" --includedir)
failed=()

# Runs a command on the files that match some patterns: each PATTERN... -- COMMAND...
each() {
  local patterns=()
  while [[ $1 != -- ]]; do
    patterns+=("$1")
    shift
  done
  # The cases in cases/refuse are wrong on purpose.
  git ls-files -z --cached --others --exclude-standard -- "${patterns[@]}" ':!cases/refuse' |
    xargs -0 --no-run-if-empty --max-procs="$(nproc)" -I{} "${@:2}"
}

check() {
  local name=$1 start=$SECONDS
  shift
  "$@" || failed+=("$name")
  echo "$name: $((SECONDS - start)) s"
}

tidy=("$bin/clang-tidy" --quiet "{}" --)

check rustfmt cargo fmt --all --check
check "rustfmt of cases" each 'cases/*.rs' -- rustfmt --edition 2024 --check {}
check clang-format each '*.c' '*.cpp' '*.h' '*.hpp' -- "$bin/clang-format" --dry-run --Werror {}
check shellcheck each '*.sh' .ci/run -- shellcheck {}
check clippy cargo clippy --locked --quiet --workspace --all-targets --all-features -- --deny warnings
check "the SPH solver" scripts/sph.sh lint
check "clang-tidy of the plugin" each annotate/clang/cpp/all.cpp 'pass/*.cpp' -- \
  "${tidy[@]}" -std=c++20 -fno-access-control -fno-rtti -fno-exceptions -DNDEBUG -isystem "$include"
check "clang-tidy of C programs" each 'cases/demo/*.c' -- "${tidy[@]}" -std=c23 -Wno-unknown-attributes
check "clang-tidy of C++ programs" each 'cases/demo/*.cpp' -- "${tidy[@]}" -std=c++23 -Wno-unknown-attributes

if [[ ${#failed[@]} -gt 0 ]]; then
  printf 'failed: %s\n' "${failed[@]}" >&2
  exit 1
fi
