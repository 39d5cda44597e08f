#!/usr/bin/env bash
# Builds one particle program in C, C++ and Rust, with and without the plugin, and runs all six. Then runs the SPH solver.
set -euo pipefail
cd "$(dirname "$0")/.."

count=${1:-4000000}
steps=10
# A step cuts less than 2^-23 from a velocity below 2, and as much from the acceleration.
tolerance=${steps}e-6
if [[ $# -gt 1 || ! $count =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: scripts/demo.sh [PARTICLES]" >&2
  exit 2
fi

scripts/setup.sh
PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
# The plugin is the same in both profiles. CI sets this, to reuse the command that its tests have built.
profile=${TIGHTPACK_DEMO_PROFILE:-release}
cargo build --profile "$profile" --locked
built=${CARGO_TARGET_DIR:-target}/${profile/#dev/debug}
tightpack=$built/tightpack
clang=$("${LLVM_CONFIG:-llvm-config-22}" --bindir)/clang
work=$(mktemp -d "$built/demo.XXXXXX")
trap 'rm -r "$work"' EXIT

echo "Building cases/demo/particles.{c,cpp,rs}."
# Rust never fuses a multiplication and an addition, so C must not either if the results are to be the same.
c=(-O3 -ffp-contract=off -std=c23 cases/demo/particles.c)
cxx=(-O3 -ffp-contract=off -std=c++20 cases/demo/particles.cpp)
rust=(-Copt-level=3 --edition 2024 --extern "tightpack=$built/libtightpack.rlib" -L "$built/deps")
"$clang" -Wno-unknown-attributes "${c[@]}" -o "$work/C-natural"
"$tightpack" cc "${c[@]}" -o "$work/C-packed"
"$clang++" -Wno-unknown-attributes "${cxx[@]}" -o "$work/C++-natural"
"$tightpack" c++ "${cxx[@]}" -o "$work/C++-packed"
rustc "${rust[@]}" cases/demo/particles.rs -o "$work/Rust-natural"
"$tightpack" rustc "${rust[@]}" cases/demo/particles.rs -o "$work/Rust-packed"
"$clang" -O2 -std=c23 cases/demo/compare.c -o "$work/compare"

row() {
  printf '%-9s %-8s %15s %12s %9s %19s\n' "$@"
}

fail() {
  echo "error: $1" >&2
  exit 1
}

printf '\n%s particles, %s steps of drift and kick\n\n' "$count" "$steps"
row language build bytes/particle 'peak memory' time 'largest difference'
for language in C C++ Rust; do
  for build in natural packed; do
    env time -f %M -o "$work/peak" "$work/$language-$build" "$count" "$steps" "$work/results" >"$work/report"
    read -r bytes seconds <"$work/report"
    [[ -e $work/$build ]] || ln "$work/results" "$work/$build"
    difference=$("$work/compare" "$work/natural" "$work/results" "$tolerance") ||
      fail "the results of the $build $language program are off by $difference"
    row "$language" "$build" "$bytes" "$(($(<"$work/peak") / 1024)) MiB" "$seconds s" "$difference"
    cmp --silent "$work/$build" "$work/results" || fail "the $build C and $language programs disagree"
    rm "$work/results"
  done
done
printf '\nThe difference is over all positions and velocities, against the natural C program.\n'
printf 'The three languages give the same bits, both natural and packed.\n'

printf '\nThe Noh implosion in the SPH solver, at 23 mantissa bits\n\n'
TIGHTPACK=$(realpath "$tightpack") scripts/sph.sh run noh --precision m23 --resolution 64 --t-end 0.2 --check \
  --out "$(mktemp -d "$built/noh.XXXXXX")"
