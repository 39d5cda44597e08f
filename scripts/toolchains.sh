#!/usr/bin/env bash
# Installs the older toolchains, and runs the cases and the generated programs on each: scripts/toolchains.sh [MAJOR...]
# LLVM 19 is Debian's. LLVM 20 and 21, and a Rust on each of the three, are conda-forge's, which needs micromamba.
# With --short, as in CI, it installs nothing, and runs a few C and C++ cases on LLVM 19.
set -euo pipefail
cd "$(dirname "$0")/.."

declare -A rusts=([19]=1.85 [20]=1.90 [21]=1.94)
folder=${TIGHTPACK_TOOLCHAINS:-${XDG_DATA_HOME:-$HOME/.local/share}/tightpack/toolchains}

scripts/setup.sh --tests
source scripts/rust.sh

if [[ $* == --short ]]; then
  for filter in driver_clang driver_plugin_flags driver_self_test formats_exact stage_ refuse/; do
    TIGHTPACK_TEST_LLVM=19 cargo test --locked --quiet --test cases -- --skip .rs "$filter"
  done
  exit
fi

majors=("$@")
[[ $# -gt 0 ]] || majors=(19 20 21)

# conda NAME PACKAGE...
conda() {
  [[ -e $folder/$1/conda-meta/history ]] || micromamba create --quiet --yes --prefix "$folder/$1" --channel conda-forge "${@:2}"
}

export TIGHTPACK_LLVM=22:19
for major in "${majors[@]}"; do
  if [[ -z ${rusts[$major]:-} ]]; then
    echo "usage: scripts/toolchains.sh [--short | 19 20 21]" >&2
    exit 2
  fi
  conda "rust-${rusts[$major]}" "rust=${rusts[$major]}"
done
# Always both, so that another choice of versions does not build the plugin again.
for major in 20 21; do
  conda "llvm-$major" {clangxx,clangdev,llvmdev,lld,compiler-rt,llvm-openmp}="$major"
  TIGHTPACK_LLVM+=:$folder/llvm-$major
done

failed=()
for major in "${majors[@]}"; do
  echo "LLVM $major, with Rust ${rusts[$major]}"
  TIGHTPACK_TEST_LLVM=$major TIGHTPACK_TEST_RUST=$folder/rust-${rusts[$major]} \
    cargo test --locked --no-fail-fast --test cases --test differential --test retype || failed+=("$major")
done
if [[ ${#failed[@]} -gt 0 ]]; then
  echo "failed on LLVM ${failed[*]}" >&2
  exit 1
fi
