#!/usr/bin/env bash
# Installs the older toolchains, and runs the cases and the generated programs on each: scripts/toolchains.sh [MAJOR...]
# LLVM 19 is Debian's. LLVM 20 and 21, and a Rust on each of the three, are conda-forge's, which needs micromamba.
# With --short, as in CI, it installs nothing, and runs a few C and C++ cases on LLVM 19.
set -euo pipefail
cd "$(dirname "$0")/.."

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

# conda-forge's clang has a sysroot and a GNU ld of its own, and the cases need the system's libraries. It also lacks the
# plugin by which GNU ld reads bitcode. That of a later LLVM reads it too.
fit_to_system() {
  rm -f "$1"/bin/{*.cfg,{,*-gnu-}ld{,.bfd,.gold}}
  printf '%s\n' "--target=$(clang-22 -dumpmachine)" --gcc-toolchain=/usr >"$1/bin/$("$1/bin/llvm-config" --host-target).cfg"
  ln -sf "$(llvm-config-22 --libdir)/LLVMgold.so" "$1/lib/"
}

export TIGHTPACK_LLVM=22:19
for major in "${majors[@]}"; do
  if [[ ! $major =~ ^(19|20|21)$ ]]; then
    echo "usage: scripts/toolchains.sh [--short | 19 20 21]" >&2
    exit 2
  fi
  conda "rust-$(rust_release "$major")" "rust=$(rust_release "$major")"
done
# Always both, so that another choice of versions does not build the plugin again.
for major in 20 21; do
  conda "llvm-$major" {clangxx,clangdev,llvmdev,lld,compiler-rt,llvm-openmp}="$major"
  fit_to_system "$folder/llvm-$major"
  TIGHTPACK_LLVM+=:$folder/llvm-$major
done
if [[ ! -e /usr/bin/clang-tidy-19 || ! -e /usr/bin/clangd-19 ]]; then
  install=(apt-get install --yes --quiet --no-install-recommends clang-tidy-19 clangd-19)
  if [[ $EUID -eq 0 ]]; then "${install[@]}"; else sudo "${install[@]}"; fi
fi

failed=()
for major in "${majors[@]}"; do
  echo "LLVM $major, with Rust $(rust_release "$major")"
  TIGHTPACK_TEST_LLVM=$major TIGHTPACK_TEST_RUST=$folder/rust-$(rust_release "$major") \
    cargo test --locked --no-fail-fast --test cases --test differential --test retype || failed+=("$major")
done
if [[ ${#failed[@]} -gt 0 ]]; then
  echo "failed on LLVM ${failed[*]}" >&2
  exit 1
fi
